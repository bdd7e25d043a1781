"""The demo's early warning."""

from simulators import Fault, Fleet
from simulators.faults import DAY


def add_early_warning(fleet: Fleet) -> str:
    """Let a battery start to sag nine days ago, with weeks left to go. Returns its station."""
    station = next(
        name for name, each in fleet.receivers.items() if each.via == "leica" and name not in ("SIM001", "SIM002")
    )
    fleet.add(Fault("ageing_battery", station, fleet.now() - 9 * DAY, pace=35 * DAY))
    return station
