"""Imported rows and watched stations, for tests of the history. Times are in days from first contact."""

from adapters.storage import imports, record
from collector.history.merge import merge
from collector.history.rows import FailureRow, InstallationRow, Rows
from collector.history.spell_rows import all_spells
from collector.history.spells import History
from collector.record.plan import Plan, Rules
from tests.support.network import DAY, HOUR, T0, Network

NOTHING = History([], [], [])


def day(number):
    return T0 + number * DAY


def installed(start, end, station="A", serial="1", *, there=False, failed=None, model="GR50", group=None):
    return InstallationRow(station, model, serial, group, day(start), day(end), there, failed)


def failure(time, end=None, station="A", serial=None, **more):
    return FailureRow(station, serial, day(time), None if end is None else day(end), **more)


def lives(spells):
    """Each spell's entry and exit age in days, and how it ended."""

    def ending(s):
        return "failed" if s.failure else "unexplained" if s.unexplained else "retired" if s.retired else "running"

    return sorted((round(s.entry_hours / 24, 1), round(s.hours / 24, 1), ending(s)) for s in spells)


def alone(*installations, failures=()):
    merged = merge(NOTHING, Rows(list(installations), list(failures)))
    assert not merged.unplaced
    return lives(all_spells(merged.history))


def imported(net, installations=(), failures=(), spells=()):
    imports.store(net.save(), Rows(list(installations), list(failures), list(spells)))
    return all_spells(record.history(net.db))


def watched(days=2, serial="1", **plan):
    net = Network(plan=Plan(Rules(down_after=6 * HOUR)), **plan)
    net.hear(serial=serial)
    net.run(days * DAY, serial=serial)
    return net


def with_a_failure(**plan):
    """It works for 2 days, is down for 2 and works for 1."""
    net = watched(**plan)
    net.run(2 * DAY, "")
    net.reboot()
    net.meet(serial="1").run(DAY, serial="1")
    assert net.failures == 1
    return net
