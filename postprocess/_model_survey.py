"""All property models side by side, for one fluid."""

import math
from pathlib import Path
from typing import Any

from nanopipe.cases._fluid import Fluid, describe_range, ratio_of
from nanopipe.cases._models import MODELS
from nanopipe.cases._section import KeyProblem
from nanopipe.postprocess._document import Block, Grid, Plot, write_document
from nanopipe.postprocess._style import legend, look, new_figure, styled

type Row = dict[str, Any]

_UNITS = {"conductivity": "W/m/K", "viscosity": "Pa s", "heat_capacity": "J/kg/K"}


def survey(fluid: Fluid, temperature: float, fractions: list[float]) -> list[Row]:
    """The rows of properties.csv: one for each model and concentration."""
    rows = []
    for quantity, models in MODELS.items():
        base = getattr(fluid.liquid().at(temperature), quantity)
        for model in models.values():
            for fraction in fractions:
                mix = fluid.with_volume_fraction(fraction).suspension(temperature)
                remark = "" if mix is None or fluid.is_in_range(model, mix) else "out of range"
                try:
                    ratio = ratio_of(model, mix) if mix else 1.0
                except KeyProblem as problem:
                    ratio, remark = math.nan, f"needs {problem.key}"
                ratio = ratio if ratio > 0 else math.nan
                names = {"quantity": quantity, "model": model.name, "volume_fraction": fraction}
                rows.append(names | {"ratio": ratio, "value": ratio * base, "unit": _UNITS[quantity], "remark": remark})
    return rows


def side_by_side(rows: list[Row]) -> list[Row]:
    """A row for each model and a column for each concentration. A star marks a value outside the model's range."""
    table: dict[tuple[str, str], Row] = {}
    for row in rows:
        model = MODELS[row["quantity"]][row["model"]]
        line = table.setdefault((row["quantity"], model.name), {"ratio of": row["quantity"], "model": model.name})
        line[f"{100 * row['volume_fraction']:.3g} %"] = (
            f"{row['ratio']:.4f}{'*' * bool(row['remark'])}" if row["ratio"] > 0 else "n/a"
        )
        line.pop("range", None)
        line["range"] = row["remark"] if row["remark"].startswith("needs") else describe_range(model)
    return list(table.values())


def write_survey_page(path: Path, title: str, rows: list[Row], curves: list[Row]) -> None:
    with styled():
        plots: list[Block] = [_plot(quantity, curves) for quantity in MODELS]
    sources = [
        {"quantity": name, "model": model.name, "source": model.source}
        for name in MODELS
        for model in MODELS[name].values()
    ]
    tables: list[Block] = [
        Grid("properties", "Ratio to the base fluid. *: outside the model's range.", side_by_side(rows)),
        Grid("property_sources", "Sources.", sources),
    ]
    write_document(path, title, {"Figures": plots, "Models": tables})


def _plot(quantity: str, rows: list[Row]) -> Plot:
    figure, axes = new_figure()
    for index, name in enumerate(MODELS[quantity]):
        own = [row for row in rows if (row["quantity"], row["model"]) == (quantity, name) and row["ratio"] > 0]
        if len(own) > 1:
            axes.plot(
                [100 * row["volume_fraction"] for row in own],
                [row["ratio"] for row in own],
                label=name,
                markevery=(index % 5, 5),
                **look(index),
            )
    words = quantity.replace("_", " ")
    axes.set(xlabel=r"$\phi$ (% by volume)", ylabel=f"{words} over the base fluid's")
    legend(figure, axes)
    return Plot(f"model_{quantity}", f"Models of {words}, within their ranges and beyond.", figure)
