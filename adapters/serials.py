"""What receivers and forms give where there is no serial number."""

import re

_PLACEHOLDER = re.compile(
    r"\(.*|[-0?.*_: ]*|0x0+|x+|9{5,}|(0x)?f{4,}|-1|4294967295|0?1234567890?|#.*[!?]|n\.?/?a\.?|none|nil|tb[acd]"
    r"|unkn?|unknown|not (known|available|recorded|set|specified)|unset|default( string)?|to be filled.*",
    re.IGNORECASE,
)


def real_serial(text: str | None) -> str | None:
    """Return the serial, or None for a placeholder, which would make many receivers into one unit."""
    return None if text is None or _PLACEHOLDER.fullmatch(text) else text
