"""The Spalart-Allmaras model on a cross-section."""

from dataclasses import replace
from typing import Any

import basix.ufl
import numpy as np
import ufl
from dolfinx import fem

from nanopipe.cases.arrays import Array
from nanopipe.cases.errors import SolveError
from nanopipe.cases.schema.case import Case
from nanopipe.cases.schema.conditions import Conditions
from nanopipe.meshes.sections.distances import wall_distance
from nanopipe.meshes.tools.bands import friction_velocity_at
from nanopipe.solver.numerics.domain import Domain
from nanopipe.solver.numerics.quadrature import Quadrature
from nanopipe.solver.physics import turbulence as model
from nanopipe.solver.section.equations import QUADRATURE, Equations, Medium, forward

_THICKEST_FIRST_CELL = 5


class SectionTurbulence:
    """Its unknown chi follows the drive in a state's space."""

    def __init__(self, domain: Domain, equations: Equations, twist: float) -> None:
        self._domain, self._equations, self._twist = domain, equations, twist
        points = basix.ufl.quadrature_element(domain.cell_type, degree=QUADRATURE)
        self._distance = fem.Function(fem.functionspace(domain.mesh, points))
        places = Quadrature.within(domain, "fluid", QUADRATURE).places.reshape(-1, 2)
        dofs = self._distance.function_space.dofmap.list[domain.cells("fluid")].ravel()
        self._distance.x.array[dofs] = wall_distance(domain.tagged, places, twist)
        distances = self._distance.x.array[dofs].reshape(len(domain.cells("fluid")), -1)
        is_on_a_wall = distances.min(axis=1) < 0.1 * distances.max(axis=1)
        self._first_cell = float(np.median(distances[is_on_a_wall].max(axis=1)))
        self._weights = domain.constant([1.0, 0.0])  # of the default eddy diffusivity, and of the eddy viscosity

    def prepare(self, case: Case, point: Conditions) -> None:
        first_cell = self._first_cell * point.reynolds * friction_velocity_at(point.reynolds)
        if case.has_own_mesh and first_cell > _THICKEST_FIRST_CELL:
            raise SolveError(
                f"the cells on the wall are about {first_cell:.0f} wall units thick, and turbulent flow needs at most "
                f"{_THICKEST_FIRST_CELL}. Give pipe.section.file layers of thin cells (gmsh: a BoundaryLayer field)."
            )
        given = case.flow.turbulent_prandtl
        self._weights.value[:] = (1, 0) if given is None else (0, 1 / given)

    def stirred(self, medium: Medium, chi: Any) -> Medium:
        molecular = medium.viscosity / medium.density
        eddies = medium.density * model.eddy_viscosity(chi, molecular)
        diffusivity = self._weights[0] * medium.density * model.eddy_diffusivity(chi, molecular)
        diffusivity += self._weights[1] * eddies
        prandtl = self._equations.peclet * self._equations.inverse_reynolds
        conductivity = medium.conductivity + prandtl * medium.heat_capacity * diffusivity
        return replace(medium, viscosity=medium.viscosity + eddies, conductivity=conductivity)

    def residual(self, chi: Any, test: Any, slope: Any, u: Any, medium: Medium) -> ufl.Form:
        """`medium` is the fluid itself, not yet stirred."""
        equations, frame = self._equations, self._equations.frame
        spin = 2 * ufl.skew(frame.vector_grad(u))
        vorticity = ufl.sqrt(spin[0, 1] ** 2 + spin[0, 2] ** 2 + spin[1, 2] ** 2 + 1e-12)
        molecular = medium.viscosity / medium.density
        rest = model.diffusion_and_sources(
            chi, test, vorticity, self._distance, equations.inverse_reynolds, molecular, frame.grad
        )
        carried = forward(u[2]) * slope / frame.stretch + ufl.dot(u, frame.grad(chi))
        return equations.within("fluid", carried * test + rest)

    def let_in(self, state: Array, space: Any, case: Case, point: Conditions) -> None:
        """Give chi its level at a uniform inlet."""
        level = model.INLET_VISCOSITY * case.inlet.turbulence_intensity * point.reynolds
        dofs = self._domain.dofs(space.sub(3), "fluid")
        state[dofs] = np.minimum(self.guess(space, point.reynolds)[dofs], level)

    def guess(self, space: Any, reynolds: float) -> Array:
        """The law of the wall, in a state of this space. The fluid turns with the section."""
        domain, state = self._domain, np.zeros(space.dofmap.index_map.size_local)
        friction_velocity = friction_velocity_at(reynolds)

        def profiles(component: Any) -> tuple[Any, Array, Array, Array]:
            dofs = domain.dofs(component, "fluid")
            places = domain.coordinates(component)[dofs]
            distance = wall_distance(domain.tagged, places, self._twist)
            return dofs, places, *model.law_of_the_wall(distance, reynolds, friction_velocity)

        for index in range(3):
            dofs, places, velocity, _ = profiles(space.sub(0).sub(index))
            state[dofs] = velocity * [-self._twist * places[:, 1], self._twist * places[:, 0], np.ones(1)][index]
        dofs, _, _, chi = profiles(space.sub(3))
        state[dofs] = chi
        return state
