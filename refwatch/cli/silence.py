"""silence: keep alerts from being sent for a while."""

import time
from typing import Annotated

import typer

from adapters.errors import InputError
from refwatch.cli.common import (
    DEFAULT_CONFIG,
    ConfigOption,
    JsonOption,
    open_record,
    print_json,
    print_table,
    say,
)


def silence(
    station: Annotated[str | None, typer.Option(help="Only this station's alerts.")] = None,
    alert: Annotated[str | None, typer.Option(help="Only alerts of this name, such as StationDown.")] = None,
    group: Annotated[str | None, typer.Option(help="Only this group's alerts.")] = None,
    everything: Annotated[bool, typer.Option("--all", help="Every alert.")] = False,
    duration: Annotated[str | None, typer.Option("--for", help="How long, such as 2h or 3d.")] = None,
    until: Annotated[str | None, typer.Option(help="Or until when, in UTC unless it says otherwise.")] = None,
    note: Annotated[str, typer.Option(help="Why. It is kept on record.")] = "",
    end: Annotated[int | None, typer.Option(metavar="ID", help="End this silence now.")] = None,
    config: ConfigOption = DEFAULT_CONFIG,
    as_json: JsonOption = False,
) -> None:
    """Silence alerts for a while; with no option, list the silences. The failure record is not affected."""
    from adapters.storage import orders
    from collector.clock import spoken_time
    from refwatch.history.corrections import at_the_terminal, span

    given = {"station": station, "alertname": alert, "group": group}
    match = {label: value for label, value in given.items() if value is not None}
    adding = bool(match or everything or duration or until)
    if adding and end is not None:
        raise InputError("--end takes only the id of a silence")
    if adding and bool(match) == everything:
        raise InputError("say what to silence: --station, --alert or --group, or else --all")
    if adding and bool(duration) == bool(until):
        raise InputError("say how long: either --for 2h or --until 2027-03-01")
    database, act = open_record(config)[1], at_the_terminal(note)
    if adding:
        times = span(None, until, duration, act.time)
        added = database.write(lambda db: orders.add_silence(db, match, *times, act))
        if as_json:
            print_json(added.as_json())
        else:
            say(f"Silence {added.id} holds back {orders.match_text(added.match)} until {spoken_time(added.end)}.")
        return
    if end is not None:
        database.write(lambda db: orders.end_now(db, "silences", end, act))
    found = database.read(lambda db: orders.silences(db, time.time()))
    if as_json:
        print_json({"silences": [each.as_json() for each in found]})
    elif found:
        rows = ([str(s.id), orders.match_text(s.match), spoken_time(s.end), s.note] for s in found)
        print_table(["ID", "Silences", "Until", "Note"], rows)
    else:
        say("Nothing is silenced.")


def register(root: typer.Typer) -> None:
    root.command()(silence)
