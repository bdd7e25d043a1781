"""What the worker process runs. It stands apart from `worker`, whose imports would cost that process memory."""

import os
import pickle
import signal
import sys
import traceback
from contextlib import suppress


def _serve() -> None:
    """Run each pickled call from standard input and write back its result, until the pipe closes."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl+C reaches the whole group, and the daemon decides
    answers, sys.stdout = sys.stdout.buffer, sys.stderr
    with suppress(EOFError, OSError, pickle.UnpicklingError):
        while True:
            work = pickle.load(sys.stdin.buffer)
            try:
                answer = False, work()
            except Exception as error:
                error.add_note(traceback.format_exc())
                answer = True, error
            answers.write(pickle.dumps(answer))
            answers.flush()
    os._exit(0)  # an ordinary exit would try the broken pipe again


if __name__ == "__main__":
    _serve()
