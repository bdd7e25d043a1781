"""rinex: what observation files hold, and how good it is."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from adapters.errors import InputError
from refwatch.cli.common import JsonOption, print_json, print_table, say

if TYPE_CHECKING:
    from adapters.rinex.results import Health


def rinex(
    paths: Annotated[list[Path], typer.Argument(metavar="FILE...", help="Observation files, or folders of them.")],
    as_json: JsonOption = False,
) -> None:
    """Check RINEX files: the receiver, completeness, and each signal's C/N0, multipath and slips."""
    from adapters.rinex.health import read_health
    from adapters.rinex.names import observation_files
    from adapters.rinex.results import BadFile

    files, skipped = [], list[BadFile]()

    def unreadable(error: OSError) -> None:
        skipped.append(BadFile(error.filename, str(error.strerror)))

    for given in paths:
        inside = sorted(Path(each.path) for each in observation_files(given, unreadable)) if given.is_dir() else [given]
        if not inside:
            skipped.append(BadFile(str(given), "no file in it is named as RINEX observations"))
        for path in inside:
            try:
                health = read_health(path)
            except BadFile as error:
                skipped.append(error)
                continue
            files.append(_document(path, health))
            if not as_json:
                _show(path, health)
    if as_json:
        print_json({"files": files, "skipped": [{"path": each.path, "reason": each.reason} for each in skipped]})
    else:
        for each in skipped:
            say(f"Skipped {each}.")
    if not files:
        raise InputError(str(skipped[0]) if len(skipped) == 1 else "none of the files could be read")


def _document(path: Path, health: "Health") -> dict[str, Any]:
    from dataclasses import asdict

    from collector.clock import iso

    epochs, header = health.epochs, health.epochs.header
    return {
        "path": str(path),
        **{key: getattr(header, key) for key in ("station", "model", "serial", "firmware", "antenna", "version")},
        "start": iso(epochs.start),
        "end": iso(epochs.end),
        "interval_s": int(epochs.interval_s) if epochs.interval_s.is_integer() else epochs.interval_s,
        "epochs": epochs.count,
        "expected_epochs": epochs.expected,
        "gaps": len(epochs.runs) - 1,
        "signals": [
            {key: round(value, 4) if isinstance(value, float) else value for key, value in asdict(signal).items()}
            for signal in health.signals
        ],
    }


def _show(path: Path, health: "Health") -> None:
    from collector.clock import iso
    from estimator.wording import counted

    epochs, header = health.epochs, health.epochs.header
    say(
        f"{path}\n{header.station}: {header.model or 'unknown receiver'}, serial {header.serial or 'unknown'}, "
        f"firmware {header.firmware or 'unknown'}, antenna {header.antenna or 'unknown'}"
    )
    for moment, later in epochs.swaps:
        say(f"From {iso(moment)}: {later.model or 'unknown receiver'}, serial {later.serial or 'unknown'}")
    share = 1000 * epochs.count // epochs.expected / 10  # rounded down, so that only a whole file has 100%
    say(
        f"{iso(epochs.start)} to {iso(epochs.end)}, every {epochs.interval_s:g} s: {epochs.count:,} of "
        f"{counted(epochs.expected, 'epoch')} ({share:g}%), with {counted(len(epochs.runs) - 1, 'gap')} between them\n"
    )
    rows = (
        [
            f"{each.system} {each.signal}",
            f"{each.observations:,}",
            "–" if each.cn0_dbhz is None else f"{each.cn0_dbhz:.1f}",
            "–" if each.multipath_m is None else f"{each.multipath_m:.2f}",
            f"{each.slips:,}",
        ]
        for each in health.signals
    )
    print_table(["Signal", "Observations", "C/N0 (dB-Hz)", "Multipath (m)", "Slips"], rows, numbers_from=1)
    say()


def register(app: typer.Typer) -> None:
    app.command()(rinex)
