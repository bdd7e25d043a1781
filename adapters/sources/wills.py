"""Last wills: what a broker publishes for a client that has gone. MQTT does not mark them, so only their words tell."""

import re
from typing import Any

from collector.reading import MEASURES, Reading

_GONE = (
    r"off[ _-]?line|off|disconnect\w*|not[ _]connected|lost|down|dead|died|gone|(?:good)?bye|away|closed|stopped"
    r"|unavailable|unreachable|inactive|unexpected\w*|ungraceful\w*|crashed|timeout|lwt|will|false|no"
)
_IN_TEXT = re.compile(rf"(?<![a-z])(?:{_GONE})(?![a-z])|^\W*(?:0|null|none)?\W*$", re.IGNORECASE)
_PRESENCE = re.compile(r"(?:is_?)?(?:online|connected|alive|available)|status|state|connection|presence|event|lwt")
_LONGEST_WILL = 200


def is_will_text(payload: bytes) -> bool:
    """Whether a payload that holds no reading says that its sender has gone, as "Offline" or "0" does."""
    text = payload[:_LONGEST_WILL].decode(errors="replace").strip()
    is_words = len(payload) <= _LONGEST_WILL and text.isprintable() and not text.startswith(("{", "[", "<"))
    return is_words and _IN_TEXT.search(text) is not None


def is_will_document(document: Any, readings: list[Reading]) -> bool:
    """Whether an object says so, as {"online": false} does. A will is written in advance, so it measures nothing."""
    if not isinstance(document, dict) or any(getattr(each, name) for each in readings for name in MEASURES):
        return False
    said = (value for key, value in document.items() if _PRESENCE.fullmatch(key.lower()))
    return any(isinstance(value, str | int) and _IN_TEXT.search(str(value)) for value in said)
