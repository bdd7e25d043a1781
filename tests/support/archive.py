"""A record that takes observation files, for tests that read as timelines."""

from dataclasses import replace

from collector.alerts import archive
from collector.intervals import intersection, length
from collector.reading import Origin, Reading
from collector.record.archive import Equipment, File
from tests.support.network import DAY, HOUR, MINUTE, T0, Network

SPIDER = Origin("spider", "spider")


class Archived(Network):
    """Stations without a counter. Times of files are in hours from T0."""

    def __init__(self, stations="A", feeds=("spider", "rinex"), **station_plan):
        super().__init__(stations, **{"sources": ()} | station_plan)
        self.plan = replace(self.plan, feeds=frozenset(feeds), archives=frozenset({"rinex"}))
        self.record.configure(self.plan)

    def hear(self, station="A", via=SPIDER, **values):
        self.record.observe(via, Reading(station, **values))

    def tick(self):
        self.book.reconcile(archive.NAMES, archive.findings(self.record, self.clock.now()), self.clock.now())
        super().tick()

    def file(self, start, end, station="A", runs=None, **equipment):
        period = T0 + start * HOUR, T0 + end * HOUR
        runs = [(T0 + first * HOUR, T0 + last * HOUR) for first, last in runs] if runs else [period]
        self.record.take_file("rinex", station, File(period, runs, self.clock.now(), Equipment(**equipment)))
        day = int(period[0] // DAY)
        logged = intersection(self.record.stations[station].state.archive.runs, [(day * DAY, (day + 1) * DAY)])
        self.record.note_completeness(station, day, length(logged) / DAY)

    def files(self, start, end, station="A", each=1, **equipment):
        for hour in range(start, end, each):
            self.file(hour, hour + each, station, **equipment)
        self.tick()

    def upload(self, hours, stations="A", each=1, answering="", late=5 * MINUTE, **equipment):
        """Let this many hours' files come, each a little after its end."""
        for _ in range(hours // each):
            start = max(0, int((self.clock.now() - T0 - late) // (each * HOUR)) * each)
            self.run(T0 + (start + each) * HOUR + late - self.clock.now(), answering, 5 * MINUTE)
            for station in stations:
                self.file(start, start + each, station, **equipment)
            self.tick()
        return self

    @property
    def units(self):
        return [each.serial for each in self.record.stations["A"].installations]
