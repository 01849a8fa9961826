"""Losses from the outer surface: h (T - T_ambient) + emissivity sigma (T^4 - T_ambient^4)."""

from collections.abc import Hashable
from typing import Any

import numpy as np

from nanopipe.cases.schema.case import Case
from nanopipe.cases.schema.losses import STEFAN_BOLTZMANN
from nanopipe.cases.schema.terms import LOSSES
from nanopipe.solver.physics.stream import Stream, WeakTerm


class WallLosses(WeakTerm, term=LOSSES):
    def __init__(self, stream: Stream, variant: Hashable) -> None:
        super().__init__(stream)
        self._numbers = self.constant(np.zeros(4))

    def prepare(self, case: Case) -> None:
        losses, scales = case.wall_law.losses, self.stream.scales
        assert losses is not None
        ambient, unit = losses.ambient_temperature, scales.heat_flux / case.pipe.outer_over_inner
        convection = losses.heat_transfer_coefficient * ambient / unit
        radiation = losses.emissivity * STEFAN_BOLTZMANN * ambient**4 / unit
        self._numbers.value[:] = convection, radiation, scales.origin / ambient, scales.scale / ambient
        self.is_linear = not losses.emissivity

    def wall_loss(self, theta: Any) -> Any:
        convection, radiation, origin, scale = self._numbers.value if isinstance(theta, np.ndarray) else self._numbers
        over_the_ambient = origin + scale * theta
        return convection * (over_the_ambient - 1) + radiation * (over_the_ambient**4 - 1)
