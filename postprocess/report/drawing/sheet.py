"""Panels on common scales, placed by fixed margins: a layout engine would take longer than the drawing."""

import math
import textwrap
from collections.abc import Sequence
from typing import Any

from nanopipe.postprocess.report.drawing.style import (
    COLUMN_INCHES,
    TWO_COLUMNS_INCHES,
    legend_columns,
    plain_log,
    wrapped,
)

_TITLE_POINTS = 9
# In inches.
_LEFT = 0.7
_RIGHT = 0.12
_RIGHT_OF_A_SQUARE = 0.25  # a parity plot may have a long number at its very edge
_GAP = 0.14
_BELOW = 0.46  # for the ticks and the label of the abscissa
_LINE = 0.15
_BAR = 0.72


class Sheet:
    """`row_names` label the ordinate from the top down. With `own_ordinates`, the titles label those."""

    def __init__(
        self, titles: Sequence[str] = ("",), row_names: Sequence[str] = (), own_ordinates: bool = False
    ) -> None:
        from matplotlib.figure import Figure

        self.figure = Figure()
        self.panels: list[Any] = [self.figure.add_axes((0, 0, 1, 1)) for _ in titles]
        self._titles = titles
        self._row_names = [textwrap.fill(name, 26) for name in row_names]
        self._own_ordinates = own_ordinates
        self._entries: dict[str, Any] = {}
        self._bar: tuple[Any, str] | None = None

    def explain(self, label: str, **style: Any) -> None:
        """Add a line to the legend, once."""
        from matplotlib.lines import Line2D

        if label not in self._entries:
            self._entries[label] = Line2D([], [], **style)

    def colour_bar(self, values: Sequence[float], label: str) -> list[Any]:
        """Add one that spans the values, and return their colours."""
        from matplotlib import cm, colormaps, colors

        low = min(values)
        high = max(values)
        norm = colors.LogNorm(low, high) if 0 < 30 * low < high else colors.Normalize(low, high)
        # The yellow end would not show on paper.
        scale = cm.ScalarMappable(norm, colors.ListedColormap(colormaps["viridis"](range(230))))
        self._bar = scale, label
        return [scale.to_rgba(value) for value in values]  # type: ignore[arg-type]

    def finish(self, x_label: str, y_label: str, log: str = "", is_square: bool = False) -> Any:
        """Call it after plotting. `log` names the logarithmic axes. Curves that have a label join the legend."""
        for axes in self.panels:
            self._entries |= {label: line for line, label in zip(*axes.get_legend_handles_labels(), strict=True)}
        count = len(self.panels)
        columns = _columns(count)
        rows = math.ceil(count / columns)
        width = COLUMN_INCHES if count == 1 else TWO_COLUMNS_INCHES
        name_lines = [line for name in self._row_names for line in name.splitlines()]
        margin = max([_LEFT, *(0.2 + 0.07 * len(line) for line in name_lines)])
        gap = _LEFT if self._own_ordinates else _GAP
        right = (_RIGHT_OF_A_SQUARE if is_square else _RIGHT) + (_BAR if self._bar else 0)
        across = (width - margin - right + gap) / columns - gap
        high = across if is_square else min(2.2, max(1.35, 0.7 * across))
        high = max(high, 0.22 * len(name_lines))
        titles = ["" if self._own_ordinates else _title(title, across) for title in self._titles]
        above = 0.1 + _LINE * max(len(title.splitlines()) for title in titles)
        bottom = _BELOW + self._legend(width)
        block = rows * (high + above) - above
        height = bottom + block + above
        self.figure.set_size_inches(width, height)
        self._share_scales(log, is_narrow=across < 1.8)
        for index, (axes, title) in enumerate(zip(self.panels, titles, strict=True)):
            row, column = divmod(index, columns)
            left = margin + column * (across + gap)
            lower = bottom + (rows - 1 - row) * (high + above)
            axes.set_position((left / width, lower / height, across / width, high / height))
            axes.set_title(title, y=1, pad=4, fontsize=_TITLE_POINTS, parse_math=False)
            axes.tick_params(labelleft=column == 0 or self._own_ordinates, labelbottom=index + columns >= count)
            # Left to itself, matplotlib measures every tick label to place even an empty label.
            axes.xaxis.set_label_coords(0.5, -0.25 / high)
            digits = max(map(len, axes.yaxis.get_major_formatter().format_ticks(list(axes.get_yticks()))))
            axes.yaxis.set_label_coords(-min(0.52, 0.16 + 0.065 * digits) / across, 0.5)
            if self._own_ordinates:
                axes.set_ylabel(self._titles[index])
        if count == 1:
            self.panels[0].set(xlabel=x_label, ylabel=y_label)
        else:
            middle = margin + (columns * (across + gap) - gap) / 2
            self.figure.supxlabel(x_label, x=middle / width, y=(bottom - 0.27) / height, va="top", fontsize="medium")
            self.figure.supylabel(y_label, x=0.1 / width, y=(bottom + block / 2) / height, fontsize="medium")
        if self._bar:
            scale, label = self._bar
            place = ((width - _BAR) / width, bottom / height, 0.1 / width, block / height)
            bar = self.figure.colorbar(scale, cax=self.figure.add_axes(place))
            bar.set_label(label, parse_math=False)
            bar.ax.grid(False)
        return self.figure

    def _share_scales(self, log: str, is_narrow: bool) -> None:
        corners = [corner for axes in self.panels for corner in axes.dataLim.get_points()]
        for axes in self.panels:
            axes.update_datalim(corners, updatey=not self._own_ordinates)
            axes.autoscale_view()
            axes.locator_params(nbins=5 if is_narrow else 6, steps=[1, 2, 5, 10])
            plain_log(axes, log, is_narrow)
            if self._row_names:
                axes.set_yticks(range(len(self._row_names)), self._row_names, parse_math=False)
                axes.set_ylim(len(self._row_names) - 0.4, -0.6)
                axes.grid(False, axis="y")

    def _legend(self, width: float) -> float:
        """Below the panels, where it covers no data. Returns its height."""
        if not self._entries:
            return 0
        labels = [wrapped(label) for label in self._entries]
        columns = legend_columns(labels, width)
        box = self.figure.legend(self._entries.values(), labels, loc="lower center", ncols=columns, borderaxespad=0.1)
        for text in box.get_texts():
            text.set_parse_math(False)  # labels may hold users' text
        further_lines = sum(label.count("\n") for label in labels)
        return 0.05 + _LINE * (math.ceil(len(labels) / columns) + further_lines)


def _columns(count: int) -> int:
    if count <= 3:
        return count
    return {4: 2, 5: 5, 6: 3, 9: 3, 10: 5}.get(count, 4)


def _title(text: str, inches: float) -> str:
    """In lines that are no wider than their panel."""
    from matplotlib.font_manager import FontProperties
    from matplotlib.textpath import text_to_path

    font = FontProperties(size=_TITLE_POINTS)
    for width in range(len(text), 0, -1):
        lines = wrapped(text, width).splitlines()
        if all(text_to_path.get_text_width_height_descent(line, font, False)[0] <= 72 * inches for line in lines):
            return "\n".join(lines)
    return text
