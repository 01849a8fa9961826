"""The round pipe on one mesh: puts the equations that a case needs together, and reads a `Solution` off them."""

from collections.abc import Hashable

import numpy as np
from mpi4py import MPI

from nanopipe.cases.arrays import Array
from nanopipe.cases.errors import SolveError
from nanopipe.cases.schema.case import Case
from nanopipe.cases.schema.conditions import Conditions, annulus_conditions
from nanopipe.cases.solution.profiles import Fields, Solution
from nanopipe.meshes.tools.tagged import TaggedMesh
from nanopipe.solver.axisymmetric.coupling import StreamSetting, settings_of
from nanopipe.solver.axisymmetric.diagnosis import diagnose
from nanopipe.solver.axisymmetric.energy import Energy
from nanopipe.solver.axisymmetric.failures import coupling_failure
from nanopipe.solver.axisymmetric.forced import ForcedFlow
from nanopipe.solver.axisymmetric.heat import Heat, new_theta
from nanopipe.solver.axisymmetric.migration import Migration
from nanopipe.solver.axisymmetric.sampling import Profiles, Stations
from nanopipe.solver.numerics.domain import Domain, gather_nodes
from nanopipe.solver.numerics.newton import TOLERANCE, Newton, Stalled
from nanopipe.solver.numerics.progress import Progress, no_progress
from nanopipe.solver.physics.dissipation import split_gain
from nanopipe.solver.physics.scales import Scales
from nanopipe.solver.physics.stream import Stream

_COUPLED = 3e-8  # the tolerance of Newton's method on flow and heat together
_ROUGH_TEMPERATURE = 0.5  # K; a rough solution is right to far less
_SETTLED = 2e-3  # of what migration does to the properties, that may still change from one round to the next


class AxisymmetricSolver:
    """Serves all cases with the same `sharing_key` as the one it is made for."""

    def __init__(
        self, mesh: TaggedMesh, case: Case, point: Conditions, comm: MPI.Intracomm, progress: Progress = no_progress
    ) -> None:
        self._progress = progress
        self._domain = domain = Domain(mesh, comm)
        self._theta = theta = new_theta(domain)
        self._streams = [
            Stream(
                domain,
                region,
                theta,
                turbulent=own.is_turbulent,
                local=case.is_local,
                buoyant=case.is_buoyant,
                migrating=region == "fluid" and case.fluid.migrates,
            )
            for region, own in (("fluid", point), ("annulus", annulus_conditions(case)))
            if own is not None
        ]
        self._streams[0].has_uniform_inlet = case.inlet.profile == "uniform"
        if case.flow.viscous_heating:
            for stream in self._streams:
                stream.heating = domain.constant()
        self._forced = ForcedFlow(domain, self._streams, case.fluid.rheology, progress)
        self._migration = None
        if case.fluid.migrates:
            self._migration = Migration(domain, self._streams[0], self._forced.flow, theta, case.mesh.refinement)
        self._stations = [Stations(domain, stream, self._forced.flow, theta) for stream in self._streams]
        self._energies: dict[bool, Energy] = {}  # by whether the wall's temperature is given

    def solve(self, case: Case, point: Conditions) -> Solution:
        settings = settings_of(case, point, self._streams)
        scales = Scales.of(case, point)
        for setting in settings:
            setting.prepare(case, scales)
        if self._migration:
            self._migration.begin(case, point, scales)
        energy = self._energy(case)
        tolerance = _tolerance_of_the_start(case, settings, scales) if energy.coupled else TOLERANCE
        self._forced.solve(case, [setting.reynolds for setting in settings], tolerance)
        energy.heat.prepare(case, scales)
        if energy.coupled:
            energy.solve_for_a_start(tolerance)
            self._couple(energy, energy.coupled, case, settings, scales)
        else:
            energy.solve_alone(self._likeness(case), self._forced.solved)
        if energy.coupled and self._migration:
            _settle(self._migration, energy.coupled, case)
        return self._solution(case, settings, scales, energy.heat, energy.reactions())

    def fields(self, case: Case, point: Conditions) -> Fields:
        """The fields of the case that was solved last."""
        flow = self._forced.flow
        scales = Scales.of(case, point)
        sources = {name: (getattr(flow, name), flow.state.x.array) for name in ("axial", "radial", "pressure")}
        sources["theta"] = self._theta.function_space, self._theta.x.array
        if self._migration:
            sources["fraction"] = self._theta.function_space, self._migration.nodal_fraction()
        points, cells, nodal = gather_nodes(self._domain, sources)
        speed, head = np.zeros((2, len(points)))
        for setting in settings_of(case, point, self._streams):
            radii = setting.stream.channel.radii
            own = (points[:, 1] > radii[0] - 1e-9) & (points[:, 1] < radii[-1] + 1e-9)
            speed[own] = setting.point.velocity
            head[own] = setting.point.properties.density * setting.point.velocity**2
        values = {
            "temperature_K": scales.temperature(nodal["theta"]),
            "velocity_m_s": speed[:, None] * np.column_stack([nodal["axial"], nodal["radial"], 0 * speed]),
            "pressure_Pa": head * nodal["pressure"],
        }
        if self._migration:
            values["volume_fraction"] = nodal["fraction"].clip(0)
        return Fields(points * case.pipe.diameter, cells, values)

    def close(self) -> None:
        self._forced.close()
        for energy in self._energies.values():
            energy.close()

    def _energy(self, case: Case) -> Energy:
        isothermal = case.wall_law.is_isothermal
        if isothermal not in self._energies:
            velocity, tabulated = self._forced.flow.velocity, case.wall_law.profile is not None
            heat = Heat(self._domain, self._streams, self._theta, velocity, isothermal=isothermal, tabulated=tabulated)
            is_coupled = case.is_local or case.is_buoyant or case.fluid.migrates
            self._energies[isothermal] = Energy(heat, self._forced, is_coupled, self._progress)
        return self._energies[isothermal]

    def _likeness(self, case: Case) -> Hashable:
        """All that the uncoupled energy equation holds beside its `case_constants` and the flow; None if too much."""
        law = case.wall_law
        if self._domain.comm.size > 1 or law.profile or case.exchanger or case.flow.viscous_heating:
            return None
        return law.temperature is None, case.flow.turbulent_prandtl

    def _couple(
        self, energy: Energy, newton: Newton, case: Case, settings: list[StreamSetting], scales: Scales
    ) -> None:
        """From the uncoupled solution; and again wherever the result leaves the range of the property laws."""

        def set_share(share: float) -> None:
            for setting in settings:
                setting.couple(case, scales, share)

        def widen(doubt: float = 0.0) -> bool:
            extremes = self._extremes(case, settings, scales)
            widened = False
            for setting, (coldest, hottest) in zip(settings, extremes, strict=True):
                ends = coldest + doubt, hottest - doubt
                if setting.stream.laws and setting.stream.laws.cover(setting.fluid, setting.point, scales, *ends):
                    widened = True
            return widened

        uncoupled = [stations.profiles() for stations in self._stations]
        for setting, stations, own in zip(settings, self._stations, uncoupled, strict=True):
            setting.estimate = stations.x, own.bulk
        widen()
        # Buoyant flow may have several solutions, and a result must not depend on which case came before it.
        reach = 0.03 if case.is_buoyant else 0.35
        try:
            energy.solve_coupled(set_share, _numbers(case, settings, scales), reach, case.numerics.max_iterations)
        except Stalled as error:
            cause = coupling_failure(case, settings, scales, uncoupled, error.reached)
            raise SolveError(f"{cause} ({error})") from None
        widen(_ROUGH_TEMPERATURE)  # which saves converging twice
        for _ in range(10):
            set_share(1)
            try:
                newton.solve_by_homotopy(case.numerics.max_iterations, _COUPLED)
            except Stalled as error:
                raise SolveError(f"{coupling_failure(case, settings, scales, uncoupled, 1)} ({error})") from None
            if not widen():
                energy.keep_as_neighbour()
                return
        raise SolveError("the temperature keeps running beyond the range of the properties")

    def _extremes(self, case: Case, settings: list[StreamSetting], scales: Scales) -> list[tuple[float, float]]:
        """The coldest and hottest temperature of each stream. Only friction puts them elsewhere than inlet or wall."""
        extremes = []
        for setting, stations in zip(settings, self._stations, strict=True):
            reached = stations.on_wall(self._theta.x.array)
            if case.flow.viscous_heating:
                reached = np.append(reached, stations.profiles().bulk)
            extremes.append(case.extremes(scales.temperature(reached), setting.inlet_temperature))
        return extremes

    def _solution(
        self, case: Case, settings: list[StreamSetting], scales: Scales, heat: Heat, reactions: Array
    ) -> Solution:
        profiles = [stations.profiles() for stations in self._stations]
        stations = self._stations[0]
        own = profiles[0]
        stream = self._streams[0]
        point = settings[0].point
        if heat.has_solid or heat.isothermal:
            flux = stations.flux(heat.into_the_tube() if heat.has_solid else reactions)
        else:
            imposed = stations.on_wall(heat.flux.x.array) if case.wall_law.profile else heat.flux.value
            flux = imposed - heat.biot.value * own.wall
        gains = [
            float(setting.stream.peclet.value) * setting.stream.channel.flow_rate * profile.enthalpy_rise
            for setting, profile in zip(settings, profiles, strict=True)
        ]
        dissipated, in_watts = heat.dissipated(), 2 * np.pi * case.pipe.diameter**2 * scales.heat_flux
        parts = [split_gain(*own, heat.from_the_wall()) for own in zip(gains, dissipated, strict=True)]
        watts = [in_watts * through_the_wall for through_the_wall, _ in parts]
        unaccounted = heat.conducted_in(reactions) + sum(dissipated) - sum(gains)
        head = point.properties.density * point.velocity**2
        shear = stations.wall_stress() / point.reynolds
        extremes = self._extremes(case, settings, scales)
        extras, warnings = diagnose(case, settings, scales, stations.x, profiles, extremes, shear)
        if case.exchanger:
            outlet = profiles[1].bulk[-1 if self._streams[1].channel.direction > 0 else 0]
            extras |= {"shell_outlet_temperature_K": float(scales.temperature(outlet)), "shell_heat_rate_W": watts[1]}
        if case.flow.viscous_heating:
            extras["viscous_heat_W"] = in_watts * parts[0][1]
        particles = {}
        if self._migration:
            particles = self._migration.results()
            extras |= self._migration.numbers()
            warnings += self._migration.warnings()
        bulk_density = bulk_conductivity = None
        if case.is_local:
            bulk_density = point.properties.density * stream.ratio("density", own.bulk)
            bulk_conductivity = point.properties.conductivity * stream.ratio("conductivity", own.bulk)
        return Solution(
            conditions=point,
            x_over_d=stations.x,
            bulk_temperature=scales.temperature(own.bulk),
            wall_excess=scales.scale * (own.wall - own.bulk),
            wall_heat_flux=scales.heat_flux * flux,
            wall_shear_stress=head * shear,
            pressure=head * (stations.pressure() + settings[0].column_correction(own.bulk)),
            axis_velocity=point.velocity * stations.axis_velocity(),
            heat_rate=watts[0],
            mass_imbalance=max(profile.mass_imbalance for profile in profiles),
            energy_imbalance=float(abs(unaccounted) / max(_exchanged(stream, own, gains[0]), abs(dissipated[0]))),
            cells=len(self._domain.tagged.cells),
            unknowns=self._forced.newton.unknowns + self._energy(case).linear.unknowns,
            warnings=tuple(warnings),
            extras=extras,
            bulk_density=bulk_density,
            bulk_conductivity=bulk_conductivity,
            **particles,
        )


def _tolerance_of_the_start(case: Case, settings: list[StreamSetting], scales: Scales) -> float:
    """The uncoupled start leaves a trace only in the weight of the column, and so the more, the stronger buoyancy."""
    richardson = max(setting.richardson(case, scales) for setting in settings)
    return max(1e-4 / (1 + 30 * richardson), TOLERANCE)


def _numbers(case: Case, settings: list[StreamSetting], scales: Scales) -> Array:
    """Cases on one mesh that agree in these have nearly the same solution."""
    law = case.wall_law
    numbers = [scales.scale, scales.origin, case.pipe.slope, case.pipe.diameter, min(law.coefficient, 1e15)]
    for setting in settings:
        numbers += [setting.reynolds, setting.point.prandtl, setting.point.velocity]
    return np.array(numbers)


def _settle(migration: Migration, newton: Newton, case: Case) -> None:
    """The particles and the stream in turn, in shorter steps wherever they overshoot each other."""
    relaxation, previous = 1.0, np.inf
    for _ in range(case.numerics.max_iterations):
        change = migration.update(relaxation)
        newton.solve_by_homotopy(case.numerics.max_iterations)
        if change < _SETTLED:
            return
        if change > 0.8 * previous:
            relaxation = max(relaxation / 2, 0.1)
        previous = change
    raise SolveError("the particles and the flow that they change do not settle. Lower fluid.migration_scale.")


def _exchanged(stream: Stream, profiles: Profiles, gain: float) -> float:
    """The heat rate; or, where a wall first heats and then cools, the largest that the stream held on its way."""
    farthest = np.abs(profiles.bulk - stream.inlet_theta.value).max() * stream.peclet.value * stream.channel.flow_rate
    return abs(gain) if abs(gain) > farthest / 2 else float(farthest)
