"""NMEA. gpsd's decodes of the same captures are the oracle."""

import asyncio
import json
import os
from collections import defaultdict
from contextlib import suppress

import pytest
from hypothesis import given as for_all
from hypothesis import strategies as st

from adapters.errors import Corrupt, Silent, Unreachable
from adapters.sources.nmea import NmeaDecoder
from simulators.nmea import epoch, sentence
from simulators.receiver import Receiver
from tests.support.network import T0
from tests.support.shared import shared
from tests.support.sources import deliveries, given, playing, poll

RECEIVER = Receiver("A", T0 - 1000)
STREAM = b"".join(epoch(RECEIVER, T0 + second) for second in range(4))
WITH_GSV = [
    *("beidou-bd", "furuno_gl_ga", "gp-320fw-2019-04-06-overflow", "gp-320fw-2019-04-07-coldboot", "polarx2"),
    *("skytraq-PX1172RH_DS", "st-teseo-liv4f", "ublox-f9p-hpnmea", "ublox-zed-f9t-ubx_nmea_l5"),
]
WITHOUT_GSV = ["firefly-II", "hemi", "meinberg-gps164", "nmea-rtk"]


def gga(time, quality=1):
    return f"GPGGA,{time},5021.85,N,03029.80,E,{quality},07,1.0,180,M,25,M,,"


def decode(pieces, **options):
    decoder = NmeaDecoder(**options)
    for piece in pieces:
        decoder.feed(piece, T0)
    return given(decoder.harvest("A", T0).readings[0])


def read(*bodies, **options):
    return decode(map(sentence, bodies), **options)


def side_by_side(name):
    """For each epoch: our reading, and gpsd's last word on the sky and on the fix.

    A .chk file has each sentence followed by what gpsd made of it, so one pass feeds both.
    """
    decoder, sky, fix, lines = NmeaDecoder(), None, None, []
    capture = shared(f"data/nmea/{name}.log").read_bytes()
    for line in shared(f"data/nmea/{name}.log.chk").read_bytes().splitlines(keepends=True):
        if line.startswith(b"{"):
            report = json.loads(line)
            if "satellites" in report:
                # gpsd lists a satellite once for each signal, and also those that are only in view.
                sky = defaultdict(float)
                for each in filter(lambda each: each.get("ss"), report["satellites"]):
                    key = each.get("gnssid"), each.get("svid", each["PRN"])
                    sky[key] = max(sky[key], each["ss"])
            elif report["class"] == "TPV" and report["mode"]:
                fix = report["mode"] >= 2
        elif line.strip() in capture:  # gpsd adds sentences of its own, made from a u-blox's binary messages
            decoder.feed(line, T0)
            if decoder.ready:
                yield decoder.harvest("A", T0).readings[0], sky, fix, lines
                sky, fix, lines = None, None, []
            lines.append(line)


@pytest.mark.parametrize("name", WITH_GSV + WITHOUT_GSV)
def test_captures_agree_with_gpsd(name):
    epochs = list(side_by_side(name))
    differences, compared = [], 0
    for number, (ours, sky, fix, lines) in enumerate(epochs):
        if name == "st-teseo-liv4f" and number == 0:
            continue  # a restart cuts BeiDou's list after one sentence of four, which we count and gpsd does not
        theirs = {} if fix is None else {"fix": fix}
        if sky:
            theirs |= {"satellites": len(sky), "cn0_dbhz": round(sum(sky.values()) / len(sky), 1)}
        if name == "hemi" and any(b",W,1,00," in line for line in lines):
            # A position from no satellites: gpsd overrules the receiver's word, and we keep it.
            theirs["fix"] = True
        compared += len(theirs)
        differences += [(number, k, getattr(ours, k), v) for k, v in theirs.items() if getattr(ours, k) != v]
    assert compared >= len(epochs) > 3
    assert differences == []


@pytest.mark.parametrize("name", [*WITH_GSV, *WITHOUT_GSV, "trimble-r2", "hp58534a", None])
def test_the_result_is_the_same_however_the_bytes_arrive(name):
    data = shared(f"data/nmea/{name}.log").read_bytes() if name else STREAM
    whole, *others = (decode(pieces, require_checksum=name != "hp58534a") for pieces in deliveries(data))
    assert others == [whole, whole]
    assert "fix" in whole


def test_gsv_numbering_may_run_across_talkers():
    lines = shared("data/nmea/trimble-r2.log").read_bytes().splitlines(keepends=True)
    last = next(n for n, line in enumerate(lines) if line.startswith(b"$GAGSV"))
    assert decode(lines[: last + 1])["satellites"] == int(lines[last].split(b",")[3]) == 13


def test_satellites_are_the_union_of_those_with_a_signal():
    assert read(
        gga("120000"),
        "GPGSV,2,1,04,01,40,083,46,02,17,308,,33,20,100,40,1",  # the last field is a signal, not a satellite
        "GPGSV,1,1,01,01,40,083,50,8",
        "GAGSV,2,2,04,01,10,020,30",
        "GNGSV,1,1,02,65,10,020,36,193,10,020,44",
        "GLGSV,1,1,01,65,10,020,33",
        "GQGSV,1,1,01,01,10,020,41,1",
        "GBGSV,1,1,02,05,10,020,00,06,10,020,xx",
        gga("120001"),
        "GPGSV,2,1,04,07,40,083,46,1",
    ) == {"status": "ok", "fix": True, "satellites": 5, "cn0_dbhz": (50 + 40 + 30 + 36 + 44) / 5}


def test_gsv_spread_over_epochs_is_counted_whole():
    pages = ["GPGSV,1,1,01,01,40,083,46", "GLGSV,1,1,01,65,10,020,33"]
    bodies = [body for second in range(5) for body in (gga(f"12000{second}"), pages[second % 2])]
    assert [read(*bodies[:end])["satellites"] for end in (5, 7, 9)] == [2, 2, 2]


@pytest.mark.parametrize(
    ("body", "fix"),
    [
        (gga("120000", 0), False),
        (gga("120000", 6), False),
        (gga("120000", 7), True),
        ("GPRMC,120000,V,,,,,,,010126,,,N", False),
        ("GNGNS,120000,5021.85,N,03029.80,E,NRN,10,1,180,25,,,V", True),
        ("GPGLL,5021.85,N,03029.80,E,120000,A,A", True),
    ],
)
def test_fix(body, fix):
    assert read(body).items() >= {"fix": fix, "status": "ok" if fix else "degraded"}.items()


def test_xdr_keeps_to_one_sensor_and_old_values_lapse():
    bodies = "WIXDR,P,1.01,B,BARO,C,-3.5,C,AIR", "YXXDR,C,104,F,BOARD,U,12.6,V,BATT", "YXXDR,U,3.3,V,RAIL"
    assert read(*bodies) == {"status": "ok", "temperature_c": -3.5, "voltage_v": 12.6}
    assert read(*bodies, sensors={"temperature_c": "BOARD"})["temperature_c"] == 40
    decoder = NmeaDecoder()
    decoder.feed(STREAM, T0)
    decoder.feed(sentence(gga("120000")), T0 + 120)
    assert given(decoder.harvest("A", T0 + 120).readings[0]) == {"status": "ok", "fix": True, "satellites": 7}


KINDS = st.sampled_from(
    ["GPGGA", "GNGNS", "GPGSV", "GQGSV", "GPRMC", "GPGLL", "YXXDR", "PASHR", "PUBX", "PTNL", "PGRM"]
)
FIELD = st.sampled_from(["", "1", "46", "C", "U", "V", "-1", "1e999", "nan", "9" * 20]) | st.text("AZ09. -", max_size=4)
SENTENCES = st.builds(lambda kind, fields: sentence(",".join([kind, *fields])), KINDS, st.lists(FIELD, max_size=22))


@for_all(st.lists(st.binary() | SENTENCES | st.just(b"$GPGGA," + b"1" * 500)), st.booleans())
def test_no_input_raises_fills_the_buffer_or_spoils_what_follows(pieces, strict):
    decoder = NmeaDecoder(strict)
    for piece in pieces:
        decoder.feed(piece, T0)
        assert len(decoder.pending) <= 410
    json.dumps(decoder.harvest("A", T0).readings[0].as_json(), allow_nan=False)
    decoder.feed(STREAM, T0)
    assert decoder.harvest("A", T0).readings[0].satellites == RECEIVER.sample(T0 + 2).satellites


async def test_sentences_without_checksums_need_a_setting_and_a_greeting_is_no_sign_of_life():
    async with playing(f"${gga('120000')}\r\n".encode() * 9) as address:
        table = {"type": "nmea", "url": f"tcp://{address}"}
        with pytest.raises(Corrupt, match="require_checksum = false"):
            await poll(table)
        assert (await poll(table, require_checksum=False)).readings[0].fix
    async with playing(b"Serial server, port 1\r\n", stay=True) as address:
        with pytest.raises(Silent):
            await poll(table, timeout=1, url=f"tcp://{address}")


@pytest.mark.skipif(not hasattr(os, "openpty"), reason="needs a pseudo-terminal")
async def test_a_serial_line(tmp_path):
    ours, theirs = os.openpty()
    os.set_blocking(ours, False)

    async def talk():
        for second in range(10_000):
            with suppress(BlockingIOError):
                os.write(ours, epoch(RECEIVER, T0 + second / 100))
            await asyncio.sleep(0.05)

    talking = asyncio.create_task(talk())
    try:
        harvest = await poll({"type": "nmea", "url": f"serial://{os.ttyname(theirs)}", "baud": 115_200})
    finally:
        talking.cancel()
        os.close(ours)
        os.close(theirs)
    assert harvest.readings[0].voltage_v == pytest.approx(RECEIVER.sample(T0).voltage_v, abs=0.2)
    with pytest.raises(Unreachable, match="cannot open"):
        await poll({"type": "nmea", "url": f"serial://{tmp_path}/absent"})
