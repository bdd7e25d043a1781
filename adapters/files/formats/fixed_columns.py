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


def check_whole(last_line: str, columns: Mapping[str, slice], heading: str) -> None:
    """Raise ValueError if a file's last line, which has no line end, stops before the values that are read."""
    last_heading = heading.rstrip().rfind("  ") + 2
    if len(last_line.expandtabs()) <= min(max(column.stop for column in columns.values()), last_heading):
        raise ValueError("the file is cut short in this row")
