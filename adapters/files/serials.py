"""Serial numbers, as receivers, forms and spreadsheets leave them."""

import re
from decimal import Decimal

from adapters.files.table import Table

_PLACEHOLDER = re.compile(
    r"\(.*|[-0?.*_: ]*|0x0+|x+|9{5,}|(0x)?f{4,}|-1|4294967295|#.*[!?]|n\.?/?a\.?|none|nil|tb[acd]|unkn?|unknown"
    r"|not (known|available|recorded|set|specified)|unset|default( string)?|to be filled.*",
    re.IGNORECASE,
)
_AS_NUMBER = re.compile(r"(\d+)[.,]0|([1-9]\d{0,2}(?:[ ,.]\d{3}){2,}|[1-9]\d{0,2}[ ,]\d{3})")
_WITH_EXPONENT = re.compile(r"\d[.,](\d+)E\+(\d\d?)", re.IGNORECASE)


def real_serial(text: str | None) -> str | None:
    """Return the serial, or None for a placeholder, which would make many receivers into one unit."""
    return None if text is None or _PLACEHOLDER.fullmatch(text) else text


def serials_in(table: Table) -> list[str | None]:
    serials = [real_serial(text) for text in table.optional_names("serial")]
    for row, text in enumerate(serials):
        if text and (match := _AS_NUMBER.fullmatch(text)):
            serials[row] = match[1] or re.sub(r"\D", "", match[2])
        elif text and (match := _WITH_EXPONENT.fullmatch(text)):
            if len(match[1]) < int(match[2]):
                raise table.error(row, "serial", f"a spreadsheet has rounded {text!r}; format the column as text")
            serials[row] = str(int(Decimal(text.replace(",", "."))))
    return serials
