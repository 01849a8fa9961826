"""Parity plots, and the gain of a tape."""

from collections.abc import Mapping

import numpy as np

from nanopipe.cases.arrays import Array
from nanopipe.cases.schema.passages import LAMINAR_LIMIT
from nanopipe.postprocess.report.drawing.document import Plot
from nanopipe.postprocess.report.drawing.saving import fingerprint
from nanopipe.postprocess.report.drawing.sheet import Sheet
from nanopipe.postprocess.report.drawing.style import MAX_SERIES, look, spread
from nanopipe.postprocess.report.wording.labels import value_text
from nanopipe.postprocess.results.columns import GAIN, TAPE_GAIN
from nanopipe.postprocess.results.gathering import Gathered
from nanopipe.postprocess.tables import rows_of

_PARITY_POINTS = 1500
_TWIST = "pipe.tape.twist_ratio"


def parity(name: str, caption: str, series: Mapping[str, tuple[Array, Array]], labels: tuple[str, str]) -> Plot:
    """Each series is (reference, compared). Dashed lines mark 10 % either way."""
    sheet = Sheet()
    (axes,) = sheet.panels
    for index, (label, (reference, compared)) in enumerate(series.items()):
        shown = np.random.default_rng(0).permutation(len(reference))[:_PARITY_POINTS]
        style = {"ls": "", "ms": 2.2 if len(shown) > 100 else 4, "mfc": "none", "mew": 0.6, **look(index)}
        axes.plot(reference[shown], compared[shown], **style)
        sheet.explain(label, **style)
    values = np.concatenate([np.concatenate(pair) for pair in series.values()])
    ends = np.array([0.85 * values[values > 0].min(), 1.15 * values.max()])
    for factor, dashes in ((1, "-"), (0.9, "--"), (1.1, "--")):
        axes.plot(ends, factor * ends, color="0.4", lw=0.6, ls=dashes, zorder=0)
    axes.set(xlim=ends, ylim=ends)
    figure = sheet.finish(*labels, log="xy", is_square=True)
    if any(len(reference) > _PARITY_POINTS for reference, _ in series.values()):
        caption += f" At most {_PARITY_POINTS} points of each are drawn, chosen at random."
    sources = [repr([list(series), labels]).encode(), *(own.tobytes() for pair in series.values() for own in pair)]
    return Plot(name, f"{caption} Dashed lines: ±10 %.", figure, fingerprint(sources))


def tape_gain(results: Gathered) -> Plot:
    sheet = Sheet()
    (axes,) = sheet.panels
    rows = [row for row in rows_of(results.solved) if row[TAPE_GAIN] > 0]
    twists = sorted({row["twist_ratio"] for row in rows})
    shown = spread(twists, MAX_SERIES)  # a straight tape is the last, so it is always among them
    for index, twist in enumerate(shown):
        of_twist = [row for row in rows if row["twist_ratio"] == twist]
        for is_sound in (True, False):
            own = [row for row in of_twist if (row[GAIN] > 0) == is_sound]
            style = {"label": f"H/D = {value_text(_TWIST, twist)}"} if is_sound else {"mfc": "none"}
            reynolds = [row["reynolds"] for row in own]
            gains = [row[TAPE_GAIN] for row in own]
            axes.plot(reynolds, gains, ls="", **style, **look(index))
    figure = sheet.finish("Re", "mean Nu over the plain tube's")
    caption = "Gain of the tape over the plain tube at equal pumping power."
    if not all(row[GAIN] > 0 for row in rows):
        caption += f" Open symbols overstate it: the plain tube is taken as laminar, but would pass Re {LAMINAR_LIMIT}."
    if len(shown) < len(twists):
        caption += f" Shown: {len(shown)} of the {len(twists)} twist ratios."
    return Plot("tape_gain", caption, figure)
