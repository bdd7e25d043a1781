"""An NMEA 4.11 stream on a TCP port: two signals for each satellite, GGA's count capped at 12, and XDR."""

from simulators.receiver import Receiver
from simulators.site import Site
from simulators.sky import cn0, constellations

_TALKERS = {"GPS": ("GP", 0), "GLONASS": ("GL", 64), "Galileo": ("GA", 0), "BeiDou": ("GB", 0)}
_PLACE = "5021.8500,N,03029.8000,E"


def sentence(body: str) -> bytes:
    checksum = 0
    for character in body:
        checksum ^= ord(character)
    return f"${body}*{checksum:02X}\r\n".encode()


def epoch(receiver: Receiver, now: float) -> bytes:
    sample, moment = receiver.sample(now), receiver.date(now)
    time = moment.strftime("%H%M%S.%f")[:9]
    bodies = [
        f"GNRMC,{time},A,{_PLACE},0.0,,{moment:%d%m%y},,,A,V",
        f"GNGGA,{time},{_PLACE},1,{min(12, sample.satellites):02d},0.6,180.0,M,25.0,M,,",
    ]
    for system, numbers in constellations(sample).items():
        talker, offset = _TALKERS[system]
        for signal, loss in ((1, 0), (3, 4)):
            listed = [f"{offset + n:02d},45,{10 * n:03d},{cn0(n) - loss}" for n in numbers]
            listed.append(f"{offset + 24},02,010,")  # in view, and not tracked
            pages = [listed[start : start + 4] for start in range(0, len(listed), 4)]
            bodies += [
                f"{talker}GSV,{len(pages)},{number},{len(listed):02d},{','.join(page)},{signal}"
                for number, page in enumerate(pages, 1)
            ]
    bodies.append(f"YXXDR,C,{sample.temperature_c},C,BOARD,U,{sample.voltage_v},V,SUPPLY")
    return b"".join(map(sentence, bodies))


async def start(site: Site, receivers: list[Receiver]) -> None:
    for receiver in receivers:
        site.add_source(receiver, type="nmea", url=await site.serve_stream(receiver, epoch))
