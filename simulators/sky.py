"""Which satellites a simulated receiver tracks, and GNSS time."""

from simulators.receiver import Sample

GPS_EPOCH = 315_964_800
LEAP_SECONDS = 18
WEEK = 604_800


def constellations(sample: Sample) -> dict[str, list[int]]:
    share, rest = divmod(sample.satellites, 4)
    counts = {"GPS": share + rest, "GLONASS": share, "Galileo": share, "BeiDou": share}
    return {system: list(range(1, 2 * count, 2)) for system, count in counts.items()}


def cn0(number: int) -> int:
    return 38 + number % 12


def gps_time(now: float) -> tuple[int, float]:
    """The week, and the seconds into it."""
    week, seconds = divmod(now - GPS_EPOCH + LEAP_SECONDS, WEEK)
    return int(week), seconds
