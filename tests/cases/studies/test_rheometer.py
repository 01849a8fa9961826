"""A rheometer's table becomes the constants that it was made from."""

import numpy as np
import pytest
import tomli_w

from helpers import case_data
from nanopipe.cases.errors import InputError
from nanopipe.cases.studies.study import load_study

RATES = np.geomspace(1, 1000, 10).tolist()
NANOFLUID = {"fluid.particle": "CuO", "fluid.volume_fraction": "2 %"}
CURVES = {0: (0.001, 1.0), 2: (0.02, 0.6)}  # K and n by per cent


def load(tmp_path, heading, rows, model="power-law", overrides=None, separator=",", **beside):
    lines = [separator.join(map(str, row)) for row in rows]
    text = "\n".join(lines).replace(".", ",") if separator == ";" else "\n".join(lines)
    (tmp_path / "flow.csv").write_text(f"{heading}\n{text}\n", encoding="utf-8")
    rheology = {"model": model, "file": str(tmp_path / "flow.csv"), **beside}
    return load_study(case_data(100), {"fluid.rheology": rheology} | (overrides or {}))


@pytest.mark.parametrize("seed", range(4))
def test_each_law_gives_back_its_constants(tmp_path, seed):
    k, n, tau, time, a = np.random.default_rng(seed).uniform([0.005, 0.4, 0.1, 0.03, 1], [0.1, 0.9, 2, 0.3, 3]).tolist()
    laws = {
        "power-law": (lambda rate: k * rate**n, {"consistency": k, "index": n}),
        "herschel-bulkley": (lambda rate: tau + k * rate**n, {"yield_stress": tau, "consistency": k, "index": n}),
        "carreau-yasuda": (
            lambda rate: rate * (0.001 + (k - 0.001) * (1 + (time * rate) ** a) ** ((n - 1) / a)),
            {"zero_shear_viscosity": k, "infinite_shear_viscosity": 0.001, "time_constant": time, "index": n},
        ),
    }
    for model, (stress, constants) in laws.items():
        study = load(tmp_path, "Shear Rate [1/s],Shear Stress [Pa]", [(rate, stress(rate)) for rate in RATES], model)
        rheology = study.cases[0].fluid.rheology
        assert {name: getattr(rheology, name) for name in constants} == pytest.approx(constants, rel=2e-3)
        assert rheology.measured_shear_rates == (1, 1000)
        assert "0.0 % at most" in study.remarks[0]


def viscosity(percent, rate):
    consistency, index = CURVES[percent]
    return 1000 * consistency * rate ** (index - 1)


WIDE = [(rate, viscosity(0, rate), viscosity(2, rate)) for rate in RATES]
LONG = [(percent, rate, viscosity(percent, rate)) for percent in CURVES for rate in RATES]


@pytest.mark.parametrize(
    ("heading", "rows", "separator"),
    [
        ("shear rate (1/s),viscosity at 0 vol% (mPa s),viscosity at 2 vol% (mPa s)", WIDE, ","),
        ("Shear rate (s^-1);Water (cP);2 vol% (cP)", WIDE, ";"),
        ("Viscosity (mPa s)\nshear rate (s⁻¹),0 %,2 %", WIDE, ","),
        ("shear rate (1/s),0 vol% (mPa),2 vol% (mPa)", [(r, r * a, r * b) for r, a, b in WIDE], ","),
        ("volume fraction (%),shear rate (1/s),Viscosity (mPa·s)", LONG, ","),
    ],
)
def test_wide_and_long_tables_agree_and_the_resolved_case_needs_no_file(tmp_path, heading, rows, separator):
    study = load(tmp_path, heading, rows, overrides=NANOFLUID, separator=separator)
    rheology = study.cases[0].fluid.rheology
    assert rheology.volume_fraction == (0, 0.02)
    assert rheology.consistency == pytest.approx((0.001, 0.02), rel=1e-5)
    assert rheology.index == pytest.approx((1, 0.6), rel=1e-5)
    (tmp_path / "flow.csv").unlink()
    (tmp_path / "resolved.toml").write_text(tomli_w.dumps(study.resolved()), encoding="utf-8")
    assert load_study(tmp_path / "resolved.toml").cases == study.cases


def test_a_constant_beside_the_file_is_held_and_a_poor_fit_is_told(tmp_path):
    rows = [(rate, 0.02 * rate**0.6) for rate in [0, *RATES]]
    study = load(tmp_path, "shear rate (1/s),stress (Pa)", rows, index=1)
    assert study.cases[0].fluid.rheology.index == 1
    assert "not being above zero: row 2." in study.remarks[0]
    assert "poor fit" in study.remarks[1]


@pytest.mark.parametrize(
    ("heading", "rows", "cause"),
    [
        ("shear rate (1/s),stress (Pa)", [(1, 1), (2, 2)], "needs 3"),
        ("shear rate (1/s),torque", [(1, 1), (2, 2), (3, 3)], "no column for stress or viscosity"),
        ("shear rate (rpm),stress (Pa)", [(1, 1), (2, 2), (3, 3)], "rpm"),
        ("shear rate (1/s),stress (Pa),T (degC)", [(1, 1, 20), (2, 2, 20), (3, 3, 40)], "one temperature"),
        ("shear rate (1/s),stress at 20 degC (Pa),stress at 40 degC (Pa)", WIDE, "one temperature"),
    ],
)
def test_unfit_tables_are_refused_by_name(tmp_path, heading, rows, cause):
    with pytest.raises(InputError, match=rf"fluid\.rheology: .*flow\.csv.*{cause}"):
        load(tmp_path, heading, rows)


def test_plain_constants_in_a_sweep_over_concentration_are_remarked_on():
    overrides = NANOFLUID | {"fluid.rheology": {"model": "power-law", "consistency": 0.02, "index": 0.6}}
    assert not load_study(case_data(100), overrides).remarks
    swept = load_study(case_data(100), overrides | {"fluid.volume_fraction": [0.01, 0.02]})
    assert "same constants at every concentration" in swept.remarks[0]
