"""One case on its way along the pipe: the problem that is marched, and the means that are noted at each step."""

import math
from dataclasses import dataclass, replace

import numpy as np

from nanopipe.cases.arrays import Array, Indices
from nanopipe.cases.errors import SolveError
from nanopipe.cases.schema.case import Case
from nanopipe.cases.schema.conditions import GRAVITY, Conditions
from nanopipe.solver.numerics.quadrature import Quadrature
from nanopipe.solver.physics.buoyancy import heaviness_law
from nanopipe.solver.physics.scales import Scales
from nanopipe.solver.section.development import FlowAndHeat, HeatAlone
from nanopipe.solver.section.equations import Equations
from nanopipe.solver.section.wall import HeatedWall

_NEWTON_SHARE = 0.03  # of a step's error, that Newton's method may leave
# The shares of the flow that may run backwards: unnoticed, and before the marching loses its meaning.
NOTICEABLY_REVERSED, _REVERSED = 1e-6, 1e-3
_TOTALS = 4
_ENTRANCE = 1.0  # diameters; errors made well before it have died away where results are read


@dataclass(frozen=True)
class Station:
    """Means over the section or around the bore, without dimensions."""

    z: float
    bulk: float
    enthalpy: float
    wall: float
    wall_lowest: float
    wall_highest: float
    flux: float
    drive: float
    drag: float  # the part of the drive that friction takes, once the stream's acceleration is known
    momentum: float  # what the stream carries, over the section's area
    flow_rate: float
    reversed_share: float
    surface_lowest: float  # on either side of a solid wall
    surface_highest: float
    entropy: float = 0.0
    pressure_drop: float = 0.0
    heat_in: float = 0.0  # the flux, summed along the pipe
    dissipated: float = 0.0  # the heat of friction, summed over the section and along the pipe


class Reversal(SolveError):
    def __init__(self, message: str, z: float = 0.0) -> None:
        super().__init__(message)
        self.z = z


class Journey:
    """Its values are the state's array, the fluxes along the pipe if the flow is marched, and four totals: the
    pressure drop, the wall's heat and that of friction so far, and the momentum.
    """

    def __init__(
        self,
        case: Case,
        point: Conditions,
        equations: Equations,
        marched: HeatAlone | FlowAndHeat,
        wall: HeatedWall,
        fluid: Quadrature,
        theta_dofs: Indices,
    ) -> None:
        self._case, self._equations, self._marched = case, equations, marched
        self._wall, self._theta_dofs = wall, theta_dofs
        self._scales = Scales.of(case, point)
        self._areas, flow = fluid.weights, marched.flow_space
        self._theta, self._axial = fluid.sampler(marched.theta_space), fluid.sampler(flow.sub(0).sub(2))
        self._drive = fluid.sampler(flow.sub(2))
        self._heaviness = heaviness_law(case.fluid, point, self._scales, case.is_local) * case.is_buoyant
        self._gravity = GRAVITY * case.pipe.diameter / point.velocity**2
        self._slope = case.pipe.slope + math.atan2(case.pipe.passage.torsion, case.pipe.passage.curvature)
        self._tolerance = marched.tolerance / case.mesh.refinement**4
        self._flow_load, self._rate, self._z = np.zeros(0), 0.0, 0.0
        self.stations: list[Station] = []

    def begin(self, z: float, state: Array) -> Array:
        """The values to march from. Each channel keeps the flow rate that it has here."""
        self._z, self._rate = z, 0.0
        self._marched.system.load[:] = 0
        losses = self._case.wall_law.losses
        self._is_linear = isinstance(self._marched, HeatAlone) and not (losses and losses.emissivity)
        self._marched.system.size_of, self._marched.system.factors_cost = self.error, 3
        self._wall.prepare(self._case, self._scales, min(z, 0), self._marched.system.load)
        self._flow_load = np.zeros_like(state)
        if isinstance(self._marched, FlowAndHeat):
            self._flow_load = self._drive.spread(self._carried(state), len(state))
        self._reference = 0.0
        self._last = self._measure(state)
        if self.stations:  # the heat of friction in the entry counts too
            self._last = replace(self._last, dissipated=self.stations[-1].dissipated)
        self.stations = [self._last]
        return self._values(state)

    def advance(self, z: float, rate: float, past: Array, guess: Array) -> Array:
        marched, system = self._marched, self._marched.system
        size = len(system.load)
        if not math.isclose(rate, self._rate, rel_tol=1e-9 if self._is_linear else 0.2):
            system.forget_factors()
            self._rate = rate
        self._z, self._equations.rate.value = z, rate
        entry = self._case.pipe.in_diameters(self._case.pipe.entry_length)
        self._equations.from_the_edge.value = z + entry if self._case.inlet.profile == "uniform" else 100
        marched.past.x.array[:], marched.state.x.array[:] = past[:size], guess[:size]
        self._equations.bulk.value = np.average(self._theta(guess), weights=self._carried(guess))
        system.load[:] = self._flow_load
        self._wall.prepare(self._case, self._scales, z, system.load)
        if isinstance(marched, FlowAndHeat):
            self._set_buoyancy(marched)
            marched.set_past_fluxes(past[size:-_TOTALS])
        if self._is_linear:
            system.step_once()
        else:
            system.solve(min(self._case.numerics.max_iterations, 15), _NEWTON_SHARE)
        here = self._measure(marched.state.x.array)
        past_drop, past_heat, past_dissipated, past_momentum = past[-_TOTALS:]
        self._last = replace(
            here,
            entropy=self._wall.entropy(marched.state.x.array, here.bulk),
            pressure_drop=(past_drop + here.drive) / rate,
            heat_in=(past_heat + here.flux) / rate,
            dissipated=(past_dissipated + marched.dissipated()) / rate,
            drag=here.drag - (rate * here.momentum - past_momentum),
        )
        return self._values(marched.state.x.array)

    def error(self, change: Array) -> float:
        """In theta over the wall's excess and in the velocity over its mean, each as a root mean square."""
        before = self.stations[-1]
        excess = max(abs(before.wall_lowest - before.bulk), abs(before.wall_highest - before.bulk))
        # Without an excess to go by, as before a table's heating starts, theta's own scale serves.
        least = 1e-2 if self._case.wall_law.profile or before.z <= 0 else 1e-9
        sizes = [_root_mean_square(change[self._theta_dofs]) / max(excess, least)]
        sizes += [_root_mean_square(change[dofs]) for dofs in self._marched.flow_dofs]
        early = 1 + _ENTRANCE / max(self._z - self.stations[0].z, 0.01)
        return max(sizes) / (self._tolerance * early)

    def accept(self, z: float) -> None:
        if self._last.reversed_share > _REVERSED:
            raise Reversal("the flow reverses", z)
        self.stations.append(self._last)

    def _values(self, state: Array) -> Array:
        fluxes = np.zeros(0)
        if isinstance(self._marched, FlowAndHeat):
            mass_flux = self._carried(state) / self._areas
            fluxes = np.stack([mass_flux, mass_flux * self._theta(state)], axis=-1).ravel()
        last = self._last
        return np.concatenate([state, fluxes, [last.pressure_drop, last.heat_in, last.dissipated, last.momentum]])

    def _set_buoyancy(self, marched: FlowAndHeat) -> None:
        """The first axis points up at z = 0. The bulk's own weight is taken out, so the pressure need not bear it."""
        pipe = self._case.pipe
        turned = pipe.passage.twist * self._z
        across = math.cos(self._slope)
        up = [across * math.cos(turned), -across * math.sin(turned), math.sin(self._slope)]
        marched.gravity.value[:] = -self._gravity * np.array(up)
        self._reference = float(self._weight(self.stations[-1].bulk))
        marched.heaviness.value[:] = self._heaviness - (self._reference, 0, 0)

    def _weight(self, theta: Array | float) -> Array:
        constant, by_theta, by_density = self._heaviness
        return constant + by_theta * theta + by_density * (self._density(np.asarray(theta)) - 1)

    def _density(self, theta: Array) -> Array | float:
        return self._marched.laws.at("density", theta) if self._marched.laws else 1.0

    def _carried(self, state: Array) -> Array:
        """The mass flow through each quadrature point's share of the section."""
        return self._density(self._theta(state)) * self._axial(self._marched.flow_of(state)) * self._areas

    def _measure(self, state: Array) -> Station:
        laws, theta, carried = self._marched.laws, self._theta(state), self._carried(state)
        flow_rate = carried.sum()
        enthalpy = np.sum(carried * (laws.enthalpy(theta) if laws else theta)) / flow_rate
        bulk = float(laws.theta_of(np.array(enthalpy)) if laws else enthalpy)
        flow, along = self._marched.flow_of(state), self._gravity * math.sin(self._slope)
        forces = self._drive(flow) - along * (self._weight(theta) - self._reference)
        drag = float(np.average(forces, weights=self._areas))
        momentum = np.sum(carried * self._axial(flow)) / self._areas.sum()
        # The force was on the difference from the last station's bulk; the pressure drop leaves out this one's.
        drive = np.sum(carried * self._drive(flow)) / flow_rate - along * (self._weight(bulk) - self._reference)
        reversed_share = -carried[carried < 0].sum() / flow_rate
        thetas, flux = self._wall.thetas(state), self._wall.flux(state)
        flow_means = float(drive), drag, momentum, flow_rate, reversed_share
        return Station(self._z, bulk, enthalpy, *thetas, flux, *flow_means, *self._wall.extremes(state))


def pressure_drop_in(values: Array) -> float:
    return float(values[-_TOTALS])


def _root_mean_square(values: Array) -> float:
    return math.sqrt(values @ values / len(values))
