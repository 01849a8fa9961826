"""The Python API. Tables are dictionaries of arrays, which `pandas.DataFrame` takes as they are."""

import functools
import warnings
from collections.abc import Mapping, Sequence
from os import PathLike
from pathlib import Path
from typing import Any

from nanopipe.cases.errors import InputError
from nanopipe.cases.libraries import loading_libraries
from nanopipe.cases.studies import study as _study
from nanopipe.cases.tables.options import ReadOptions, choices_from
from nanopipe.parallel.ranks import connect, ending_job_on_error, on_all
from nanopipe.postprocess.comparing.validation import compare
from nanopipe.postprocess.correlations.lookup import evaluate, named
from nanopipe.postprocess.fitting.fits import fits_as_json
from nanopipe.postprocess.laboratory.measured_nusselt import fit_measurements
from nanopipe.postprocess.report.figures.registry import Subject
from nanopipe.postprocess.report.wording.findings import analyse, paired_measurements
from nanopipe.postprocess.tables import Table, from_rows, length
from nanopipe.running.outputs import finish_folder, subject_of
from nanopipe.running.outputs import open_results as gather
from nanopipe.running.runner import Options, solve_study
from nanopipe.store.folder import Store

type AnyPath = str | PathLike[str]
type Headings = Mapping[str, str | int | Sequence[str | int]]
type CaseSource = AnyPath | Mapping[str, Any]


class Study:
    """A checked case or sweep. `load` makes one."""

    def __init__(self, checked: _study.Study) -> None:
        self._checked = checked

    @property
    def cases(self) -> Table:
        """A row for each case, with its swept values in SI."""
        return from_rows(map(self._checked.swept_values, self._checked.cases))

    def to_dict(self) -> dict[str, Any]:
        """The study with all defaults spelt out. `load` takes it back."""
        return self._checked.resolved()

    def __len__(self) -> int:
        return len(self._checked.cases)

    def __repr__(self) -> str:
        return f"<Study {self._checked.name}: {len(self)} cases>"


class Results:
    """A result folder, read. `run` and `open_results` make one."""

    def __init__(self, folder: AnyPath) -> None:
        self.folder = Path(folder)
        self._gathered = gather(Store(self.folder))

    @property
    def summary(self) -> Table:
        """The columns of summary.csv."""
        return {name: column.copy() for name, column in self._gathered.summary.items()}

    @property
    def local(self) -> Table:
        """The columns of local.csv."""
        return {name: column.copy() for name, column in self._gathered.local.items()}

    @property
    def warnings(self) -> list[str]:
        return list(self._gathered.warnings)

    @property
    def figures(self) -> list[str]:
        """The names that `plot` takes for these results."""
        from nanopipe.postprocess.report.figures.catalogue import figure_names

        return figure_names(self._subject)

    @loading_libraries()
    def plot(self, name: str) -> Any:
        """A figure of the report, drawn anew as a matplotlib Figure to restyle and save."""
        from nanopipe.postprocess.report.figures.catalogue import draw_on_request

        return draw_on_request(self._subject, name).figure

    @functools.cached_property
    def _subject(self) -> Subject:
        return subject_of(Store(self.folder), self._gathered, paired_measurements(self._gathered))

    def __repr__(self) -> str:
        return (
            f"<Results {self.folder}: {length(self._gathered.solved)} solved, {length(self._gathered.failed)} failed>"
        )


@loading_libraries()
def load(case: CaseSource, overrides: Mapping[str, Any] | None = None) -> Study:
    """Check a TOML file, a shipped study's name, or a dictionary with a case file's keys.

    `overrides` are by dotted key, as with --set: a list sweeps the key, and None removes it.
    """
    checked = _study.load_study(case if isinstance(case, Mapping) else Path(case), overrides)
    _warn(checked.remarks)
    return Study(checked)


@loading_libraries()
def run(
    case: Study | CaseSource,
    out: AnyPath,
    *,
    report: bool = True,
    ranks_per_case: int | None = None,
    overwrite: bool = False,
    quiet: bool = False,
) -> Results:
    """Solve what `out` lacks, and write its tables, fits and report. A failed case is a row, not an exception.

    Under mpirun every rank must call it, and every rank gets the results.
    """
    if ranks_per_case is not None and ranks_per_case < 1:
        raise InputError(f"ranks_per_case: must be 1 or more, not {ranks_per_case}.")
    world = connect()
    store = Store(Path(out))
    with ending_job_on_error(world, expected_are_shared=True):
        study = case if isinstance(case, Study) else on_all(world, lambda: load(case))
        solve_study(study._checked, store, world, Options(ranks_per_case, overwrite, quiet))
        finish_folder(store, world, report, show=not quiet)
        return on_all(world, lambda: Results(out))


def open_results(folder: AnyPath) -> Results:
    """Read a result folder. It needs neither DOLFINx nor MPI, and writes nothing."""
    return Results(folder)


@loading_libraries()
def fit(
    source: Results | AnyPath,
    *,
    formula: str | None = None,
    decimal: str | None = None,
    sheet: str | None = None,
    columns: Headings | None = None,
    data_set: str | None = None,
) -> dict[str, Any]:
    """The content of fit.json, for results, a result folder, or a file of measured Nu. `formula` adds "own"."""
    if isinstance(source, Results) or Path(source).is_dir():
        return fits_as_json(analyse(_opened(source)._gathered, formula).fits)
    fits, remarks = fit_measurements(
        Path(source), ReadOptions(decimal, sheet, choices_from(columns), data_set), formula
    )
    _warn(remarks)
    return fits_as_json(fits)


@loading_libraries()
def validate(
    results: Results | AnyPath,
    *,
    data: AnyPath | None = None,
    definition: str | None = None,
    formulas: Sequence[str] = (),
    include: Sequence[str] = (),
    decimal: str | None = None,
    sheet: str | None = None,
    columns: Headings | None = None,
    data_set: str | None = None,
) -> Table:
    """The columns of validation.csv. The arguments are those of `nanopipe validate`."""
    if isinstance(formulas, str):
        formulas = [formulas]
    if isinstance(include, str):
        include = [include]
    table = None if data is None else Path(data)
    options = ReadOptions(decimal, sheet, choices_from(columns), data_set)
    found = compare(_opened(results)._gathered, formulas, include, table, definition, options)
    _warn(found.remarks)
    return from_rows(comparison.row() for comparison in found.all)


@loading_libraries()
def correlation(name: str, **inputs: float) -> float:
    """One value of a published correlation, with a warning outside its range. volume_fraction is a fraction."""
    value, _, remarks = evaluate(named(name), inputs)
    _warn(remarks)
    return value


def _opened(source: Results | AnyPath) -> Results:
    return source if isinstance(source, Results) else Results(source)


def _warn(remarks: Sequence[str]) -> None:
    for remark in remarks:
        warnings.warn(remark, stacklevel=3)
