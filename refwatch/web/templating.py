"""The templates of the pages and the report, and the words that they share."""

import math
import re
from datetime import datetime
from urllib.parse import quote

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup, escape

from collector.clock import spoken_duration, spoken_time
from estimator.wording import at_least, counted, stretch
from refwatch.analysis.estimates import calibrated_text, headline, target_text
from refwatch.analysis.wording import hours_text
from refwatch.views.stations import quantity_text

# Each has a sign of its own, so that colour never speaks alone. The most urgent comes first.
STATES = {
    "failed": ("✖", "Failed", "Counted as a receiver failure"),
    "down": ("▼", "Down", "Silent, and not counted as a failure"),
    "blind": ("?", "Blind", "refwatch cannot see it, so its silence says nothing"),
    "degraded": ("▲", "Degraded", "Answering, and reporting trouble"),
    "waiting": ("○", "Waiting", "It has never given a reading"),
    "maintenance": ("■", "Maintenance", "Inside a maintenance window"),
    "up": ("●", "Up", "Answering"),
    "retired": ("–", "Retired", "No longer watched"),
}
CAUSES = {
    "failure": "Receiver failure",
    "link": "Link cut",
    "power": "Power cut",
    "restart": "Restart",
    "replaced": "Planned swap",
    "maintenance": "Maintenance",
    "blind": "Not watched",
    "unknown": "Unknown",
}
QUANTITIES = {
    "voltage_v": ("Voltage", "V"),
    "temperature_c": ("Temperature", "°C"),
    "satellites": ("Satellites", ""),
    "storage_free_pct": ("Free storage", "%"),
}


def _seconds(moment: float | str) -> float:
    return datetime.fromisoformat(moment).timestamp() if isinstance(moment, str) else moment


def _percent(share: float | None, digits: int = 1) -> str:
    """Rounded down: a station that was ever out must not show 100%."""
    return "–" if share is None else f"{math.floor(share * 10 ** (digits + 2) + 1e-9) / 10**digits:.{digits}f}%"


def _prose(text: str) -> Markup:
    """Our messages put commands in backticks."""
    return Markup(re.sub(r"`([^`]+)`", r"<code>\1</code>", str(escape(text))))


templates = Environment(
    loader=PackageLoader("refwatch.web"),
    autoescape=True,
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
    auto_reload=False,
)
templates.globals |= {"STATES": STATES, "CAUSES": CAUSES, "QUANTITIES": QUANTITIES}
templates.filters |= {
    "at_least": at_least,
    "calibrated": calibrated_text,
    "counted": counted,
    "duration": spoken_duration,
    "headline": headline,
    "hours": hours_text,
    "percent": _percent,
    "prose": _prose,
    "quantity": quantity_text,
    "seconds": _seconds,
    "segment": lambda text: quote(text, safe=""),
    "stretch": stretch,
    "target": target_text,
    "time": lambda moment: spoken_time(_seconds(moment)),
}
