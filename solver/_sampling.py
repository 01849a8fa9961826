"""Profiles along the pipe: means over sections, and values on the wall and the axis."""

from typing import Any

import numpy as np
from dolfinx import la

from nanopipe.cases._solution import Array
from nanopipe.meshes._layout import RADIUS
from nanopipe.solver._domain import Domain
from nanopipe.solver._newton import new_vector
from nanopipe.solver._probe import Points, gauss_rule


class Stations:
    """The ends and middles of the wall's edges, so that profiles are as fine as the mesh."""

    def __init__(self, domain: Domain) -> None:
        self._domain = domain
        self._ends = domain.tagged.along("wall", 0)
        self.x = np.sort(np.concatenate([self._ends, (self._ends[1:] + self._ends[:-1]) / 2]))
        radii, weights = gauss_rule(domain.tagged.along("inlet", 1))
        self.areas = weights * radii
        self.poiseuille = self.areas * 4 * (1 - (radii / RADIUS) ** 2) / RADIUS**2  # weights that sum to one
        self.sections = Points(domain.mesh, self.x[:, None], radii)
        self.wall = Points(domain.mesh, self.x, RADIUS)
        self.axis = Points(domain.mesh, self.x, 0.0)

    def wall_areas(self, space: Any) -> Array:
        """The integral of each basis function over the wall, or 1 for those that vanish there.

        A reaction divided by it is the local flux. The nodes are Gauss-Lobatto points, where this lumping is
        accurate; unlike a full mass matrix it does not carry the corner's singularity downstream.
        """
        places, weights = gauss_rule(self._ends)
        areas = new_vector(space)
        areas.array[:] = (
            Points(self._domain.mesh, places, RADIUS).probe(space).spread(weights * RADIUS, len(areas.array))
        )
        areas.scatter_reverse(la.InsertMode.add)
        areas.scatter_forward()
        on_wall = np.isin(np.arange(len(areas.array)), self._domain.dofs(space, "wall"))
        return np.where(on_wall, areas.array, 1.0)
