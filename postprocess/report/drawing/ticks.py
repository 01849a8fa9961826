"""Ticks that are quick to save. matplotlib makes five artists for each tick, which cost more than all the curves."""

from typing import Any

import numpy as np

PANEL = "panel"  # the label of axes that have no minor ticks, and whose labels stand at fixed places


def merge_ticks(figure: Any) -> None:
    """Just before saving: the panels look the same afterwards, but their ticks no longer follow their limits."""
    for axes in figure.axes:
        if axes.get_label() == PANEL:
            _merge(axes, axes.xaxis)
            _merge(axes, axes.yaxis)
            for line in axes.lines:  # each has a box of its own, for which the PDF would set up its clipping anew
                line.set_clip_box(axes.bbox)


def _merge(axes: Any, axis: Any) -> None:
    """The first tick lends its style to one line for all marks, one for the grid, and a text for each label."""
    from matplotlib.text import Text
    from matplotlib.ticker import NullLocator

    places = axis.get_majorticklocs()
    formatter = axis.get_major_formatter()
    labels = formatter.format_ticks(places)
    if not labels or formatter.get_offset():  # a common factor such as 1e7 is placed beside matplotlib's own ticks
        return
    low, high = sorted(axis.get_view_interval())
    slack = 1e-10 * (high - low)
    shown = {place: label for place, label in zip(places, labels, strict=True) if low - slack <= place <= high + slack}

    # Points are (along the axis, across the panel), in this order for the abscissa.
    order = slice(None) if axis is axes.xaxis else slice(None, None, -1)
    (first,) = axis.get_major_ticks(1)
    first.tick1line.set_data((list(shown), np.zeros(len(shown)))[order])
    first.tick1line.set_clip_on(False)
    first.gridline.set_data((np.repeat(list(shown), 3), np.tile([0, 1, np.nan], len(shown)))[order])
    for line in (first.gridline, first.tick1line):
        line.set_zorder(axis.get_zorder())
        axes.add_artist(line)
    if first.label1.get_visible():
        for place, label in shown.items():
            x, y = (place, 0) if axis is axes.xaxis else (0, place)
            text = Text(x, y, label)
            text.update_from(first.label1)
            text.set(clip_on=False, parse_math=first.label1.get_parse_math())
            axes.add_artist(text)
    axis.set_major_locator(NullLocator())
