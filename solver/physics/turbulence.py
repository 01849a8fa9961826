"""The Spalart-Allmaras model, resolved to the wall, without trip terms.

The unknown chi is the model's viscosity over the stream's reference one. The guards for negative values and for a
vanishing modified vorticity are those of Allmaras, Johnson and Spalart, ICCFD7-1902 (2012).
"""

import math
from dataclasses import replace
from typing import Any

import numpy as np
import ufl

from nanopipe.cases.arrays import Array
from nanopipe.cases.schema.case import Case
from nanopipe.solver.physics.stream import Ratios, Stream, WeakTerm

KARMAN = 0.41
_THERMAL_KARMAN, _THERMAL_DAMPING = 0.459, 10.0
_CB1, _CB2, _SIGMA, _CV1, _CW2, _CW3, _CT3, _CN1 = 0.1355, 0.622, 2 / 3, 7.1, 0.3, 2.0, 1.2, 16.0
_CW1 = _CB1 / KARMAN**2 + (1 + _CB2) / _SIGMA
# As in the core of a pipe at Re 30,000. Judged against its own size, the small chi at the edge of a boundary layer
# would set the pace of Newton's method, though it hardly acts on the flow.
CORE_CHI = 100.0
# The model's viscosity at a uniform inlet, over intensity times U D: from k = 1.5 (I U)^2 and a length of 0.07 D.
INLET_VISCOSITY = math.sqrt(1.5) * 0.07 * 0.09**0.25


def eddy_viscosity(chi: Any, molecular: Any = 1) -> Any:
    """Kinematic. `molecular` is the local kinematic viscosity over the reference one."""
    positive = ufl.max_value(chi, 0)
    return positive**4 / (positive**3 + (_CV1 * molecular) ** 3)


def eddy_diffusivity(chi: Any, molecular: Any = 1) -> Any:
    """For heat: Pirozzoli's fit to DNS (J. Fluid Mech., 2023), alpha_t/nu = c^3 / (c^2 + 100) with c = 0.459 y+.

    Near the wall the model's chi is 0.41 y+. The fit goes as y^3 there, as the truth does; the eddy viscosity goes as
    y^4, so a constant turbulent Prandtl number loses heat transfer in glycols and oils.
    """
    c = _THERMAL_KARMAN / KARMAN * ufl.max_value(chi, 0)
    return c**3 / (c**2 + (_THERMAL_DAMPING * molecular) ** 2)


def law_of_the_wall(distance: Array, reynolds: float, friction_velocity: float) -> tuple[Array, Array]:
    """First guesses of u and chi: Reichardt's law, and a mixing length that levels off."""
    plus = distance * reynolds * friction_velocity
    velocity = np.log1p(KARMAN * plus) / KARMAN + 7.8 * (1 - np.exp(-plus / 11) - plus / 11 * np.exp(-plus / 3))
    depth = distance.max()
    chi = KARMAN * plus * depth / distance.clip(1e-300) * 0.25 * np.tanh(4 * distance / depth)
    return friction_velocity * velocity, chi


def diffusion_and_sources(
    chi: Any, test: Any, vorticity_squared: Any, distance: Any, viscosity: Any, molecular: Any = 1, grad: Any = ufl.grad
) -> Any:
    """The weak form's integrand, all but convection. `viscosity` is the reference one, 1/Re."""
    positive, negative = ufl.max_value(chi, 0), ufl.min_value(chi, 0)
    shear = ufl.sqrt(vorticity_squared + 1e-6)
    wall_rate = viscosity * positive / (KARMAN * distance) ** 2
    extra = wall_rate * (1 - positive / (molecular + eddy_viscosity(chi, molecular)))
    guarded = shear * (0.49 * shear + 0.9 * extra) / (-0.5 * shear - extra)
    modified = shear + ufl.conditional(extra >= -0.7 * shear, extra, guarded)
    ratio = ufl.min_value(wall_rate / modified, 10)
    g = ratio + _CW2 * (ratio**6 - ratio)
    damping = g * ((1 + _CW3**6) / (g**6 + _CW3**6)) ** (1 / 6)

    production = _CB1 * (modified * positive + (1 - _CT3) * shear * negative)
    destruction = _CW1 * viscosity * (damping * positive**2 - negative**2) / distance**2
    cube = (negative / molecular) ** 3
    diffusivity = molecular + positive + negative * (_CN1 + cube) / (_CN1 - cube)
    gradient = grad(chi)
    diffusion = diffusivity * ufl.dot(gradient, grad(test)) - _CB2 * ufl.dot(gradient, gradient) * test
    return viscosity / _SIGMA * diffusion + (destruction - production) * test


class Turbulence(WeakTerm):
    """It is added to a stream last, as its eddies act on the fluid that the other terms leave."""

    def __init__(self, stream: Stream, chi: Any, wall_distance: Any) -> None:
        super().__init__(stream)
        self._chi, self._distance = chi, wall_distance
        self._molecular = stream.ratios.viscosity / stream.ratios.density
        self._weights = self.constant([1.0, 0.0])  # of the eddy diffusivity and of the eddy viscosity, in heat's

    def prepare(self, case: Case) -> None:
        given = case.flow.turbulent_prandtl
        self._weights.value[:] = (1, 0) if given is None else (0, 1 / given)

    def properties(self, ratios: Ratios) -> Ratios:
        stream, chi = self.stream, self._chi
        viscosity = eddy_viscosity(chi, self._molecular)
        diffusivity = self._weights[0] * eddy_diffusivity(chi, self._molecular) + self._weights[1] * viscosity
        prandtl = stream.peclet * stream.inverse_reynolds / stream.conduction
        return replace(
            ratios,
            viscosity=ratios.viscosity + ratios.density * viscosity,
            conductivity=ratios.conductivity + prandtl * ratios.density * ratios.heat_capacity * diffusivity,
        )

    def transport(self, test: Any, along: Any = 0) -> Any:
        """The integrand of chi's equation. `along` is what a march adds to its convection."""
        stream, frame, chi = self.stream, self.stream.frame, self._chi
        spin = 2 * ufl.skew(frame.vector_grad(stream.velocity))
        vorticity_squared = spin[0, 1] ** 2 + spin[0, 2] ** 2 + spin[1, 2] ** 2
        rest = diffusion_and_sources(
            chi, test, vorticity_squared, self._distance, stream.inverse_reynolds, self._molecular, frame.grad
        )
        return (ufl.dot(stream.velocity, frame.grad(chi)) + along) * test + rest
