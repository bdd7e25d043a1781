"""RTCM 3 and NTRIP. pyrtcm is the oracle."""

import io
import ssl
from collections import defaultdict
from contextlib import suppress
from datetime import UTC, datetime

import pytest
import trustme
from hypothesis import given as for_all
from hypothesis import strategies as st
from pyrtcm import RTCMReader, calc_crc24q

from adapters.errors import Corrupt, Refused, Silent, SourceError, Unreachable, Unreadable
from adapters.sources.caster import CasterReply, read_source_table
from adapters.sources.rtcm import Framer, RtcmDecoder, is_intact
from simulators import rtcm
from simulators.receiver import Receiver
from tests.support.network import T0
from tests.support.shared import shared
from tests.support.sources import deliveries, given, playing, poll

RECEIVER = Receiver("A", T0 - 1000)
STREAM = b"".join(rtcm.epoch(RECEIVER, T0 + second) for second in range(3))
CHUNKED = b"HTTP/1.1 200 OK\r\nTransfer-Encoding:chunked\r\nContent-Type: gnss/data\r\n\r\n"
ALLOY = {"model": "TRIMBLE ALLOY"}


def legacy(number, time_ms, satellites, more=False):
    time_bits, width = (30, 125) if number == 1004 else (27, 130)
    blocks = [field for satellite in satellites for field in ((satellite, 6), (0, width - 6))]
    header = (number, 12), (0, 12), (time_ms, time_bits), (more, 1), (len(satellites), 5), (0, 4)
    return rtcm.frame(rtcm.pack(*header, *blocks))


def decode(pieces, now=T0):
    decoder = RtcmDecoder()
    for piece in pieces:
        decoder.feed(piece, now)
    return decoder.messages, decoder.harvest("A", now)


def dechunk(body):
    plain = b""
    while body.strip():
        size, _, body = body.lstrip(b"\r\n").partition(b"\r\n")
        plain, body = plain + body[: int(size, 16)], body[int(size, 16) :]
    return plain


def oracle(data):
    """By pyrtcm: each frame, and what is known whenever an epoch ends."""
    skies, identity = defaultdict(lambda: (None, set())), {}
    start, with_msm = 0, set()
    while (start := data.find(b"\xd3", start)) >= 0:
        raw = data[start : start + 6 + int.from_bytes(data[start + 1 : start + 3])]
        if not 8 <= len(raw) <= 1029 or calc_crc24q(raw):
            start += 1
            continue
        start += len(raw)
        message = next(RTCMReader(io.BytesIO(raw)))[1]
        fields, number, ended = vars(message), int(message.identity[:4]), False
        if number == 1033:
            for name, prefix in {"model": "DF228", "firmware": "DF230", "serial": "DF232"}.items():
                identity[name] = "".join(v for k, v in fields.items() if k.startswith(prefix)).strip()
        elif 1071 <= number <= 1137 or number in (*range(1001, 1005), *range(1009, 1013)):
            time = next(fields[k] for k in ("DF004", "DF034", "DF248", "DF427", "DF428", "DF546") if k in fields)
            seen = defaultdict(set)
            system = number // 10 if number > 1070 else 107 if number < 1005 else 108
            seen[system] = set()
            for key, value in fields.items():
                if key.startswith("PRN_"):
                    seen[system].add(int(value))
                elif key.startswith(("DF009_", "DF038_")):
                    seen[110 if value >= 40 else system].add(value + 80 * (value >= 40))
            if number > 1070 and system not in with_msm:
                with_msm.add(system)
                skies.pop(system, None)
            for each, satellites in seen.items():
                if number < 1070 and each in with_msm:
                    continue
                skies[each] = time, satellites | (skies[each][1] if skies[each][0] == time else set())
            ended = not fields.get("DF393", fields.get("DF005"))
        yield raw, sum(len(sky) for _, sky in skies.values()) if ended else None, identity


def agree_with_pyrtcm(data):
    decoder, frames, epochs = RtcmDecoder(), [], 0
    for raw, satellites, identity in oracle(data):
        frames.append(raw[3:-3])
        decoder.feed(raw, T0)
        if satellites is not None:
            values = given(decoder.harvest("A", T0).readings[0])
            assert values.items() >= ({"satellites": satellites} | identity).items()
            epochs += 1
    assert list(Framer().payloads(data)) == frames
    assert epochs


@pytest.mark.parametrize(
    ("name", "frames", "expected"),
    [
        (
            "receivers/rtcm3_polarx5.rtcm3",
            35,
            {"satellites": 38, "model": "SEPT POLARX5", "firmware": "5.5.0", "serial": "1234567"},
        ),
        ("rtcm/ntrip_encode_none.bin", 292, ALLOY),
        ("rtcm/ntrip_encode_chunked.bin", 292, ALLOY),
        ("rtcm/testglo.rtcm3", 429, {}),
        ("rtcm/rtcm3.bndm.log", None, {}),
        ("rtcm/ublox-f9p-rtcm.log", None, {}),
        ("receivers/ntrip2_chunked_body.bin", None, {}),
    ],
)
def test_captures(name, frames, expected):
    raw = shared(f"data/{name}").read_bytes()
    head = CHUNKED if "chunked" in name else b"ICY 200 OK\r\n"
    results = []
    for pieces in deliveries(head + raw):
        reply = CasterReply()
        results.append(decode(map(reply.body, pieces)))
    count, harvest = results[0]
    assert results == [(frames or count, harvest)] * 3
    assert given(harvest.readings[0]).items() >= (expected | {"status": "ok"}).items()
    agree_with_pyrtcm(dechunk(raw) if "chunked" in name else raw)


def test_our_own_stream_agrees_with_pyrtcm_however_it_arrives():
    data = b"[COM1]\xd3\x00\x10junk" + legacy(1004, 5000, [3, 9, 44], True) + legacy(1012, 7000, [2]) + STREAM
    agree_with_pyrtcm(data)
    assert [decode(pieces) for pieces in deliveries(data)] == [decode([data])] * 3


def test_satellites_are_a_union_over_msm_which_beats_legacy_messages_and_a_half_epoch_is_not_counted():
    epoch = rtcm.msm(1074, 1000, [1, 2, 3], True) + rtcm.msm(1077, 1000, [3, 4], True) + legacy(1004, 1000, [4, 5])
    assert decode([epoch, rtcm.msm(1074, 2000, [1], True)])[1].readings[0].satellites == 4


def test_a_constellation_that_is_no_longer_sent_is_no_longer_counted():
    decoder = RtcmDecoder()
    decoder.feed(rtcm.msm(1094, 1000, [1, 2], True) + rtcm.msm(1074, 1000, [1], False), T0)
    decoder.feed(rtcm.msm(1074, 61_000, [1], False), T0 + 60)
    assert decoder.harvest("A", T0 + 60).readings[0].satellites == 1


@pytest.mark.parametrize(
    ("number", "time"), [(1074, 604_799_000), (1124, 604_785_000), (1084, (3 * 3600 - 19) * 1000)], ids=str
)
def test_latency_follows_each_system_s_time_across_the_end_of_the_week(number, time):
    observed = datetime(2026, 1, 3, 23, 59, 41, tzinfo=UTC).timestamp()  # a Saturday; GPS time is 18 s ahead
    frame = rtcm.msm(number, time, [1], False)
    assert decode([frame], observed + 2.5)[1].readings[0].latency_s == 2.5
    assert decode([frame], observed + 7200)[1].readings[0].latency_s is None


def test_a_stream_without_observations_or_with_many_bad_frames_is_degraded():
    assert decode([rtcm.descriptor("X", "", "")])[1].readings[0].status == "degraded"
    good = rtcm.msm(1074, 0, [1], False)
    _, harvest = decode([(good + good[:-1] + b"?") * 5])
    assert (harvest.readings[0].status, harvest.problems) == ("degraded", ["at least 5 of 10 frames were corrupt"])


@for_all(st.binary(max_size=1023), st.integers(0))
def test_the_crc_is_pyrtcm_s(payload, bit):
    frame = b"\xd3\0\0" + payload
    frame += calc_crc24q(frame).to_bytes(3)
    assert is_intact(frame)
    assert not is_intact((int.from_bytes(frame) ^ 1 << bit % (8 * len(frame))).to_bytes(len(frame)))


NUMBERS = st.sampled_from([1001, 1004, 1012, 1033, 1074, 1087, 1127])
FRAMES = st.builds(lambda number, rest: rtcm.frame((number << 4).to_bytes(2) + rest), NUMBERS, st.binary(max_size=90))


@for_all(st.lists(st.binary() | FRAMES | st.just(b"\xd3\x03\xff")))
def test_no_input_raises_fills_the_buffer_or_spoils_what_follows(pieces):
    framer = Framer()
    for piece in pieces:
        list(framer.payloads(piece))
        assert len(framer.pending) < 1029
    decode(pieces)
    assert decode([*pieces, STREAM * 2])[1].readings[0].serial == RECEIVER.serial(T0)


@for_all(st.lists(st.binary() | st.sampled_from([CHUNKED, b"ICY 200 OK\r\n", b"HTTP/1.0 ", b"1F\r\n", b"\r\n"])))
def test_no_reply_raises_anything_but_a_source_error(pieces):
    reply = CasterReply()
    with suppress(SourceError):
        assert sum(len(reply.body(piece)) for piece in pieces) <= sum(map(len, pieces))
    read_source_table("STR;" + b";".join(pieces).decode("latin-1"))


@pytest.mark.parametrize(
    ("reply", "error"),
    [
        (b"SOURCETABLE 200 OK\r\n\r\nENDSOURCETABLE\r\n", Silent),
        (b"HTTP/1.1 200 OK\r\nContent-Type: gnss/sourcetable\r\n\r\n", Silent),
        (b"HTTP/1.1 404 Not Found\r\n\r\n", Silent),
        (b"ICY 200 OK\r\nServer: a caster\r\n\r\n", Silent),
        (b"ICY 200 OK\r\n" + bytes(range(256)) * 9, Corrupt),
        (b"ICY 200 OK\r\n" + rtcm.frame(b"") * 500, Silent),
        (b"ICY 200 OK\r\n" + rtcm.frame(bytes(8)) * 500, Silent),
        (b"ICY 200 OK\r\n" + b"\r\n" * 500, Silent),
        (b"ICY 200 OK\r\n" + rtcm.frame(b"") * 500 + b"x" * 255, Silent),
        (b"ICY 200 OK\r\n" + rtcm.frame(b"") * 500 + b"x" * 256, Corrupt),
        (b"HTTP/1.0 401 Unauthorized\r\n\r\n", Refused),
        (b"HTTP/1.1 503 Busy\r\n\r\n", Unreachable),
        (b"", Unreachable),
        (b"HTTP/1.1 200 OK\nContent-Type: text/html\n\n<html>", Unreadable),
        (b"HTTP/1.1 200 OK\r\n" + b"x" * 20_000, Unreadable),
    ],
    ids=lambda value: getattr(value, "__name__", ""),
)
async def test_what_a_caster_s_reply_means(reply, error):
    async with playing(reply, after=b"\r\n\r\n") as address:
        with pytest.raises(SourceError) as raised:
            await poll({"type": "ntrip", "url": f"http://{address}/M"})
    assert raised.type is error


async def test_tls_is_verified_and_a_caster_may_promise_chunks_and_send_none(tmp_path):
    authority, context = trustme.CA(), ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
    authority.issue_cert("127.0.0.1").configure_cert(context)
    authority.cert_pem.write_to_path(tmp_path / "ca.pem")
    requests = []
    async with playing(CHUNKED + STREAM, after=b"\r\n\r\n", tls=context, requests=requests) as address:
        table = {"type": "ntrip", "url": f"https://{address}/M 1", "username": "u", "password": "p"}
        with pytest.raises(Unreadable, match="not trusted"):
            await poll(table)
        harvest = await poll(table, ca_file=tmp_path / "ca.pem")
    assert harvest.readings[0].satellites == RECEIVER.sample(T0 + 2).satellites
    lines = requests[0].decode().split("\r\n")
    assert {"GET /M%201 HTTP/1.1", "Ntrip-Version: Ntrip/2.0", "Authorization: Basic dTpw"} < set(lines)


def test_a_real_source_table_holds_only_network_streams():
    table = read_source_table(shared("data/rtcm/sourcetable_sapos.txt").read_text())
    assert [(m.name, m.place, "network" in m.unusable) for m in table] == [
        (name, (52.48, 13.3), True) for name in ("VRS_3_2G", "MAC_3_2G", "FKP_3_2G", "EPS")
    ]


def test_source_tables_that_break_the_rules():
    table = read_source_table(
        "STR;SHIFTED;x;RTCM 3.2;1006;;2;GPS;NET;UKR;50.4;330.5;0;0;gen;none;B;N;9600;;\n"
        "STR;NOWHERE;x;RTCM3;;2;GPS;NET;UKR;0.00;0.00;0;0;gen\nSTR;SHORT;x;rtcm 3.0\nSTR;SHORT;again;RTCM 3\n"
        "STR;VRS;x;RTCM 3;;2;GPS;NET;UKR;50;30;1;1;gen\nSTR;OLD;x;CMR+;;2;GPS;NET;UKR;50;30;0;0;gen\nSTR;;\n"
    )
    assert [(m.name, m.place, m.unusable is None) for m in table] == [
        ("SHIFTED", (50.4, -29.5), True),
        ("NOWHERE", None, True),
        ("SHORT", None, True),
        ("VRS", (50, 30), False),
        ("OLD", (50, 30), False),
    ]


@pytest.mark.parametrize(
    ("name", "fields", "usable"),
    [
        ("MAXWELL", "50.1;30.1;1;0", True),
        ("MAXWELL", "50.1;30.1;1;1", False),
        ("NEAR-UKR", "50.1;30.1;1;0", False),
        ("NEAR-UKR", "50.1;30.1;0;0", True),
        ("ANY", "0.00;0.00;1;0", False),
    ],
)
def test_a_stream_that_asks_for_a_position_may_still_be_one_base(name, fields, usable):
    (found,) = read_source_table(f"STR;{name};x;RTCM 3.2;1005(1);;GPS;SNIP;UKR;{fields};sNTRIP;none;N;N;6800;")
    assert (found.unusable is None) is usable
