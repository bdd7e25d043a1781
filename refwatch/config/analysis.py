"""The table [analysis]."""

from adapters.settings import Duration, Table


class Analysis(Table):
    every: Duration = 6 * 3600.0
