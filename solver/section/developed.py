"""Developed flow: the one that no longer changes along the pipe, as its section's frame sees it."""

import math
from collections.abc import Hashable
from typing import Any

import basix.ufl
import numpy as np
import ufl
from dolfinx import fem

from nanopipe.cases.arrays import Array
from nanopipe.cases.errors import SolveError
from nanopipe.cases.rheology.table import Rheology
from nanopipe.cases.schema.passages import Passage
from nanopipe.solver.numerics.domain import Domain
from nanopipe.solver.numerics.linear import Scaling
from nanopipe.solver.numerics.newton import TOLERANCE, Newton, Stalled
from nanopipe.solver.numerics.system import Equation
from nanopipe.solver.physics.rheology import ShearViscosity
from nanopipe.solver.physics.turbulence import CORE_CHI
from nanopipe.solver.section.constraints import flow_constraints
from nanopipe.solver.section.equations import Equations, Medium
from nanopipe.solver.section.turbulence import SectionTurbulence

_FIRST_REYNOLDS = 100.0
_FIRST_IN_A_COIL = 10.0  # from rest, Newton's method misses the Dean vortices of some coils at Re 100
# Strong swirl has several steady solutions, a few per cent apart in Nu. Long steps in Re land on any of them; short
# ones keep to the one that grows out of slow flow.
_LONG_STEP, _SHORT_STEP, _STRONG_SWIRL = 1.6, 1.06, 200
_FIRST_RELAXATION, _RELAXED = 2.0, 100.0  # diameters


def flow_elements(domain: Domain, degree: int, is_turbulent: bool = False) -> list[Any]:
    """Taylor and Hood's for the velocity and the pressure, a constant for the drive, and a quadratic for chi."""
    velocity = basix.ufl.element("Lagrange", domain.cell_type, degree, shape=(3,))
    elements = [velocity, domain.element(degree - 1), basix.ufl.element("DG", domain.cell_type, 0)]
    return [*elements, domain.element(2)] if is_turbulent else elements


def section_system(state: Any, residual: Any, held: Any, ties: Any, shear: Any, is_turbulent: bool) -> Newton:
    scale = np.ones_like(state.x.array)
    if state.function_space.num_sub_spaces:
        for i in (1,2): scale[state.function_space.sub(i).dofmap.list] = np.inf
    if is_turbulent:
        scale[state.function_space.sub(3).dofmap.list] = CORE_CHI
    return Newton([Equation(state, residual, held, shear.remember if shear else None, scale, ties)], Scaling.NONE)


class DevelopedFlow:
    """It depends on the passage and Re alone, so it is kept and serves until Re changes."""

    def __init__(
        self,
        domain: Domain,
        equations: Equations,
        passage: Passage,
        flow_rate: float,
        degree: int,
        turbulence: SectionTurbulence | None,
        rheology: Rheology | None,
    ) -> None:
        self._equations, self._twist, self.turbulence = equations, passage.twist, turbulence
        self._has_inertia = bool(passage.twist or passage.curvature)
        elements = flow_elements(domain, degree, turbulence is not None)
        self.space = space = fem.functionspace(domain.mesh, basix.ufl.mixed_element(elements))
        self.state = fem.Function(space)
        unknowns, tests = ufl.split(self.state), ufl.TestFunctions(space)
        self.velocity, self.medium = unknowns[0], Medium()
        self.shear: ShearViscosity | None = None
        self._signature: Hashable = None
        if rheology:
            self.shear = ShearViscosity(domain, rheology.model, self.state, equations.frame.vector_grad)
            self.medium = Medium(viscosity=self.shear.ratio)
        if turbulence is None:
            residual = equations.flow(unknowns, tests, (ufl.zero(3), 0), self.medium)
        else:
            self._before, self._damping = fem.Function(space), domain.constant()
            before = ufl.split(self._before)
            self.medium = turbulence.stirred(Medium(), unknowns[3])
            slopes = self._damping * (self.velocity - before[0]), 0
            residual = equations.flow(unknowns[:3], tests[:3], slopes, self.medium)
            slope = self._damping * (unknowns[3] - before[3])
            residual += turbulence.residual(unknowns[3], tests[3], slope, self.velocity, Medium())
        self._held, ties = flow_constraints(domain, space, shared_drive=True, is_turbulent=turbulence is not None)
        self.system = section_system(self.state, residual, self._held, ties, self.shear, turbulence is not None)
        self._drive = space.sub(2).dofmap.list[domain.cells("fluid")[0], 0]
        self.system.load[self._drive] = flow_rate
        self._solved: float | None = None  # the Re of the present state

    @property
    def drive(self) -> float:
        return float(self.state.x.array[self._drive])

    def solve(self, reynolds: float, max_iterations: int) -> None:
        if self.shear and self.shear.signature != self._signature:
            self._solved, self._signature = None, self.shear.signature
        last, self._solved = self._solved, None
        if last != reynolds and self.turbulence:
            self._relax(self.turbulence.guess(self.space, reynolds), reynolds, max_iterations)
        elif last != reynolds:
            self._climb(last, reynolds, max_iterations)
        self._solved = reynolds
        if self.shear:  # for the heat that it dissipates
            self.shear.remember()

    def _relax(self, guess: Array, reynolds: float, max_iterations: int) -> None:
        """The guess develops over ever longer steps along the pipe, until Newton's method can finish."""
        guess[self._held] = 0
        self._equations.inverse_reynolds.value = 1 / reynolds
        self._before.x.array[:], step = guess, _FIRST_RELAXATION
        sizes, chi = np.ones_like(guess), self.space.sub(3).dofmap.list
        sizes[chi] = guess[chi].max()
        self.system.size_of = lambda change: float(np.abs(change / sizes).max())
        for _ in range(max_iterations):
            is_last = step > _RELAXED
            self.state.x.array[:], self._damping.value = self._before.x.array, 0 if is_last else 1 / step
            self.system.forget_factors()
            try:
                self.system.solve(30, TOLERANCE if is_last else 0.03)
            except SolveError:
                step /= 5
                continue
            if is_last:
                return
            self._before.x.array[:], step = self.state.x.array, 4 * step
        raise SolveError("the turbulence model finds no steady developed flow. Change Re, or raise mesh.refinement.")

    def _climb(self, first: float | None, reynolds: float, max_iterations: int) -> None:
        """In Re, from the solution at `first` or from slow flow."""
        if first is None or first > reynolds or not self._has_inertia:
            slow = _FIRST_REYNOLDS if self._twist else _FIRST_IN_A_COIL
            first = min(reynolds, slow) if self._has_inertia else reynolds
            self._start(first, max_iterations)
        if first == reynolds:
            return
        span = math.log(reynolds / first)

        def at(share: float) -> float:
            return reynolds * math.exp(span * (share - 1))

        def set_share(share: float) -> None:
            self._equations.inverse_reynolds.value = 1 / at(share)

        def longest(share: float) -> float:
            is_strong = at(share) * math.sqrt(abs(self._twist) / math.pi) > _STRONG_SWIRL
            return math.log(_SHORT_STEP if is_strong else _LONG_STEP) / span

        try:
            self.system.follow(set_share, max_iterations, longest=longest)
        except Stalled as error:
            raise SolveError(
                f"the steady swirl that grows out of slow flow ends near Re {at(error.reached):.0f}; real flow is "
                f"unsteady beyond it. Lower the flow, or twist or bend it less. ({error})"
            ) from None

    def _start(self, reynolds: float, max_iterations: int) -> None:
        """From rest to a Newtonian fluid's flow, and from that to the rheology's."""
        self.state.x.array[:], self._equations.inverse_reynolds.value = 0, 1 / reynolds
        self.system.forget_factors()
        if self.shear:
            self.shear.set_share(0)
        self.system.solve(max_iterations)
        if self.shear:
            try:
                self.system.follow(self.shear.set_share, max_iterations, longest=lambda share: 0.5)
            except Stalled as error:
                cause = "no developed flow was found, as the fluid shears in too thin a layer. Raise the flow."
                raise SolveError(f"{cause} ({error})") from None
