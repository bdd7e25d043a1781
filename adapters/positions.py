"""Where a station is, to the precision of a map."""

import math

Position = tuple[float, float]  # latitude and longitude, in degrees

_FLATTENING = 1 / 298.257223563  # WGS 84
_SURFACE_M = (6_300_000, 6_400_000)  # from the Earth's centre; anything else is a placeholder


def from_cartesian(x: float, y: float, z: float) -> Position | None:
    """Return the position of a point on the ground from its Earth-centred metres, or None if it is not there."""
    if not _SURFACE_M[0] < math.hypot(x, y, z) < _SURFACE_M[1]:
        return None
    latitude = math.atan2(z, (1 - _FLATTENING) ** 2 * math.hypot(x, y))
    return round(math.degrees(latitude), 4), round(math.degrees(math.atan2(y, x)), 4)


def from_cartesian_text(*texts: str) -> Position | None:
    """As `from_cartesian`, from texts that hold the three numbers."""
    words = " ".join(texts).replace(",", ".").replace("m", " ").split()
    try:
        x, y, z = map(float, words)
    except ValueError:
        return None
    return from_cartesian(x, y, z)
