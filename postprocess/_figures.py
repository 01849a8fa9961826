"""The figures of a sweep."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from nanopipe.cases._conditions import LAMINAR_LIMIT
from nanopipe.cases._solution import Array
from nanopipe.postprocess._document import Plot
from nanopipe.postprocess._extract import local_values
from nanopipe.postprocess._labels import describe
from nanopipe.postprocess._results import Gathered
from nanopipe.postprocess._style import MAX_SERIES, legend, look, new_figure, plain_log, spread
from nanopipe.postprocess._table import rows_of

FLOW_KEYS = ("inlet.reynolds", "inlet.velocity", "inlet.mass_flow", "inlet.volume_flow")
CONCENTRATION_KEYS = ("fluid.volume_fraction", "fluid.mass_fraction")
_H_LABEL = "mean $h$ (W m$^{-2}$ K$^{-1}$)"
_PARITY_POINTS = 1500


def sweep_figures(results: Gathered) -> Iterator[Plot]:
    yield _nusselt_along(results)
    if not set(FLOW_KEYS).isdisjoint(results.swept_keys):
        figure = _mean_h(results, results.solved["peclet"], "Pe", FLOW_KEYS)
        yield Plot("h_peclet", "Mean heat transfer coefficient against the Péclet number.", figure)
    if not set(CONCENTRATION_KEYS).isdisjoint(results.swept_keys):
        figure = _mean_h(results, 100 * results.solved["volume_fraction"], r"$\phi$ (% by volume)", CONCENTRATION_KEYS)
        yield Plot("h_concentration", "Mean heat transfer coefficient against concentration.", figure)
    if "tape_gain_at_equal_power" in results.solved:
        yield _tape_gain(results)


def parity(name: str, caption: str, series: Mapping[str, tuple[Array, Array]], labels: tuple[str, str]) -> Plot:
    """Each series is (reference, compared). Dashed lines mark 10 % either way."""
    figure, axes = new_figure(height=3.2)
    for index, (label, (reference, compared)) in enumerate(series.items()):
        shown = np.random.default_rng(0).permutation(len(reference))[:_PARITY_POINTS]
        size = 2.2 if len(shown) > 100 else 4
        axes.plot(reference[shown], compared[shown], ls="", ms=size, mfc="none", mew=0.6, label=label, **look(index))
    values = np.concatenate([np.concatenate(pair) for pair in series.values()])
    ends = np.array([0.85 * values[values > 0].min(), 1.15 * values.max()])
    for factor, dashes in ((1, "-"), (0.9, "--"), (1.1, "--")):
        axes.plot(ends, factor * ends, color="0.4", lw=0.6, ls=dashes, zorder=0)
    axes.set(xlim=ends, ylim=ends, xlabel=labels[0], ylabel=labels[1])
    plain_log(axes)
    legend(figure, axes)
    return Plot(name, f"{caption} Dashed lines: ±10 %.", figure)


def _nusselt_along(results: Gathered) -> Plot:
    figure, axes = new_figure()
    rows = sorted(rows_of(results.solved), key=lambda row: row["nusselt_mean"], reverse=True)
    shown = spread(rows, MAX_SERIES - 1)
    for index, row in enumerate(shown):
        if (record := results.record(row["case"])) and record.solution:
            x = np.geomspace(min(1, row["length_over_d"] / 10), row["length_over_d"], 150)
            nusselt = local_values(record.case, record.solution, x)["nusselt"]
            axes.plot(x, nusselt, label=describe(row, results.swept_keys), **look(index, marker=False))
    axes.set(xlabel="$x/D$", ylabel="local Nu")
    plain_log(axes)
    legend(figure, axes)
    which = f", for {len(shown)} of the {len(rows)} cases, the highest and lowest included" * (len(shown) < len(rows))
    return Plot("nusselt_local", f"Local Nusselt number along the pipe{which}.", figure)


def _tape_gain(results: Gathered) -> Plot:
    figure, axes = new_figure()
    rows = [row for row in rows_of(results.solved) if row["twist_ratio"]]
    for index, twist in enumerate(spread(sorted({row["twist_ratio"] for row in rows}), MAX_SERIES)):
        for is_laminar in (True, False):
            own = [
                row
                for row in rows
                if (row["twist_ratio"], row["plain_reynolds_at_equal_power"] <= LAMINAR_LIMIT) == (twist, is_laminar)
            ]
            style = {"label": f"H/D = {twist:g}"} if is_laminar else {"mfc": "none"}
            axes.plot(
                *([row[key] for row in own] for key in ("reynolds", "tape_gain_at_equal_power")),
                ls="",
                **style,
                **look(index),
            )
    axes.set(xlabel="Re", ylabel="mean Nu over the plain tube's")
    legend(figure, axes)
    caption = (
        "Gain of the tape at equal pumping power, over the plain tube's Graetz solution. Open symbols overstate it: "
        f"there the plain tube would pass Re {LAMINAR_LIMIT}."
    )
    return Plot("tape_gain", caption, figure)


def _mean_h(results: Gathered, abscissa: Array, label: str, along: tuple[str, ...]) -> Any:
    """One line for each combination of the swept keys other than those `along` the axis."""
    figure, axes = new_figure()
    others = [key for key in results.swept_keys if key not in along]
    lines: dict[str, list[tuple[float, float]]] = {}
    for position, row in zip(abscissa, rows_of(results.solved), strict=True):
        lines.setdefault(describe(row, others), []).append((position, row["h_mean_W_m2K"]))
    for index, name in enumerate(spread(list(lines), MAX_SERIES)):
        points = np.array(sorted(lines[name]))
        axes.plot(*points.T, label=name, markevery=max(1, len(points) // 12), **look(index))
    axes.set(xlabel=label, ylabel=_H_LABEL)
    legend(figure, axes)
    return figure
