"""How does the failure rate change with age, and how many failures lie ahead?"""

from dataclasses import asdict

from estimator.warning.flow import CONFIDENCE, Flow
from estimator.wording import counted
from refwatch.analysis.findings import Finding, finding
from refwatch.analysis.wording import hours_text, rough


def describe(flow: Flow) -> Finding:
    first, last = (rough(max(0.0, rate) * 1e6) for rate in (flow.rate_first, flow.rate_last))
    if flow.terms == 1:
        shape = f"The data show no change in the failure rate with age: it is {first} per million hours."
    else:
        shape = (
            f"The failure rate goes from {first} per million hours at an age of {hours_text(flow.from_hours)} "
            f"to {last} at {hours_text(flow.to_hours)}, along a curve of {flow.terms} terms."
        )
    outlook = (
        f"Of the {counted(flow.running, 'unit')} still working, expect {rough(flow.expected_failures)} to fail in the "
        f"next {hours_text(flow.horizon_hours)} ({CONFIDENCE:.0%} band: {flow.failures_lower:,} to "
        f"{flow.failures_upper:,})."
    )
    return finding(False, [shape, outlook if flow.running else "", *flow.warnings], asdict(flow))
