"""The config that points refwatch at a simulated fleet."""

from datetime import UTC, datetime
from typing import Any

from collector.record.plan import Rules
from simulators.site import Site


def config_for(site: Site) -> dict[str, Any]:
    since = datetime.fromtimestamp(round(site.fleet.commissioned), UTC)
    return {
        "stations": [
            {
                "id": name,
                "model": receiver.model,
                "in_service_since": since,
                "sources": site.sources.get(name, []),
            }
            for name, receiver in site.fleet.receivers.items()
        ],
        "feeds": site.feeds,
    }


def scaled_timing(interval: float, speed: float) -> dict[str, Any]:
    """The default thresholds on a timeline that runs `speed` times faster, as far as the interval allows."""
    defaults, shortest = Rules(), {"down_after": 3, "failure_after": 10, "swap_within": 5}
    seconds = {name: max(getattr(defaults, name) / speed, polls * interval) for name, polls in shortest.items()}
    return quick_timing(interval) | {"failures": {name: f"{value:.3f}s" for name, value in seconds.items()}}


def quick_timing(interval: float) -> dict[str, Any]:
    """Thresholds in proportion to a short polling interval, for someone who is watching."""
    return {
        "polling": {"interval": f"{interval:g}s", "timeout": f"{interval:g}s"},
        "failures": {
            "down_after": f"{3 * interval:g}s",
            "failure_after": f"{10 * interval:g}s",
            "swap_within": f"{5 * interval:g}s",
        },
        "estimator": {"every": f"{30 * interval:g}s"},
        "alerts": {"group_wait": "0s"},
    }
