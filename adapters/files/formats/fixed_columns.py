"""Lines whose values stand in fixed columns."""

from collections.abc import Mapping


def cells_in(line: str, columns: Mapping[str, slice]) -> dict[str, str]:
    """Return the text in each column, or raise ValueError if a value runs across the edge of one."""
    line = line.expandtabs()
    # Fortran counts bytes, so a letter with an accent may take up two columns.
    for text in (line, line.encode().decode("latin-1")):
        edges = (edge for column in columns.values() for edge in (column.start - 1, column.stop) if edge >= 0)
        if not any(text[edge : edge + 1].strip() for edge in edges):
            return {name: " ".join(text[column].split()) for name, column in columns.items()}
    raise ValueError("its values do not stand in the columns of the heading")
