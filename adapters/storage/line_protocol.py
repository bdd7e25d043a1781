"""Readings, outages and estimates as InfluxDB lines, with times in milliseconds.

Every number is a float, since 82 after 82.5 would be a type conflict. Text is in tags, since VictoriaMetrics stores a
text field as 0, unless it takes ever new values: InfluxDB 1.x refuses a tag's 100,001st.
"""

import re
from collections.abc import Mapping
from typing import Any

from adapters.rinex.days import Day
from collector.clock import DAY
from collector.reading import LABELS, MEASURES
from collector.record.changes import Stamped
from collector.record.outage import Cause, Outage

# No escape for a backslash or a newline means the same to every server, so those are replaced.
_ESCAPES = str.maketrans({",": r"\,", "=": r"\=", " ": r"\ ", "\\": "/", "\n": r"\ ", "\r": r"\ ", '"': "'"})
_IN_QUOTES = str.maketrans({"\\": "/", "\n": " ", "\r": " ", '"': "'"})


def line(measurement: str, tags: Mapping[str, str | None], fields: Mapping[str, Any], time: float) -> str:
    tag_set = "".join(f",{key}={value.translate(_ESCAPES)}" for key, value in sorted(tags.items()) if value)
    field_set = ",".join(f"{key}={_field(value)}" for key, value in fields.items() if value is not None)
    return f"{measurement}{tag_set} {field_set} {round(time * 1000)}"


def _field(value: Any) -> str:
    return f'"{value.translate(_IN_QUOTES)}"' if isinstance(value, str) else repr(float(value))


def reading_line(stamped: Stamped) -> str:
    time, source, reading = stamped
    tags = {name: getattr(reading, name) for name in ("station", "status", *LABELS)} | {"source": source}
    fields = {name: getattr(reading, name) for name in MEASURES} | {"up": reading.status in ("ok", "degraded")}
    return line("reading", tags, fields, time)


def outage_line(outage: Outage, now: float) -> str:
    """Dated when the verdict was given, so the last point of an outage is its present verdict."""
    number = int(found[0]) if (found := re.search(r"\d+$", outage.id)) else 1
    fields = {
        "start_s": outage.start,
        "end_s": outage.end,
        "failure": outage.cause is Cause.FAILURE,
        "confirmed": outage.confirmed,
        "id": outage.id,
    }
    # Points with the same tags and time are one point, and a backlog brings many outages of a station at once.
    return line("outage", {"station": outage.station, "cause": outage.cause}, fields, now + (number - 1) % 1000 / 1000)


def day_lines(day: Day) -> list[str]:
    """Dated at the day's start, so that a file which comes later overwrites the day's points."""
    time, tags = day.day * DAY, {"station": day.station}
    fields = {"completeness": day.completeness, "lateness_s": day.lateness_s, "files": day.files}
    lines = [line("rinex_day", tags, fields, time)]
    for each in day.signals:
        values = {name: getattr(each, name) for name in ("observations", "cn0_dbhz", "multipath_m", "slips")}
        lines.append(line("rinex_signal", tags | {"system": each.system, "signal": each.signal}, values, time))
    return lines


def estimate_line(estimate: Mapping[str, Any], now: float) -> str:
    fields = {name: estimate[name] for name in ("units", "hours", "failures", "unconfirmed")}
    fields |= _forecast_fields(estimate["forecast"])
    for method in ("standard", "calibrated", "constant_rate"):
        fields |= {f"{method}_mttf_{side}": value for side, value in estimate[method]["mttf"].items()}
    return line("estimate", {"group": estimate["group"], "method": estimate["standard"]["method"]}, fields, now)


def total_line(total: Mapping[str, Any], now: float) -> str:
    return line("fleet", {}, _forecast_fields(total), now)


def _forecast_fields(forecast: Mapping[str, Any]) -> dict[str, Any]:
    fields = {f"failures_{side}": count for side, count in forecast["failures"].items()}
    fields |= {name: forecast.get(name) for name in ("units", "stock", "mttf_lower", "reliability_lower")}
    fields["assumed"] = forecast["rests_on"] == "assumption"
    return {f"forecast_{name}": value for name, value in fields.items()}
