"""How readings and silence move one station's record: the state transitions, all in this file.

Four questions are asked of a message, each in a file of its own: when did it happen (`stamps`), does it show life
(`life`), which unit is it of (`units`, `serials`), and what does its counter prove (`counter`).
"""

from collections.abc import Collection
from copy import deepcopy
from dataclasses import replace

from collector.clock import HOUR
from collector.intervals import Interval, difference, intersection, length, union
from collector.reading import Origin, Reading
from collector.record import dating, latest, life, listing, power, serials, units
from collector.record.blindness import Blindness
from collector.record.changes import Changes, Stamped, Verdict
from collector.record.counter import Count, count_after, kept_running, stopped_only_in, was_reset
from collector.record.coverage import Coverage, covered
from collector.record.installation import Stint
from collector.record.maintenance import during
from collector.record.outage import Amendment, Cause, Evidence, Outage, judge
from collector.record.shared_cuts import SharedCuts
from collector.record.stamps import TIME_RESOLUTION_S
from collector.record.station import RECENT, Station

# A backlog sent without times makes the counter look stalled at first, and whole once it has drained.
_SETTLING_S = HOUR


class Timeline:
    def __init__(self, blindness: Blindness, fleet: Collection[Station] = ()) -> None:
        self.blindness = blindness
        self.changes = Changes()
        self.whereabouts = serials.Whereabouts()
        self.shared_cuts = SharedCuts(fleet, blindness)
        self.found_failures: list[Outage] = []  # for the alerts to collect
        self.revision = 0  # rises whenever the estimates would change by more than the passing hours

    def observe(self, station: Station, origin: Origin, reading: Reading, now: float) -> None:
        """Date a message, keep it, and let it move the record."""
        state, source = station.state, origin.source
        time, misdated, missed, in_doubt = dating.date(station, source, reading, now)
        if misdated:
            for outage in dating.move(station, source, misdated, self.changes):
                self._judge(station, outage, now, changed=True)
                self._look_back(station, outage, now)
        if missed:
            self._take(station, origin, missed.reading, missed.arrived, now)
        self._take(station, origin, reading, time, now)
        if in_doubt and station.open_outage is None and state.heard_at is not None:
            state.heard_at = now  # so that the message that settles it may come before an outage opens
        self.changes.stations[state.id] = state

    def answered(self, station: Station, origin: Origin, now: float) -> None:
        """Record a refused login or an unreadable reply, where it is a sign of life."""
        if life.answer_shows_life(station, origin.source):
            self.changes.answers.append(Stamped(now, origin.source, Reading(station.id, status="degraded")))
            self._sign_of_life(station, origin, Reading(station.id), now, now)
            station.state.unread[origin.source] = now
            self.changes.stations[station.id] = station.state

    def tick(self, station: Station, now: float) -> None:
        state = station.state
        if state.heard_at is None or state.last_alive is None:
            return
        if station.open_outage is None:
            if now - state.heard_at <= station.rules.down_after or not station.watched:
                return
            self._open(station, state.last_alive).evidence.heard_at = state.heard_at
        if station.open_outage and station.watched:
            self._judge(station, station.open_outage, now)
            self._bound_verdict(station, station.open_outage, now)

    def rejudge(self, station: Station, outage: Outage, now: float) -> None:
        """Measure and judge an outage by the station's present plan."""
        self._judge(station, outage, now)

    def amend(self, station: Station, outage: Outage, amendment: Amendment | None, now: float) -> None:
        """Judge an outage again if the register now says something else about it."""
        if amendment != outage.evidence.amendment:
            outage.evidence.amend(amendment)
            self._judge(station, outage, now, changed=True)

    def cover(self, station: Station, runs: list[Interval], now: float) -> None:
        """Judge again each outage in which a file has these runs of epochs."""
        for outage in filter(None, [*station.outages, station.open_outage]):
            if runs[0][0] < (now if outage.end is None else outage.end) and runs[-1][1] > outage.start:
                known = outage.evidence.files
                self._cover(station, outage, runs, now)
                if outage.evidence.files != known:
                    self._judge(station, outage, now, changed=True)

    def log(self, station: Station, header: Reading, run: Interval, swapped: bool, now: float) -> None:
        """Take a run of epochs as the sign of life of a station that has only files."""
        state, pause, (start, end) = station.state, station.plan.rules.down_after, run
        state.failure_reports.clear()
        if state.last_alive is not None:
            start = max(start, state.last_alive)
            if station.open_outage and start - state.last_alive <= pause and not swapped:
                start = end  # no epoch is missing: it is this file that was late
            elif start - state.last_alive > pause and not station.open_outage:
                self._open(station, state.last_alive)
            self._advance(station, "", None, swapped, start, now)
        if swapped or not station.installations:
            self._install(station, header, start, now)
            self.name_unit(station, header, now, swapped=swapped)
        elif station.relisted_as:
            units.relist(station, start, self.changes)
            self.revision += 1
        self._credit(station, start, end)
        state.last_alive, state.stamped_by_sender = end, True

    def swap(self, station: Station, header: Reading, old_unit_seen: float, now: float) -> None:
        """Begin the unit that a header shows, at the last outage if that may have brought it."""
        if not self._swapped_earlier(station, header, old_unit_seen, now) and (alive := station.state.last_alive):
            self._advance(station, "", None, True, alive, now)
            self._install(station, header, alive, now)
        self.name_unit(station, header, now, swapped=True)

    def name_unit(self, station: Station, header: Reading, now: float, *, swapped: bool = False) -> None:
        if units.describe_by_header(station, header, self.changes, swapped=swapped):
            self.revision += 1
            self._trace(station, now)

    def _cover(self, station: Station, outage: Outage, runs: list[Interval], now: float) -> None:
        if archive := station.state.archive:
            span, evidence = (outage.start, now if outage.end is None else outage.end), outage.evidence
            pause = station.plan.rules.down_after
            evidence.files = covered(evidence.files, runs + archive.runs, archive, span, outage.end is None, pause)

    def _take(self, station: Station, origin: Origin, reading: Reading, time: float, now: float) -> None:
        state, source = station.state, origin.source
        known = state.latest.get(source)
        reading = units.respelt(station, reading)
        if not reading.says_status:
            reading = replace(reading, status=latest.status_of(reading, known, time, station.rules))
        if life.is_replayed(station, source, reading, time):
            reading = replace(reading, status="offline")
        life.note_relay(state, source, reading)
        self.changes.readings.append(Stamped(time, source, reading))
        if station.retired:
            return
        if station.pause and reading.status != "offline":
            listing.heard(station, now, self.changes)
            self.revision += 1
        # A message may come in parts that bear one stamp.
        news = known is None or time > known.time or known.reading.status == "offline"
        if not news and known and time == known.time and latest.adds_to(known, reading):
            news = source not in state.failure_reports or latest.takes_back(known, reading)
        if news and reading.serial and serials.is_of_a_rival(station, source, reading.serial, time):
            # Its status, counter and values are not this unit's.
            reading = Reading(station.id, reading.time, known.reading.status if known else "ok", says_status=False)
        if reading.status == "failed":
            self._failure_reported(station, origin, reading, time, now)
        elif reading.status == "offline":
            pass
        elif news:
            state.failure_reports.pop(source, None)
            self._sign_of_life(station, origin, reading, time, now)
        else:
            self._fill(station, source, reading, time, now)
        if news and reading.status != "offline":
            state.unread.pop(source, None)
            if reading.on_battery is not None:
                power.note_supply(station, source, reading.on_battery, time)
        state.latest[source] = latest.updated(state.latest.get(source), reading, time)

    def _sign_of_life(self, station: Station, origin: Origin, reading: Reading, time: float, now: float) -> None:
        state, source = station.state, origin.source
        old_unit_seen = units.note_serial(station, source, reading, time)
        if old_unit_seen is None and life.is_called_broken(station, time):
            return
        state.failure_reports.clear()
        if not station.installations:
            self._install(station, reading, time, now)
        swapped = old_unit_seen is not None and not self._swapped_earlier(station, reading, old_unit_seen, now)
        before = None if swapped else state.counts.get(source)
        count = None if reading.uptime_s is None else count_after(before, time, reading.uptime_s)
        alive = self._pass_time(station, source, reading, count, swapped, time, now)
        if swapped:
            self._install(station, reading, alive, now)
        elif station.relisted_as and station.open_outage is None:
            units.relist(station, alive, self.changes)
            self.revision += 1
        if time >= station.installations[-1].first_seen and units.describe(station, reading, time, self.changes):
            self._trace(station, now)
        if count:
            self._reconsider(station, source, count, now)
            state.counts[source] = count
        state.heard_by_path[origin.path] = now

    def _pass_time(
        self,
        station: Station,
        source: str,
        reading: Reading,
        count: Count | None,
        swapped: bool,
        time: float,
        now: float,
    ) -> float:
        """Place a sign of life after the last one, or in a gap before it. Return when the station was last alive."""
        state = station.state
        if state.last_alive is None or time > state.last_alive:
            self._advance(station, source, count, swapped, time, now)
            state.last_alive, state.heard_at, state.stamped_by_sender = time, now, reading.time is not None
        elif swapped or (
            time == state.last_alive and not station.open_outage and self._restarted(station, source, count)
        ):
            self._advance(station, source, None if swapped else count, swapped, state.last_alive, now)
        else:
            self._fill(station, source, reading, time, now)
        return state.last_alive

    def _install(self, station: Station, reading: Reading, time: float, now: float) -> None:
        """Begin a new unit, of which the old one's counts and values say nothing."""
        state = station.state
        state.counts.clear()
        state.latest = {source: latest.emptied(known) for source, known in state.latest.items()}
        units.install(station, reading, time, self.changes)
        self.revision += 1
        if reading.status != "failed":
            self._trace(station, now)

    def _trace(self, station: Station, now: float) -> None:
        """Judge again the outages at the other stations that have had this station's unit."""
        for other in self.whereabouts.note(station):
            for outage in (*other.outages, other.open_outage):
                if outage and self.whereabouts.moved_to(other, outage) == station.id:
                    self._judge(other, outage, now)

    def _advance(
        self, station: Station, source: str, count: Count | None, swapped: bool, time: float, now: float
    ) -> None:
        """Record the time from the last sign of life to `time`: as a stint, or as an outage that ends now."""
        last = station.state.last_alive
        if last is None:
            return
        outage = station.open_outage
        if outage is None:
            silent = time - last > station.rules.down_after
            if not (silent or swapped or self._restarted(station, source, count)):
                self._credit(station, last, time)
                return
            outage = self._open(station, last)
        outage.end = max(time, outage.start)
        outage.evidence.swapped = swapped
        if count:
            outage.evidence.counts_after[source] = count
        station.open_outage = None
        self._judge(station, outage, now, changed=True)
        station.keep(outage)
        self._look_back(station, outage, now)
        if swapped and outage.overruled and outage.operator_cause not in (Cause.REPLACED, Cause.MAINTENANCE):
            # The verdict answered the silence, and knew of no swap.
            swap = station.new_outage(outage.end, outage.end, Evidence(swapped=True))
            self._judge(station, swap, now, changed=True)
            station.keep(swap)

    def _look_back(self, station: Station, ended: Outage, now: float) -> None:
        """Take back the failures that an outage explains now that it has ended: as a shared cut, or a flat battery."""
        for other, outage in self.shared_cuts.note(station, ended, now):
            self._judge(other, outage, now, changed=True)
        for outage in power.failures_explained(station, ended):
            outage.evidence.stops_nightly = True
            self._judge(station, outage, now, changed=True)

    @staticmethod
    def _restarted(station: Station, source: str, count: Count | None) -> bool:
        """Whether the counter shows a restart too quick to have made an outage."""
        before = station.state.counts.get(source)
        if count is None or before is None or count.uptime_s >= before.uptime_s:
            return False
        on_record = any(outage.end is not None and outage.end > before.time for outage in station.outages)
        return not on_record and was_reset(before, count)

    def _credit(self, station: Station, start: float, end: float) -> None:
        number = next((i.number for i in reversed(station.installations) if i.first_seen <= start), None)
        number = number or station.installations[-1].number
        for stint in reversed(station.stints):
            if stint.installation == number and (stint.end == start or stint.start == end):
                stint.start, stint.end = min(stint.start, start), max(stint.end, end)
                break
        else:
            station.state.stint_count += 1
            stint = Stint(station.id, station.state.stint_count, number, start, end)
            station.stints = [*station.stints[-RECENT:], stint]
        self.changes.stints[stint.station, stint.number] = stint

    def _open(self, station: Station, start: float) -> Outage:
        evidence = Evidence(station.paths, dict(station.state.counts), low_power=power.was_low(station, start))
        evidence.down_after = station.rules.down_after
        power.note_bedtime(station, start)
        evidence.files = Coverage(only_source=True) if station.has_only_files else None
        station.open_outage = station.new_outage(start, None, evidence)
        evidence.stops_nightly = power.stops_nightly(station, station.open_outage)
        self.changes.stations[station.id] = station.state
        return station.open_outage

    def _bound_verdict(self, station: Station, outage: Outage, now: float) -> None:
        """Begin a new outage where a verdict answered a blind period, and the station has stayed silent after it."""
        evidence = outage.evidence
        if not outage.overruled or outage.operator_cause is Cause.REPLACED:
            return
        if not evidence.judged_blind:
            if evidence.blind_period is not None and self.blindness.hides(evidence.paths, outage.silent_since):
                evidence.judged_blind = True
                self.changes.outages[outage.id] = outage
        elif evidence.watched_s > station.rules.failure_after:
            outage.end = max(outage.start, now - evidence.watched_s)
            station.open_outage = station.new_outage(outage.end, None, replace(deepcopy(evidence), judged_blind=False))
            self.changes.stations[station.id] = station.state
            station.keep(outage)
            for each in (outage, station.open_outage):
                self._judge(station, each, now, changed=True)

    def _swapped_earlier(self, station: Station, reading: Reading, old_unit_seen: float, now: float) -> bool:
        """Date a swap from the last outage, if the source that ended it gave no serial."""
        outage = station.outages[-1] if station.outages and station.open_outage is None else None
        if outage is None or outage.end is None or outage.end <= old_unit_seen or outage.evidence.swapped:
            return False
        outage.evidence.swapped = True
        self._judge(station, outage, now, changed=True)
        self._install(station, reading, outage.end, now)
        for stint in station.stints:
            if stint.start >= outage.end:
                stint.installation = station.installations[-1].number
                self.changes.stints[stint.station, stint.number] = stint
        return True

    def _reconsider(self, station: Station, source: str, count: Count, now: float) -> None:
        """Add this count to the evidence of recent outages that ended without one, and judge them again."""
        before = station.state.counts.get(source)
        since = count.time - _SETTLING_S if before is None else min(before.time, count.time - _SETTLING_S)
        for outage in reversed(station.outages):
            evidence = outage.evidence
            if outage.end is None or outage.end < since:
                break
            if outage.end > count.time or outage.proven_s >= outage.end - outage.start:
                continue
            old = evidence.counts_before.get(source)
            if source not in evidence.counts_after or (old and kept_running(old, count, outage.end - outage.start)):
                evidence.counts_after[source] = count
                self._judge(station, outage, now, changed=True)
                if self.shared_cuts.explain(station, outage):
                    self._judge(station, outage, now, changed=True)

    def _fill(self, station: Station, source: str, reading: Reading, time: float, now: float) -> None:
        """Shorten or split the past outage that a late reading falls in."""
        outage = next((o for o in station.outages if o.end is not None and o.start < time < o.end), None)
        if outage is None or outage.end is None or outage.confirmed or outage.evidence.swapped:
            return
        if outage.proven_s >= outage.end - outage.start:
            return
        down_after = station.rules.down_after
        if outage.end - outage.start <= down_after:
            return
        earlier = later = None
        if time - outage.start <= down_after:
            self._credit(station, outage.start, time)
            outage.start, later = time, outage
        elif outage.end - time <= down_after:
            self._credit(station, time, outage.end)
            outage.end, earlier = time, outage
        else:
            later = station.new_outage(time, outage.end, deepcopy(outage.evidence))
            station.keep(later)
            outage.end, earlier = time, outage
        before = outage.evidence.counts_before.get(source)
        count = {} if reading.uptime_s is None else {source: count_after(before, time, reading.uptime_s)}
        if earlier:
            earlier.evidence.counts_after |= count
            self._judge(station, earlier, now, changed=True)
        if later:
            later.evidence.counts_before |= count
            later.evidence.low_power = power.is_low(station, reading, time)
            self._judge(station, later, now, changed=True)

    def _failure_reported(self, station: Station, origin: Origin, reading: Reading, time: float, now: float) -> None:
        state, margin = station.state, station.rules.down_after
        known, outage = state.latest.get(origin.source), station.open_outage
        superseded = known is not None and time < known.time
        if superseded or (state.last_alive is not None and time < state.last_alive - margin):
            self._failure_reported_late(station, time, now, repeats=origin.source in state.failure_reports)
            return
        if serials.is_new(station, origin.source, reading.serial):
            self._sign_of_life(station, origin, reading, time, now)
        elif outage is None and (outage := self._relapse(station, time)):
            station.outages.remove(outage)
            station.open_outage, outage.end = outage, None
        elif outage and self._is_answered(station, outage, time):
            state.failure_reports.clear()
            outage.evidence.continued = not outage.evidence.reported
            self._sign_of_life(station, origin, reading, max(time, outage.start + TIME_RESOLUTION_S), now)
        elif outage and outage.evidence.reported:
            state.failure_reports[origin.source] = time
            return
        elif self._worked_until(station, reading, time):
            self._sign_of_life(station, origin, reading, time, now)
        state.failure_reports[origin.source] = time
        outage = station.open_outage or self._open(station, time if state.last_alive is None else state.last_alive)
        outage.evidence.reported = True
        self._judge(station, outage, now, changed=True)

    @staticmethod
    def _is_answered(station: Station, outage: Outage, time: float) -> bool:
        """Whether an operator has ruled out a failure here without knowing of this report, which is then a new one."""
        repeated = outage.evidence.reported and life.is_called_broken(station, time)
        return outage.overruled and not repeated

    @staticmethod
    def _worked_until(station: Station, reading: Reading, time: float) -> bool:
        """Whether the time up to a failure report counts as service: no silence, or a counter that ran."""
        last = station.state.last_alive
        if last is None or time - last <= station.rules.down_after:
            return True
        count = None if reading.uptime_s is None else Count(time, reading.uptime_s)
        return count is not None and any(kept_running(old, count, time - last) for old in station.state.counts.values())

    @staticmethod
    def _relapse(station: Station, time: float) -> Outage | None:
        """The reported failure from which this unit seemed to recover only moments ago."""
        outage = station.outages[-1] if station.outages else None
        if outage is None or outage.end is None or not outage.evidence.reported or outage.evidence.swapped:
            return None
        return outage if time - outage.end <= station.rules.down_after and not outage.overruled else None

    def _failure_reported_late(self, station: Station, time: float, now: float, *, repeats: bool) -> None:
        margin = station.rules.down_after
        known = [*station.outages, *filter(None, [station.open_outage])]
        around = [o for o in known if o.start - margin <= time and (o.end is None or time <= o.end + margin)]
        if any(outage.evidence.reported for outage in around):
            return
        around = [outage for outage in around if not outage.overruled]
        if repeats:
            around = [outage for outage in around if outage.cause is Cause.FAILURE]
            if not around:
                return  # the clock of a receiver that is broken now has stepped back
        outage = around[0] if around else station.new_outage(time, time, Evidence())
        outage.evidence.reported = True
        self._judge(station, outage, now, changed=True)
        if not around:
            station.keep(outage)

    def _judge(self, station: Station, outage: Outage, now: float, *, changed: bool = False) -> None:
        evidence, was = outage.evidence, outage.cause
        verdict, review = (outage.automatic_cause, outage.reason), (evidence.outlasted, evidence.blind_period)
        self._measure_silence(station, outage, now)
        self._cover(station, outage, [], now)
        evidence.moved_to = self.whereabouts.moved_to(station, outage) or evidence.moved_to
        judge(outage, station.rules)
        if outage.automatic_cause not in (Cause.BLIND, Cause.POWER):
            evidence.blind_period = None
        changed |= review != (evidence.outlasted, evidence.blind_period)
        if outage.automatic_cause and (outage.automatic_cause, outage.reason) != verdict:
            changed = True
            self.changes.verdicts.append(
                Verdict(outage.id, now, outage.automatic_cause, outage.evidence.reported, False, outage.reason)
            )
        if changed:
            self.changes.outages[outage.id] = outage
            if Cause.FAILURE in (was, outage.cause):
                self.revision += 1
            if outage.cause is Cause.FAILURE and was is not Cause.FAILURE:
                self.found_failures.append(outage)

    def _measure_silence(self, station: Station, outage: Outage, now: float) -> None:
        start, end = outage.start, outage.end
        if end is None:
            # By our own clock, so that neither a backlog nor a sender's slow clock hurries a failure.
            start, end = station.state.heard_at or start, now
        evidence = outage.evidence
        if outage.end is None and evidence.heard_at is not None:
            evidence.heard_at = station.due_since(start, now)
        evidence.pauses = station.pauses_during(outage)
        unwatched = intersection(evidence.unwatched, [(start, end)])
        maintenance = difference(station.plan.planned(station.id, start, end), unwatched)
        blind = difference(self.blindness.during(evidence.paths, start, end, outage.silent_since), unwatched)
        excused = length(union(maintenance + blind))
        evidence.unwatched_s = length(unwatched)
        evidence.maintenance_s = length(maintenance)
        evidence.blind_s = excused - evidence.maintenance_s
        evidence.watched_s = max(0.0, end - start - excused - evidence.unwatched_s)
        if evidence.counts_after:
            nights = during((w for w in station.plan.maintenance if w.every == "day"), station.id, start, end)
            counts = evidence.counts_before, evidence.counts_after
            evidence.slept_by_plan = stopped_only_in(*counts, nights, station.rules.down_after)
        mostly_blind = evidence.blind_s > evidence.watched_s
        evidence.blind_period = (
            self.blindness.longest(evidence.paths, start, end, outage.silent_since) if mostly_blind else None
        )
        evidence.began_in_maintenance = station.stops_by_plan(outage.start)
