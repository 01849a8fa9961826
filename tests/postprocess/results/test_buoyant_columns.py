"""The columns that tell of buoyancy and of the wall's top and bottom."""

import numpy as np
import pytest

from helpers import CONDUCTIVITY, DIAMETER, FLUX, HOT, INLET, buoyant, make_case, shipped_case
from nanopipe.cases.solution.record import Record
from nanopipe.postprocess.results.case_results import results_of
from nanopipe.postprocess.results.gathering import tabulate


def tables(solver, case, stations):
    item = results_of(Record(case, solver.solve(case)), stations)
    return tabulate([("one", item)], {"one": {}}, {})[:2]


def test_an_uneven_flux_gives_the_exact_extremes(solver):
    """Under q (1 + b cos a) the developed wall lies (q D/k) (b/2) cos a about its mean."""
    angles = np.linspace(0, np.pi, 37)
    around = {"angle": [f"{angle} rad" for angle in angles], "values": (1 + 0.5 * np.cos(angles)).tolist()}
    case = make_case(100, 1, "heat_flux", "developed", 100, overrides={"wall.around": around})
    summary, local = tables(solver, case, (90.0,))
    amplitude = FLUX * DIAMETER / CONDUCTIVITY / 4
    assert local["wall_temperature_max_K"] - local["wall_temperature_K"] == pytest.approx(amplitude, rel=0.01)
    assert local["wall_temperature_K"] - local["wall_temperature_min_K"] == pytest.approx(amplitude, rel=0.01)
    assert np.isnan(local["grashof"]).all()
    assert (summary["buoyancy"][0], summary["wall_type"][0]) == ("none", "heat_flux uneven")
    assert list(local)[-5:] == [
        "nusselt_error",
        "wall_temperature_max_K",
        "wall_temperature_min_K",
        "grashof",
        "h_ratio",
    ]


@pytest.mark.parametrize(
    ("overrides", "expected"),
    [
        ({"pipe.inclination": "-30 deg"}, ("inclined", "cross flow", -30)),
        ({"pipe.orientation": "upward"}, ("upward", "axial", 90)),
        ({"pipe.orientation": "upward", "flow.buoyancy": False}, ("upward", "none", 90)),
    ],
)
def test_grashof_is_on_the_local_difference(solver, overrides, expected):
    summary, local = tables(solver, buoyant(700, 6, 3e3, "convective", length=20, **overrides), (5.0, 15.0))
    difference = local["wall_temperature_K"] - local["bulk_temperature_K"]
    assert local["grashof"] == pytest.approx(3e3 * difference / (HOT - INLET))
    assert (summary["orientation"][0], summary["buoyancy"][0], summary["inclination_deg"][0]) == expected
    spread = local["wall_temperature_max_K"] - local["wall_temperature_min_K"]
    assert np.all(spread > 0 if expected[1] == "cross flow" else spread == 0)


def test_local_properties_are_those_of_the_bulk(solver):
    """Water at 50 degC has beta = 4.58e-4 1/K, nu = 5.53e-7 m^2/s and Pr = 3.57. This flux warms it from 20 degC."""
    wall = {"type": "heat_flux", "heat_flux": 1000}
    overrides = {"fluid": {"base": "water", "temperature": "local"}, "wall": wall, "pipe.length": 4}
    case = shipped_case("davarnejad", overrides | {"inlet.temperature": "20 degC", "inlet.reynolds": 100})
    local = tables(solver, case, tuple(np.arange(400.0, 660, 20)))[1]
    per_kelvin = local["grashof"] / (local["wall_temperature_K"] - local["bulk_temperature_K"])
    at_50 = [np.interp(323.15, local["bulk_temperature_K"], values) for values in (per_kelvin, local["prandtl_bulk"])]
    assert at_50 == pytest.approx([9.81 * 4.58e-4 * 0.006**3 / 5.53e-7**2, 3.57], rel=0.02)
