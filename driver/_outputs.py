"""Making a folder's tables, fits and report from its records."""

import dataclasses
from typing import Any

from nanopipe._store import Plan, Store
from nanopipe.cases import _atomic as atomic
from nanopipe.postprocess._discretisation import ERROR_COLUMNS, estimate_errors
from nanopipe.postprocess._findings import Analysis, analyse, findings
from nanopipe.postprocess._fit import Fit, fits_as_json
from nanopipe.postprocess._labels import percent
from nanopipe.postprocess._published import FORMULA
from nanopipe.postprocess._results import Gathered, gather
from nanopipe.postprocess._table import csv_chunks


def open_results(store: Store) -> Gathered:
    plan = store.plan()
    results = gather(plan.name, plan.presentation, plan.swept, store.read, _error_bars(store, plan))
    damage = [f"{path} is damaged. Run the study again to replace it." for path in sorted(store.damaged)]
    return dataclasses.replace(results, warnings=damage + results.warnings)


def _error_bars(store: Store, plan: Plan) -> dict[str, dict[str, Any]]:
    """The error columns by case. A case that was not checked gets the largest estimates of its family."""
    own = {}
    for case, twin in plan.checks.items():
        fine, coarse = store.read(case), store.checks.read(twin)
        if fine and fine.solution and coarse and coarse.solution:
            own[case] = estimate_errors(fine.case, fine.solution, coarse.solution)
    bars: dict[str, dict[str, Any]] = {}
    for family in plan.families:
        known = {case: errors for case in family if (errors := own.get(case))}
        if known and len(known) == sum(case in plan.checks for case in family):
            largest = {column: max(errors[column] for errors in known.values()) for column in ERROR_COLUMNS}
            bars |= {case: {**largest, "error_basis": "inferred"} for case in family}
        bars |= {case: {**errors, "error_basis": "checked"} for case, errors in known.items()}
    return bars


def write_tables(store: Store) -> Analysis:
    analysis = analyse(open_results(store))
    atomic.write(store.path / "summary.csv", csv_chunks(analysis.results.summary))
    atomic.write(store.path / "local.csv", csv_chunks(analysis.results.local))
    atomic.write_json(store.path / "fit.json", fits_as_json(analysis.fits))
    return analysis


def write_report(store: Store, analysis: Analysis) -> None:
    from nanopipe.postprocess import _report

    found = ((case, read) for case in analysis.results.solved["case"] if (read := store.read_fields(case)))
    fields = next(found, None)
    analysis.results.warnings.extend(
        f"{path} is damaged. Delete it and run with --set output.fields=all."
        for path in sorted(store.damaged)
        if path.suffix == ".vtu"
    )
    _report.write_report(store.path / "report.html", analysis, fields, store.manifest()["versions"])


def closing_summary(analysis: Analysis) -> str:
    lines = [analysis.results.title, "", *findings(analysis), "", *fit_lines(analysis.fits)]
    if comparison := analysis.equation_10:
        deviations = comparison.deviations
        lines += [
            f"published Eq. 10: worst {percent(deviations.max())}, mean {percent(deviations.mean())}",
            f"  {FORMULA}",
        ]
    return "\n".join(lines)


def fit_lines(fits: list[Fit]) -> list[str]:
    return [
        f"{fit.name}: worst {percent(fit.max_error)}, mean {percent(fit.mean_error)}, "
        f"worst on cases left out {percent(fit.holdout_max_error)}\n  {fit.formula}"
        for fit in fits
    ]
