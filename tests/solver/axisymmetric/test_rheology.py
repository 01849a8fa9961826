"""Viscosity that follows the rate of shear, in the round pipe and on the section."""

import numpy as np
import pytest

from helpers import DENSITY, DIAMETER, duct, local, make_case, shipped_case
from nanopipe.cases.errors import InputError
from nanopipe.cases.schema.conditions import conditions
from nanopipe.postprocess.quantities.local import local_values

VELOCITY, CONSISTENCY = 0.01, 0.002
EVEN = {"wall.around": {"angle": ["0 deg", "180 deg"], "values": [1, 1]}}


def wall_stress(index, plug):
    """Of developed flow, by the closed form for a Herschel-Bulkley fluid. `plug` is the yield stress over it."""
    shape = (1 - plug) ** 2 / (1 + 3 * index) + 2 * plug * (1 - plug) / (1 + 2 * index) + plug**2 / (1 + index)
    return CONSISTENCY * (2 * VELOCITY / DIAMETER / (index * (1 - plug) ** (1 + 1 / index) * shape)) ** index


def flowing(index, plug, wall="heat_flux", profile="developed", **overrides):
    rheology = {"model": "power-law", "consistency": CONSISTENCY, "index": index}
    if plug:
        rheology |= {"model": "herschel-bulkley", "yield_stress": plug * wall_stress(index, plug)}
    given = {"inlet.reynolds": None, "inlet.velocity": VELOCITY, "fluid.rheology": rheology}
    return make_case(1, 6, wall, profile, 150, overrides=given | overrides)


@pytest.mark.parametrize(
    ("index", "plug", "at_a_flux", "at_a_temperature"),
    [
        (1 / 3, 0, 5.0526, 4.1753),
        (0.5, 0, 4.7458, 3.9494),
        (1.5, 0, 4.2141, 3.5392),
        (1, 0.4, 4.8883, 4.0808),
        (1, 0.8, 6.3915, 5.0658),
        (0.5, 0.4, 5.3589, 4.4086),
    ],
)
def test_developed_flow_matches_the_table(solver, index, plug, at_a_flux, at_a_temperature):
    friction = 8 * wall_stress(index, plug) / (DENSITY * VELOCITY**2)
    for wall, nusselt in (("heat_flux", at_a_flux), ("temperature", at_a_temperature)):
        case = flowing(index, plug, wall)
        ours = local_values(case, solver.solve(case), np.array([120.0]))
        assert (*ours["nusselt"], *ours["friction_factor"]) == pytest.approx(
            (nusselt, friction), rel=0.01 if plug else 2e-3
        )
    assert conditions(case).reynolds == pytest.approx(64 / friction, rel=1e-6)


def test_a_given_re_is_that_of_metzner_and_reed():
    case = flowing(0.6, 0, **{"inlet.reynolds": 800, "inlet.velocity": None})
    velocity = conditions(case).velocity
    assert DENSITY * velocity**1.4 * DIAMETER**0.6 / (CONSISTENCY * 8**-0.4 * (2.8 / 2.4) ** 0.6) == pytest.approx(800)


def test_a_uniform_inlet_ends_in_the_same_plug_flow(solver):
    assert local(solver, flowing(1, 0.4, profile="uniform"), [120]) == pytest.approx(4.8883, rel=0.01)


@pytest.mark.parametrize(("time_constant", "nusselt"), [(1e-6, 48 / 11), (1e4, 4.7458)])
def test_carreau_yasuda_lies_between_newton_and_the_power_law(solver, time_constant, nusselt):
    law = {"model": "Carreau-Yasuda", "zero_shear_viscosity": 1e-3 * max(1, time_constant) ** 0.5, "index": 0.5}
    case = flowing(1, 0, **{"fluid.rheology": law | {"time_constant": time_constant}})
    assert local(solver, case, [120]) == pytest.approx(nusselt, rel=2e-3)


@pytest.mark.parametrize(
    ("index", "plug", "nusselt"), [(0.5, 0, 4.7458), pytest.param(1, 0.4, 4.8883, marks=pytest.mark.slow)]
)
def test_the_section_solver_has_the_same_developed_flow(solver, index, plug, nusselt):
    case = flowing(index, plug, **EVEN)
    ours = local_values(case, solver.solve(case), np.array([120.0]))
    friction = 8 * wall_stress(index, plug) / (DENSITY * VELOCITY**2)
    assert (*ours["nusselt"], *ours["friction_factor"]) == pytest.approx(
        (nusselt, friction), rel=0.01 if plug else 2e-3
    )


def test_a_power_law_in_a_square_duct(solver):
    """Wheeler and Wissler (1965) fit their solutions by f Re = 7.4942 (1.7330/n + 5.8606)^n."""
    rheology = {"model": "power-law", "consistency": CONSISTENCY, "index": 0.7}
    case = duct({"shape": "rectangle", "width": "6 mm", "height": "6 mm"}, length=1, **{"fluid.rheology": rheology})
    velocity = conditions(case).velocity
    stress = 7.4942 / 8 * CONSISTENCY * (velocity / 0.006 * (1.7330 / 0.7 + 5.8606)) ** 0.7
    assert local(solver, case, [1], "friction_factor") == pytest.approx(8 * stress / (DENSITY * velocity**2), rel=3e-3)


@pytest.mark.slow
def test_with_local_properties_both_solvers_agree(solver):
    water = {"fluid.temperature": "local", "inlet.reynolds": 700, "inlet.profile": "uniform"}
    water |= {
        "fluid.rheology": {"model": "power-law", "consistency": 0.01, "index": 0.6},
        "fluid.volume_fraction": 0.01,
    }
    water |= {"wall": {"type": "heat_flux", "heat_flux": "30 kW/m2"}}
    cases = [shipped_case("davarnejad", water | around) for around in ({}, EVEN)]
    ours, theirs = (local_values(case, solver.solve(case), np.array([50.0, 150])) for case in cases)
    for column in ("nusselt", "friction_factor"):
        assert ours[column] == pytest.approx(theirs[column], rel=3e-3)


def test_a_heated_wall_thins_the_fluid_as_it_does_a_newtonian_one(solver):
    """A rheology's forms have more quadrature points. On the default mesh that alone moves f by 1.2e-4."""
    water = {"fluid.temperature": "local", "inlet.reynolds": 700, "fluid.volume_fraction": 0.01, "mesh.refinement": 1.5}
    newtonian = shipped_case("davarnejad", water)
    law = {"model": "power-law", "consistency": conditions(newtonian).properties.viscosity, "index": 1}
    same = shipped_case("davarnejad", water | {"fluid.rheology": law})
    for column in ("nusselt", "friction_factor"):
        assert local(solver, same, [5, 100], column) == pytest.approx(
            local(solver, newtonian, [5, 100], column), rel=1e-4
        )


LISTED = {"model": "power-law", "volume_fraction": ["0 %", "2 %"], "consistency": [0.001, 0.004], "index": [1, 0.6]}


def test_constants_follow_the_concentration():
    fluid = shipped_case("davarnejad", {"fluid.rheology": LISTED, "fluid.volume_fraction": "1 %"}).fluid
    assert dict(fluid.flow_curve(300).constants) == pytest.approx({"consistency": 0.002, "index": 0.8})


@pytest.mark.parametrize(
    ("overrides", "message"),
    [
        ({"fluid.rheology": LISTED, "fluid.volume_fraction": "3 %"}, r"rheology\.volume_fraction: runs from 0 to 2 %"),
        ({"fluid.rheology": LISTED | {"index": [1]}}, "one value for each"),
        ({"fluid.rheology": {"model": "power-law", "index": 0.5}}, r"rheology\.consistency: missing"),
        ({"fluid.rheology": LISTED | {"yield_stress": 1}}, "no constant of power-law"),
        (
            {"fluid.rheology": LISTED, "inlet.reynolds": 9000, "flow.model": "auto"},
            "rheology is not supported in turbulent",
        ),
    ],
)
def test_the_limits_are_enforced(overrides, message):
    with pytest.raises(InputError, match=message):
        shipped_case("davarnejad", {"fluid.volume_fraction": "1 %"} | overrides)
