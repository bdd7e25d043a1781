"""Serial numbers, as forms and spreadsheets leave them."""

import re
from decimal import Decimal

from adapters.files.table import Table
from adapters.serials import real_serial

_AS_NUMBER = re.compile(r"(\d+)[.,]0|([1-9]\d{0,2}(?:[ ,.]\d{3}){2,}|[1-9]\d{0,2}[ ,]\d{3})")
_WITH_EXPONENT = re.compile(r"\d[.,](\d+)E\+(\d\d?)", re.IGNORECASE)


def serials_in(table: Table) -> list[str | None]:
    serials = [real_serial(text) for text in table.optional_names("serial")]
    for row, text in enumerate(serials):
        if not text or text.isalnum():
            continue
        if match := _AS_NUMBER.fullmatch(text):
            serials[row] = match[1] or re.sub(r"\D", "", match[2])
        elif match := _WITH_EXPONENT.fullmatch(text):
            if len(match[1]) < int(match[2]):
                raise table.error(row, "serial", f"a spreadsheet has rounded {text!r}; format the column as text")
            serials[row] = str(int(Decimal(text.replace(",", "."))))
    return serials
