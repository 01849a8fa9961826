"""The page of a grid-independence study."""

from pathlib import Path
from typing import Any

import numpy as np

from nanopipe.postprocess.errors.convergence import CONVERGED_MEANS
from nanopipe.postprocess.report.drawing.document import Block, Bullets, Plot, TableBlock, Text, write_document
from nanopipe.postprocess.report.drawing.sheet import Sheet
from nanopipe.postprocess.report.drawing.style import look, spread, styled
from nanopipe.postprocess.report.wording.labels import percent


def readable(rows: list[dict[str, Any]]) -> list[dict[str, Any]]:
    return [
        {"quantity": _label(row)}
        | {f"{count} cells": f"{value:.7g}" for count, value in _values(row).items()}
        | {
            "order": round(row["order"], 2),
            "extrapolated": f"{row['extrapolated']:.7g}".replace("nan", ""),
            "GCI (%)": float(f"{100 * row['gci']:.2g}"),
            "convergence": row["verdict"],
        }
        for row in rows
    ]


def conclusions(rows: list[dict[str, Any]]) -> list[str]:
    worst = max(rows, key=lambda row: row["gci"])
    sentences = [f"On the finest mesh every GCI is at most {percent(worst['gci'])}, that of {_label(worst)}."]
    if doubtful := sum(row["verdict"] not in ("asymptotic", "converged") for row in rows):
        sentences.append(
            f"{doubtful} of {len(rows)} quantities oscillate or are not in the asymptotic range. Their GCI is a "
            "cautious bound that assumes first order; do not quote their order or extrapolated value."
        )
    return sentences


def write_convergence_page(path: Path, title: str, rows: list[dict[str, Any]]) -> None:
    with styled():
        sheet = Sheet()
        (axes,) = sheet.panels
        local = spread(rows[len(CONVERGED_MEANS) :], 3)
        shown = [row for row in rows[: len(CONVERGED_MEANS)] + local if row["verdict"] != "converged"]
        for index, row in enumerate(shown):
            cells, values = np.array(list(_values(row).items())).T
            changes = 100 * np.abs(np.diff(values) / values[-1])
            axes.plot(
                cells[1:], changes, label=_label(row), ls="-" if row["verdict"] == "asymptotic" else ":", **look(index)
            )
        figure = sheet.finish("cells", "change from the mesh before (%)", log="xy")
    method = (
        "Celik et al., J. Fluids Eng. 130 (2008) 078001, with a safety factor of 1.25, or 3 where the order is assumed."
    )
    blocks: list[Block] = [
        TableBlock("convergence", "Observed order, extrapolated value and grid convergence index.", readable(rows)),
        Plot("convergence", "Change with each refinement. Dotted: not asymptotic.", figure),
        Text(f"Method: {method}"),
    ]
    write_document(
        path, f"Grid independence: {title}", {"Findings": [Bullets(conclusions(rows))], "Convergence": blocks}
    )


def _values(row: dict[str, Any]) -> dict[int, float]:
    return {int(key.split("_")[1]): value for key, value in row.items() if key.startswith("value_")}


def _label(row: dict[str, Any]) -> str:
    return CONVERGED_MEANS.get(row["quantity"]) or f"Nu at x/D = {row['x_over_d']:g}"
