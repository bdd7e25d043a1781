"""How fast the daemon stores a backlog of readings from mosquitto.

python -m benchmarks.mqtt [--readings 100000] [--per-message 1]
"""

import argparse
import json
import sqlite3
import time
from contextlib import closing

import paho.mqtt.client as paho

from benchmarks.measure import cpu_seconds, refwatch, report, scratch
from collector.clock import iso
from tests.support.servers import mosquitto_server

STATIONS = 1000
TOPIC = "refwatch/stations/many/status"


def connect(port, name):
    client = paho.Client(paho.CallbackAPIVersion.VERSION2, name, clean_session=False)
    client.max_inflight_messages_set(1000)
    client.connect("127.0.0.1", port)
    client.loop_start()
    return client


def queue_up(port, count, per_message):
    subscriber = connect(port, "benchmark")
    subscriber.subscribe(TOPIC, qos=1)
    time.sleep(0.5)
    subscriber.disconnect()
    subscriber.loop_stop()
    start = time.time() - count / STATIONS * 30
    readings = [
        {"station": f"S{n % STATIONS}", "time": iso(start + n // STATIONS * 30), "uptime_s": 1000 + n // STATIONS * 30}
        | {"voltage_v": 12 + n % 97 / 100, "temperature_c": 30 + n % 89 / 10, "satellites": 30, "model": "LEICA GR50"}
        for n in range(count)
    ]
    publisher = connect(port, "stations")
    for number, first in enumerate(range(0, count, per_message)):
        sent = publisher.publish(TOPIC, json.dumps(readings[first : first + per_message]), qos=1)
        if number % 500 == 0:
            sent.wait_for_publish()
    sent.wait_for_publish()
    publisher.disconnect()
    publisher.loop_stop()


def main(count, per_message):
    options = "allow_anonymous true\nmax_inflight_messages 2000\nmax_queued_messages 1000000"
    with scratch() as folder, mosquitto_server(folder / "broker", options) as broker:
        queue_up(broker.port, count, per_message)
        with (
            refwatch(folder, feeds=[{"type": "mqtt", "url": broker.url, "client_id": "benchmark"}]) as daemon,
            closing(sqlite3.connect(folder / "data/refwatch.db")) as db,
        ):
            began, cpu = time.monotonic(), cpu_seconds(daemon)
            while db.execute("SELECT count(*) FROM readings").fetchone()[0] < count:
                assert time.monotonic() - began < 600
                time.sleep(0.25)
            seconds, cpu = time.monotonic() - began, cpu_seconds(daemon) - cpu
    report({"stored_per_second": round(count / seconds), "cpu_us_per_reading": round(1e6 * cpu / count)})


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--readings", type=int, default=100_000)
    parser.add_argument("--per-message", type=int, default=1)
    options = parser.parse_args()
    main(options.readings, options.per_message)
