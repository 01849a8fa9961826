"""Steady axisymmetric Navier-Stokes, on Taylor-Hood elements.

    div(rho u) = 0,    rho u . grad u = -grad p + (1/Re) div(mu (grad u + grad u^T - 2/3 div u)) + buoyancy

Each stream's pressure is in units of its rho U^2, and leaves out the weight of the fluid's column.
"""

from collections.abc import Sequence
from dataclasses import replace

import basix.ufl
import numpy as np
import ufl
from dolfinx import fem

from nanopipe.solver.numerics.domain import Domain
from nanopipe.solver.numerics.system import Equation
from nanopipe.solver.physics import rheology
from nanopipe.solver.physics.stream import Stream

QUADRATURE = 5

# In long thin cells the weak continuity equation leaves a sawtooth of radial velocity undetermined, which spoils Nu
# at high Pr. A penalty on div u, zero for the exact solution, removes it. SUPG does not.
_DIVERGENCE_PENALTY = 0.1


class Flow:
    """One field for all streams; it is held at zero in the solid between them."""

    def __init__(self, domain: Domain, streams: Sequence[Stream]) -> None:
        self._domain, self._streams = domain, streams
        elements = [domain.element(2, vector=True), domain.element(1)]
        space = fem.functionspace(domain.mesh, basix.ufl.mixed_element(elements))
        self.state = fem.Function(space)
        self.axial, self.radial, self.pressure = space.sub(0).sub(0), space.sub(0).sub(1), space.sub(1)
        self.velocity = ufl.split(self.state)[0]

    def equation(self) -> Equation:
        domain = self._domain
        channels = [stream.channel for stream in self._streams]
        solid = [region for region in domain.tagged.regions if region == "solid"]
        residual = sum(self._balance(stream) for stream in self._streams)
        held = [name for channel in channels for name in (channel.inlet, *channel.walls)] + solid
        wet = domain.dofs(self.pressure, *(channel.region for channel in channels))
        fixed = [
            domain.dofs(self.axial, *held),
            domain.dofs(
                self.radial, *held, "axis", *(stream.channel.outlet for stream in self._streams if stream.shear)
            ),
            np.setdiff1d(domain.dofs(self.pressure, *solid), wet),
        ]
        equation, shear = Equation(self.state, residual, np.sort(np.concatenate(fixed))), self._streams[0].shear
        return replace(equation, before_assembly=shear.remember) if shear else equation

    def _balance(self, stream: Stream) -> ufl.Form:
        """The outlet is free of normal stress and of dv/dx, which developed flow satisfies exactly."""
        domain = self._domain
        channel = stream.channel
        u, p = ufl.split(self.state)
        v, q = ufl.TestFunctions(self.state.function_space)
        viscosity = stream.inverse_reynolds * (stream.viscosity + stream.eddy_viscosity)
        stress = viscosity * domain.grad(u)
        outlet = []
        if not stream.is_uniform:  # with constant properties these terms add up to nothing
            rest = viscosity * (domain.grad(u).T - 2 / 3 * domain.div(u) * ufl.Identity(3))
            stress += rest
            if not stream.shear:  # its viscosity is known within the cells only, so v is held at 0 instead
                outlet.append(-channel.direction * rest[1, 0] * v[1])
        momentum = stream.density * ufl.dot(ufl.grad(u) * u, v) + ufl.inner(stress, domain.grad(v)) - p * domain.div(v)
        if stream.body_force is not None:
            momentum -= stream.body_force * v[0]
            # Fluid that buoyancy draws in through the outlet must bring no energy with it.
            outlet.append(-ufl.min_value(channel.direction * u[0], 0) * ufl.dot(u, v) / 2)
        degree = rheology.QUADRATURE if stream.shear else QUADRATURE
        penalty = _DIVERGENCE_PENALTY * ufl.MaxCellEdgeLength(domain.mesh) * domain.div(v)
        form = domain.within(channel.region, momentum + domain.div(stream.density * u) * (penalty - q), degree)
        if outlet:
            form += domain.over(channel.outlet, sum(outlet), QUADRATURE)
        return form
