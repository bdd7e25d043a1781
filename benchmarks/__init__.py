"""Each runs as `python -m benchmarks.NAME`. One that lacks a peer or a server ends by saying what to install."""

import sys
from pathlib import Path


def _what_to_install(error):
    """Return the advice, or None if the error is not about something to install."""
    if isinstance(error, ModuleNotFoundError) and error.name:
        package = error.name.partition(".")[0]
        if not (Path(__file__).parents[1] / package).is_dir():  # a missing module of our own is a bug
            return f"{package} is not installed. It comes with: {sys.executable} -m pip install --editable '.[dev]'"
    # The servers are started by the tests' own code, which skips where one is missing and names its package.
    pytest = sys.modules.get("pytest")
    return error.msg if pytest and isinstance(error, pytest.skip.Exception | pytest.fail.Exception) else None


def _explain(kind, error, traceback):
    if advice := _what_to_install(error):
        print(advice, file=sys.stderr)
    else:
        sys.__excepthook__(kind, error, traceback)


# Set here because this file runs before any benchmark's imports, and those are where a peer is found missing.
sys.excepthook = _explain
