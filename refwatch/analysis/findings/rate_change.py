"""Has the failure rate jumped?"""

from dataclasses import asdict

from estimator.warning.rate_change import CONFIDENCE, RateChange
from refwatch.analysis.findings import Finding, finding
from refwatch.analysis.wording import hours_text, rough


def describe(change: RateChange, shown: bool, began: str = "", sought: str = "jump") -> Finding:
    """Return the change as a finding. `began` says when failure k was, where that is known as a date."""
    if not shown:
        text = (
            f"These {change.failures:,} failures do not show a {sought} in the rate (p = {change.p_value:.2g}). "
            "That does not rule one out: a tripling takes about a dozen failures to show."
        )
        return finding(False, [text], asdict(change) | {"changed": False})
    rose, (earliest, latest) = change.ratio > 1, change.k_range
    doubt = f"; it may be any from {earliest:,} to {latest:,}" if earliest < latest else ""
    sentences = [
        f"The failure rate {'rose' if rose else 'fell'} after failure {change.k:,} of {change.failures:,} "
        f"({began or f'at {hours_text(change.onset_hours)}'}{doubt}), from one in "
        f"{hours_text(1 / change.rate_before)} of operation to one in {hours_text(1 / change.rate_after)}.",
        f"That is {rough(change.ratio)} times the old rate (unbiased: {rough(change.ratio_unbiased)}; {CONFIDENCE:.0%} "
        f"interval: {rough(change.ratio_lower)} to {rough(change.ratio_upper)}; p = {change.p_value:.2g})."
        if change.ratio_lower < change.ratio_upper
        else f"That takes the ratio as {change.ratio:g} (p = {change.p_value:.2g}).",
    ]
    return finding(rose, sentences, asdict(change) | {"changed": True})
