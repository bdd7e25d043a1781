"""One spelling for each model and serial in an operator's rows where that is safe, and hints where it is not."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import chain, combinations, pairwise

from collector.history.rows import DATE_SLACK_S, InstallationRow, Rows, listing, serial_key
from collector.record.models import is_one_model, model_key

_LOOKALIKES = str.maketrans("OIL", "011")
_CUT_TO = 5  # SINEX and Bernese keep this many characters of a serial

_Unit = tuple[str | None, str]  # model and serial


def respelled(rows: Rows, settled: Rows, notes: list[str]) -> Rows:
    """Return the rows with their spellings merged, keeping those of the `settled` rows, and say what was merged."""
    models = _model_spellings(_models_in(rows), _models_in(settled))
    if models:
        notes.append(f"Spellings taken as one model: {_merges(models.items())}.")
        rows = Rows(
            [replace(row, model=models[row.model]) if row.model in models else row for row in rows.installations],
            rows.failures,
            [replace(row, group=models[row.group]) if row.group in models else row for row in rows.spells],
        )
    serials = _serial_spellings(settled.installations, rows.installations)
    if serials:
        notes.append(f"Spellings taken as one serial: {_merges((old, new) for (_, old), new in serials.items())}.")
    installations = [
        replace(row, serial=serial) if (serial := serials.get((row.model, row.serial or ""))) else row
        for row in rows.installations
    ]
    return replace(rows, installations=installations)


def _models_in(rows: Rows) -> Counter[str]:
    return Counter(filter(None, chain((row.model for row in rows.installations), (row.group for row in rows.spells))))


def _model_spellings(counts: Counter[str], settled: Counter[str]) -> dict[str, str]:
    """Return the spelling for each model that is to change: the settled one, or the commonest that has the maker."""
    by_key: dict[str, list[str]] = defaultdict(list)
    for name in settled | counts:
        by_key[model_key(name)].append(name)
    changes = {}
    for key, names in by_key.items():
        names.sort(key=lambda name: (name not in settled, _outline(name.upper()) == _outline(key), -counts[name]))
        for name in names:
            alike = [other for other in names if is_one_model(name, other)]
            # A bare `5700` could be either of two makers'.
            if name != alike[0] and name not in settled and all(is_one_model(*two) for two in combinations(alike, 2)):
                changes[name] = alike[0]
    return changes


def _serial_spellings(settled: list[InstallationRow], rows: list[InstallationRow]) -> dict[_Unit, str]:
    """Return the first spelling for each later one, unless the two were at different stations at once."""
    first: dict[str | None, dict[str, str]] = defaultdict(dict)
    mixed: dict[_Unit, list[InstallationRow]] = {}
    for row in chain(settled, rows):
        if row.serial and first[row.model].setdefault(key := serial_key(row.serial), row.serial) != row.serial:
            mixed[row.model, key] = []
    for row in chain(settled, rows) if mixed else ():
        mixed.get((row.model, serial_key(row.serial or "")), []).append(row)
    return {
        (model, row.serial): first[model][key]
        for (model, key), life in mixed.items()
        if not _apart_at_once(life)
        for row in life
        if row.serial and row.serial != first[model][key]
    }


def _apart_at_once(life: list[InstallationRow]) -> bool:
    return any(
        first.serial != second.serial and first.site != second.site and second.start < first.end - DATE_SLACK_S
        for first, second in pairwise(sorted(life, key=lambda row: row.start))
    )


def _merges(changes: Iterable[tuple[str, str]]) -> str:
    others: dict[str, list[str]] = defaultdict(list)
    for old, new in changes:
        others[new].append(old)
    return listing([f"{new} (also {', '.join(olds[:10])})" for new, olds in others.items()])


def suggestions(rows: Rows) -> Iterator[str]:
    """Yield notes on the models and units that may be one, and are counted apart."""
    if pairs := [f"{first} and {second}" for first, second in _alike_models(sorted(_models_in(rows)))]:
        yield f"These models are counted apart. If two are one, spell them alike: {listing(pairs)}."
    if pairs := _alike_units(rows.installations):
        yield f"These units are counted apart. If two are one, spell them alike: {listing(pairs)}."


def _outline(text: str) -> str:
    return re.sub(r"[\W_]", "", text).translate(_LOOKALIKES)


def _alike_models(names: list[str]) -> Iterator[tuple[str, str]]:
    """Yield the names that differ only in punctuation, in O and 0, or in a first word."""
    seen: dict[str, str] = {}
    for name in names:
        rest = name.partition(" ")[2] if re.search(r" .*\d", name) else name
        keys = {_outline(model_key(each)) for each in (name, rest)}
        if twin := next((seen[key] for key in keys if key in seen), None):
            yield twin, name
        seen.update(dict.fromkeys(keys, name))


def _alike_units(rows: list[InstallationRow]) -> list[str]:
    """Return the units whose serials are alike, or one the end of the other, or the same under two models."""
    by_outline: dict[str, InstallationRow] = {}
    pairs: dict[str, None] = {}
    for row in rows:
        if row.serial:
            outline = row.serial.lstrip("0") if row.serial.isdigit() else _outline(serial_key(row.serial))
            twin = by_outline.setdefault(outline, row)
            if twin.model == row.model and twin.serial != row.serial:
                pairs[f"{twin.unit} and {row.serial}"] = None
            # Makers reuse short numbers, so across models these must also share a station.
            elif twin.model != row.model and (twin.site == row.site or len(outline) > _CUT_TO):
                pairs[f"{twin.unit} and {row.unit}"] = None
    for outline, row in by_outline.items():
        ends = (outline[-length:].lstrip("0") for length in range(_CUT_TO - 1, len(outline)))
        for part in (*ends, outline[:_CUT_TO], outline[:-1]) if len(outline) > _CUT_TO else ():
            if (cut := by_outline.get(part)) and (cut.model, cut.site) == (row.model, row.site):
                pairs[f"{row.unit} and {cut.serial}"] = None
    return list(pairs)
