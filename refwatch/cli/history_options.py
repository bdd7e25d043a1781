"""What the commands that read or write service history share."""

from typing import TYPE_CHECKING, Annotated, Any

import typer

from adapters.errors import InputError

if TYPE_CHECKING:
    from adapters.files.found import Found

KindOption = Annotated[
    str | None,
    typer.Option(
        metavar="KIND",
        help="spells, installations, failures, stations or readings. Default: by the header.",
    ),
]
UntilOption = Annotated[
    str | None, typer.Option(metavar="DATE", help="The date up to which the files are true. Default: now.")
]
StrictOption = Annotated[bool, typer.Option("--strict", help="Refuse the files if anything in them is unusable.")]
FILES_HELP = "Tables, site logs, GeodesyML, Bernese STA or GAMIT station.info files, RINEX archives, or folders."


def moment_from(flag: str, text: str | None, day_first: bool | None = None) -> float | None:
    from adapters.files.dates import parse_date

    try:
        return None if text is None else min(parse_date(text.strip(), day_first), 1e11)
    except ValueError as error:
        raise InputError(f"{flag}: {error}") from None


def account_of(found: "Found") -> dict[str, Any]:
    """Return the keys of a JSON answer that list in full what the notes may shorten."""
    from collector.clock import HOUR, iso
    from collector.intervals import length

    return {
        "left_out": [each._asdict() for each in found.left_out],
        "noted_failures": [
            {"station": f.station, "serial": f.serial, "time": iso(f.time), "note": f.note, "origin": f.origin}
            for f in found.rows.failures
            if f.note
        ],
        "doubtful_notes": [{"origin": origin, "note": note} for origin, note in found.doubtful],
        "archive": [
            {
                **{key: getattr(row, key) for key in ("station", "model", "serial", "in_place")},
                "start": iso(row.start),
                "end": iso(row.end),
                "hours": length(row.archived.logged) / HOUR,
                "missing_hours": length(row.archived.missing) / HOUR,
                "firmware": [{"version": version, "since": iso(time)} for time, version in row.archived.firmware],
            }
            for row in found.rows.installations
            if row.archived
        ],
    }
