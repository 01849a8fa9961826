"""The steady energy equation in the streams and in the solid wall, axial conduction included.

    Pe rho c u . grad theta = div((k + eddy conductivity) grad theta) + viscous heating

theta = (T - origin) / scale, and heat flux is in units of k scale / D, with the tube fluid's reference k.
"""

import functools
import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import ufl
from dolfinx import fem

from nanopipe.cases.arrays import Array, Indices
from nanopipe.cases.schema.case import Case
from nanopipe.meshes.tools.tagged import RADIUS
from nanopipe.solver.numerics.compiling import compile_form
from nanopipe.solver.numerics.domain import Domain
from nanopipe.solver.numerics.system import Equation, assemble, new_vector
from nanopipe.solver.physics.dissipation import behind_the_edge, dissipation
from nanopipe.solver.physics.scales import Scales
from nanopipe.solver.physics.stream import Stream

QUADRATURE = 7
_CORNER_LENGTH = 0.3


def new_theta(domain: Domain) -> Any:
    """Cubic elements: the thermal boundary layer is the thinner one, and this equation is the cheaper one."""
    return fem.Function(fem.functionspace(domain.mesh, domain.element(3)))


class Heat:
    def __init__(
        self, domain: Domain, streams: Sequence[Stream], theta: Any, velocity: Any, *, isothermal: bool, tabulated: bool
    ) -> None:
        self._domain = domain
        self._streams = streams
        self._velocity = velocity
        self.isothermal = isothermal
        self.theta = theta
        self.space = theta.function_space
        self.has_solid = "solid" in domain.tagged.regions
        self.biot, self.slope, self.decay, self.solid_conduction = (domain.constant() for _ in range(4))
        self._eddy_weights = domain.constant([1.0, 0.0])  # of the eddy diffusivity and of the eddy viscosity
        self.flux = fem.Function(self.space) if tabulated else domain.constant()
        nowhere = np.zeros(0, dtype=np.int32)
        self._held_wall = domain.dofs(self.space, "wall") if isothermal else nowhere
        # Beside a solid, a fixed inlet temperature would drain the wall's heat upstream through their common corner.
        # There the stream brings just its own enthalpy instead (Danckwerts), and no heat is lost.
        if self.has_solid:
            self._held_inlet: Indices = nowhere
        else:
            self._held_inlet = np.setdiff1d(domain.dofs(self.space, "inlet"), self._held_wall)
        self._outlet = domain.dofs(self.space, "outlet")
        self.fixed = np.union1d(self._held_inlet, self._held_wall)
        self._owned_and_fixed = self.fixed[self.fixed < self.space.dofmap.index_map.size_local]

    def equation(self) -> Equation:
        test = ufl.TestFunction(self.space)
        residual = sum(self._transport(stream, test) for stream in self._streams) - self._through_boundaries(test)
        if self.has_solid:
            conduction = self.solid_conduction * ufl.dot(ufl.grad(self.theta), ufl.grad(test))
            residual += self._domain.within("solid", conduction, QUADRATURE)
        return Equation(self.theta, residual, self.fixed)

    def prepare(self, case: Case, scales: Scales) -> None:
        """Set the wall's numbers and the boundary values, once the streams' are set."""
        law = case.wall_law
        tube = self._streams[0]
        along: Any = law.flux if law.temperature is None else law.temperature
        if law.profile:
            x = self._domain.coordinates(self.space)[:, 0] * case.pipe.diameter
            along = np.interp(x, law.profile.x, law.profile.values)
        flux = along / scales.heat_flux if law.temperature is None else 0.0
        if law.profile:
            self.flux.x.array[:] = flux
            self.slope.value = 0.0
        else:
            self.flux.value = flux
            self.slope.value = 4 * flux / tube.peclet.value
        biot = law.coefficient / scales.conductance
        self.biot.value = 0.0 if self.isothermal else biot
        self.decay.value = _developed_decay(float(tube.peclet.value), biot)
        if tube.heating is not None:  # theta does not decay to 0 then, and under a given flux it rises faster
            self.decay.value = 0.0
            if law.temperature is None and not (law.profile or tube.is_turbulent):
                self.slope.value += 32 * tube.heating.value / tube.peclet.value
        if case.pipe.wall_conductivity is not None:
            self.solid_conduction.value = case.pipe.wall_conductivity / case.pipe.diameter / scales.conductance
        turbulent_prandtl = case.flow.turbulent_prandtl
        self._eddy_weights.value[:] = (1, 0) if turbulent_prandtl is None else (0, 1 / turbulent_prandtl)
        theta = self.theta.x.array
        theta[:] = 0
        theta[self._held_inlet] = tube.inlet_theta.value
        theta[self._held_wall] = scales.theta(along[self._held_wall] if law.profile else along)

    def case_constants(self) -> tuple[list[Any], list[Any]]:
        """Those in which the equation is linear, and those among them whose terms hold the flow."""
        peclet = self._streams[0].peclet
        solid = [self.solid_conduction] if self.has_solid else []
        return [peclet, self.biot, self.decay, self.slope, *solid], [peclet]

    def left_at_the_outlet(self) -> float:
        """The largest theta there."""
        own = float(np.abs(self.theta.x.array[self._outlet]).max(initial=0))
        return max(self._domain.comm.allgather(own))

    def conducted_in(self, reactions: Array) -> float:
        """All heat that enters other than with the streams, per radian."""
        own = fem.assemble_scalar(self._inflow) + reactions[self._owned_and_fixed].sum()
        return self._domain.comm.allreduce(float(own))  # a number of numpy's takes ten times as long to send

    def from_the_wall(self) -> float | None:
        """The heat that the wall's law gives, per radian. None where it gives none, or nobody asks."""
        if self.isothermal or "wall" not in self._domain.tagged.boundaries or self._streams[0].heating is None:
            return None
        return self._domain.comm.allreduce(fem.assemble_scalar(self._wall_heat))

    @functools.cached_property
    def _wall_heat(self) -> Any:
        return compile_form(self._through_the_wall(1))

    def dissipated(self) -> list[float]:
        """The heat that friction gives each stream, per radian."""
        if self._streams[0].heating is None:
            return [0.0] * len(self._streams)
        return [self._domain.comm.allreduce(fem.assemble_scalar(form)) for form in self._dissipated]

    @functools.cached_property
    def _dissipated(self) -> list[Any]:
        forms = [self._domain.within(own.channel.region, self._dissipation(own), QUADRATURE) for own in self._streams]
        return [compile_form(form) for form in forms]

    def into_the_tube(self) -> Array:
        """The weak residual of the tube's stream alone, which on the bore is the heat that the solid gives it."""
        return assemble(self._tube_residual, new_vector(self.space)).copy()

    @functools.cached_property
    def _inflow(self) -> Any:
        return compile_form(self._through_boundaries(1))

    @functools.cached_property
    def _tube_residual(self) -> Any:
        return compile_form(self._transport(self._streams[0], ufl.TestFunction(self.space)))

    def _transport(self, stream: Stream, test: Any) -> ufl.Form:
        domain = self._domain
        channel = stream.channel
        theta = self.theta
        mass_flux = stream.density * self._velocity
        capacity = stream.peclet * stream.heat_capacity
        # The discrete velocity is far from free of divergence at the inlet's corner. This term, zero for the exact
        # solution, makes the form conservative there. It fades before it can disturb the decay of theta downstream.
        fading = ufl.exp(-abs(domain.x - domain.constant(channel.entrance)) / _CORNER_LENGTH)
        corner = fading * (theta - stream.inlet_theta) * domain.div(mass_flux)
        conductivity = stream.conduction * stream.conductivity
        if stream.is_turbulent:
            eddies = self._eddy_weights[0] * stream.eddy_diffusivity + self._eddy_weights[1] * stream.eddy_viscosity
            conductivity += capacity * stream.inverse_reynolds * eddies
        convection = capacity * (ufl.dot(mass_flux, ufl.grad(theta)) + corner) * test
        if stream.composition:
            convection += stream.peclet * stream.composition.capacity_flux * theta.dx(1) * test
        if stream.heating is not None:
            convection -= self._dissipation(stream) * test
        conduction = conductivity * ufl.dot(ufl.grad(theta), ufl.grad(test))
        form = domain.within(channel.region, convection + conduction, QUADRATURE)
        if self.has_solid:
            entering = capacity * channel.direction * mass_flux[0] * (theta - stream.inlet_theta)
            form += domain.over(channel.inlet, entering * test, QUADRATURE)
        return form

    def _dissipation(self, stream: Stream) -> Any:
        viscosity = stream.viscosity + stream.eddy_viscosity
        heat = stream.heating * dissipation(viscosity, self._domain.grad(self._velocity))
        distance = self._domain.x - self._domain.constant(stream.channel.entrance)
        return heat * behind_the_edge(distance) if stream.has_uniform_inlet else heat

    def _through_boundaries(self, test: Any) -> ufl.Form:
        """At the outlet theta keeps the slope of developed flow. A slope of zero would bend Nu there at low Pe."""
        domain = self._domain
        form = domain.over("outlet", (self.slope - self.decay * self.theta) * test, QUADRATURE)
        return form + self._through_the_wall(test) if "wall" in domain.tagged.boundaries else form

    def _through_the_wall(self, test: Any) -> ufl.Form:
        """Its law is per area of the bore."""
        domain = self._domain
        return domain.over("wall", (self.flux - self.biot * self.theta) * RADIUS / domain.r * test, QUADRATURE)


def _developed_decay(peclet: float, biot: float) -> float:
    """The rate c in theta ~ exp(-c x), from c^2 + Pe c = 4 / (1/Nu + 1/Bi). A few per cent are close enough."""
    loss = 4 / (1 / 3.7 + 1 / biot) if biot else 0.0
    return 2 * loss / (peclet + math.sqrt(peclet**2 + 4 * loss))
