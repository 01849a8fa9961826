"""How comparisons with correlations and measurements are shown."""

from collections.abc import Iterator
from typing import Any

from nanopipe.postprocess.comparing.measurements import Paired
from nanopipe.postprocess.correlations.catalogue import CORRELATIONS
from nanopipe.postprocess.correlations.ranking import Comparison
from nanopipe.postprocess.report.drawing.document import Block, Bullets, TableBlock, Text
from nanopipe.postprocess.report.drawing.figures import parity
from nanopipe.postprocess.report.wording.labels import percent
from nanopipe.postprocess.report.wording.measured import deviation_rows, point_rows
from nanopipe.postprocess.tables import grouped_by, length

# `validate` writes into the report's folder, and must not replace the report's tables and figures.
PREFIX = "validation_"
# All that `validate` may write there, apart from validation.csv.
OPTIONAL_FILES = [
    "validation.html",
    "validation_points.csv",
    "validation_measured.csv",
    *(f"tables/{PREFIX}{name}.{suffix}" for name in ("deviations", "measured_points") for suffix in ("csv", "tex")),
    *(f"tables/{name}.{suffix}" for name in ("measurements", f"{PREFIX}ranking") for suffix in ("csv", "tex")),
    *(
        f"figures/{name}.{suffix}"
        for name in ("parity_measured", f"{PREFIX}parity_nusselt", f"{PREFIX}parity_friction")
        for suffix in ("pdf", "png")
    ),
]


def ranking_rows(comparisons: list[Comparison]) -> list[dict[str, Any]]:
    return [
        {
            "name": row["name"],
            "quantity": row["quantity"],
            "bias (%)": round(100 * row["bias"], 1) + 0.0,
            "mean (%)": round(100 * row["mean_deviation"], 1),
            "worst (%)": round(100 * row["worst_deviation"], 1),
            "within 10 % (%)": round(100 * row["share_within_10_percent"]),
            "points": row["points"],
            "out of range": row["points_out_of_range"],
            "remark": row["remark"],
        }
        for row in (comparison.row() for comparison in comparisons)
        if row["points"]
    ]


def left_out(comparisons: list[Comparison]) -> list[str]:
    """One line for each reason."""
    by_reason = grouped_by((item for item in comparisons if not len(item.reference)), lambda item: item.remark)
    return [f"{', '.join(item.name for item in items)}: {reason}." for reason, items in by_reason.items()]


def correlation_blocks(comparisons: list[Comparison], prefix: str = "") -> Iterator[Block]:
    """The `prefix` goes before the names of the saved table and figures."""
    held = [comparison for comparison in comparisons if len(comparison.reference)]
    caption = "Deviation of each correlation from the simulated value of the same definition. Positive: it is higher."
    yield TableBlock(f"{prefix}ranking", caption, ranking_rows(comparisons))
    for symbol, name in (("Nu", "nusselt"), ("f", "friction")):
        alike = [item for item in held if item.quantity.endswith(f" {symbol}")]
        if series := {_legend_entry(item, alike): (item.reference, item.compared) for item in alike}:
            labels = f"simulated {symbol}", f"correlated {symbol}"
            yield parity(f"{prefix}parity_{name}", f"Correlations for {symbol} against the simulation.", series, labels)
    if published := [CORRELATIONS[item.name] for item in held if item.name in CORRELATIONS]:
        yield Bullets([f"{item.name}: {item.description}" for item in published])
    if reasons := left_out(comparisons):
        yield Text("Left out:")
        yield Bullets(reasons)


def _legend_entry(comparison: Comparison, among: list[Comparison]) -> str:
    """Its authors, or its whole source if another correlation in the plot has the same authors."""
    labels = [CORRELATIONS[item.name].label for item in among if item.name in CORRELATIONS]
    if comparison.name not in CORRELATIONS:
        return comparison.name
    correlation = CORRELATIONS[comparison.name]
    return correlation.label if labels.count(correlation.label) == 1 else correlation.source


def measurement_finding(comparison: Comparison) -> str:
    if not len(comparison.reference):
        return f"No point of {comparison.name} lies within the simulated sweep. Widen the sweep."
    deviations = comparison.deviations
    return (
        f"The simulation deviates from {len(deviations)} points of {comparison.name} ({comparison.quantity}) by "
        f"{percent(deviations.min(), signed=True)} to {percent(deviations.max(), signed=True)}, and by "
        f"{percent(deviations.mean(), signed=True)} on average."
    )


def measurement_blocks(comparisons: list[Comparison]) -> Iterator[Block]:
    if not comparisons:
        return
    yield from (Text(measurement_finding(comparison)) for comparison in comparisons)
    yield TableBlock("measurements", "Deviation of the simulation from the measurements.", ranking_rows(comparisons))
    if series := {item.name: (item.reference, item.compared) for item in comparisons if len(item.reference)}:
        yield parity(
            "parity_measured", "The simulation against the measurements.", series, ("measured Nu", "simulated Nu")
        )


def deviation_blocks(paired: Paired | None, prefix: str = "") -> Iterator[Block]:
    if paired is None or not length(paired.pairs):
        return
    caption = f"The simulation against {paired.name}. Positive: the simulation is higher."
    yield TableBlock(f"{prefix}deviations", caption, deviation_rows(paired))
    yield TableBlock(f"{prefix}measured_points", "Each measured value beside the simulated one.", point_rows(paired))
