"""Numbers as sentences give them."""

from datetime import UTC, datetime

from estimator.durations import DAY_HOURS, YEAR_HOURS


def hours_text(hours: float | None) -> str:
    if hours is None:
        return "–"
    return f"{hours:,.0f} h" if hours >= 100 or hours == 0 else f"{hours:.3g} h"


def rough(number: float) -> str:
    """Two or three digits, and never an exponent for an everyday size."""
    return f"{number:,.0f}" if abs(number) >= 10 else f"{number:.2g}" if abs(number) < 1 else f"{number:.1f}"


def period(hours: float) -> str:
    for length, name in ((YEAR_HOURS, "years"), (DAY_HOURS, "days"), (1, "h")):
        if hours >= 2 * length:
            return f"{rough(hours / length).removesuffix('.0')} {name}"
    return f"{rough(60 * hours)} min"


def day(moment: float) -> str:
    return datetime.fromtimestamp(moment, UTC).date().isoformat()
