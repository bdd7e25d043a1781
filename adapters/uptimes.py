"""Uptimes as devices spell them: in words, as a clock, or as some of each."""

import re

from adapters.settings import parse_duration

_NET_SNMP = re.compile(r"(?:timeticks: *)?\(\d+\) *")
_UPTIME_COMMAND = re.compile(r"(?:[\d:]+ ?(?:[ap]m)? +)?up (.*?)(?:, *\d+ users?.*|, *load av.*)?")
_PROC_UPTIME = re.compile(r"(\d+\.\d+) \d+\.\d+")
_ISO_8601 = re.compile(r"p((?:[\d.,]+[ywd])*)(?:t((?:[\d.,]+[hms])+))?")
_FILLER = re.compile(r"^uptime:?|\(s\)|\band\b|(?<=[a-z])[:.](?!$)|\.$")
_THOUSANDS = re.compile(r"(?<![\d.,])[1-9]\d{0,2}(?:[,' ]\d{3})+(?= ?[a-z])")
# Days are set off by T (Tasmota), a point (.NET), a colon (SNMP), a dash (ps), a plus or a space.
_CLOCK = re.compile(r"(?:(\d+)[t.:+ -] ?)?(\d+):([0-5]?\d):([0-5]?\d(?:[.,]\d+)?)")
_HOURS_AND_MINUTES = re.compile(r"(\d+):([0-5]\d)")
_WORDS_THEN_CLOCK = re.compile(r"(.*[a-su-z])?[ ,]*(\d[\dt.,:+ -]*)")


def parse_uptime(text: str) -> float:
    """Return the seconds in text such as "3d 02h", "1T18:41:49", "up 3 days, 4:05" or "P1DT2H".

    Raises ValueError for anything else, and for what can be read in two ways, as "18:41" can.
    """
    plain = " ".join(text.lower().split())
    if match := _PROC_UPTIME.fullmatch(plain):
        return float(match[1])
    if match := _ISO_8601.fullmatch(plain):
        return parse_duration(match[1] + (match[2] or ""))
    command = _UPTIME_COMMAND.fullmatch(plain)
    plain = _FILLER.sub(" ", _NET_SNMP.sub("", command[1] if command else plain)).strip()
    if re.fullmatch(r"[1-9]\d{0,2},\d{3} ?[a-z]+", plain):
        raise ValueError(f"{text[:40]!r} could have thousands or decimals")
    plain = _THOUSANDS.sub(lambda number: re.sub(r"\D", "", number[0]), plain)
    if ":" not in plain:
        return parse_duration(plain)
    if match := _WORDS_THEN_CLOCK.fullmatch(plain):
        words, digits = match.groups()
        before = parse_duration(words) if words else 0.0
        if (clock := _CLOCK.fullmatch(digits)) and not (clock[1] and (words or int(clock[2]) > 23)):
            days, hours, minutes, seconds = (float(part.replace(",", ".")) for part in clock.groups("0"))
            return before + 86400 * days + 3600 * hours + 60 * minutes + seconds
        if clock := _HOURS_AND_MINUTES.fullmatch(digits):
            if not (words or command):
                raise ValueError(f"{text[:40]!r} could be hours and minutes, or minutes and seconds")
            return before + 3600 * int(clock[1]) + 60 * int(clock[2])
    raise ValueError(f'{text[:40]!r} is not an uptime such as "3d 02h" or "1 day, 18:41:49"')
