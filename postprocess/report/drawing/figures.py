"""Parity plots."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from nanopipe.cases.arrays import Array
from nanopipe.postprocess.report.drawing.document import Plot
from nanopipe.postprocess.report.drawing.saving import fingerprint
from nanopipe.postprocess.report.drawing.sheet import Sheet
from nanopipe.postprocess.report.drawing.style import look

_PARITY_POINTS = 1500


def parity(name: str, caption: str, series: Mapping[str, tuple[Array, Array]], labels: tuple[str, str]) -> Plot:
    """Each series is (reference, compared). Dashed lines mark 10 % either way."""
    sheet = Sheet()
    (axes,) = sheet.panels
    for index, (label, (reference, compared)) in enumerate(series.items()):
        shown = np.random.default_rng(0).permutation(len(reference))[:_PARITY_POINTS]
        style = {"ls": "", "ms": 2.2 if len(shown) > 100 else 4, "mfc": "none", "mew": 0.6, **look(index)}
        axes.plot(reference[shown], compared[shown], **style)
        sheet.explain(label, **style)
    agreement_lines(axes, np.concatenate([side[side > 0] for pair in series.values() for side in pair]))
    figure = sheet.finish(*labels, log="xy", is_square=True)
    if any(len(reference) > _PARITY_POINTS for reference, _ in series.values()):
        caption += f" At most {_PARITY_POINTS} points of each are drawn, chosen at random."
    sources = [
        repr([list(series), labels]).encode(),
        *(side.tobytes() for pair in series.values() for side in pair),
    ]
    return Plot(name, f"{caption} Dashed lines: ±10 %.", figure, fingerprint(sources))


def agreement_lines(axes: Any, values: Array) -> Array:
    """Draw the diagonal and 10 % either way, over the range of the values. Returns the ends of both axes."""
    ends = np.array([values.min() - 0.15 * abs(values.min()), values.max() + 0.15 * abs(values.max())])
    for factor, dashes in ((1, "-"), (0.9, "--"), (1.1, "--")):
        axes.plot(ends, factor * ends, color="0.4", lw=0.6, ls=dashes, zorder=0)
    axes.set(xlim=ends, ylim=ends)
    return ends
