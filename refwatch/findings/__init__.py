"""Early warnings in plain words. Each module turns one method's result into a document for commands and jobs alike.

A document has a `status`, a `summary` and, unless the status is "insufficient_data", the method's figures.
"""

from collections.abc import Iterable
from datetime import UTC, datetime
from typing import Any

Finding = dict[str, Any]

OK, WARNING, INSUFFICIENT = "ok", "warning", "insufficient_data"


def finding(alarming: bool, sentences: Iterable[str], figures: dict[str, Any]) -> Finding:
    return {"status": WARNING if alarming else OK, "summary": " ".join(filter(None, sentences))} | figures


def lacking(what: object) -> Finding:
    return {"status": INSUFFICIENT, "summary": f"Too little data. {what}"}


def rough(number: float) -> str:
    """Two or three digits, and never an exponent for an everyday size."""
    return f"{number:,.0f}" if abs(number) >= 10 else f"{number:.2g}" if abs(number) < 1 else f"{number:.1f}"


def period(hours: float) -> str:
    for length, name in ((8766, "years"), (24, "days"), (1, "h")):
        if hours >= 2 * length:
            return f"{rough(hours / length).removesuffix('.0')} {name}"
    return f"{rough(60 * hours)} min"


def day(moment: float) -> str:
    return datetime.fromtimestamp(moment, UTC).date().isoformat()
