"""Steady axisymmetric Navier-Stokes, on Taylor-Hood elements.

    div u = 0,    u . grad u = -grad p + (1/Re) div grad u

Velocity is in units of the mean inlet velocity U, and pressure in units of rho U^2.
"""

import basix.ufl
import numpy as np
import ufl
from dolfinx import fem

from nanopipe.cases._solution import Array
from nanopipe.meshes._layout import RADIUS
from nanopipe.solver._domain import Domain
from nanopipe.solver._newton import Equation
from nanopipe.solver._probe import Points, gauss_rule

QUADRATURE = 5
FLOW_RATE = RADIUS**2 / 2  # the integral of u r dr

# In long thin cells the weak continuity equation leaves a sawtooth of radial velocity undetermined, which spoils Nu
# at high Pr. A penalty on div u, zero for the exact solution, removes it. SUPG does not.
_DIVERGENCE_PENALTY = 0.1


class Flow:
    def __init__(self, domain: Domain, profile: str) -> None:
        self._domain, self._profile = domain, profile
        elements = [domain.element(2, vector=True), domain.element(1)]
        space = fem.functionspace(domain.mesh, basix.ufl.mixed_element(elements))
        self.state = fem.Function(space)
        self.axial, self.radial, self.pressure = space.sub(0).sub(0), space.sub(0).sub(1), space.sub(1)
        self.velocity = ufl.split(self.state)[0]
        self.viscosity = domain.constant()
        self._start = self._inlet_everywhere()
        self.reset()

    def equation(self) -> Equation:
        """The outlet is left free, which developed flow satisfies exactly."""
        domain = self._domain
        (u, p), (v, q) = ufl.split(self.state), ufl.TestFunctions(self.state.function_space)
        momentum = (
            ufl.dot(ufl.grad(u) * u, v) + self.viscosity * ufl.inner(domain.grad(u), domain.grad(v)) - p * domain.div(v)
        )
        continuity = domain.div(u) * (_DIVERGENCE_PENALTY * ufl.MaxCellEdgeLength(domain.mesh) * domain.div(v) - q)
        fixed = [domain.dofs(self.axial, "inlet", "wall"), domain.dofs(self.radial, "inlet", "wall", "axis")]
        return Equation(self.state, domain.over_cells(momentum + continuity, QUADRATURE), np.union1d(*fixed))

    def reset(self) -> None:
        """Back to the first guess, which holds the boundary values."""
        self.state.x.array[:] = self._start

    def _inlet_everywhere(self) -> Array:
        """The inlet's profile along the whole pipe.

        No-slip wins at the corner and takes some of the flow. The nodes next to it make that up, which is
        several times more accurate than rescaling the whole profile.
        """
        domain = self._domain
        r = domain.coordinates(self.axial)[:, 1]
        radii = domain.tagged.along("inlet", 1)
        values = np.nan_to_num(2 * (1 - (r / RADIUS) ** 2) if self._profile == "developed" else 1 + 0 * r)
        values[domain.dofs(self.axial, "wall")] = 0
        beside_wall = (r > (3 * radii[-2] + radii[-1]) / 4) & (values != 0)
        places, weights = gauss_rule(radii)
        inlet = Points(domain.mesh, 0.0, places).probe(self.axial)
        shortfall = FLOW_RATE - inlet(values) @ (weights * places)
        return values + beside_wall * shortfall / (inlet(beside_wall * 1.0) @ (weights * places))
