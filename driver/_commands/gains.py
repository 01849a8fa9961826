"""Parise's gain factors of a nanofluid over its base fluid, and whether it pays."""

import argparse
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from nanopipe._commands import add_run_options, claim, job, load_case
from nanopipe._console import print_table, warn
from nanopipe.cases._errors import InputError, SolveError

if TYPE_CHECKING:
    from nanopipe._parallel import Comm
    from nanopipe.cases._case import Case
    from nanopipe.cases._study import Study
    from nanopipe.postprocess._gains import Evaluate


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_run_options(parser)
    bases = ["velocity", "reynolds", "mass-flow", "pumping-power"]
    parser.add_argument("--basis", choices=bases, default="velocity", help="what is held equal; default: velocity")
    parser.add_argument("--simulate", action="store_true", help="add the solver's factors to the closed-form ones")


def execute(arguments: argparse.Namespace) -> None:
    from nanopipe._launcher import launcher
    from nanopipe.postprocess._gains import gain_rows

    if not arguments.simulate:
        if launcher().rank == 0:
            study = _load(arguments)
            rows = gain_rows(study.cases, arguments.basis, None)
            _write(arguments, study, _claimed(arguments, study), rows)
        return
    with job(lambda: _load(arguments)) as (world, study):
        from nanopipe._parallel import on_root

        out = on_root(world, lambda: _claimed(arguments, study))
        rows = gain_rows(study.cases, arguments.basis, _simulation(out, world, arguments.ranks_per_case))
        on_root(world, lambda: _write(arguments, study, out, rows))


def _load(arguments: argparse.Namespace) -> "Study":
    study = load_case(arguments)
    if not any(case.fluid.concentration for case in study.cases):
        raise InputError(f"{study.source}: fluid.volume_fraction: there are no particles to gain from. Add some.")
    return study


def _claimed(arguments: argparse.Namespace, study: "Study") -> Path:
    out = arguments.out or Path("results", study.name)
    claim(out, ["gains.csv", "gains.html", "simulations"], arguments.overwrite)
    return out


def _simulation(out: Path, world: "Comm", ranks_per_case: int | None) -> "Evaluate":
    from nanopipe._parallel import on_root
    from nanopipe._runner import Options, solve_aside
    from nanopipe._store import Store
    from nanopipe.cases._conditions import conditions
    from nanopipe.cases._record import case_id
    from nanopipe.postprocess._extract import mean_values
    from nanopipe.postprocess._gains import Performance

    store = Store(out / "simulations")

    def performance(case: "Case") -> Performance:
        record = store.read(case_id(case))
        if record is None or record.solution is None:
            raise SolveError(f"a simulation failed: {record.failure if record else 'its record is damaged'}")
        means = mean_values(case, record.solution)
        return Performance(
            record.solution.conditions, means["pumping_power_W"], means["h_mean_W_m2K"], means["heat_rate_W"]
        )

    def evaluate(cases: Sequence["Case"]) -> list[Performance]:
        for case in cases:
            conditions(case)  # refuses a flow that the new basis has made turbulent
        solve_aside({case_id(case): case for case in cases}, (), store, world, Options(ranks_per_case))
        return on_root(world, lambda: [performance(case) for case in cases])

    return evaluate


def _write(arguments: argparse.Namespace, study: "Study", out: Path, rows: list[dict[str, Any]]) -> None:
    from nanopipe.cases import _atomic as atomic
    from nanopipe.cases._conditions import conditions
    from nanopipe.postprocess._figures import CONCENTRATION_KEYS
    from nanopipe.postprocess._gains import BASES, closed_form
    from nanopipe.postprocess._gains_page import readable, verdict, write_gains_page
    from nanopipe.postprocess._table import csv_chunks, from_rows

    rows = [row | study.swept_values(case) for row, case in zip(rows, study.cases, strict=True)]
    swept = [key for key in study.sweep if key not in CONCENTRATION_KEYS]
    conclusion = verdict(rows, fixed_flux=not study.cases[0].wall_law.coefficient)
    atomic.write(out / "gains.csv", csv_chunks(from_rows(rows)))
    if not arguments.no_report:
        write_gains_page(out / "gains.html", study.presentation.title or study.name, rows, swept, conclusion)
    warn(
        dict.fromkeys(text for case in study.cases for text in case.fluid.range_warnings(conditions(case).temperature))
    )
    if not all(item.in_range for item in closed_form(study.cases)):
        warn(["The closed forms use a correlation outside its range. Rely on --simulate."])
    print(f"Gain factors at equal {BASES[arguments.basis]}:")
    print_table(readable(rows, swept))
    print(f"{conclusion}\nResults: {out / 'gains.csv'}")
