"""How a command in another terminal finds the running demo."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from adapters.cache_folder import cache_folder
from refwatch.config.data_dir import is_claimed

_FILE_NAME = "demo"


@contextmanager
def pointing_at(config: Path) -> Iterator[None]:
    """`config` lies in the demo's data folder."""
    pointer = cache_folder() / _FILE_NAME
    with suppress(OSError):  # the demo also prints its --config
        pointer.parent.mkdir(parents=True, exist_ok=True)
        pointer.write_text(str(config), encoding="utf-8")
    try:
        yield
    finally:
        if running_demo() == config:  # and not a later one
            pointer.unlink(missing_ok=True)


def running_demo() -> Path | None:
    """Return its config."""
    try:
        config = Path((cache_folder() / _FILE_NAME).read_text(encoding="utf-8"))
        return config if config.is_file() and is_claimed(config.parent) else None
    except (OSError, ValueError):
        return None
