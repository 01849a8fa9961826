"""A passage on one mesh of its section: marches a case along it, and reads a `Solution` off the stations."""

import contextlib

import numpy as np
from mpi4py import MPI

from nanopipe.cases.arrays import Array
from nanopipe.cases.errors import SolveError
from nanopipe.cases.schema.buoyancy import buoyancy_numbers
from nanopipe.cases.schema.case import Case
from nanopipe.cases.schema.conditions import Conditions
from nanopipe.cases.solution.profiles import Fields, Solution
from nanopipe.meshes.tools.tagged import NO_SLIP, TaggedMesh
from nanopipe.solver.numerics.domain import Domain, gather_nodes
from nanopipe.solver.numerics.marching import History, Stuck, march
from nanopipe.solver.numerics.progress import Progress, no_progress
from nanopipe.solver.numerics.quadrature import Quadrature
from nanopipe.solver.physics.dissipation import dissipation_scale, split_gain
from nanopipe.solver.physics.scales import Scales
from nanopipe.solver.section.developed import DevelopedFlow
from nanopipe.solver.section.development import FlowAndHeat, HeatAlone
from nanopipe.solver.section.equations import Equations
from nanopipe.solver.section.failures import cause_of
from nanopipe.solver.section.frames import TurningFrame
from nanopipe.solver.section.journey import NOTICEABLY_REVERSED, Journey, Reversal, Station, pressure_drop_in
from nanopipe.solver.section.stream_function import StreamFunction
from nanopipe.solver.section.tube import Section, whole_tube
from nanopipe.solver.section.turbulence import SectionTurbulence
from nanopipe.solver.section.wall import HeatedWall


class SectionSolver:
    """Serves all cases with the same `sharing_key` as the one it is made for. One rank solves alone."""

    def __init__(self, mesh: TaggedMesh, case: Case, point: Conditions, progress: Progress = no_progress) -> None:
        self._progress = progress
        self._domain = domain = Domain(mesh, MPI.COMM_SELF, axisymmetric=False)
        passage = case.pipe.passage
        rates = passage.twist + passage.torsion, passage.curvature
        self._frame = TurningFrame(domain.x, domain.r, *(domain.constant(rate) if rate else 0 for rate in rates))
        self._equations = equations = Equations(domain, self._frame)
        if case.flow.viscous_heating:
            equations.heating = domain.constant()
        self._share = 0.5 if mesh.points[:, 1].min() > -1e-9 else 1.0  # of the section, that is meshed
        self._flow_rate = self._share * passage.area
        # Cubic velocities on a few cells: quadratic ones on more make a false cross flow in a laminar, layered core.
        degree = 3 if case.marches_flow and not (point.is_turbulent or case.has_own_mesh) else 2
        turbulence = SectionTurbulence(domain, equations, passage.twist) if point.is_turbulent else None
        self._developed = DevelopedFlow(
            domain, equations, passage, self._flow_rate, degree, turbulence, case.fluid.rheology
        )
        self._marched: HeatAlone | FlowAndHeat
        if case.marches_flow:
            self._marched = FlowAndHeat(domain, equations, self._developed, case.is_uniform_around, case.is_local)
        else:
            self._marched = HeatAlone(domain, equations, self._developed, case.is_uniform_around)
        self._fluid = Quadrature.within(domain, "fluid")
        self._theta_dofs = domain.dofs(self._marched.theta_space, *mesh.regions)
        self._wall = HeatedWall(
            domain,
            equations,
            self._marched.theta_space,
            self._marched.theta,
            self._share * passage.perimeter,
            passage.curvature,
        )
        self._history: History | None = None

    def solve(self, case: Case, point: Conditions) -> Solution:
        """With local properties, again wherever the result leaves the range of the property laws."""
        scales, laws = Scales.of(case, point), self._marched.laws
        if laws:
            laws.forget()
            laws.cover(case.fluid, point, scales, *_expected_temperatures(case, point))
        for _ in range(10):
            if laws:
                laws.apply(1)
            stations = self._march(case, point, scales)
            reached = _reached_temperatures(case, scales, stations)
            if not (laws and laws.cover(case.fluid, point, scales, *reached)):
                return self._solution(case, point, scales, stations)
        raise SolveError("the temperature keeps running beyond the range of the properties")

    def close(self) -> None:
        self._developed.system.close()
        self._marched.system.close()

    def _march(self, case: Case, point: Conditions, scales: Scales) -> list[Station]:
        equations, marched, pipe = self._equations, self._marched, case.pipe
        if self._developed.turbulence:
            self._developed.turbulence.prepare(case, point)
        for shear in (self._developed.shear, marched.shear):
            if shear:
                shear.prepare(case, point)
        if equations.heating is not None:
            equations.heating.value = dissipation_scale(point, scales, pipe.diameter)
        state = self._inlet(case, point, scales)
        equations.inverse_reynolds.value, equations.peclet.value = 1 / point.reynolds, point.peclet
        equations.solid_conduction.value = (pipe.wall_conductivity or 0) / point.properties.conductivity
        journey = Journey(case, point, equations, marched, self._wall, self._fluid, self._theta_dofs)
        stops = [0.0, *(z for z in case.knots if 0 < z < pipe.length_over_d), pipe.length_over_d]
        stepping = case.mesh.refinement, case.longest_step, self._progress
        try:
            if pipe.entry_length and (case.inlet.profile == "uniform" or equations.heating is not None):
                entry = [-pipe.in_diameters(pipe.entry_length), 0.0]
                history = march(journey, journey.begin(entry[0], state), entry, *stepping)
                state = history.values[-1][: len(state)]
            self._history = march(journey, journey.begin(0.0, state), stops, *stepping)
        except (Stuck, Reversal) as failure:
            raise SolveError(cause_of(failure, case, point, scales, journey.stations[-1])) from None
        return journey.stations

    def _inlet(self, case: Case, point: Conditions, scales: Scales) -> Array:
        marched, theta = self._marched, scales.theta(case.inlet.temperature)
        if case.inlet.profile == "developed":
            self._developed.solve(point.reynolds, case.numerics.max_iterations)
            state = marched.start_from(self._developed.state.x.array)
        else:
            state = self._plug_flow()
            if self._developed.turbulence:
                self._developed.turbulence.let_in(state, marched.flow_space, case, point)
        state[self._theta_dofs] = theta
        return state

    def _plug_flow(self) -> Array:
        """No-slip takes some of the flow. The nodes next to the wall make that up, as in the axisymmetric solver."""
        domain, axial = self._domain, self._marched.flow_space.sub(0).sub(2)
        on_wall, cells = domain.dofs(axial, *NO_SLIP, "solid"), axial.dofmap.list[domain.cells("fluid")]
        plug, beside_wall = np.zeros((2, len(self._marched.state.x.array)))
        plug[cells] = 1
        is_far = ~np.isin(cells, on_wall).any(axis=1)
        beside_wall[np.setdiff1d(cells[~is_far], cells[is_far])] = 1
        plug[on_wall] = beside_wall[on_wall] = 0
        sample = self._fluid.sampler(axial)
        carried, extra = (np.sum(sample(own) * self._fluid.weights) for own in (plug, beside_wall))
        return plug + beside_wall * (self._flow_rate - carried) / extra

    def _solution(self, case: Case, point: Conditions, scales: Scales, stations: list[Station]) -> Solution:
        along = {name: np.array([getattr(station, name) for station in stations]) for name in vars(stations[0])}
        z, laws, head = along["z"], self._marched.laws, point.properties.density * point.velocity**2
        inlet = np.array(scales.theta(case.inlet.temperature))
        rise = along["enthalpy"] - (laws.enthalpy(inlet) if laws else inlet)
        heat_in = along["heat_in"][-1] * case.pipe.passage.perimeter / (case.pipe.passage.area * point.peclet)
        dissipated = along["dissipated"][-1] / (self._flow_rate * point.peclet)
        through_the_wall, generated = split_gain(rise[-1], dissipated, heat_in)
        in_watts = point.mass_flow * point.properties.heat_capacity * scales.scale
        # Where a wall first heats and then cools, the balance is on the most that the stream held on its way.
        exchanged = abs(rise[-1]) if abs(rise[-1]) > np.abs(rise).max() / 2 else np.abs(rise).max()
        wall, bulk = (float(np.trapezoid(along[name], z) / z[-1]) for name in ("wall", "bulk"))
        extras = buoyancy_numbers(case, point, scales.temperature(wall), scales.temperature(bulk))
        surfaces = scales.temperature(np.array([along["surface_lowest"], along["surface_highest"]]))
        extras["hottest_wall_temperature_K"] = case.extremes(surfaces[:, 1:], float(surfaces[:, 1:].max()))[1]
        if case.flow.viscous_heating:
            extras["viscous_heat_W"] = float(in_watts * generated)
        if case.wall_law.losses and case.wall_law.flux:
            extras["share_to_fluid"] = float(scales.heat_flux * along["heat_in"][-1] / _absorbed(case, z))
        warnings = case.fluid.range_warnings(point.temperature)
        if along["reversed_share"].max() > NOTICEABLY_REVERSED:
            warnings.append("In places the flow runs backwards. That is under 0.1 % of it, and too little to matter.")
        local: dict[str, Array] = {}
        if laws:
            extras |= laws.mean_numbers(point, (inlet + along["bulk"][-1]) / 2, wall)
            warnings += laws.warnings(case.fluid, *_reached_temperatures(case, scales, stations))
            for name in ("density", "conductivity"):
                local[f"bulk_{name}"] = getattr(point.properties, name) * laws.at(name, along["bulk"])
        along["drag"][0] = along["drag"][1]
        spread = scales.scale * (np.array([along["wall_lowest"], along["wall_highest"]]) - along["wall"])
        return Solution(
            conditions=point,
            x_over_d=z,
            bulk_temperature=scales.temperature(along["bulk"]),
            wall_excess=scales.scale * (along["wall"] - along["bulk"]),
            wall_heat_flux=scales.heat_flux * along["flux"],
            wall_shear_stress=head * along["drag"] / 4,  # all friction, laid on the wall of the empty tube
            pressure=head * (along["pressure_drop"][-1] - along["pressure_drop"]),
            axis_velocity=np.zeros_like(z),
            heat_rate=float(in_watts * through_the_wall),
            mass_imbalance=float(abs(along["flow_rate"][-1] / self._flow_rate - 1)),
            energy_imbalance=float(abs(heat_in + dissipated - rise[-1]) / max(exchanged, abs(dissipated))),
            cells=len(self._domain.tagged.cells),
            unknowns=self._marched.system.free_unknowns,
            warnings=tuple(dict.fromkeys(warnings)),
            extras=extras | case.pipe.passage.numbers(point.reynolds),
            wall_spread=np.sort(spread, axis=0),  # the scale may be negative
            wall_entropy=scales.conductance * along["entropy"],
            **local,
        )

    def fields(self, case: Case, point: Conditions) -> Fields:
        """The whole tube, for the case that was solved last."""
        domain, marched, history = self._domain, self._marched, self._history
        assert history is not None
        scales, head = Scales.of(case, point), point.properties.density * point.velocity**2
        components = [marched.flow_space.sub(0).sub(index) for index in range(3)]
        stream_function = StreamFunction(domain, self._frame, marched.flow_space)
        outlet_drop = pressure_drop_in(history.values[-1])

        def section_at(z: float) -> Section:
            values = history.at(z)
            state = values[: len(marched.state.x.array)]
            flow = marched.flow_of(state)
            sources = {name: (space, flow) for name, space in zip("uvw", components, strict=True)}
            sources |= {"p": (marched.flow_space.sub(1), flow), "theta": (marched.theta_space, state)}
            nodal = gather_nodes(domain, sources | {"stream": stream_function.of(flow)})[2]
            return {
                "temperature_K": scales.temperature(nodal["theta"]),
                "velocity_m_s": point.velocity * np.column_stack([nodal[name] for name in "uvw"]),
                "pressure_Pa": head * (nodal["p"] + outlet_drop - pressure_drop_in(values)),
                "stream_function_m2_s": point.velocity * case.pipe.diameter * nodal["stream"],
            }

        points, cells, _ = gather_nodes(domain, {})
        other_half = None if self._share == 1 else "mirrored" if "mirror" in domain.tagged.boundaries else "turned"
        with contextlib.closing(stream_function):
            return whole_tube(points, cells, section_at, case.pipe, other_half)


def _absorbed(case: Case, z: Array) -> float:
    """The given flux, summed over x/D. Every row of a table is among the stations."""
    law = case.wall_law
    if law.profile is None:
        return law.flux * z[-1]
    return float(np.trapezoid(np.interp(z * case.pipe.diameter, law.profile.x, law.profile.values), z))


def _expected_temperatures(case: Case, point: Conditions) -> tuple[float, float]:
    """The coldest and hottest. Under a given flux it is a guess, from the bulk's rise and a low Nusselt number."""
    law, pipe = case.wall_law, case.pipe
    reached = [case.inlet.temperature, *law.temperatures]
    nusselt = 0.01 * point.reynolds**0.8 if point.is_turbulent else 4
    for flux in law.profile.values if law.profile and not law.temperatures else [law.flux]:
        rise = flux * pipe.perimeter * pipe.length / (point.mass_flow * point.properties.heat_capacity)
        reached.append(case.inlet.temperature + rise + flux * pipe.diameter / point.properties.conductivity / nusselt)
    return min(reached), max(reached)


def _reached_temperatures(case: Case, scales: Scales, stations: list[Station]) -> tuple[float, float]:
    walls = [theta for station in stations for theta in (station.wall_lowest, station.wall_highest)]
    if case.flow.viscous_heating:
        walls += [station.bulk for station in stations]
    return case.extremes(scales.temperature(np.array(walls)), case.inlet.temperature)
