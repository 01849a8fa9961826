"""Gain factors."""

import numpy as np
import pytest

from helpers import launch, read_csv, run, sabotaged

# Water at 20 degC (IAPWS), and the same with 10 % alumina by Parise's Eqs. 23 to 26.
DENSITY, CAPACITY, CONDUCTIVITY = 998.207, 4184.05, 0.598012
XI_CAPACITY = 0.9 + 0.1 * 3970 * 765 / (DENSITY * CAPACITY)
XI_K = (40 + 2 * CONDUCTIVITY + 0.2 * (40 - CONDUCTIVITY)) / (40 + 2 * CONDUCTIVITY - 0.1 * (40 - CONDUCTIVITY))
XI_DENSITY = 0.9 + 397 / DENSITY


def test_parises_equations_and_figures(cli, tmp_path):
    assert "does not pay" in cli("gains", "parise", "--out", "out").out
    gains = read_csv("out/gains.csv")
    assert gains["volume_fraction"] == pytest.approx(np.arange(11) / 100)
    xi_h = 1.98 / 1.86 * np.cbrt(XI_CAPACITY * XI_K**2)
    units = (
        4 * 5 / (0.01 * 0.2) * 1.86 * np.cbrt(DENSITY * CAPACITY * CONDUCTIVITY**2 * 0.2 / 0.05) / (DENSITY * CAPACITY)
    )
    xi_q = XI_CAPACITY * np.expm1(-units * xi_h / XI_CAPACITY) / np.expm1(-units)
    assert [gains[key][-1] for key in ("xi_p", "xi_k", "xi_h", "xi_q")] == pytest.approx(
        [10.25, XI_K, xi_h, xi_q], rel=1e-5
    )
    assert (gains["xi_h"][0], gains["xi_h_same_correlation"][0]) == pytest.approx((1.065, 1), abs=5e-4)
    assert {path.stem for path in (tmp_path / "out/figures").iterdir()} == {"gain_pumping_power", "gain_heat"}


@pytest.mark.parametrize(
    ("basis", "xi_p"),
    [
        ("velocity", 10.25),
        ("reynolds", 10.25**3 / XI_DENSITY**2),
        ("mass-flow", 10.25 / XI_DENSITY**2),
        ("pumping-power", 1),
    ],
)
def test_each_basis_in_closed_form_and_simulated(cli, basis, xi_p):
    assert (
        cli(
            "gains", "parise", "--basis", basis, "--simulate", "--no-report", "--set", "fluid.volume_fraction=[0, 0.1]"
        ).status
        == 0
    )
    gains = read_csv("results/parise/gains.csv")
    assert [gains["xi_p"][1], gains["xi_p_simulated"][1]] == pytest.approx([xi_p] * 2, rel=2e-5)
    assert [gains[f"xi_{name}_simulated"][0] for name in "phq"] == [1, 1, 1]
    assert gains["basis"].tolist() == [basis] * 2


def test_equal_pumping_power_with_an_entrance_under_mpi(tmp_path):
    words = ["--simulate", "--basis", "pumping-power", "--no-report", "--set", "inlet.reynolds=900"]
    result = launch("gains", "davarnejad", "--out", tmp_path, *words, ranks=2)
    assert read_csv(tmp_path / "gains.csv")["xi_p_simulated"] == pytest.approx(np.ones(5), abs=1e-5)
    assert result.stdout.count("The nanofluid pays") == 1


def test_all_that_needs_no_simulation_works_without_dolfinx_or_mpi(tmp_path):
    launch("run", "parise", "--out", "out", "--no-report", "--set", "fluid.volume_fraction=0", cwd=tmp_path)
    code = "import sys; sys.modules.update(dict.fromkeys(['dolfinx', 'petsc4py', 'mpi4py', 'ufl', 'gmsh']))"
    commands = [
        "gains parise --no-report",
        "properties",
        "correlation",
        "fit out",
        "validate out --no-report",
        "status out",
    ]
    for words in [*commands, "init --readings tube", "reduce sundar-sharma readings.csv --out .", "fit reduced.csv"]:
        result = run(sabotaged(code, *words.split()), cwd=tmp_path)
        assert result.returncode == 0, result.stderr


def test_a_closed_form_outside_its_range_warns(cli):
    """In so long a pipe Sieder and Tate's Nu falls below the developed 3.66."""
    assert "Rely on --simulate" in cli("gains", "parise", "--no-report", "--set", "pipe.length=50 m").err
    assert "Rely on" not in cli("gains", "parise", "--no-report").err
