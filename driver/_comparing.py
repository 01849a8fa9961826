"""Validation: a result against the catalogue, a user's formulas and a measured table."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

from nanopipe.cases._errors import InputError
from nanopipe.cases._measured import ReadOptions
from nanopipe.postprocess._catalogue import CORRELATIONS
from nanopipe.postprocess._correlation import COLUMNS
from nanopipe.postprocess._formula import parse_formula
from nanopipe.postprocess._lookup import named
from nanopipe.postprocess._measurements import hold_measurements, read_nusselt_numbers
from nanopipe.postprocess._ranking import Comparison, rank
from nanopipe.postprocess._results import Gathered
from nanopipe.postprocess._table import Table, length


@dataclass(frozen=True)
class Compared:
    correlations: list[Comparison]
    measured: Comparison | None = None
    points: Table | None = None
    remarks: list[str] = field(default_factory=list)

    @property
    def all(self) -> list[Comparison]:
        return [self.measured, *self.correlations] if self.measured else self.correlations


def compare(
    results: Gathered,
    formulas: Sequence[str],
    include: Sequence[str],
    data: Path | None,
    definition: str | None,
    options: ReadOptions,
) -> Compared:
    if definition is not None and f"{definition} Nu" not in COLUMNS:
        known = [name.removesuffix(" Nu") for name in COLUMNS if name.endswith(" Nu")]
        raise InputError(f'definition: "{definition}" is not known. Choose from: {", ".join(known)}.')
    if not length(results.solved):
        raise InputError(f"{results.name}: no case is solved, so there is nothing to compare. Run the study first.")
    own = [parse_formula(text, definition) for text in formulas]
    ranking = rank(results, [*CORRELATIONS.values(), *own], [named(name).name for name in include])
    if data is None:
        return Compared(ranking)
    table, remarks = read_nusselt_numbers(data, options)
    return Compared(ranking, *hold_measurements(results, table, data.name, definition), remarks)
