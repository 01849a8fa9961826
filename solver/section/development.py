"""What is marched: temperature alone on a flow that stays as it is, or flow and temperature together."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import basix.ufl
import numpy as np
import ufl
from dolfinx import fem

from nanopipe.cases.arrays import Array, Indices
from nanopipe.cases.materials.fluid import PROPERTIES
from nanopipe.solver.numerics.compiling import compile_form
from nanopipe.solver.numerics.domain import Domain
from nanopipe.solver.physics.properties import PropertyLaws
from nanopipe.solver.physics.rheology import ShearViscosity
from nanopipe.solver.section.constraints import flow_constraints, heat_ties
from nanopipe.solver.section.developed import DevelopedFlow, section_system
from nanopipe.solver.section.equations import QUADRATURE, Equations, Medium, forward


class HeatAlone:
    """In developed flow that heat does not act on. Its equation is linear, unless the wall radiates."""

    laws: PropertyLaws | None = None
    shear: ShearViscosity | None = None
    tolerance = 2e-5  # of each step, on theta over the wall's excess

    def __init__(self, domain: Domain, equations: Equations, flow: DevelopedFlow, is_uniform_around: bool) -> None:
        self.theta_space = space = fem.functionspace(domain.mesh, domain.element(3))
        self.state, self.past = fem.Function(space), fem.Function(space)
        self.theta, self.flow_space, self._flow = self.state, flow.space, flow
        slope = flow.velocity[2] * (equations.rate * self.state - self.past)
        residual = equations.heat(self.state, ufl.TestFunction(space), slope, flow.velocity, flow.medium)
        ties = heat_ties(domain, space, is_uniform_around)
        self.system = section_system(self.state, residual, np.zeros(0, dtype=np.int32), ties, None, False)
        self.flow_dofs: list[Indices] = []
        self.dissipated = _dissipated(equations, flow.velocity, flow.medium)

    def flow_of(self, state: Array) -> Array:
        return self._flow.state.x.array

    def start_from(self, flow: Array) -> Array:
        return np.zeros_like(self.state.x.array)


class FlowAndHeat:
    """Its space is that of the developed flow, and then theta."""

    tolerance = 3e-4

    def __init__(
        self, domain: Domain, equations: Equations, flow: DevelopedFlow, is_uniform_around: bool, is_local: bool
    ) -> None:
        elements = [*flow.space.ufl_element().sub_elements, domain.element(3)]
        self.flow_space = space = fem.functionspace(domain.mesh, basix.ufl.mixed_element(elements))
        self.theta_space, self._developed_space = space.sub(len(elements) - 1), flow.space
        self.state, self.past = fem.Function(space), fem.Function(space)
        *unknowns, theta = ufl.split(self.state)
        *tests, test = ufl.TestFunctions(space)
        velocity, self.theta = unknowns[0], theta
        self.laws = PropertyLaws(domain, theta) if is_local else None
        medium = Medium(*(self.laws.ratios[name] for name in PROPERTIES)) if self.laws else Medium()
        self.shear = None
        if flow.shear:
            self.shear = ShearViscosity(domain, flow.shear.model, self.state, equations.frame.vector_grad)
            medium = replace(medium, viscosity=medium.viscosity * self.shear.ratio)

        # Differences of rho w and of rho w theta conserve mass and heat, which those of their factors would not.
        points = basix.ufl.quadrature_element(domain.cell_type, value_shape=(2,), degree=QUADRATURE)
        self._past_fluxes = fem.Function(fem.functionspace(domain.mesh, points))
        self._fluid_points = self._past_fluxes.function_space.dofmap.list[domain.cells("fluid")].ravel()
        mass_flux = medium.density * velocity[2]
        mass_slope = equations.rate * mass_flux - self._past_fluxes[0]
        heat_slope = equations.rate * mass_flux * theta - self._past_fluxes[1] - equations.bulk * mass_slope
        heat_slope += (forward(mass_flux) - mass_flux) * (equations.rate * theta - ufl.split(self.past)[-1])

        # The weight over that of the bulk: a constant, a term in theta and one in the density, times gravity.
        self.heaviness, self.gravity = domain.constant(np.zeros(3)), domain.constant(np.zeros(3))
        force = (
            self.heaviness[0] + self.heaviness[1] * theta + self.heaviness[2] * (medium.density - 1)
        ) * self.gravity
        slopes = equations.rate * velocity - ufl.split(self.past)[0], mass_slope
        stirred = flow.turbulence.stirred(medium, unknowns[3]) if flow.turbulence else medium
        residual = equations.flow(unknowns[:3], tests[:3], slopes, stirred, force)
        residual += equations.heat(theta, test, heat_slope, velocity, stirred)
        if not isinstance(equations.frame.twist, int):
            residual += equations.lagged_pressure(equations.rate * unknowns[1] - ufl.split(self.past)[1], tests[0])
        if flow.turbulence:
            residual += equations.streamline_diffusion(velocity, velocity, tests[0])
            residual += equations.streamline_diffusion(velocity, unknowns[3], tests[3])
            slope = equations.rate * unknowns[3] - ufl.split(self.past)[3]
            residual += flow.turbulence.residual(unknowns[3], tests[3], slope, velocity, medium)

        held, ties = flow_constraints(domain, space, shared_drive=False, is_turbulent=flow.turbulence is not None)
        ties += heat_ties(domain, self.theta_space, is_uniform_around)
        self.system = section_system(self.state, residual, held, ties, self.shear, flow.turbulence is not None)
        self.dissipated = _dissipated(equations, velocity, stirred)
        self.flow_dofs = [domain.dofs(space.sub(0).sub(index), "fluid") for index in range(3)]

    def flow_of(self, state: Array) -> Array:
        return state

    def set_past_fluxes(self, fluxes: Array) -> None:
        """Those of rho w and rho w theta, in turn for each of the fluid's quadrature points."""
        self._past_fluxes.x.array.reshape(-1, 2)[self._fluid_points] = fluxes.reshape(-1, 2)

    def start_from(self, flow: Array) -> Array:
        """A state with this developed flow, and theta = 0."""
        state = np.zeros_like(self.state.x.array)
        for index in range(self._developed_space.num_sub_spaces):
            state[self.flow_space.sub(index).dofmap.list] = flow[self._developed_space.sub(index).dofmap.list]
        return state


def _dissipated(equations: Equations, velocity: Any, medium: Medium) -> Callable[[], float]:
    """A function that gives the heat of friction in the present state, per length."""
    if equations.heating is None:
        return lambda: 0.0
    form = compile_form(equations.within("fluid", equations.dissipation(velocity, medium)))
    return lambda: fem.assemble_scalar(form)
