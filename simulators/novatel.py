"""An OEM7's command port. The logs follow NovAtel's documents and decoder; the prompt is a guess."""

from dataclasses import dataclass, field

from simulators.receiver import Receiver
from simulators.site import Answer, Site
from simulators.sky import gps_time

_PROMPT = b"[ICOM1]"
_OEM7, _HARDWARE_ERROR = 1 << 25, 1 << 31


def _crc_of_byte(crc: int) -> int:
    for _ in range(8):
        crc = (crc >> 1) ^ (0xEDB88320 if crc & 1 else 0)
    return crc


_CRC_TABLE = [_crc_of_byte(byte) for byte in range(256)]


def log(name: str, body: str, now: float, status: int = _OEM7) -> bytes:
    week, seconds = gps_time(now)
    message, crc = f"{name},ICOM1,0,80.0,FINESTEERING,{week},{seconds:.3f},{status:08x},0000,16809;{body}".encode(), 0
    for byte in message:
        crc = crc >> 8 ^ _CRC_TABLE[(crc ^ byte) & 0xFF]
    return b"#%s*%08x\r\n" % (message, crc)


@dataclass
class NovatelServer:
    site: Site
    receiver: Receiver
    commands: set[str] = field(default_factory=set)

    def session(self) -> Answer:
        return self.answer

    def answer(self, line: str) -> bytes:
        self.commands.add(line)
        now = self.site.fleet.now()
        errors = _HARDWARE_ERROR if self.receiver.reports_failure(now) else 0
        status = _OEM7 | bool(errors)
        bodies = self._bodies(now, errors, status)
        match line.upper().split():
            case ["LOG", name, "ONCE"] | ["LOG", name] if name in bodies:
                data = self.site.as_received(self.receiver, log(name, bodies[name], now, status))
                return b"\r\n<OK\r\n" + _PROMPT + data
        return b"\r\n<ERROR:Invalid Message ID\r\n" + _PROMPT

    def _bodies(self, now: float, errors: int, status: int) -> dict[str, str]:
        sample = self.receiver.sample(now)
        tracked, solution = (0, "INSUFFICIENT_OBS,NONE") if errors else (sample.satellites, "SOL_COMPUTED,SINGLE")
        used = max(0, tracked - 3)
        return {
            "UPTIMEA": str(int(sample.uptime_s)),
            "HWMONITORA": f"4,{sample.temperature_c:.9f},100,0.050000000,200,3.300000000,f00,5.100000000,1500",
            "RXSTATUSA": f"{errors:08x},5,{status:08x}" + ",00000000" * 19,
            "VERSIONA": f'1,GPSCARD,"FFNRNNCBN","{sample.serial}","{self.receiver.model}-1.00","OM7MR0800RN0000",'
            '"OM7BR0100RBG000","2022/Jan/01","12:00:00"',
            "BESTPOSA": f'{solution},50.36,30.49,180.0,25.0,WGS84,1.0,1.0,2.0,"",0.000,0.000,'
            f"{tracked},{used},{used},0,00,02,11,11",
        }


async def start(site: Site, receivers: list[Receiver]) -> None:
    for receiver in receivers:
        server = site.servers[receiver.station] = NovatelServer(site, receiver)
        url = await site.serve_commands(receiver, b"", server.session, reports_failure=True)
        site.add_source(receiver, type="novatel", url=url)
