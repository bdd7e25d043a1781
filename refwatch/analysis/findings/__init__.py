"""Early warnings in plain words. Each module turns one method's result into a document for commands and jobs alike.

A document has a `status`, a `summary` and, unless the status is "insufficient_data", the method's figures.
"""

from collections.abc import Iterable
from datetime import datetime
from typing import Any

Finding = dict[str, Any]
Findings = dict[str, Finding]  # by subject

OK, WARNING, INSUFFICIENT = "ok", "warning", "insufficient_data"


def finding(alarming: bool, sentences: Iterable[str], figures: dict[str, Any]) -> Finding:
    return {"status": WARNING if alarming else OK, "summary": " ".join(filter(None, sentences))} | figures


def onset_of(found: Finding) -> float | None:
    """Return when the change began, if the finding dates it."""
    return datetime.fromisoformat(found["onset"]).timestamp() if found.get("onset") else None


def lacking(what: object) -> Finding:
    return {"status": INSUFFICIENT, "summary": f"Too little data. {what}"}
