"""GeodesyML, the XML form of a site log. Elements are matched by local name, as the namespace has the version."""

from collections.abc import Iterator
from pathlib import Path
from xml.etree.ElementTree import Element, ParseError

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import fromstring

from adapters.errors import InputError
from adapters.files.formats.base import site_format
from adapters.files.found import Asked
from adapters.files.sites import Entry, Site, dates_in_name, domes_in, logged_entry, readable_dates, site_id
from adapters.positions import from_cartesian_text


def _sites(path: Path, text: str, asked: Asked) -> Iterator[Site]:
    try:
        root = fromstring(text.lstrip())
    except (ParseError, DefusedXmlException) as error:
        raise InputError(f"its XML cannot be read: {error}") from None
    for log in _named(root, "siteLog") or [root]:
        station = site_id(_text(log, "nineCharacterID"), _text(log, "fourCharacterID"), path.stem)
        if station is None:
            raise InputError("it has no `fourCharacterID` or `nineCharacterID`")
        entries = [
            logged_entry(
                f"{path}, receiver {number}",
                _text(receiver, "igsModelCode", "receiverType"),
                _text(receiver, "manufacturerSerialNumber", "serialNumber"),
                (_text(receiver, "dateInstalled"), _text(receiver, "dateRemoved")),
                _text(receiver, "notes").removeprefix("(multiple lines)").strip(),
                asked.hints.day_first,
            )
            for number, receiver in enumerate(_named(log, "gnssReceiver"), 1)
            if not _text(receiver, "dateDeleted")  # an entry that was withdrawn
        ]
        entries = entries or [Entry(str(path), "", "", None, None, fault=f"{station} has no `gnssReceiver`")]
        prepared = _text(log, "datePrepared")
        dates = (_value(each) for name in ("dateInstalled", "dateRemoved") for each in _named(log, name))
        others = readable_dates(*dates) + dates_in_name(path)
        position = from_cartesian_text(_text(log, "cartesianPosition"))
        yield Site(path, station, domes_in(_text(log, "iersDOMESNumber")), prepared, entries, others, position=position)


def _named(parent: Element, name: str) -> list[Element]:
    """Return the outermost elements of this name, in any case: a `gnssReceiver` wraps a `GnssReceiver`."""
    found, waiting = [], list(reversed(parent))
    while waiting:
        element = waiting.pop()
        if element.tag.rpartition("}")[2].lower() == name.lower():
            found.append(element)
        else:
            waiting += reversed(element)
    return found


def _text(parent: Element, *names: str) -> str:
    return next(filter(None, (_value(each) for name in names for each in _named(parent, name))), "")


def _value(element: Element) -> str:
    return " ".join(("".join(element.itertext()).strip() or element.get("codeListValue", "")).split())


FORMAT = site_format("geodesyml", "GeodesyML", r"<(\w+:)?(GeodesyML|igsSiteLog|siteLog)[\s>]", 16 * 2**20, _sites)
