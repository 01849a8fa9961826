"""Figures of migration, and of what the terms beyond the classical laws change."""

import math

import numpy as np

from nanopipe.postprocess.quantities.local import local_values
from nanopipe.postprocess.references.single_phase import SINGLE_PHASE
from nanopipe.postprocess.report.figures.arrangement import arrange
from nanopipe.postprocess.report.figures.chart import Chart
from nanopipe.postprocess.report.figures.registry import Drawn, Subject, figure
from nanopipe.postprocess.tables import Row

_NEAREST = 1e-5  # to the wall, in diameters


def _migrating(subject: Subject) -> list[Row]:
    return [row for row in subject.rows if row.get("migration")]


def _with_a_plain_case(subject: Subject) -> list[Row]:
    return [row for row in subject.rows if math.isfinite(row.get("pressure_drop_change", math.nan))]


def _chart(subject: Subject, rows: list[Row]) -> Chart:
    return Chart(arrange(rows, subject.results.swept_keys, compact=True), subject.rows)


@figure("concentration_across", when=_migrating)
def concentration_across(subject: Subject) -> Drawn:
    rows = _migrating(subject)
    is_thin = all(row["migration"] == "buongiorno" for row in rows)  # its layer would vanish on an even scale
    chart = _chart(subject, rows)
    for axes, (row, *_) in chart.curves():
        table = subject.solved(row["case"])[1].volume_fraction_across
        if table is None:
            return None
        distances, ratios = 0.5 - table[0, 1:], table[-1, 1:] / row["volume_fraction"]
        shown = distances >= (_NEAREST if is_thin else 0)
        axes.plot(distances[shown], ratios[shown], **chart.look(row))
    drawing = chart.sheet.finish(
        "distance from the wall, $y/D$", r"$\varphi/\varphi_\mathrm{in}$", log="x" if is_thin else ""
    )
    return drawing, "Concentration across the pipe at the outlet, over the inlet's." + chart.arrangement.note


@figure("concentration_along", when=_migrating)
def concentration_along(subject: Subject) -> Drawn:
    chart = _chart(subject, _migrating(subject))
    for axes, (row, *_) in chart.curves():
        solution = subject.solved(row["case"])[1]
        if solution.wall_volume_fraction is None:
            return None
        axes.plot(solution.x_over_d, solution.wall_volume_fraction / row["volume_fraction"], **chart.look(row))
    drawing = chart.sheet.finish("$x/D$", r"$\varphi_\mathrm{wall}/\varphi_\mathrm{in}$")
    return drawing, "Concentration at the wall along the pipe, over the inlet's." + chart.arrangement.note


@figure("nusselt_change", when=_with_a_plain_case)
def nusselt_change(subject: Subject) -> Drawn:
    chart = _chart(subject, _with_a_plain_case(subject))
    for axes, (row, *_) in chart.curves():
        plain = subject.results.companion(row["case"], SINGLE_PHASE)
        if plain is None or plain.solution is None:
            return None
        own = subject.profile(row["case"])
        ratios = own["nusselt"] / local_values(plain.case, plain.solution, own["x_over_d"])["nusselt"]
        axes.plot(own["x_over_d"], 100 * (np.where(ratios > 0, ratios, np.nan) - 1), **chart.look(row))
    for axes in chart.sheet.panels:
        axes.axhline(0, color="0.3", linewidth=0.6)
    caption = (
        "Change in the local Nu against the same flow rate of a Newtonian, evenly mixed fluid that friction does "
        "not heat. The findings give the error bar of the mean's change."
    )
    return chart.sheet.finish("$x/D$", "change in Nu (%)"), caption + chart.arrangement.note
