"""1,000 NTRIP streams from one caster, each an epoch a second of four MSM messages the size of MSM7's.

python -m benchmarks.streams [--streams 1000] [--seconds 60]
"""

import argparse
import asyncio
import json
import multiprocessing
import os
import time
from collections import Counter

from benchmarks.measure import get, refwatch, report, scratch, watch
from benchmarks.targets import allow_many_files
from simulators import rtcm
from simulators.site import free_port

_MESSAGES = (1077, 1087, 1097, 1127)
_OBSERVATION_BYTES = 330  # ten satellites on three signals


def epoch():
    headers = (rtcm.msm(number, int(time.time()) % 86400 * 1000, range(1, 11), number != 1127) for number in _MESSAGES)
    frames = (rtcm.frame(header[3:30] + os.urandom(_OBSERVATION_BYTES)) for header in headers)
    return rtcm.descriptor("SIMULATED", "1.0", "") + b"".join(frames)


def caster(port):
    async def main():
        clients = []

        async def accept(reader, writer):
            await reader.readuntil(b"\r\n\r\n")
            writer.write(b"ICY 200 OK\r\n")
            clients.append(writer)

        await asyncio.start_server(accept, "127.0.0.1", port, backlog=2000)
        while True:
            await asyncio.sleep(1 - time.time() % 1)
            data = epoch()
            for writer in clients:
                writer.write(data)

    allow_many_files()
    asyncio.run(main())


def main(count, seconds):
    port = free_port()
    multiprocessing.Process(target=caster, args=(port,), daemon=True).start()
    stations = [
        {"id": f"S{n}", "sources": [{"type": "ntrip", "url": f"http://127.0.0.1:{port}/S{n}"}]} for n in range(count)
    ]
    with scratch() as folder, refwatch(folder, polling={"interval": "30s"}, stations=stations) as daemon:
        time.sleep(30)
        began = time.monotonic()
        (cpu,), (memory,) = watch([daemon], seconds)
        share = cpu / (time.monotonic() - began)
        found = json.loads(get(f"{daemon.url}/api/v1/stations"))["stations"]
    seen = Counter(f"{each['state']} with {(each['reading'] or {}).get('satellites')} satellites" for each in found)
    report(
        {"share_of_one_core": round(share, 2), "peak_mib": round(max(memory)), "bytes_per_epoch": len(epoch())} | seen
    )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--streams", type=int, default=1000)
    parser.add_argument("--seconds", type=float, default=60)
    options = parser.parse_args()
    main(options.streams, options.seconds)
