"""The templates of the pages and the report, and the words that they share."""

import math
from datetime import datetime
from urllib.parse import quote

from jinja2 import Environment, PackageLoader, StrictUndefined, pass_context
from jinja2.runtime import Context
from markupsafe import Markup

from collector.clock import HOUR, iso, spoken_duration, spoken_time
from estimator.wording import at_least, counted, stretch
from refwatch.analysis.estimates import calibrated_text, headline, target_text
from refwatch.analysis.wording import hours_text
from refwatch.views.stations import quantity_text
from refwatch.web.plain_words import plain, prose

# Each has a sign of its own, so that colour never speaks alone. The most urgent comes first.
STATES = {
    "failed": ("✖", "Failed", "Counted as a receiver failure"),
    "down": ("▼", "Down", "Silent, and not counted as a failure"),
    "blind": ("?", "Blind", "refwatch cannot see it, so its silence says nothing"),
    "degraded": ("▲", "Degraded", "Answering, and reporting trouble"),
    "waiting": ("○", "Waiting", "It has never given a reading"),
    "maintenance": ("■", "Maintenance", "Inside a maintenance window"),
    "paused": ("‖", "Paused", "Not polled until it is resumed"),
    "up": ("●", "Up", "Answering"),
    "retired": ("–", "Retired", "No longer watched"),
}
URGENCY = {state: rank for rank, state in enumerate(STATES)}
REASONS = {
    "dead": ("critical", "Dead"),
    "maybe_dead": ("critical", "Maybe dead"),
    "silent": ("warning", "Silent"),
    "unreadable": ("warning", "Unreadable"),
    "running_out": ("warning", "Near a limit"),
    "fading": ("warning", "Signal fading"),
    "files": ("warning", "Files missing"),
    "likeliest": ("", "Likely next"),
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
OF_STREAMS = {"cn0_dbhz": ("Signal strength, C/N0", "dB-Hz"), "latency_s": ("Latency", "s")}


def _seconds(moment: float | str) -> float:
    return datetime.fromisoformat(moment).timestamp() if isinstance(moment, str) else moment


def _percent(share: float | None, digits: int = 1) -> str:
    """Rounded down: a station that was ever out must not show 100%."""
    return "–" if share is None else f"{math.floor(share * 10 ** (digits + 2) + 1e-9) / 10**digits:.{digits}f}%"


@pass_context
def _prose(context: Context, text: str, station: str | None = None) -> Markup:
    """`station` is the one that the message is about."""
    link = context.get("link")

    def address_of(path: str) -> str | None:
        if not link or (path == "/settings" and not station):
            return None
        return str(link(path, id=station) if path == "/settings" else link(path))

    return prose(text, address_of)


def _time(moment: float | str) -> Markup:
    """In UTC, until a script moves it to the browser's zone."""
    return Markup('<time datetime="{}">{}</time>').format(iso(_seconds(moment)), spoken_time(_seconds(moment)))


def _long(hours: float | None) -> str:
    """In years, months or days, rounded down."""
    return "–" if hours is None else spoken_duration(hours * HOUR) if hours < 48 else at_least(hours)


templates = Environment(
    loader=PackageLoader("refwatch.web"),
    autoescape=True,
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
    auto_reload=False,
)
templates.globals |= {"STATES": STATES, "CAUSES": CAUSES, "QUANTITIES": QUANTITIES}
templates.globals |= {"OF_STREAMS": OF_STREAMS, "REASONS": REASONS}
templates.filters |= {
    "at_least": at_least,
    "calibrated": calibrated_text,
    "counted": counted,
    "duration": spoken_duration,
    "headline": headline,
    "hours": hours_text,
    "iso": iso,
    "long": _long,
    "plain": plain,
    "percent": _percent,
    "prose": _prose,
    "quantity": quantity_text,
    "seconds": _seconds,
    "segment": lambda text: quote(text, safe=""),
    "stretch": stretch,
    "target": target_text,
    "time": _time,
    "utc": lambda moment: spoken_time(_seconds(moment)),
}
