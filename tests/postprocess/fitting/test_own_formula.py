"""A user's own form, and the plain law of the mean Nu."""

import itertools
import json

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import nanopipe
from helpers import case_data, launch
from nanopipe.postprocess.correlations.typed import parse_formula
from nanopipe.postprocess.fitting.fits import fit_all, fit_means
from nanopipe.postprocess.fitting.mean_form import mean_power_law
from nanopipe.postprocess.fitting.user_fit import fit_user_form
from nanopipe.postprocess.fitting.user_form import EXAMPLE, parse_form

RE, PR, PHI = np.array(list(itertools.product([500, 900, 1400, 2000], [3.0, 7, 20], [0, 0.01, 0.03]))).T
GRID = {"reynolds": RE, "prandtl": PR, "volume_fraction": PHI, "case": np.arange(len(RE))}


def fitted(formula, observed, **changes):
    return fit_user_form(parse_form(formula), GRID | changes | {"observed": observed}, "the table")


@settings(max_examples=12, derandomize=True, deadline=None)
@given(st.floats(-3, 1), st.floats(-1, 1), st.floats(0.1, 0.6), st.floats(-10, 30))
def test_known_constants_are_recovered(power, b, c, d):
    fit = fitted(EXAMPLE, 10**power * RE**b * PR**c * (1 + PHI) ** d)
    assert list(fit.parameters.values()) == pytest.approx([10**power, b, c, d], rel=1e-6, abs=1e-7)
    assert fit.holdout_max_error < 1e-6
    assert fit.warnings == []


@pytest.mark.parametrize(
    ("formula", "truth", "constants"),
    [
        (
            "Nu = a*(1 + b*phi^c)*Re^d*Pr^0.4",
            0.0059 * (1 + 7.6 * PHI**0.69) * RE**0.92 * PR**0.4,
            [0.0059, 7.6, 0.69, 0.92],
        ),
        (
            "Nu = A + B*Pe/(1 + C*Pe^n)",
            3.66 + 6e-4 * RE * PR / (1 + 2e-3 * (RE * PR) ** (2 / 3)),
            [3.66, 6e-4, 2e-3, 2 / 3],
        ),
        ("Nu = a*(Re^b - c)*Pr^d", 0.012 * (RE**0.87 - 180) * PR**0.4, [0.012, 0.87, 180, 0.4]),
        ("f = (a*ln(Re) - b)^-2; start a = 1", (0.79 * np.log(RE) - 1.64) ** -2, [0.79, 1.64]),
    ],
)
def test_forms_that_are_no_power_laws_are_recovered_and_printed_truly(formula, truth, constants):
    fit = fitted(formula, truth)
    assert list(fit.parameters.values()) == pytest.approx(constants, rel=1e-5)
    assert parse_formula(fit.formula, None)(GRID) == pytest.approx(truth, rel=1e-4)


def test_the_interval_is_that_of_a_linear_regression():
    observed = 0.4 * RE**0.5 * np.random.default_rng(1).lognormal(0, 0.03, len(RE))
    line = stats.linregress(np.log(RE), np.log(observed))
    expected = stats.t.interval(0.95, len(RE) - 2, line.slope, line.stderr)
    assert fitted("Nu = a*Re^b", observed).intervals["constants.b"] == pytest.approx(expected, rel=1e-6)


def test_a_constant_that_the_data_leave_open_is_named():
    fit = fitted(EXAMPLE, 0.4 * RE**0.5 * (1 + PHI) ** 3, prandtl=np.full(len(RE), 6.0))
    assert list(fit.parameters.values()) == pytest.approx([0.4, 0.5, 0, 3])
    assert fit.intervals["constants.c"] is None
    assert "Pr did not vary" in fit.warnings[0]
    assert "c cannot be told apart" in fit.warnings[1]


@pytest.mark.parametrize(
    ("formula", "message"),
    [
        ("Nu = a*Ree^b", '"Ree" is not known'),
        ("Nu = a*x/D^b", "in brackets"),
        ("Nu = 0.4*Re^0.5", "0 constants"),
        ("Nu = a*(x/D)^b", "no x/D in the table"),
        ("Nu = a*phi*Re^b", r"\(1 \+ phi\)"),
        ("Nu = a*Re^b; start q = 1", "constants are a and b"),
        ("Nu = a Re^b", "cannot be read"),
    ],
)
def test_faults_are_named(formula, message):
    with pytest.raises(nanopipe.InputError, match=message):
        fitted(formula, RE**0.5)


def test_the_mean_law_keeps_only_what_can_be_told_apart():
    nusselt = 0.5 * RE**0.4 * (1 + PHI) ** 2
    [fit] = fit_means(GRID | {"prandtl": 6 * (1 + 3 * PHI), "nusselt_mean": nusselt})
    assert fit.formula == "Nu = 0.5 Re^0.4000 (1 + phi)^2.0000"
    [fit] = fit_means(GRID | {"nusselt_mean": nusselt * PR**0.3})
    assert fit.formula == "Nu = 0.5 Re^0.4000 Pr^0.3000 (1 + phi)^2.0000"
    assert fit_all(GRID | {"nusselt": 0.5 * RE**0.4})[0].formula == "Nu = 0.5 Re^0.4000"


def test_a_table_of_friction_factors_is_fitted(tmp_path):
    (tmp_path / "f.csv").write_text("Re,f\n" + "".join(f"{re},{0.3164 * re**-0.25}\n" for re in (5e3, 1e4, 2e4, 5e4)))
    done = launch("fit", tmp_path / "f.csv", "--formula", "f = a*Re^b", "--out", tmp_path / "out")
    assert done.returncode == 0, done.stderr
    own = json.loads((tmp_path / "out/fit.json").read_text())["own"]
    assert own["constants"] == pytest.approx({"a": 0.3164, "b": -0.25})


def test_a_run_fits_the_formula_of_its_case(tmp_path):
    output = {"formula": "f = a*Re^b", "error_estimate": False, "fields": "none"}
    data = case_data(profile="developed") | {"sweep": {"inlet.reynolds": [300, 600, 1200]}, "output": output}
    results = nanopipe.run(data, tmp_path, report=False, quiet=True)
    fits = json.loads((tmp_path / "fit.json").read_text())
    assert fits["own"]["constants"] == pytest.approx({"a": 64, "b": -1}, rel=1e-3)
    assert fits["power_law"].keys() - fits["own"].keys() == {"coefficient", "exponents", "volume_fraction_offset"}
    assert list(fits["mean_power_law"]["exponents"]) == ["reynolds"]
    local = nanopipe.fit(results, formula="Nu = a*Re^b*(x/D)^c")["own"]
    assert local["constants"]["c"] == pytest.approx(fits["power_law"]["exponents"]["x_over_d"], rel=1e-5)


@pytest.mark.parametrize(("scatter", "has_prandtl"), [(0, True), (0.05, False)])
def test_the_plain_mean_fit_leaves_out_a_prandtl_exponent_that_scatter_hides(scatter, has_prandtl):
    reynolds = np.repeat([500.0, 1000, 2000], 4)
    prandtl = np.tile([6.0, 6, 6.3, 6.3], 3)
    observed = 0.5 * reynolds**0.3 * prandtl**0.3 * (1 + scatter * np.tile([1, -1], 6))
    form = mean_power_law({"reynolds": reynolds, "prandtl": prandtl, "observed": observed})
    assert ("exponents.prandtl" in form.start) == has_prandtl
