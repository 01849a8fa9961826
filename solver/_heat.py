"""The steady energy equation, axial conduction included.

    Pe u . grad theta = div grad theta

theta = (T - origin) / scale, and heat flux is in units of k scale / D.
"""

import math
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
import ufl
from dolfinx import fem

from nanopipe.cases._case import Case
from nanopipe.solver._domain import Domain
from nanopipe.solver._jit import compile_form
from nanopipe.solver._newton import Equation

QUADRATURE = 7
_CORNER_LENGTH = 0.3


@dataclass(frozen=True)
class Scales:
    """The origin is the temperature that the fluid tends to, so theta keeps its digits while it decays."""

    origin: float
    scale: float
    heat_flux: float

    @classmethod
    def of(cls, case: Case, conductivity: float) -> Self:
        law, conductance = case.wall_law, conductivity / case.pipe.diameter
        if law.coefficient:
            origin, scale = law.temperature, case.inlet.temperature - law.temperature
        else:
            origin, scale = case.inlet.temperature, law.flux / conductance
        return cls(origin, scale, conductance * scale)

    def theta(self, temperature: float) -> float:
        return (temperature - self.origin) / self.scale


class Heat:
    """Cubic elements: the thermal boundary layer is the thinner one, and this equation is the cheaper one."""

    def __init__(self, domain: Domain, velocity: Any, isothermal: bool) -> None:
        self._domain, self._velocity, self.isothermal = domain, velocity, isothermal
        self.space = fem.functionspace(domain.mesh, domain.element(3))
        self.theta = fem.Function(self.space)
        self.peclet, self.biot, self.flux, self.inlet, self.decay = (domain.constant() for _ in range(5))
        self._inlet = domain.dofs(self.space, "inlet")
        self._held_wall = domain.dofs(self.space, "wall") if isothermal else self._inlet[:0]
        self.fixed = np.union1d(self._inlet, self._held_wall)
        self._inflow = compile_form(self._through_boundaries(1))

    def equation(self) -> Equation:
        theta, test = self.theta, ufl.TestFunction(self.space)
        # The discrete velocity is far from free of divergence at the inlet's corner. This term, zero for the exact
        # solution, makes the form conservative there. It fades before it can disturb the decay of theta downstream.
        fading = ufl.exp(-ufl.SpatialCoordinate(self._domain.mesh)[0] / _CORNER_LENGTH)
        corner = fading * (theta - self.inlet) * self._domain.div(self._velocity)
        transport = self.peclet * (ufl.dot(self._velocity, ufl.grad(theta)) + corner) * test
        conduction = ufl.dot(ufl.grad(theta), ufl.grad(test))
        residual = self._domain.over_cells(transport + conduction, QUADRATURE) - self._through_boundaries(test)
        return Equation(theta, residual, self.fixed)

    def prepare(self, case: Case, scales: Scales, peclet: float) -> None:
        law = case.wall_law
        self.peclet.value = peclet
        self.biot.value = 0.0 if self.isothermal else law.coefficient * scales.scale / scales.heat_flux
        self.flux.value = law.flux / scales.heat_flux
        self.decay.value = _developed_decay(peclet, law.coefficient * scales.scale / scales.heat_flux)
        self.inlet.value = scales.theta(case.inlet.temperature)
        self.theta.x.array[:] = 0
        self.theta.x.array[np.setdiff1d(self._inlet, self._held_wall)] = self.inlet.value

    def conducted_in(self, reactions: Any) -> float:
        """All heat that conducts in through the boundaries, per radian."""
        owned = self.fixed[self.fixed < self.space.dofmap.index_map.size_local]
        return self._domain.comm.allreduce(fem.assemble_scalar(self._inflow) + reactions[owned].sum())

    def _through_boundaries(self, test: Any) -> ufl.Form:
        """At the outlet theta keeps the slope of developed flow. A slope of zero would bend Nu there at low Pe."""
        slope = 4 * self.flux / self.peclet - self.decay * self.theta
        wall = self._domain.over("wall", (self.flux - self.biot * self.theta) * test, QUADRATURE)
        return wall + self._domain.over("outlet", slope * test, QUADRATURE)


def _developed_decay(peclet: float, biot: float) -> float:
    """The rate c in theta ~ exp(-c x), from c^2 + Pe c = 4 / (1/Nu + 1/Bi). A few per cent are close enough."""
    loss = 4 / (1 / 3.7 + 1 / biot) if biot else 0.0
    return 2 * loss / (peclet + math.sqrt(peclet**2 + 4 * loss))
