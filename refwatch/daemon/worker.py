"""Runs the statistics in a process of their own.

In a thread they would hold the interpreter's lock against the polls, and NumPy and SciPy would stay in the
daemon's memory between runs an hour apart.
"""

import asyncio
import os
import pickle
import subprocess
import sys
from collections.abc import Callable
from contextlib import closing, suppress
from typing import Any, TypeVar

from adapters.errors import RunError

T = TypeVar("T")

_PATIENCE_S = 15.0
_LINGER_S = 10.0  # jobs come in bursts, and starting takes a second or two


class Worker:
    def __init__(self) -> None:
        self._process: subprocess.Popen[bytes] | None = None
        self._turn = asyncio.Lock()
        self._dismissal: asyncio.TimerHandle | None = None

    async def run(self, work: Callable[[], T], *, urgent: bool = False) -> T:
        """The work and its result must pickle. Urgent work gets a second process rather than wait for minutes."""
        try:
            async with asyncio.timeout(_PATIENCE_S if urgent else None):
                await self._turn.acquire()
        except TimeoutError:
            with closing(Worker()) as second:
                return await second.run(work)
        try:
            failed, result = await self._exchange(work)
        finally:
            self._turn.release()
        if failed:
            raise result
        answer: T = result
        return answer

    async def _exchange(self, work: Callable[[], T]) -> Any:
        if self._dismissal:
            self._dismissal.cancel()
        if self._process is None or self._process.poll() is not None:
            self.close()
            self._process = _start()
        try:
            answer = await asyncio.to_thread(_ask, self._process, work)
        except BaseException:
            self.close()
            raise
        self._dismissal = asyncio.get_running_loop().call_later(_LINGER_S, self.close)
        return answer

    def close(self) -> None:
        if process := self._process:
            self._process = None
            process.kill()  # it only reads, so there is nothing to finish
            with suppress(OSError), process:
                pass


def _start() -> subprocess.Popen[bytes]:
    # -P keeps the current folder off its path. Our arrays are too small to gain from BLAS threads.
    environment = {"OPENBLAS_NUM_THREADS": "1"} | os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, sys.path))}
    command = [sys.executable, "-P", "-m", f"{__name__}_loop"]
    return subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, env=environment)


def _ask(process: subprocess.Popen[bytes], work: Callable[[], Any]) -> Any:
    assert process.stdin and process.stdout
    request = pickle.dumps(work)
    try:
        process.stdin.write(request)
        process.stdin.flush()
        return pickle.load(process.stdout)
    except (OSError, EOFError, ValueError, pickle.UnpicklingError):
        raise RunError("the worker process ended in the middle of a job; is the host out of memory?") from None
