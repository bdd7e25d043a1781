"""Saving a figure. matplotlib is an extra, and is loaded only here."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING
from warnings import catch_warnings

from adapters.errors import InputError
from adapters.extras import needs_extra

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_MOST_PANELS = 30

_FORMATS = (".png", ".svg", ".pdf")


@contextmanager
def figure(path: Path, size: tuple[float, float] = (8, 5)) -> Iterator["Figure"]:
    """Draw on the figure inside the block, and it is saved at the end. `size` is in inches."""
    if path.suffix.lower() not in _FORMATS:
        raise InputError(f"cannot tell what kind of picture {path} is to be; end its name with {', '.join(_FORMATS)}")
    try:
        from matplotlib import rc_context
        from matplotlib.figure import Figure
    except ImportError:
        raise InputError(f"a plot {needs_extra('plot')}") from None
    # A name with dollar signs in it is not a formula, and a letter that the font lacks is no cause for alarm.
    with rc_context({"text.parse_math": False}), catch_warnings(action="ignore", category=UserWarning):
        drawing = Figure(figsize=size, dpi=130, layout="constrained")
        yield drawing
        try:
            drawing.savefig(path)
        except OSError as error:
            raise InputError(f"cannot write {path}: {error.strerror}") from None


@contextmanager
def panels(path: Path, groups: int) -> Iterator[list["Axes"]]:
    """Like `figure`, with one pair of axes for each group."""
    if groups > _MOST_PANELS:
        raise InputError(f"a plot holds at most {_MOST_PANELS} groups, and there are {groups}; choose with --group")
    columns = min(3, math.ceil(math.sqrt(groups)))
    rows = math.ceil(groups / columns)
    with figure(path, (8, 5) if groups == 1 else (5.5 * columns, 3.8 * rows)) as drawing:
        yield [drawing.add_subplot(rows, columns, place + 1) for place in range(groups)]
