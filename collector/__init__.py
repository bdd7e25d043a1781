"""Readings, station state, outages, service hours and alert state. No network and no SQL."""

from collector.reading import Reading
from collector.record.outage import Cause

__all__ = ["Cause", "Reading"]
