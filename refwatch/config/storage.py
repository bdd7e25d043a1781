"""The table [storage]."""

from pydantic import Field

from adapters.settings import Duration, Table
from collector.clock import DAY


class Storage(Table):
    keep_readings: Duration = 14 * DAY
    keep_rollups: Duration = 3653 * DAY
    outbox_max_mib: float = Field(1024, gt=0)
