"""Fills a small file system under the running daemon, frees it, and checks what was acknowledged.

mount -t tmpfs -o size=20m tmpfs FOLDER && python -m benchmarks.full_disk FOLDER
"""

import argparse
import asyncio
import shutil
import tempfile
from contextlib import suppress
from pathlib import Path

from benchmarks.measure import report, scratch
from tests.support.daemon import daemon_process, push
from tests.support.servers import until
from tests.support.web import fetch, get_json

LARGEST_BYTES = 100 * 2**20


async def run(folder, small, rounds=10):
    acknowledged, refusals, number, filler = set(), set(), 0, small / "filler"

    async def send():
        nonlocal number
        number += 1
        status, answer = await push(daemon.url, [{"station": "A", "uptime_s": number}] * 50)
        if status == 200:
            acknowledged.add(number)
        return status, answer

    async def ready():
        return (await fetch(f"{daemon.url}/readyz"))[0] == 200

    async with daemon_process(folder, data_dir=str(small / "data")) as daemon:
        for _ in range(rounds):
            assert (await send())[0] == 200
            with suppress(OSError):
                filler.write_bytes(bytes(LARGEST_BYTES))
            for _ in range(1000):
                status, answer = await send()
                if status != 200:
                    break
            refusals.add((status, answer["error"].rpartition(": ")[2], await ready()))
            filler.unlink()
            await until(ready)
        stored, page = set(), "/api/v1/stations/A/readings"
        while page:
            found = await get_json(daemon.url + page)
            stored, page = stored | {row["uptime_s"] for row in found["readings"]}, found["next"]
    return {"acknowledged": len(acknowledged), "lost": len(acknowledged - stored), "status_error_ready": list(refusals)}


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="on a file system of its own, which will be filled")
    target = parser.parse_args().folder
    if shutil.disk_usage(target).total > LARGEST_BYTES:
        parser.error("that file system is over 100 MiB, and so probably not one to fill")
    with scratch() as scratch_folder, tempfile.TemporaryDirectory(dir=target) as inside:
        report(asyncio.run(run(scratch_folder, Path(inside).absolute())))
