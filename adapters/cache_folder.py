"""Where this user's files go that may be deleted at any time."""

import os
from pathlib import Path


def cache_folder() -> Path:
    folder = os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA") or os.path.expanduser("~/.cache")  # noqa: PTH111
    return Path(folder, "refwatch")
