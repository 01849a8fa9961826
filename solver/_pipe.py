"""The plain pipe on one mesh: solves flow and heat, and reads a `Solution` off them."""

import math

import numpy as np
from mpi4py import MPI

from nanopipe.cases._case import Case
from nanopipe.cases._conditions import Conditions
from nanopipe.cases._solution import Fields, Solution
from nanopipe.meshes._mesh import TaggedMesh
from nanopipe.solver._domain import Domain
from nanopipe.solver._fields import gather_nodes
from nanopipe.solver._flow import FLOW_RATE, Flow
from nanopipe.solver._heat import Heat, Scales
from nanopipe.solver._newton import Newton
from nanopipe.solver._sampling import Stations


class Pipe:
    """With constant properties the flow depends on Re alone. It is kept, and serves until Re changes."""

    def __init__(self, mesh: TaggedMesh, case: Case, comm: MPI.Intracomm) -> None:
        self._domain = domain = Domain(mesh, comm)
        self._stations = stations = Stations(domain)
        self._flow = flow = Flow(domain, case.inlet.profile)
        self._flow_solver = Newton([flow.equation()])
        self._reynolds: float | None = None
        self._heats: dict[bool, tuple[Heat, Newton]] = {}

        self._velocity_on_sections = stations.sections.probe(flow.axial)
        self._shear_on_wall = stations.wall.probe(flow.axial, derivative=1)
        self._velocity_on_axis = stations.axis.probe(flow.axial)
        self._pressure_on_sections = stations.sections.probe(flow.pressure)
        space = self._heat(case)[0].space
        self._theta_on_sections, self._theta_on_wall = stations.sections.probe(space), stations.wall.probe(space)
        self._wall_areas = stations.wall_areas(space)

    def solve(self, case: Case, point: Conditions) -> Solution:
        self._solve_flow(point.reynolds, case.numerics.max_iterations)
        heat, solver = self._heat(case)
        scales = Scales.of(case, point.properties.conductivity)
        heat.prepare(case, scales, point.peclet)
        solver.solve_linear()

        state, theta, reactions = self._flow.state.x.array, heat.theta.x.array, solver.residuals[0].array
        carried = self._velocity_on_sections(state) * self._stations.areas
        flow_rate = carried.sum(axis=1)
        bulk = (carried * self._theta_on_sections(theta)).sum(axis=1) / flow_rate
        wall = self._theta_on_wall(theta)
        if heat.isothermal:
            flux = self._theta_on_wall(reactions / self._wall_areas)
        else:
            flux = heat.flux.value - heat.biot.value * wall
        rise = bulk[-1] - scales.theta(case.inlet.temperature)
        pressure_scale = point.properties.density * point.velocity**2
        return Solution(
            conditions=point,
            x_over_d=self._stations.x,
            bulk_temperature=scales.origin + scales.scale * bulk,
            wall_excess=scales.scale * (wall - bulk),
            wall_heat_flux=scales.heat_flux * flux,
            wall_shear_stress=-pressure_scale / point.reynolds * self._shear_on_wall(state),
            pressure=pressure_scale * self._pressure_on_sections(state) @ self._stations.poiseuille,
            axis_velocity=point.velocity * self._velocity_on_axis(state),
            heat_rate=float(point.mass_flow * point.properties.heat_capacity * scales.scale * rise),
            mass_imbalance=float(abs(flow_rate[-1] / FLOW_RATE - 1)),
            energy_imbalance=float(abs(heat.conducted_in(reactions) / (point.peclet * FLOW_RATE * rise) - 1)),
            cells=len(self._domain.tagged.cells),
            unknowns=self._flow_solver.unknowns + solver.unknowns,
        )

    def fields(self, case: Case, point: Conditions) -> Fields:
        """The fields of the case that was solved last."""
        flow, heat, scales = self._flow, self._heat(case)[0], Scales.of(case, point.properties.conductivity)
        sources = {name: (getattr(flow, name), flow.state.x.array) for name in ("axial", "radial", "pressure")}
        points, cells, nodal = gather_nodes(self._domain, sources | {"theta": (heat.space, heat.theta.x.array)})
        values = {
            "temperature_K": scales.origin + scales.scale * nodal["theta"],
            "velocity_m_s": point.velocity * np.column_stack([nodal["axial"], nodal["radial"], 0 * nodal["axial"]]),
            "pressure_Pa": point.properties.density * point.velocity**2 * nodal["pressure"],
        }
        return Fields(points * case.pipe.diameter, cells, values)

    def close(self) -> None:
        for solver in (self._flow_solver, *(solver for _, solver in self._heats.values())):
            solver.close()

    def _heat(self, case: Case) -> tuple[Heat, Newton]:
        isothermal = case.wall_law.is_isothermal
        if isothermal not in self._heats:
            heat = Heat(self._domain, self._flow.velocity, isothermal)
            self._heats[isothermal] = heat, Newton([heat.equation()])
        return self._heats[isothermal]

    def _solve_flow(self, reynolds: float, max_iterations: int) -> None:
        if reynolds == self._reynolds:
            return
        if self._reynolds is None:
            self._flow.reset()
        easy, self._reynolds = self._reynolds or min(reynolds, 1.0), None

        def set_share(share: float) -> None:
            self._flow.viscosity.value = 1 / (reynolds * math.pow(easy / reynolds, 1 - share))

        self._flow_solver.solve_by_continuation(set_share, max_iterations)
        self._reynolds = reynolds
