"""Emulated receivers and feeds that know the truth about their own faults."""

from simulators.faults import Fault
from simulators.fleet import Fleet
from simulators.rinex import Archive
from simulators.server import serve

__all__ = ["Archive", "Fault", "Fleet", "serve"]
