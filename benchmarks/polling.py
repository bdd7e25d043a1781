"""refwatch, Prometheus and collectd's curl_xml, each polling its own 1,000 targets every 5 s in one run.

python -m benchmarks.polling [--seconds 120] [--real]
"""

import argparse
import json
import statistics
import time
from contextlib import ExitStack

from benchmarks.measure import leica_stations, refwatch, report, running, scratch, wait_for_first_jobs, watch
from benchmarks.targets import STATUS, allow_many_files, targets
from simulators.site import free_port
from tests.support.servers import program

INTERVAL_S = 5
PEERS = ("prometheus", "collectd")
LOGIN = {"username": "viewer", "password": "benchmark"}
_XPATHS = ("/block/sdCard/availSpPrc", "/block/power/external/voltage", "/block/temperature")


def prometheus(folder, urls):
    job = {"job_name": "stations", "static_configs": [{"targets": [url.partition("//")[2] for url in urls]}]}
    if urls[0].startswith("https"):
        job |= {"scheme": "https", "basic_auth": LOGIN, "tls_config": {"insecure_skip_verify": True}}
    config = {"global": {"scrape_interval": f"{INTERVAL_S}s"}, "scrape_configs": [job]}
    (folder / "prometheus.yml").write_text(json.dumps(config))
    options = [
        "--config.file=prometheus.yml",
        "--storage.tsdb.path=data",
        f"--web.listen-address=127.0.0.1:{free_port()}",
    ]
    return running([program("prometheus"), *options], folder)


def collectd(folder, urls):
    """It parses three values from the status reply, and stores nothing."""
    values = "".join(
        f'<XPath "{path}">\nType "gauge"\nInstancePrefix "v{n}"\nValuesFrom "text()"\n</XPath>\n'
        for n, path in enumerate(_XPATHS)
    )
    if urls[0].startswith("https"):
        values += 'User "{username}"\nPassword "{password}"\nVerifyPeer false\nVerifyHost false\n'.format(**LOGIN)
    blocks = "".join(f'<URL "{url}{STATUS}">\nInstance "s{n}"\n{values}</URL>\n' for n, url in enumerate(urls))
    head = f'Hostname "benchmark"\nBaseDir "{folder}"\nInterval {INTERVAL_S}\nLoadPlugin curl_xml\n'
    (folder / "collectd.conf").write_text(f"{head}<Plugin curl_xml>\n{blocks}</Plugin>\n")
    return running([program("collectd"), "-f", "-C", "collectd.conf"], folder)


def ours(folder, urls):
    stations = leica_stations(urls)
    for station in stations if urls[0].startswith("https") else ():
        station["sources"][0] |= LOGIN | {"verify_tls": False}
    return refwatch(folder, polling={"interval": f"{INTERVAL_S}s"}, stations=stations)


def main(count, seconds, warm_up, real):
    for peer in PEERS:
        program(peer)  # before anything is started
    allow_many_files()
    programs = {"refwatch": ours, "prometheus": prometheus, "collectd": collectd}
    with ExitStack() as stack:
        served = [stack.enter_context(targets(count, real=real)) for _ in programs]
        processes = [
            stack.enter_context(start(stack.enter_context(scratch()), urls))
            for start, (urls, _) in zip(programs.values(), served, strict=True)
        ]
        _, starting = watch(processes, warm_up)
        wait_for_first_jobs(processes[0])
        for _, requests in served:
            requests()
        began = time.time()
        cpu, memory = watch(processes, seconds)
        ended = time.time()
        asked = [sum(began <= moment <= ended for moment, *_ in requests()) for _, requests in served]
    for name, requests in zip(programs, asked, strict=True):
        if not requests:
            raise SystemExit(f"{name} got no reply in that time; the machine is overloaded, so give fewer --targets")
    result = {
        name: {
            "requests": asked[n],
            "cpu_us_per_request": round(1e6 * cpu[n] / asked[n]),
            "median_mib": round(statistics.median(memory[n])),
            "peak_mib_with_start_up": round(max(memory[n] + starting[n])),
        }
        for n, name in enumerate(programs)
    }
    for peer in PEERS:
        result[f"refwatch / {peer}"] = {
            key: round(value / result[peer][key], 2) for key, value in result["refwatch"].items()
        }
    report(result)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--targets", type=int, default=1000)
    parser.add_argument("--seconds", type=float, default=120)
    parser.add_argument("--warm-up", type=float, default=30)
    parser.add_argument("--real", action="store_true", help="a login, TLS, and a connection closed after each reply")
    options = parser.parse_args()
    main(options.targets, options.seconds, options.warm_up, options.real)
