"""The shape of what is stored: the tables, and the dataclasses that are kept in them as JSON or as rows."""

import sqlite3
from contextlib import closing

from pydantic import TypeAdapter

from adapters.storage.reloads import Answer
from adapters.storage.schema import migrate
from collector.alerts.book import Alert
from collector.alerts.degradation import Trend
from collector.alerts.notifier import Thread
from collector.history.rows import FailureRow, InstallationRow, Rows, SpellRow
from collector.history.spells import Settled
from collector.record.blindness import BlindPeriod
from collector.record.changes import Verdict
from collector.record.installation import Installation, Stint
from collector.record.maintenance import Maintenance
from collector.record.outage import Evidence, Outage
from collector.record.problems import Problem
from collector.record.register import Correction
from collector.record.station import StationState

_DATACLASSES = {
    "alerts": Alert,
    "alert_threads": Thread,
    "blind_spells": BlindPeriod,
    "corrections": Correction,
    "imported_failures": FailureRow,
    "imported_spells": SpellRow,
    "imported_stays": InstallationRow,
    "import_parts": Rows,
    "installations": Installation,
    "outages.evidence": Evidence,
    "rulings": Outage,
    "settled": Settled,
    "state.problems": Problem,
    "state.reload_answer": Answer,
    "state.trends": Trend,
    "state.windows": Maintenance,
    "stations": StationState,
    "stints": Stint,
    "verdicts": Verdict,
}


def shape():
    with closing(sqlite3.connect(":memory:", isolation_level=None)) as db:
        migrate(db)
        tables = sorted(" ".join(sql.split()) for (sql,) in db.execute("SELECT sql FROM sqlite_master") if sql)
    schemas = {place: TypeAdapter(kind).json_schema() for place, kind in _DATACLASSES.items()}
    return {"tables": tables} | {place: _type(schema, schema.get("$defs")) for place, schema in schemas.items()}


def _type(node, definitions):
    """Without the names of classes, which are not stored."""
    if reference := node.get("$ref"):
        return _type(definitions[reference.rpartition("/")[2]], definitions)
    if "properties" in node:
        return f"{{{', '.join(f'{key}: {_type(each, definitions)}' for key, each in node['properties'].items())}}}"
    if "anyOf" in node or "enum" in node:
        return " | ".join(node.get("enum") or (_type(each, definitions) for each in node["anyOf"]))
    if inner := node.get("prefixItems") or [node[key] for key in ("items", "additionalProperties") if key in node]:
        return f"{node['type']}[{', '.join(_type(each, definitions) for each in inner)}]"
    return node["type"]
