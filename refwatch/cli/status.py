"""status."""

from pathlib import Path
from typing import Annotated

import typer

from adapters.errors import RunError
from refwatch.cli.common import (
    DEFAULT_CONFIG,
    ConfigOption,
    JsonOption,
    config_or_demos,
    open_record,
    print_json,
    print_table,
    say,
)

_PATIENCE_S = 60.0
_QUANTITIES = {
    "Voltage": "voltage_v",
    "Temp.": "temperature_c",
    "Free": "storage_free_pct",
    "Sats": "satellites",
}


def status(
    config: ConfigOption = DEFAULT_CONFIG,
    as_json: JsonOption = False,
    check: Annotated[
        bool, typer.Option("--check", help="Say only whether the daemon runs; exit with 1 if not.")
    ] = False,
) -> None:
    """Show the stations, the estimates and the firing alerts."""
    return _check(config, as_json) if check else _show(config, as_json)


def _check(config: Path, as_json: bool) -> None:
    import time
    from contextlib import closing

    from adapters.storage.database import FILE_NAME, Database, load_state
    from adapters.storage.record import LAST_TICK
    from collector.clock import spoken_time
    from refwatch.config.data_dir import is_claimed
    from refwatch.config.load import load_file

    loaded, trouble = load_file(config_or_demos(config), offline=True), None
    if (loaded.data_dir / FILE_NAME).exists() and is_claimed(loaded.data_dir):
        with closing(Database(loaded.data_dir)) as database:
            last = database.read(lambda db: load_state(db, LAST_TICK, float))
        if last is not None and time.time() - last > max(_PATIENCE_S, loaded.failures.down_after):
            trouble = f"the daemon has recorded nothing since {spoken_time(last)}; see its log"
    else:
        trouble = f"the daemon is not running on {loaded.data_dir}"
    if as_json:
        print_json({"running": trouble is None, "error": trouble})
    elif trouble is None:
        say("refwatch is running.")
    if trouble:
        raise RunError(trouble)


def _show(config: Path, as_json: bool) -> None:
    import time

    from adapters.storage import alerts, orders, outbox, record
    from collector.clock import ManualClock, iso, spoken_time
    from collector.record.record import Record
    from estimator.wording import counted
    from refwatch.analysis.estimates import calibrated_text, headline, target_text
    from refwatch.analysis.wording import hours_text
    from refwatch.config.data_dir import is_claimed
    from refwatch.views.results import fleet_total, latest_estimates
    from refwatch.views.stations import hours_by_station, quantity_text, station_documents

    loaded, database = open_record(config)
    checkpoint, hours, groups, firing, backlog, standing = database.read(
        lambda db: (
            record.restore(db),
            hours_by_station(db),
            latest_estimates(db),
            alerts.firing(db),
            outbox.backlog(db),
            orders.standing(db, time.time()),
        )
    )
    total = database.read(fleet_total)
    as_of = checkpoint.last_tick or 0.0
    as_it_was = Record(database.read(lambda db: orders.in_force(db, loaded.plan())), ManualClock(as_of), checkpoint)
    as_it_was.tick()
    stations, running = station_documents(as_it_was, hours), is_claimed(loaded.data_dir)
    if as_json:
        document = {"running": running, "time": iso(as_of), "stations": stations, "groups": groups, "fleet": total}
        print_json(document | {"alerts": [alert.as_json() for alert in firing], "outbox": backlog})
        return
    say("refwatch is running.\n" if running else f"refwatch is NOT running. This is as of {spoken_time(as_of)}.\n")
    rows = (
        [station["id"], station["state"], hours_text(station["hours"])]
        + [quantity_text(station["reading"], field) for field in _QUANTITIES.values()]
        for station in stations
    )
    print_table(["Station", "State", "Service", *_QUANTITIES], rows, numbers_from=2)
    if total and len(groups) > 1:
        say(f"\nThe whole fleet: {total['summary']}")
    for estimate in groups:
        sentences = dict.fromkeys([headline(estimate), calibrated_text(estimate), target_text(estimate)])
        say(f"\n{estimate['group']}: " + "\n".join(filter(None, sentences)))
    say("" if firing else "\nNo alert is firing.")
    for alert in firing:
        say(f"{alert.condition.name}: {alert.condition.summary}. {alert.condition.description}")
    for each in standing.silences:
        say(f"Silenced until {spoken_time(each.end)}: {orders.match_text(each.match)}.")
    for destination, parcels in backlog.items():
        say(f"Waiting for {destination}: {counted(parcels, 'parcel')}.")


def register(root: typer.Typer) -> None:
    root.command()(status)
