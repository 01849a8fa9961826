"""Buoyancy: the force -(rho - rho_bulk) g.

The bulk's own weight is balanced by the pressure. A linear pressure cannot do so exactly, and would leave ripples in
the wall stress. So that weight is taken out of both, and the strategy keeps `bulk_weight` near its true value.
"""

from collections.abc import Hashable
from typing import Any

import numpy as np

from nanopipe.cases.arrays import Array
from nanopipe.cases.materials.liquids import ConstantLiquid
from nanopipe.cases.schema.case import Case
from nanopipe.cases.schema.conditions import GRAVITY
from nanopipe.cases.schema.terms import BUOYANCY
from nanopipe.solver.physics.stream import Stream, WeakTerm


class Buoyancy(WeakTerm, term=BUOYANCY):
    def __init__(self, stream: Stream, variant: Hashable) -> None:
        super().__init__(stream)
        self.bulk_weight = stream.frame.new_bulk_value()
        self._numbers = self.constant(np.zeros(4))
        self._density = stream.ratios.density  # as the temperature alone makes it

    def prepare(self, case: Case) -> None:
        """The density is the local one where that is known, and else follows Boussinesq's straight line in theta."""
        fluid, point, scales = self.stream.fluid, self.stream.point, self.stream.scales
        self.gravity = GRAVITY * case.pipe.diameter / point.velocity**2
        self._law = np.array([0.0, 0.0, 1.0, 1.0])
        if not case.is_local or isinstance(fluid.base, ConstantLiquid):
            expansion = point.expansion_of(fluid) or 0.0
            self._law[:3] = -expansion * (scales.origin - point.temperature), -expansion * scales.scale, 0.0

    def couple(self, share: float) -> None:
        self._numbers.value[:] = share * self.gravity * self._law

    def force(self) -> Any:
        stream, numbers = self.stream, self._numbers
        of_the_particles = numbers[3] * (stream.ratios.density - self._density)
        weight = _weight(numbers, stream.theta, self._density) + of_the_particles
        return (self.bulk_weight - weight) * stream.frame.up

    def weight(self, theta: Array) -> Array:
        """Of the fluid at this theta, less that of the reference fluid."""
        return _weight(self._numbers.value, theta, self.stream.ratio("density", theta))

    def lift(self, theta: Array) -> Array:
        """The force along the pipe that this weight gives."""
        frame = self.stream.frame
        return -frame.up.value[frame.axis] * self.weight(theta)


def _weight(numbers: Any, theta: Any, density: Any) -> Any:
    return numbers[0] + numbers[1] * theta + numbers[2] * (density - 1)
