"""A seeded trial over all physics. Its seed is not the one on which the estimates were calibrated."""

import re

import numpy as np
import pytest

import nanopipe
from nanopipe.cases.errors import SolveError
from nanopipe.cases.studies.study import load_study
from nanopipe.postprocess.quantities.local import local_values
from nanopipe.postprocess.quantities.means import mean_values
from random_cases import random_case

SEED, CASES = 3, 100
MEANS = {
    "nusselt_mean": "nusselt_mean_error",
    "heat_rate_W": "heat_rate_error",
    "pressure_drop_Pa": "pressure_drop_error",
}
PHYSICAL_CAUSE = re.compile(
    "buoyancy (opposes|aids|reverses) the flow|steady (swirl|cross flow)|properties vary too strongly"
)


def sweep_around(data, index):
    """Every seventh case is the middle one of a sweep, so that its error bar may be an inferred one."""
    if index % 7 or "tape" in data["pipe"]:
        return {}
    table, key = [("pipe", "diameter"), ("inlet", "temperature"), ("fluid", "volume_fraction")][index // 7 % 3]
    step = 0.001 if key == "temperature" else 0.1
    return {f"{table}.{key}": [data[table][key] * factor for factor in (1, 1 - step, 1 + step)]}


def assert_possible(case, row, local):
    assert row["nusselt_mean"] > 1
    assert row["energy_imbalance"] < 5e-3
    assert np.nanmin(local["nusselt"]) > 0
    if imposed := case.wall_law.temperatures:
        bounds = [case.inlet.temperature, *imposed]
        assert min(bounds) - 1e-3 < row["outlet_temperature_K"] < max(bounds) + 1e-3


def bars_and_errors(solver, case, row, local):
    fine = case.with_refinement(2)
    solution = solver.solve(fine)
    means, exact = mean_values(fine, solution), local_values(fine, solution, local["x_over_d"])["nusselt"]
    errors = {column: abs(row[key] / means[key] - 1) for key, column in MEANS.items()}
    errors["nusselt_local_error"] = np.nanmax(np.abs(local["nusselt"] / exact - 1))
    return {column: (row[column], error) for column, error in errors.items()}


def estimates_and_effects(solver, data, row):
    """Of local properties, where they change a result by 2 % or more."""
    lifted = load_study(data, {"fluid.temperature": "local", "mesh.refinement": 0.75}).cases[0]
    means = mean_values(lifted, solver.solve(lifted))
    for quantity, key in (("nusselt", "nusselt_mean"), ("pressure_drop", "pressure_drop_Pa")):
        estimate, effect = row[f"constant_properties_effect_on_{quantity}"], means[key] / row[key] - 1
        if not np.isnan(estimate) and max(abs(estimate), abs(effect)) >= 0.02:
            yield estimate / effect


@pytest.mark.slow
@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_random_cases_over_all_physics(solver, tmp_path):
    pairs, ratios, failures = [], [], []
    for index in range(CASES):
        data = random_case(SEED, index)
        case = load_study(data).cases[0]
        study = nanopipe.load(data, sweep_around(data, index) | {"output.fields": "none", "output.baseline": False})
        results = nanopipe.run(study, tmp_path / str(index), report=False, quiet=True)
        row = {key: column[0] for key, column in results.summary.items()}
        if row["status"] == "failed":
            failures.append(row["failure"])
            continue
        local = {key: column[results.local["case"] == row["case"]] for key, column in results.local.items()}
        assert_possible(case, row, local)
        try:
            pairs.append(bars_and_errors(solver, case, row, local))
            if "constant_properties_effect_on_nusselt" in row and not case.pipe.tape:
                ratios += estimates_and_effects(solver, data, row)
        except SolveError as error:
            failures.append(str(error))
        print(index, *(f"{bar / max(error, 1e-16):.3g}" for bar, error in pairs[-1].values()), *ratios[-2:], flush=True)

    figures = {}
    for column in pairs[0]:
        bars, errors = np.array([pair[column] for pair in pairs]).T
        inexact = errors > 1e-9  # Poiseuille's pressure drop, and the heat rate of a given flux, are exact on any mesh
        figures[column] = np.mean(errors <= bars), np.median(bars[inexact] / errors[inexact])
        print(f"{column}: covers {figures[column][0]:.0%} of {len(bars)}, median ratio {figures[column][1]:.1f}")
    print(f"{len(ratios)} estimates over their effects: {min(ratios):.2f} to {max(ratios):.2f}", *failures, sep="\n")
    assert all(PHYSICAL_CAUSE.search(failure) for failure in failures)
    assert all(share >= 0.95 and median <= 5 for share, median in figures.values())
    assert 0.5 <= min(ratios) <= max(ratios) <= 2
