"""outages: list them, and correct the record."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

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

if TYPE_CHECKING:
    import sqlite3
    from collections.abc import Callable

    from collector.record.outage import Outage

app = typer.Typer()

IdArgument = Annotated[str, typer.Argument(metavar="ID", help="As listed, such as KYIV-3.")]
NoteOption = Annotated[str, typer.Option(help="Why. It is kept with the verdict.")]
_CAUSES = "failure, link, power, restart, maintenance, replaced, blind or unknown."


@app.callback(invoke_without_command=True)
def outages(
    context: typer.Context,
    config: ConfigOption = DEFAULT_CONFIG,
    station: Annotated[str | None, typer.Option(help="Only this station's.")] = None,
    review: Annotated[bool, typer.Option("--review", help="Only those that await an operator's verdict.")] = False,
    as_json: JsonOption = False,
) -> None:
    """List outages, or confirm, reclassify or add one."""
    context.obj = config, as_json
    if context.invoked_subcommand:
        return
    from adapters.storage.verdicts import list_outages

    found = open_record(config)[1].read(lambda db: list_outages(db, station, for_review=review))
    if as_json:
        print_json({"outages": [outage.as_json() for outage in found]})
    elif found:
        _print_outages(found)
    else:
        say("No outage awaits review." if review else "No outage is on record.")


@app.command()
def show(
    context: typer.Context,
    outage_id: IdArgument,
    config: ConfigOption = DEFAULT_CONFIG,
    as_json: JsonOption = False,
) -> None:
    """Show an outage with every verdict that it has had."""
    from adapters.storage.verdicts import find_outage, verdicts_of
    from collector.clock import iso, spoken_time

    config, as_json = _options(context, config, as_json)
    outage, verdicts = open_record(config)[1].read(lambda db: (find_outage(db, outage_id), verdicts_of(db, outage_id)))
    if as_json:
        print_json(outage.as_json() | {"verdicts": [v._asdict() | {"time": iso(v.time)} for v in verdicts]})
        return
    _print_outages([outage])
    say()
    rows = ([spoken_time(v.time), v.cause, "operator" if v.by_operator else "refwatch", v.note] for v in verdicts)
    print_table(["Judged", "Cause", "By", "Why"], rows)


@app.command()
def confirm(
    context: typer.Context,
    outage_id: IdArgument,
    note: NoteOption = "",
    config: ConfigOption = DEFAULT_CONFIG,
    as_json: JsonOption = False,
) -> None:
    """Agree with an outage's cause."""
    from refwatch.history.corrections import at_the_terminal, judge

    _correct(*_options(context, config, as_json), lambda db: judge(db, outage_id, None, at_the_terminal(note)))


@app.command()
def reclassify(
    context: typer.Context,
    outage_id: IdArgument,
    cause: Annotated[str, typer.Argument(help=_CAUSES)],
    note: NoteOption = "",
    config: ConfigOption = DEFAULT_CONFIG,
    as_json: JsonOption = False,
) -> None:
    """Give an outage another cause. Your verdict beats any automatic one."""
    from refwatch.history.corrections import at_the_terminal, judge, parse_cause

    verdict = parse_cause(cause)
    _correct(
        *_options(context, config, as_json),
        lambda db: judge(db, outage_id, verdict, at_the_terminal(note)),
    )


@app.command()
def add(
    context: typer.Context,
    station: str,
    start: Annotated[str, typer.Option(help="A date or date-time, in UTC unless it says otherwise.")],
    end: Annotated[str | None, typer.Option(help="Default: the start.")] = None,
    cause: Annotated[str, typer.Option(help=_CAUSES)] = "failure",
    note: NoteOption = "",
    config: ConfigOption = DEFAULT_CONFIG,
    as_json: JsonOption = False,
) -> None:
    """Record an outage that refwatch did not see."""
    from adapters.files.moments import parse_moment
    from refwatch.history.corrections import add_outage, at_the_terminal, parse_cause

    try:
        span = parse_moment(start), parse_moment(end or start)
    except ValueError as error:
        raise InputError(str(error)) from None
    verdict = parse_cause(cause)
    _correct(
        *_options(context, config, as_json),
        lambda db: add_outage(db, station, *span, verdict, at_the_terminal(note)),
    )


def _options(context: typer.Context, config: Path, as_json: bool) -> tuple[Path, bool]:
    """Return --config and --json, whether they stood before the subcommand or after it."""
    outer_config, outer_json = context.obj
    return outer_config if config == DEFAULT_CONFIG else config, as_json or outer_json


def _correct(config: Path, as_json: bool, change: "Callable[[sqlite3.Connection], Outage]") -> None:
    outage = open_record(config)[1].write(change)
    if as_json:
        print_json(outage.as_json())
    else:
        say(f"{outage.id} is on record as {outage.cause}, confirmed. The daemon's estimates follow.")


def _print_outages(found: "list[Outage]") -> None:
    from collector.clock import spoken_duration, spoken_time

    rows = (
        [
            outage.id,
            spoken_time(outage.start),
            "ongoing" if outage.end is None else spoken_duration(outage.end - outage.start),
            outage.cause + (", confirmed" if outage.confirmed else ", to review" if outage.needs_review else ""),
            outage.note or ("an operator's verdict" if outage.operator_cause else outage.reason),
        ]
        for outage in found
    )
    print_table(["ID", "Start", "Length", "Cause", "Why"], rows)
    if any(outage.needs_review and outage.evidence.outlasted for outage in found):
        say("Those to review that are no failure or swap have lasted long enough to hide one, and are not counted.")
    for outage in found:
        if outage.together:
            say(f"A verdict on {outage.id} answers these, which can be judged singly too: {', '.join(outage.together)}")


def register(root: typer.Typer) -> None:
    root.add_typer(app, name="outages")
