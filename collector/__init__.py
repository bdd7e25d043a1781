"""Readings, station state, outages, service hours and alert state. No network and no SQL."""

from collector.outage import Cause
from collector.reading import Reading

__all__ = ["Cause", "Reading"]
