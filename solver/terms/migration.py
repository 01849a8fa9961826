"""Properties that follow the local concentration of particles, as fields that are given to the weak forms."""

from collections.abc import Hashable
from typing import Any

import numpy as np
import ufl
from dolfinx import fem
from mpi4py import MPI

from nanopipe.cases.arrays import Array, Indices
from nanopipe.cases.materials.fluid import PROPERTIES
from nanopipe.cases.schema.terms import MIGRATION
from nanopipe.solver.numerics.probes import Probe
from nanopipe.solver.physics.stream import Ratios, Stream, WeakTerm

_NEGLIGIBLE = 1e-5


class Composition(WeakTerm, term=MIGRATION):
    def __init__(self, stream: Stream, variant: Hashable) -> None:
        super().__init__(stream)
        space = stream.theta.function_space
        self._comm = space.mesh.comm
        self._logarithms = {name: fem.Function(space) for name in PROPERTIES}
        self.capacity_flux = fem.Function(space)  # the heat capacity that migrating particles carry outwards

    def properties(self, ratios: Ratios) -> Ratios:
        return Ratios(**{name: getattr(ratios, name) * ufl.exp(own) for name, own in self._logarithms.items()})

    def heat_source(self, theta: Any) -> Any:
        return -self.stream.peclet * self.capacity_flux * theta.dx(1)

    def reset(self) -> None:
        for field in (*self._logarithms.values(), self.capacity_flux):
            field.x.array[:] = 0

    def factor(self, name: str, probe: Probe) -> Array:
        return np.exp(probe(self._logarithms[name].x.array))

    def move_towards(self, dofs: Indices, logarithms: dict[str, Array], capacity_flux: Array, share: float) -> float:
        """Collective. Returns how far the factors were from the new ones, over how far those are from 1."""
        distance, size = 0.0, _NEGLIGIBLE
        for name, field in self._logarithms.items():
            change = logarithms[name] - field.x.array[dofs]
            field.x.array[dofs] += share * change
            distance = max(distance, np.abs(change).max(initial=0))
            size = max(size, np.abs(logarithms[name]).max(initial=0))
        self.capacity_flux.x.array[dofs] += share * (capacity_flux - self.capacity_flux.x.array[dofs])
        return self._comm.allreduce(distance, MPI.MAX) / self._comm.allreduce(size, MPI.MAX)
