"""Failures that refwatch inferred from a note or an archive. They count until an operator says otherwise."""

from collections.abc import Mapping
from dataclasses import replace

from collector.clock import iso
from collector.history.rows import DATE_SLACK_S, FailureRow, Rows, serial_key, site_key
from collector.record.outage import Cause, Outage


def noted_id(failure: FailureRow) -> str:
    """Return an id that outlasts later imports, as verdicts must: `KYIV-n20240501-1830001`."""
    day = iso(failure.time)[:10].replace("-", "")
    parts = site_key(failure.station or ""), f"n{day}", serial_key(failure.serial or "")
    return "-".join(filter(None, parts)).replace(" ", "-").replace("/", "-")


def as_outage(failure: FailureRow) -> Outage:
    """Return the failure as the review queue shows it. As for all imported history, its installation is negative."""
    return Outage(
        noted_id(failure),
        failure.station or "",
        failure.time,
        failure.end or failure.time,
        installation=-1,
        automatic_cause=Cause.FAILURE,
        reason=f"{failure.note} ({failure.origin})",
    )


def judged(rows: Rows, verdicts: Mapping[str, Cause]) -> Rows:
    """Return the rows with noted failures confirmed or dropped. A rejection also explains the unit's removal."""
    if not verdicts:
        return rows
    failures = []
    rejected: dict[tuple[str, str], list[float]] = {}
    for failure in rows.failures:
        verdict = verdicts.get(noted_id(failure)) if failure.note else None
        if verdict in (None, Cause.FAILURE):
            failures.append(replace(failure, confirmed=True) if verdict else failure)
        elif verdict is not Cause.UNKNOWN:
            rejected.setdefault((site_key(failure.station or ""), serial_key(failure.serial or "")), []).append(
                failure.time
            )
    installations = [
        replace(row, failed=False)
        if row.failed is None
        and not row.in_place
        and any(
            abs(row.end - time) <= DATE_SLACK_S for time in rejected.get((row.site, serial_key(row.serial or "")), ())
        )
        else row
        for row in rows.installations
    ]
    return Rows(installations, failures, rows.spells)
