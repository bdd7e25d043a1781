"""reload."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from adapters.errors import InputError, RunError
from refwatch.cli.common import DEFAULT_CONFIG, ConfigOption, JsonOption, print_json, say

if TYPE_CHECKING:
    from adapters.storage.reloads import Answer

_REFUSED = "the config was not reloaded, and the old one runs on"
_LOOK_EVERY_S = 0.1


def reload(
    config: ConfigOption = DEFAULT_CONFIG,
    timeout: Annotated[float, typer.Option(min=0, help="Seconds to wait for the daemon's answer.")] = 60,
    as_json: JsonOption = False,
) -> None:
    """Have the running daemon read its config again, and say whether it took it."""
    try:
        answer = _ask_daemon(config, timeout)
        if answer.error:
            raise (InputError if answer.bad_input else RunError)(f"{_REFUSED}: {answer.error}")
    except (InputError, RunError) as error:
        if as_json:
            print_json({"reloaded": False, "error": str(error)})
        raise
    if as_json:
        print_json({"reloaded": True, "config": answer.config, "notes": answer.notes})
        return
    say(f"Reloaded {answer.config}.")
    for note in answer.notes:
        say(f"Note: {note}")


def _ask_daemon(config: Path, timeout: float) -> "Answer":
    import time
    from contextlib import closing

    from adapters.storage import reloads
    from adapters.storage.database import FILE_NAME, Database
    from refwatch.config import load_config
    from refwatch.config.data_dir import is_claimed
    from refwatch.history.corrections import at_the_terminal

    try:
        data_dir = load_config(config, offline=True).data_dir
    except InputError as error:
        raise InputError(f"the config was not reloaded: {error}") from None
    if not ((data_dir / FILE_NAME).exists() and is_claimed(data_dir)):
        raise RunError(
            f"refwatch is not running on {data_dir}. Start it with `refwatch run`; a change to data_dir needs a restart"
        )
    deadline = time.monotonic() + timeout
    with closing(Database(data_dir)) as database:
        request = database.write(lambda db: reloads.ask(db, at_the_terminal("")))
        while not (answer := database.read(lambda db: reloads.answer_to(db, request))):
            if not is_claimed(data_dir):
                raise RunError("refwatch stopped before it answered; it reads the config when it starts")
            if not time.monotonic() < deadline:
                raise RunError(f"refwatch has not answered in {timeout:g} s, and may still reload; see its log")
            time.sleep(_LOOK_EVERY_S)
    return answer


def register(root: typer.Typer) -> None:
    root.command()(reload)
