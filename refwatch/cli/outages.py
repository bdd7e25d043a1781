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
    outer_options,
    print_json,
    print_table,
    say,
)
from refwatch.cli.corrections import DryRunOption, correct, make_correction, print_correction

if TYPE_CHECKING:
    from collector.record.outage import Cause, Outage

app = typer.Typer()

IdArgument = Annotated[str, typer.Argument(metavar="ID", help="As listed, such as KYIV-3.")]
IdsArgument = Annotated[
    list[str], typer.Argument(metavar="ID...", help="As listed, such as KYIV-3. All are judged, or none.")
]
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
    """List outages, or correct their causes."""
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

    config, as_json = outer_options(context, config, as_json)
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
    outage_ids: IdsArgument,
    note: NoteOption = "",
    dry_run: DryRunOption = False,
    config: ConfigOption = DEFAULT_CONFIG,
    as_json: JsonOption = False,
) -> None:
    """Agree with the causes of these outages."""
    _give_verdicts(*outer_options(context, config, as_json), dry_run, note, outage_ids, None)


@app.command()
def reclassify(
    context: typer.Context,
    outage_ids: IdsArgument,
    cause: Annotated[str, typer.Argument(help=_CAUSES)],
    note: NoteOption = "",
    dry_run: DryRunOption = False,
    config: ConfigOption = DEFAULT_CONFIG,
    as_json: JsonOption = False,
) -> None:
    """Give these outages another cause. Your verdict beats any automatic one."""
    from refwatch.history.corrections import parse_cause

    _give_verdicts(*outer_options(context, config, as_json), dry_run, note, outage_ids, parse_cause(cause))


@app.command()
def rejudge(
    context: typer.Context,
    windows: Annotated[bool, typer.Option(help="Let the config's maintenance windows reach back.")] = True,
    note: NoteOption = "",
    dry_run: DryRunOption = False,
    config: ConfigOption = DEFAULT_CONFIG,
    as_json: JsonOption = False,
) -> None:
    """Judge past outages by today's rules and config. Operators' verdicts stay."""
    from refwatch.history import rulings

    options = *outer_options(context, config, as_json), dry_run, note
    correct(*options, lambda db, plan, now: rulings.rejudge(db, plan, now, windows=windows))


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
    config, as_json = outer_options(context, config, as_json)
    outage = open_record(config)[1].write(lambda db: add_outage(db, station, *span, verdict, at_the_terminal(note)))
    if as_json:
        print_json(outage.as_json())
    else:
        say(f"{outage.id} is on record as {outage.cause}, confirmed. The daemon's estimates follow.")


def _give_verdicts(
    config: Path, as_json: bool, dry_run: bool, note: str, outage_ids: list[str], cause: "Cause | None"
) -> None:
    from adapters.storage.verdicts import find_outage
    from refwatch.history import rulings

    made = make_correction(config, dry_run, note, lambda db, plan, now: rulings.give_verdicts(db, outage_ids, cause))
    if as_json and len(outage_ids) == 1 and not dry_run:
        outage = open_record(config)[1].read(lambda db: find_outage(db, outage_ids[0]))
        print_json(outage.as_json() | {"correction": made})
    else:
        print_correction(made, as_json)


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
