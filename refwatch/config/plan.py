"""What the record needs to know of the config."""

from typing import TYPE_CHECKING

from collector.blindness import entrance
from collector.plan import DEFAULT_LIMITS, Maintenance, Plan, Rules, StationPlan
from refwatch.config.names import by_name

if TYPE_CHECKING:
    from refwatch.config.model import Config


def plan_of(config: "Config") -> Plan:
    mountpoints = {s.id: tuple(source.relay for source in s.sources if source.relay) for s in config.stations}
    in_use = [path for station in config.stations if not station.retired for path in mountpoints[station.id]]
    relays = frozenset([*in_use, *map(entrance, in_use)])
    return Plan(
        rules=Rules(config.failures.down_after, config.failures.failure_after, config.failures.swap_within),
        stations={
            station.id: StationPlan(
                model=station.model,
                serial=station.serial,
                group=station.group,
                in_service_since=station.in_service_since,
                limits=station.limits.ranges(),
                sources=tuple(by_name(station.sources)),
                retired=station.retired,
                relays=mountpoints[station.id],
            )
            for station in config.stations
        },
        feeds=relays.union(by_name(config.feeds)),
        relays=relays,
        maintenance=tuple(Maintenance(w.start, w.end, frozenset(w.stations)) for w in config.maintenance),
        limits=DEFAULT_LIMITS | config.limits.ranges(),
        group_limits={name: group.limits.ranges() for name, group in config.groups.items()},
        max_stations=config.max_stations,
    )
