"""The reports of a period: the operator's and the customer's, each as one HTML file that needs nothing else."""

import sqlite3
from dataclasses import asdict
from importlib.resources import files

from adapters.errors import InputError
from adapters.storage import lookups, record
from adapters.storage.database import load_state
from collector.clock import DAY, HOUR, iso, spoken_time
from collector.intervals import Interval, length
from collector.record.models import spelling_in
from collector.record.outage import Cause, Outage
from refwatch import __version__
from refwatch.analysis.estimates import ESTIMATE
from refwatch.config import Config
from refwatch.views import Document
from refwatch.views.availability import Presence, overall, span_of
from refwatch.views.imported_history import ImportedHistory
from refwatch.views.results import bound_over_time, fleet_total
from refwatch.views.selection import EVERY_STATION, Selection, selected
from refwatch.web import charts
from refwatch.web.day_bar import day_bar
from refwatch.web.templating import templates

_DEFAULT_S = 30 * DAY


def period_of(db: sqlite3.Connection, start: float | None, end: float | None) -> Interval:
    """Return the report's period from the given ends, cut off at the daemon's last step."""
    last = load_state(db, record.LAST_TICK, float)
    if last is None:  # an archive may have been imported before the first run
        last = max((run[1] for each in ImportedHistory().archived(db, 0).values() for run in each.logged), default=None)
    if last is None:
        raise InputError("nothing is on record yet; `refwatch run` starts the record")
    if start is not None and end is not None and start >= end:
        raise InputError("--from must be earlier than --to")
    end = last if end is None else min(end, last)
    if start is not None and start >= end:
        raise InputError(f"the record ends on {spoken_time(last)}, before this period starts")
    return end - _DEFAULT_S if start is None else start, end


def document(db: sqlite3.Connection, config: Config, period: Interval, wanted: Selection = EVERY_STATION) -> Document:
    chosen = selected(db, config.plan(), period, wanted)
    stations = [each.summed() for each in chosen.presences]
    names = {each.station for each in stations}
    outages = [each for each in lookups.outages_during(db, *period) if wanted == EVERY_STATION or each.station in names]
    until = period[1] + _grace(db, period)
    runs = lookups.results_as_of(db, ESTIMATE, until)
    runs = [run for run in runs if wanted == EVERY_STATION or spelling_in(chosen.groups, run.subject)]
    return {
        "from": iso(period[0]),
        "to": iso(period[1]),
        "availability": overall(stations),
        "stations": [asdict(each) for each in stations],
        "causes": _by_cause(outages, period),
        "failures": [o.as_json() for o in outages if o.cause is Cause.FAILURE and o.start >= period[0]],
        "groups": [run.body | {"time": iso(run.time)} for run in runs],
        "fleet": fleet_total(db, until) if wanted == EVERY_STATION else None,
        "verdicts_since_estimate": bool(runs) and (lookups.last_verdict_time(db) or 0) > runs[0].time,
    }


def _grace(db: sqlite3.Connection, period: Interval) -> float:
    """Return how far past the period to look for an estimate: the newest may come just after the last step."""
    return HOUR if period[1] == load_state(db, record.LAST_TICK, float) else 0.0


def _by_cause(outages: list[Outage], period: Interval) -> list[Document]:
    spans = {cause: [span_of(outage, period) for outage in outages if outage.cause is cause] for cause in Cause}
    rows = sorted(((length(found), cause) for cause, found in spans.items() if found), reverse=True)
    return [{"cause": cause.value, "outages": len(spans[cause]), "hours": seconds / HOUR} for seconds, cause in rows]


def html(db: sqlite3.Connection, config: Config, period: Interval, wanted: Selection = EVERY_STATION) -> str:
    report, imported = document(db, config, period, wanted), ImportedHistory()
    until = period[1] + _grace(db, period)
    groups = [
        charts.of_group(group, bound_over_time(db, group["group"], until), imported.failures(db, 0, group["group"]))
        for group in report["groups"]
    ]
    return templates.get_template("report.html").render(
        report=report, groups=groups, rules=config.failures, style=style(), version=__version__
    )


def customer_html(presences: list[Presence], period: Interval) -> str:
    """Return the report that leaves the house. Its template is given availability and nothing else."""
    rows = [(each.summed(), day_bar(each)) for each in presences]
    whole = overall([summed for summed, _ in rows])
    return templates.get_template("customer.html").render(rows=rows, overall=whole, period=period, style=style())


def style() -> str:
    return (files("refwatch.web") / "static/style.css").read_text(encoding="utf-8")
