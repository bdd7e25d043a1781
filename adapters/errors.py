"""How the outside world can let us down. Each message names the cause and holds no secret."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:  # every command imports this file, --help too
    from collector.record.problems import Kind


class InputError(Exception):
    """A file, a flag or a config that the user must correct."""


class RunError(Exception):
    """The input was sound, and the work could not be done."""


class StorageError(RunError):
    """The database cannot be read or written."""


class SourceError(RunError):
    kind: "Kind"


class Unreachable(SourceError):
    """Nothing answered."""

    kind = "unreachable"


class Refused(SourceError):
    """It answered, and would not let us in."""

    kind = "refused"


class Unreadable(SourceError):
    """It answered, and we could not understand it."""

    kind = "unreadable"


class Silent(Unreachable):
    """The way to the station is open, and the station sends nothing."""


class Corrupt(Unreadable):
    """The station sends data, and none of it decodes."""
