"""An operator's files, and what refwatch makes of them."""

from datetime import UTC, datetime

from adapters.files.hints import Hints
from adapters.files.history import read_history
from refwatch.history.imports import spells_in_files

NOW = datetime(2025, 1, 1, tzinfo=UTC).timestamp()


def site_log(*entries, site="ALFA", prepared="2024-01-01", domes=""):
    """Each entry is "serial|installed|removed|note", or has the model as a fifth part."""
    text = f"{site} Site Information Form\n Date Prepared : {prepared}\n IERS DOMES Number : {domes}\n"
    for number, entry in enumerate(entries, 1):
        serial, start, end, note, model = [*entry.split("|"), "", "", ""][:5]
        text += (
            f"3.{number} Receiver Type : {model or 'LEICA GR50'}\n Serial Number : {serial}\n"
            f" Date Installed : {start}\n Date Removed : {end}\n Additional Information : {note}\n"
        )
    return text


def written(folder, **files):
    """`a_log="…"` writes a.log. Returns the folder."""
    for name, text in files.items():
        (folder / ".".join(name.rsplit("_", 1))).write_text(text, "utf-8")
    return folder


def read(*paths, **options):
    return read_history(paths, Hints(), None, None, NOW, **options)


def spells(found):
    return spells_in_files(found, None, NOW)


def days(found):
    """Each unit's days in service."""
    totals = {}
    for spell in spells(found):
        totals[spell.unit] = totals.get(spell.unit, 0) + (spell.hours - spell.entry_hours) / 24
    return totals
