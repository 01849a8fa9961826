"""The heat of friction."""

import numpy as np
import pytest

from helpers import CONDUCTIVITY, DENSITY, DIAMETER, HEAT_CAPACITY, INLET, coil, duct, exchanger, local, make_case
from nanopipe.postprocess.quantities.local import local_values
from nanopipe.postprocess.quantities.means import mean_values
from nanopipe.postprocess.uncertainty.plausibility import impossibility

ON = {"flow.viscous_heating": True}
EVEN = {"wall.around": {"angle": ["0 deg", "180 deg"], "values": [1, 1]}}
VISCOSITY = 6 * CONDUCTIVITY / HEAT_CAPACITY
VELOCITY = 100 * VISCOSITY / (DENSITY * DIAMETER)
WEAK = {"type": "heat_flux", "heat_flux": 10 * VISCOSITY * VELOCITY**2 / DIAMETER}


@pytest.mark.parametrize(("brinkman", "around"), [(0.1, {}), (1, {}), (-0.1, {}), (0.1, EVEN)])
def test_developed_flow_under_a_flux(solver, brinkman, around):
    wall = {"type": "heat_flux", "heat_flux": VISCOSITY * VELOCITY**2 / (brinkman * DIAMETER)}
    case = make_case(100, 6, wall, "developed", 300, overrides=ON | around)
    means = mean_values(case, solver.solve(case))
    assert means["nusselt_outlet"] == pytest.approx(48 / (11 + 48 * brinkman), rel=2e-3)
    assert means["brinkman"] == pytest.approx(brinkman, rel=2e-3)


@pytest.mark.parametrize("excess", [0, 1e-4])
def test_at_a_fixed_temperature_nu_ends_at_9_6(solver, excess):
    case = make_case(100, 6, {"type": "temperature", "temperature": INLET + excess}, "developed", 1000, overrides=ON)
    solution = solver.solve(case)
    assert impossibility(case, solution) is None
    ours = local_values(case, solution, np.geomspace(1, 1000, 200))["nusselt"]
    assert ours[-1] == pytest.approx(9.6, rel=2e-3)
    assert not np.isinf(ours).any()
    assert np.isnan(mean_values(case, solution)["nusselt_mean"]) == (excess > 0)  # where the temperatures cross


@pytest.mark.parametrize(
    "case",
    [
        make_case(100, 6, WEAK, "developed", overrides=ON),
        make_case(20_000, 6, WEAK, "developed", overrides=ON | {"flow.model": "auto"}),
        duct({"shape": "triangle", "side": "6 mm"}, WEAK, **ON),
        duct(
            {"shape": "triangle", "side": "6 mm"},
            WEAK,
            **ON,
            **{"fluid.rheology": {"model": "power-law", "consistency": 0.002, "index": 0.6}},
        ),
        pytest.param(coil(300, 10, **ON, wall=WEAK), marks=pytest.mark.slow),
        pytest.param(coil(30_000, 10, **ON, wall=WEAK), marks=pytest.mark.slow),
    ],
)
def test_the_fluid_gains_the_walls_heat_and_the_pumping_power(solver, case):
    solution = solver.solve(case)
    means = mean_values(case, solution)
    gained = solution.conditions.mass_flow * HEAT_CAPACITY * (means["outlet_temperature_K"] - INLET)
    given = WEAK["heat_flux"] * case.pipe.perimeter * case.pipe.length
    assert gained == pytest.approx(given + means["pumping_power_W"], rel=2e-3)
    assert means["viscous_heat_W"] == pytest.approx(means["pumping_power_W"], rel=2e-3)
    assert means["energy_imbalance"] < 1e-3


@pytest.mark.slow
def test_both_streams_of_an_exchanger_are_warmed(solver):
    hot = {"wall.inlet_temperature": INLET + 1e-3}
    extras = (solution := solver.solve(exchanger("counterflow", 100, 0.01, **ON, **hot))).extras
    assert extras["shell_heat_rate_W"] == pytest.approx(-solution.heat_rate, rel=1e-3)
    assert solution.energy_imbalance < 1e-3


def test_without_it_nothing_changes_where_it_is_weak(solver):
    with_it, without = (local(solver, make_case(100, 6, overrides=own), [1, 100]) for own in (ON, {}))
    assert with_it == pytest.approx(without, rel=1e-3)
