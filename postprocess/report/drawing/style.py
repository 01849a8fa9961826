"""How figures look: one column wide, and readable in grey or with any colour blindness."""

import contextlib
import math
import re
import textwrap
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

COLUMN_INCHES = 3.5
TWO_COLUMNS_INCHES = 2.06 * COLUMN_INCHES
# Okabe and Ito's palette, each colour with a marker of its own.
_COLOURS = ["#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#000000", "#56B4E9", "#777777"]
_MARKERS = "os^Dv<P>"
MAX_SERIES = 6
_LABEL_WIDTH = 54  # characters
_SETTINGS: Any = {
    "font.family": ["STIXGeneral", "DejaVu Sans"],  # STIX matches the Times of most journals
    "mathtext.fontset": "stix",
    "font.size": 9.5,
    "legend.fontsize": 8.5,
    "legend.frameon": False,
    "legend.handlelength": 2.0,
    "legend.columnspacing": 1.0,
    "axes.titlesize": 9.5,
    "axes.grid": True,
    "axes.formatter.useoffset": False,
    "axes.linewidth": 0.6,
    "legend.labelspacing": 0.3,
    "grid.alpha": 0.25,
    "lines.linewidth": 1.1,
    "lines.markersize": 3.5,
    "savefig.dpi": 300,  # of the shaded parts of a PDF
    "pdf.fonttype": 42,
    "text.parse_math": True,
}


@contextlib.contextmanager
def styled() -> Iterator[None]:
    """Our settings over matplotlib's defaults, without changing the caller's."""
    import matplotlib.style

    with matplotlib.style.context(["default", _SETTINGS]):
        yield


def wide_figure(rows: int, columns: int, height: float) -> tuple[Any, Any]:
    """A figure for maps of a field, and a flat array of its panels. Curves go on a `Sheet`."""
    from matplotlib.figure import Figure

    figure = Figure(figsize=(TWO_COLUMNS_INCHES, height), layout="constrained")
    return figure, figure.subplots(rows, columns, squeeze=False).ravel()


def look(index: int, marker: bool = True) -> dict[str, Any]:
    """The colour of the index-th series, with its marker or else its dashes."""
    turn, colour = divmod(index, len(_COLOURS))
    pattern = (colour + turn) % len(_MARKERS)  # a colour that comes round again takes another marker
    dashes = ["-", "--", "-.", ":", (0, (5, 1, 1, 1, 1, 1)), (0, (7, 2)), (0, (1, 3)), (0, (3, 3))]
    if marker:
        return {"color": _COLOURS[colour], "marker": _MARKERS[pattern]}
    return {"color": _COLOURS[colour], "linestyle": dashes[pattern]}


def legend_columns(labels: Sequence[str], inches: float) -> int:
    """The most that fit. A legend is filled column by column, each as wide as its longest line."""
    widths = np.array([max(map(len, label.splitlines() or [""])) + 9 for label in labels])  # with the line and the gap
    for count in range(len(labels), 1, -1):
        if sum(column.max() for column in np.array_split(widths, count)) <= 18.5 * inches:
            return math.ceil(len(labels) / math.ceil(len(labels) / count))
    return 1


def wrapped(label: str, width: int = _LABEL_WIDTH) -> str:
    """Broken into lines at its commas where it can be. Cut short, the labels of two curves might read the same."""
    lines: list[str] = []
    for part in re.split(r"(?<=,) ", label):
        if lines and len(lines[-1]) + len(part) < width:
            lines[-1] += f" {part}"
        else:
            lines += textwrap.wrap(part, width)
    return "\n".join(lines)


def plain_log(axes: Any, which: str = "xy", is_narrow: bool = False) -> None:
    """Logarithmic axes labelled 2, 5, 10 instead of with powers. Call it after plotting."""
    from matplotlib import ticker

    for name in which:
        getattr(axes, f"set_{name}scale")("log")
        axis = getattr(axes, f"{name}axis")
        low, high = axis.get_view_interval()
        decades = np.log10(high / low)
        if decades > (1.5 if is_narrow else 3):
            steps = [1]
        elif decades > 1.1 or is_narrow or (name == "x" and high > 1000):  # long numbers need room
            steps = [1, 2, 5]
        else:
            steps = [1, 2, 3, 4, 6, 8]
        axis.set_major_locator(
            ticker.LogLocator(subs=steps) if decades > 0.7 else ticker.MaxNLocator(5, steps=[1, 2, 2.5, 5, 10])
        )
        axis.set_major_formatter(ticker.FormatStrFormatter("%g"))
        axis.set_minor_locator(ticker.NullLocator())


def spread[T](items: Sequence[T], count: int) -> list[T]:
    """At most `count` items, evenly spaced from the first to the last."""
    return [items[round(index)] for index in np.linspace(0, len(items) - 1, min(count, len(items)))]
