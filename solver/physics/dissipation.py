"""Viscous heating."""

from typing import Any

import ufl

from nanopipe.cases.schema.conditions import Conditions
from nanopipe.solver.physics.scales import Scales

# Where a uniform inlet meets the wall, friction would give infinite heat. No real edge is that sharp, so the heat sets
# in over this many diameters.
_EDGE = 0.01


def dissipation(viscosity: Any, gradient: Any) -> Any:
    """In units of mu U^2/D^2. With the eddy viscosity it holds the turbulence's share, spent where it is made."""
    return 2 * viscosity * ufl.sym(gradient) ** 2


def behind_the_edge(distance: Any) -> Any:
    """The share of that heat that counts, at this distance from a uniform inlet."""
    return 1 - ufl.exp(-((distance / _EDGE) ** 2))


def dissipation_scale(point: Conditions, scales: Scales, diameter: float) -> float:
    """That unit, in the energy equation's."""
    return point.properties.viscosity * point.velocity**2 / (scales.heat_flux * diameter)


def split_gain(gain: float, generated: float, from_the_wall: float | None) -> tuple[float, float]:
    """The parts of a stream's gain in enthalpy that came through the wall, and that were generated within it.

    A little heat is conducted out through the inlet, or lost to the mesh. The two bear that loss in proportion to their
    sizes, so that a small one is not swamped by the error of the other.
    """
    if generated and from_the_wall is not None:
        generated -= (from_the_wall + generated - gain) * abs(generated) / (abs(generated) + abs(from_the_wall))
    return gain - generated, generated
