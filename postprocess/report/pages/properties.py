"""The page of `properties`: all models side by side."""

from pathlib import Path

from nanopipe.cases.materials.fluid import describe_range
from nanopipe.cases.materials.models import MODELS
from nanopipe.postprocess.references.model_survey import OWN
from nanopipe.postprocess.report.drawing.document import Plot, TableBlock, write_document
from nanopipe.postprocess.report.drawing.sheet import Sheet
from nanopipe.postprocess.report.drawing.style import look
from nanopipe.postprocess.tables import Row


def side_by_side(rows: list[Row]) -> list[Row]:
    """A row for each model and a column for each concentration. A star marks a value outside the model's range."""
    table: dict[tuple[str, str], Row] = {}
    for row in rows:
        quantity, name = row["quantity"], row["model"]
        valid = "as the case gives it" if name == OWN else describe_range(MODELS[quantity][name])
        line = table.setdefault((quantity, name), {"ratio of": quantity, "model": name})
        star = "*" if row["remark"] else ""
        heading = f"{100 * row['volume_fraction']:.3g} %"
        line[heading] = f"{row['ratio']:.4f}{star}" if row["ratio"] > 0 else "n/a"
        line.pop("range", None)  # so that it stays the last column
        line["range"] = row["remark"] if row["remark"].startswith("needs") else valid
    return list(table.values())


def write_survey_page(path: Path, title: str, rows: list[Row], curves: list[Row]) -> None:
    plots = (_plot(quantity, curves) for quantity in MODELS)
    sources = [
        {"quantity": name, "model": model.name, "source": model.source}
        for name in MODELS
        for model in MODELS[name].values()
    ]
    tables = [
        TableBlock("properties", "Ratio to the base fluid. *: outside the model's range.", side_by_side(rows)),
        TableBlock("property_sources", "Sources.", sources),
    ]
    write_document(path, title, {"Figures": plots, "Models": tables})


def _plot(quantity: str, rows: list[Row]) -> Plot:
    sheet = Sheet()
    (axes,) = sheet.panels
    for index, name in enumerate([*MODELS[quantity], OWN]):
        curve = [row for row in rows if (row["quantity"], row["model"]) == (quantity, name) and row["ratio"] > 0]
        if len(curve) > 1:
            percents, ratios = [100 * row["volume_fraction"] for row in curve], [row["ratio"] for row in curve]
            axes.plot(percents, ratios, label=name, markevery=(index % 5, 5), **look(index))
    words = quantity.replace("_", " ")
    figure = sheet.finish(r"$\phi$ (% by volume)", f"{words} over the base fluid's")
    return Plot(f"model_{quantity}", f"Models of {words}, within their ranges and beyond.", figure)
