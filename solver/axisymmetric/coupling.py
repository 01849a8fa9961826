"""Flow and heat together: the numbers of one case's streams, their local properties and their buoyancy."""

import math
from dataclasses import dataclass

import numpy as np

from nanopipe.cases.arrays import Array
from nanopipe.cases.materials.fluid import Fluid
from nanopipe.cases.schema.case import Case
from nanopipe.cases.schema.conditions import GRAVITY, Conditions, annulus_conditions
from nanopipe.solver.physics.buoyancy import heaviness_law
from nanopipe.solver.physics.dissipation import dissipation_scale
from nanopipe.solver.physics.scales import Scales
from nanopipe.solver.physics.stream import Stream

_LEAST_EXPANSION = 2e-4  # 1/K; cold water's vanishes, but not all over the pipe


@dataclass
class StreamSetting:
    """What one case puts into one stream."""

    stream: Stream
    fluid: Fluid
    point: Conditions
    inlet_temperature: float
    estimate: tuple[Array, Array] = (np.zeros(1), np.zeros(1))  # x and the bulk theta there, before coupling

    @property
    def reynolds(self) -> float:
        """On the tube's diameter."""
        return self.point.reynolds / self.stream.channel.hydraulic_diameter

    def prepare(self, case: Case, scales: Scales) -> None:
        properties = self.point.properties
        stream = self.stream
        stream.peclet.value = properties.density * properties.heat_capacity * self.point.velocity / scales.conductance
        stream.conduction.value = properties.conductivity / case.pipe.diameter / scales.conductance
        stream.inlet_theta.value = scales.theta(self.inlet_temperature)
        if stream.laws:
            stream.laws.forget()
        if stream.shear:
            stream.shear.prepare(case, self.point)
        if stream.heating is not None:
            stream.heating.value = dissipation_scale(self.point, scales, case.pipe.diameter)
        self.couple(case, scales, 0)

    def couple(self, case: Case, scales: Scales, share: float) -> None:
        """From no effect of temperature on the flow at 0, to its full effect at 1."""
        if self.stream.laws:
            self.stream.laws.apply(share)
        if not case.is_buoyant:
            return
        gravity = share * self._gravity(case)
        self.stream.gravity.value = gravity
        self.stream.lift.value[:] = gravity * heaviness_law(self.fluid, self.point, scales, case.is_local)
        self.stream.column.x.array[:] = self.stream.force(np.interp(self.stream.column_places, *self.estimate))

    def richardson(self, case: Case, scales: Scales) -> float:
        """Roughly, the largest buoyancy along the pipe over inertia."""
        if not case.is_buoyant:
            return 0.0
        expansion = max(abs(self.point.expansion_of(self.fluid) or 0), _LEAST_EXPANSION)
        return abs(self._gravity(case) * expansion * scales.scale)

    def column_correction(self, bulk: Array) -> Array:
        """What makes the solved pressure leave out the weight of the true bulk's column, instead of the estimate's."""
        if self.stream.column is None:
            return np.zeros_like(bulk)
        x, estimate = self.estimate
        excess = np.interp(x, x[::2], self.stream.force(estimate[::2])) - self.stream.force(bulk)
        start, middle, end = excess[:-1:2], excess[1::2], excess[2::2]
        first_half = 5 * start + 8 * middle - end
        second_half = 5 * end + 8 * middle - start
        halves = np.column_stack([first_half, second_half]) * np.diff(x[::2])[:, None] / 24
        integral = np.concatenate([[0], np.cumsum(halves)])
        return integral - integral[-1]

    def _gravity(self, case: Case) -> float:
        return -math.sin(case.pipe.slope) * GRAVITY * case.pipe.diameter / self.point.velocity**2


def settings_of(case: Case, point: Conditions, streams: list[Stream]) -> list[StreamSetting]:
    settings = [StreamSetting(streams[0], case.fluid, point, case.inlet.temperature)]
    if case.exchanger and (annulus := annulus_conditions(case)):
        settings.append(StreamSetting(streams[1], case.exchanger.fluid, annulus, case.exchanger.inlet_temperature))
    return settings
