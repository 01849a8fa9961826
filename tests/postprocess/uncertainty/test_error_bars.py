"""Grid convergence, the estimate that every sweep carries, and refinement to a tolerance."""

from dataclasses import replace

import numpy as np
import pytest
import tomli_w

from helpers import INPUTS, WALLS, case_data, launch, make_case, read_csv, records
from nanopipe.cases.solution.record import Record
from nanopipe.cases.studies.study import load_study
from nanopipe.postprocess.quantities.local import local_values
from nanopipe.postprocess.quantities.means import mean_values
from nanopipe.postprocess.uncertainty.discretisation import convergence
from nanopipe.postprocess.uncertainty.error_bars import check_of, needs_second_opinion
from nanopipe.running.checks import families, second_meshes
from references import DEVELOPING, STATIONS

MEANS = {
    "nusselt_mean": "nusselt_mean_error",
    "heat_rate_W": "heat_rate_error",
    "pressure_drop_Pa": "pressure_drop_error",
}


def test_the_worked_example_of_celik_et_al():
    result = convergence([4500, 8000, 18000], [5.863, 5.972, 6.063])
    assert (result.order, result.extrapolated, result.gci) == pytest.approx((1.534, 6.1685, 0.0217), rel=2.5e-3)
    assert result.verdict == "asymptotic"


@pytest.mark.parametrize(
    ("values", "verdict"),
    [
        ([1.1, 0.98, 1.01], "oscillating"),
        ([1.0, 1.01, 1.05], "diverging"),
        ([2.0, 1.001, 1.0], "not asymptotic"),
        ([1.3, 1.17, 1.01, 0.97], "not asymptotic"),
        ([1.64, 1.16, 1.04, 1.01], "asymptotic"),
        ([1.0, 1.0, 1.0], "converged"),
    ],
)
def test_verdicts(values, verdict):
    result = convergence([100 * 4**level for level in range(len(values))], values)
    assert result.verdict == verdict
    assert result.gci >= abs(values[-1] - values[-2]) / 3


def write_case(tmp_path, **numbers):
    (tmp_path / "case.toml").write_text(tomli_w.dumps(case_data(**numbers) | {"output": {"x_over_d": STATIONS}}))
    return tmp_path / "case.toml"


def test_converge_brackets_the_reference_and_the_pressure_drop_converges(tmp_path):
    result = launch("converge", write_case(tmp_path, reynolds=2050), "--out", tmp_path, ranks=2)
    assert result.returncode == 0, result.stderr
    table = read_csv(tmp_path / "convergence.csv")
    assert table["quantity"].tolist() == [*MEANS, *["nusselt"] * 8]
    assert table["value_1944_cells"][3:] == pytest.approx(DEVELOPING[2050], rel=2e-4)  # the table's own accuracy
    assert table["gci"].max() < 2e-3
    assert table["verdict"][2] == "asymptotic"
    assert table["order"][2] > 1.5
    assert (tmp_path / "figures/convergence.png").exists()


def test_converge_keeps_a_users_file_of_the_same_name(cli, tmp_path):
    (tmp_path / "convergence.csv").write_text("mine")
    assert cli("converge", "davarnejad", "--out", ".").status == 2
    assert cli("converge", "davarnejad", "--levels", 2).status == 2


def true_errors(solver, case, folder, row, refinement):
    """Of one row of a result folder, against a much finer solution."""
    summary, local = read_csv(folder / "summary.csv"), read_csv(folder / "local.csv")
    fine = case.without_tolerance().with_refinement(refinement)
    solution, own = solver.solve(fine), local["case"] == summary["case"][row]
    errors = {column: abs(summary[key][row] / mean_values(fine, solution)[key] - 1) for key, column in MEANS.items()}
    exact = local_values(fine, solution, local["x_over_d"][own])["nusselt"]
    errors["nusselt_local_error"] = np.nanmax(np.abs(local["nusselt"][own] / exact - 1))
    return {column: (summary[column][row], error) for column, error in errors.items()}


def test_a_sweep_says_which_cases_were_checked_and_covers_the_others(cli, solver, tmp_path):
    result = cli("run", "--verbose", "davarnejad", "--out", "out", "--no-report")
    summary = read_csv(tmp_path / "out/summary.csv")
    checked = summary["error_basis"] == "checked"
    assert {summary["peclet"].min(), summary["peclet"].max()} <= set(summary["peclet"][checked])
    assert set(summary["error_basis"][~checked]) == {"inferred"}
    assert f"{checked.sum()} checked on a second mesh, {50 - checked.sum()} inferred" in result.out
    pairs = true_errors(solver, load_study("davarnejad").cases[25], tmp_path / "out", 25, 3)
    assert all(true < estimate < 2e-3 for estimate, true in pairs.values())


def test_the_estimate_can_be_left_out(cli, tmp_path):
    result = cli(
        "run", "--verbose", write_case(tmp_path), "--out", "out", "--no-report", "--set", "output.error_estimate=false"
    )
    assert "was not estimated" in result.out
    assert read_csv(tmp_path / "out/summary.csv")["error_basis"].tolist() == ["not checked"]


def test_a_tolerance_is_met_and_resumes(solver, tmp_path):
    words = [
        "run",
        write_case(tmp_path),
        "--out",
        tmp_path / "out",
        "--no-report",
        "--set",
        "inlet.reynolds=[700, 2050]",
    ]
    assert launch(*words, "numerics.tolerance=0.01 %", ranks=2).returncode == 0
    assert read_csv(tmp_path / "out/summary.csv")["cells"].min() > 384
    for estimate, true in true_errors(solver, load_study(case_data(2050)).cases[0], tmp_path / "out", 1, 4).values():
        assert max(estimate, true) <= 1e-4
    assert len(list((tmp_path / "out/fields").iterdir())) == 2
    before = records(tmp_path / "out")
    assert "further solve" not in launch(*words, "numerics.tolerance=0.01 %").stderr
    assert records(tmp_path / "out") == before


def test_a_tolerance_out_of_reach_is_said_to_be(cli, tmp_path):
    settings = ["numerics.tolerance=1e-7", "numerics.max_refinement=1.5"]
    assert "could not be met" in cli("run", write_case(tmp_path), "--no-report", "--set", *settings).err


@pytest.mark.slow
def test_the_estimate_is_honest_on_random_cases(cli, solver, tmp_path):
    chance, pairs = np.random.default_rng(2026), []
    for index in range(48):
        reynolds, prandtl, length = np.exp(chance.uniform(np.log([100, 2, 20]), np.log([2300, 150, 400]))).tolist()
        data = case_data(reynolds, prandtl, list(WALLS)[index % 3], "uniform" if index % 4 else "developed", length)
        data["output"] = {"x_over_d": {"from": 1, "to": length, "count": 60, "spacing": "log"}}
        (tmp_path / "case.toml").write_text(tomli_w.dumps(data))
        assert cli("run", "case.toml", "--out", index, "--no-report").status == 0
        pairs.append(true_errors(solver, load_study(data).cases[0], tmp_path / str(index), 0, 4))
    figures = {}
    for column in pairs[0]:
        estimates, true = np.array([pair[column] for pair in pairs]).T
        resolved = true > 1e-9  # Poiseuille's pressure drop is exact on any mesh
        figures[column] = np.mean(true <= estimates), np.median(estimates[resolved] / true[resolved])
    print(
        *(f"{column}: covers {share:.0%}, median ratio {ratio:.1f}" for column, (share, ratio) in figures.items()),
        sep="\n",
    )
    assert all(share >= 0.9 and ratio <= 5 for share, ratio in figures.values())


def test_what_the_mesh_cannot_give_has_no_value_and_no_error_bar(cli, tmp_path):
    settings = ["mesh.preset=uniform", "mesh.axial_cells=100", "mesh.radial_cells=6", "output.x_over_d=[0.1, 0.9, 5]"]
    flux = ["wall.type=heat_flux", "wall.heat_flux={x=[0, 1], values=[1000, -1000]}"]
    result = cli("run", "--verbose", write_case(tmp_path), "--out", "out", "--no-report", "--set", *settings, *flux)
    local, summary = read_csv("out/local.csv"), read_csv("out/summary.csv")
    assert np.isfinite([local["nusselt"], local["nusselt_error"]]).tolist() == [
        [False, True, True],
        [False, False, True],
    ]
    assert np.isnan([summary["nusselt_mean"], summary["nusselt_mean_error"]]).all()
    assert "have no error bar" in result.err


def test_the_end_of_a_copper_wall_is_resolved(cli, solver):
    cli("run", INPUTS / "copper-outlet.toml", "--out", "out", "--no-report", "--set", "sweep=", "inlet.reynolds=1000")
    summary = read_csv("out/summary.csv")
    fine = (
        load_study(INPUTS / "copper-outlet.toml", {"sweep": None, "inlet.reynolds": 1000}).cases[0].with_refinement(2)
    )
    error = summary["nusselt_outlet"][0] / mean_values(fine, solver.solve(fine))["nusselt_outlet"] - 1
    assert summary["nusselt_outlet"][0] < 4.363
    assert abs(error) < summary["nusselt_local_error"][0]


@pytest.mark.parametrize(
    ("key", "values"),
    [
        ("wall.heat_flux", [200, 3000, 15000]),
        ("inlet.temperature", [290, 300, 303]),
        ("fluid.particle_diameter", [1e-8, 2e-8, 5e-8]),
    ],
)
def test_the_ends_of_every_swept_key_are_checked(key, values):
    study = load_study(INPUTS / "flux-sweep.toml", {"sweep": None, key: values, "inlet.reynolds": [700, 800, 900]})
    cases = dict(enumerate(study.cases))
    checked = [study.swept_values(cases[name]) for name in second_meshes(cases, families(cases))]
    assert {values[0], values[-1]} <= {row[key] for row in checked}
    assert len(checked) < 7
    if key == "wall.heat_flux":
        assert {key: 15000, "inlet.reynolds": 700} in checked  # the strongest buoyancy


def test_a_coarser_mesh_on_another_branch_is_overruled_by_a_finer_one(solver):
    cases = [make_case().with_refinement(level) for level in (1, 0.75, 1.5)]
    own, coarse, finer = (Record(case, solver.solve(case)) for case in cases)
    astray = Record(coarse.case, replace(coarse.solution, wall_heat_flux=1.05 * coarse.solution.wall_heat_flux))
    assert [needs_second_opinion(own, twin) for twin in (coarse, astray, Record(coarse.case, None))] == [
        False,
        True,
        True,
    ]
    check = check_of(own, astray, finer)
    assert check.has_other_branch
    assert check.errors["nusselt_mean_error"] < 1e-3


@pytest.mark.slow
def test_a_tight_tape_has_a_tight_error_bar(cli):
    settings = ["pipe.tape.twist_ratio=4", "inlet.reynolds=1000"]
    cli("run", INPUTS / "tight-tape.toml", "--out", "out", "--no-report", "--set", *settings)
    assert read_csv("out/summary.csv")["nusselt_mean_error"][0] < 3e-3
