"""A NetR9's or a NetRS's web server.

The `show` replies and the XML elements follow captures and clients. These are guesses: the XML's roots, the whole
of the firmware line and of the error line, and the HTML round the NetRS's uptime.
"""

from collections.abc import Callable
from dataclasses import dataclass, field

from aiohttp import web

from simulators.receiver import Receiver, Sample
from simulators.site import BASIC_LOGIN, PASSWORD, USERNAME, Site
from simulators.sky import cn0, constellations

_SYSTEMS = {"GPS": "GPS", "GLONASS": "GLN", "Galileo": "GAL", "BeiDou": "BDS"}
_DISK_BYTES = 8_000_000_000
_OWN_BATTERY_BELOW_V = 10.8


def _uptime(sample: Sample) -> tuple[int, int, int, int]:
    seconds = int(sample.uptime_s)
    return seconds // 86400, seconds // 3600 % 24, seconds // 60 % 60, seconds % 60


def netr9_pages(sample: Sample) -> dict[str, str]:
    sky = "".join(
        f"Prn={n:<3} Sys={_SYSTEMS[system]} Elv=45 Azm={10 * n:03d} IODE=1 URA=2 L1snr={cn0(n)} L2snr={cn0(n) - 4}\n"
        for system, numbers in constellations(sample).items()
        for n in numbers
    )
    active = "<active>TRUE</active>"
    on_mains, on_battery = ("", active) if sample.voltage_v < _OWN_BATTERY_BELOW_V else (active, "")
    day, hour, minute, second = _uptime(sample)
    return {
        "serialnumber": f"SerialNumber sn={sample.serial}\n",
        "firmwareversion": "FirmwareVersion version=5.60 date=2023-01-01\n",
        "temperature": f"Temperature temp={sample.temperature_c}\n",
        "voltages": "<Show Voltages>\nport=0 B1 volts=8.30 cap=100%\nport=1 ETH volts=0.00 cap=0%\n"
        f"port=2 P2 volts={sample.voltage_v:.2f} cap=100%\n<end of Show Voltages>\n",
        "trackingstatus": f"<Show TrackingStatus>\n{sky}Prn=24  Sys=GLN Elv=-30 Azm=000 IODE=1 URA=4\n"
        "<end of Show TrackingStatus>\n",
        "/xml/dynamic/powerdata.xml": "<power><P1><voltage>0.60</voltage></P1>"
        f"<P2><voltage>{sample.voltage_v:.2f}</voltage>{on_mains}</P2><B1><voltage>8.30</voltage>{on_battery}</B1>"
        f"<T1><celsius>{sample.temperature_c}</celsius></T1>"
        f"<uptime><day>{day}</day><hour>{hour}</hour><min>{minute}</min><sec>{second}</sec></uptime></power>",
        "/xml/dynamic/datalogger.xml": f"<dataLogger><fileSystem><name>/Internal</name><size>{_DISK_BYTES}</size>"
        f"<available>{round(_DISK_BYTES * sample.storage_free_pct / 100)}</available></fileSystem></dataLogger>",
    }


def netrs_pages(sample: Sample) -> dict[str, str]:
    signals = [(n, cn0(n)) for n in constellations(sample)["GPS"]] + [(24, 0)]
    sky = "".join(
        f"Chan={channel:<2} PRN={n:<3} Elv=45 Azm={10 * n} L1snr={snr} L2snr={snr} L2Csnr=0  IODE=1  URA=2.0\n"
        for channel, (n, snr) in enumerate(signals)
    )
    parts = zip(_uptime(sample), ("day", "hour", "minute"), strict=False)
    running = " ".join(f"{count} {unit}{'s' * (count != 1)}" for count, unit in parts)
    shared = netr9_pages(sample)
    return {name: shared[name] for name in ("serialnumber", "firmwareversion", "temperature")} | {
        "voltage&input=1": "Voltage input=1 volts=0.00\n",
        "voltage&input=2": f"Voltage input=2 volts={sample.voltage_v:.2f}\n",
        "trackingstatus": f"<ShowTrackingStatus>\n{sky}<end of ShowTrackingStatus>\n",
        "/perl-scripts/rstatusactivity.cgi": f"<html><b>Run Time:</b> System has been running for {running}</html>",
    }


@dataclass
class TrimbleServer:
    receiver: Receiver
    now: Callable[[], float]
    pages: Callable[[Sample], dict[str, str]]
    commands: set[str] = field(default_factory=set)

    async def handle(self, request: web.BaseRequest) -> web.StreamResponse:
        self.commands.add(f"{request.method} {request.path}")
        if request.headers.get("Authorization") != BASIC_LOGIN:
            return web.Response(status=401, headers={"WWW-Authenticate": 'Basic realm="Trimble"'})
        pages, path = self.pages(self.receiver.sample(self.now())), request.path.lower()
        if path == "/prog/show":
            unknown = f"ERROR: Unknown Command : show?{request.query_string}\n"
            return web.Response(text=pages.get(request.query_string.lower(), unknown))
        if path not in pages:
            return web.Response(status=404)
        return web.Response(text=pages[path], content_type="text/xml" if path.endswith(".xml") else "text/html")


async def start(site: Site, receivers: list[Receiver], pages: Callable[[Sample], dict[str, str]] = netr9_pages) -> None:
    for receiver in receivers:
        server = site.servers[receiver.station] = TrimbleServer(receiver, site.fleet.now, pages)
        url = await site.serve_http(site.over_link(receiver, server.handle))
        site.add_source(receiver, type="trimble", url=url, username=USERNAME, password=PASSWORD)


async def start_netrs(site: Site, receivers: list[Receiver]) -> None:
    await start(site, receivers, netrs_pages)
