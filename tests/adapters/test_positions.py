import math

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pyrtcm import RTCMMessage

from adapters.positions import from_cartesian, from_cartesian_text
from adapters.sources.rtcm import read_position
from collector.clock import ManualClock
from simulators import Archive, Fleet, serve
from tests.support.daemon import daemon_on
from tests.support.network import HOUR, T0
from tests.support.web import get_json


def cartesian(latitude, longitude, height):
    """The textbook's way there, on WGS 84."""
    north, east, squared = math.radians(latitude), math.radians(longitude), 0.00669437999014
    radius = 6378137 / math.sqrt(1 - squared * math.sin(north) ** 2)
    across = (radius + height) * math.cos(north)
    return across * math.cos(east), across * math.sin(east), (radius * (1 - squared) + height) * math.sin(north)


@given(st.floats(-89, 89), st.floats(-179, 179), st.floats(-100, 6000))
def test_a_place_comes_back_from_its_coordinates_and_from_message_1005(latitude, longitude, height):
    xyz = cartesian(latitude, longitude, height)
    x, y, z = (round(each * 1e4) % 2**38 for each in xyz)
    payload = (1005 << 140 | x << 80 | y << 40 | z).to_bytes(19)
    message = RTCMMessage(payload=payload)
    assert pytest.approx(xyz, abs=1e-3) == (message.DF025, message.DF026, message.DF027)
    for found in (from_cartesian(*xyz), read_position(payload)):
        assert found == pytest.approx((latitude, longitude), abs=3e-4)


@pytest.mark.parametrize("text", ["0.0 0.0 0.0", "", "(F10.1) 1 2", "nan 0 0", "4027881.6 306998.5"])
def test_a_placeholder_is_no_position(text):
    assert from_cartesian_text(text) is None


async def test_streams_and_headers_place_the_stations_that_the_config_does_not(tmp_path):
    Archive(
        Fleet(1, via="rinex", age_hours=9, now=lambda: T0), tmp_path / "rinex", HOUR, 900, since=T0 - 2 * HOUR
    ).deliver()
    async with serve(Fleet(1, via="nmea"), interval=0.05) as site:
        stations = [{"id": name, "sources": site.sources["SIM001"]} for name in ("HEARD", "LISTED")]
        stations[1] |= {"latitude": 1, "longitude": 2}
        tables = {"stations": stations, "feeds": [{"type": "rinex", "path": "rinex"}]}
        async with daemon_on(tmp_path, ManualClock(T0), **tables) as daemon:
            await daemon.collection.poll_all()
    async with daemon_on(tmp_path, ManualClock(T0), **tables) as daemon:
        found = {s["id"]: s["position"] for s in (await get_json(f"{daemon.url}/api/v1/stations"))["stations"]}
    kyiv = pytest.approx([50.36, 30.5], abs=0.1)
    assert found == {"HEARD": kyiv, "LISTED": [1, 2], "S001": kyiv}
