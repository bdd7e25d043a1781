"""What to tell a user who lacks one of the optional extras."""

import re
import shlex
import sys


def needs_extra(extra: str) -> str:
    """Return "needs the `xlsx` extra: COMMAND", with a command that installs it for the Python that is running.

    The command names the extra's own packages: refwatch is not on PyPI, where its name could be a stranger's.
    """
    from importlib import metadata  # slow to load

    try:
        declared = [line.partition(";") for line in metadata.requires("refwatch") or []]
    except metadata.PackageNotFoundError:  # run from a clone that was never installed
        declared = []
    packages = [package.strip() for package, _, marker in declared if re.search(f"extra == .{extra}\\b", marker)]
    command = shlex.join([sys.executable, "-m", "pip", "install", *(packages or [f".[{extra}]"])])
    return f"needs the `{extra}` extra: {'' if packages else 'in the clone, run '}{command}"
