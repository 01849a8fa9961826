"""Evaluating finite element functions at fixed points, as a precomputed sparse product."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from dolfinx import geometry
from mpi4py import MPI

from nanopipe.cases.arrays import Array, Indices

_INSIDE = 1e-6  # how far outside its reference cell a point may be found


@dataclass(frozen=True)
class Probe:
    """A linear map from a function's local array to values at points. All ranks get all values."""

    comm: MPI.Intracomm
    shape: tuple[int, ...]
    rows: Indices  # the points that this rank owns
    dofs: Indices
    weights: Array

    def __call__(self, array: Array) -> Array:
        values = np.zeros(self.shape)
        values.ravel()[self.rows] = np.einsum("ij,ij->i", self.weights, array.take(self.dofs))
        if self.comm.size > 1:
            self.comm.Allreduce(MPI.IN_PLACE, values)
        return values

    def spread(self, values: Array, size: int) -> Array:
        """The transposed map: this rank's share of the sum of values times basis functions."""
        return np.bincount(self.dofs.ravel(), (self.weights * values.ravel()[self.rows, None]).ravel(), size)


class RowSums:
    """Weighted sums along the rows of a probe's table of points, folded into one sparse product. On one rank."""

    def __init__(self, probe: Probe, size: int) -> None:
        """`size` is that of the arrays that it will be called with."""
        self._probe = probe
        pairs = (probe.rows // probe.shape[1])[:, None] * size + probe.dofs
        entries, self._entry_of_pair = np.unique(pairs.ravel(), return_inverse=True)
        rows, self._dofs = np.divmod(entries, size)
        self._starts = np.searchsorted(rows, np.arange(probe.shape[0]))

    def weights(self, factors: Array) -> Array:
        """What stands for a factor at each point."""
        at_the_points = self._probe.weights * factors.ravel()[self._probe.rows, None]
        return np.bincount(self._entry_of_pair, at_the_points.ravel())

    def __call__(self, array: Array, weights: Array) -> Array:
        return np.add.reduceat(weights * array.take(self._dofs), self._starts)


class Points:
    """Points located in a mesh, each in exactly one cell of exactly one rank.

    DOLFINx's own search has absolute tolerances, larger than the cells at the inlet's corner, and accepts points
    outside the mesh. Here its bounding boxes only propose cells, and reference coordinates decide.
    """

    def __init__(self, mesh: Any, x: Array | float, r: Array | float, among: Indices | None = None) -> None:
        """`among` are the cells to look in, for a gradient that jumps from one region to the next."""
        x, r = np.broadcast_arrays(x, r)
        self._comm, self._shape = mesh.comm, x.shape
        points = np.column_stack([x.ravel(), r.ravel(), np.zeros(x.size)])
        tree = geometry.bb_tree(mesh, 2, padding=1e-11 * max(1.0, np.abs(points).max()))
        proposed = geometry.compute_collisions_points(tree, points)
        rows = np.repeat(np.arange(x.size), np.diff(proposed.offsets))
        cells = proposed.array
        if among is not None:
            allowed = np.isin(cells, among)
            rows, cells = rows[allowed], cells[allowed]
        reference, inverse_jacobians = _pull_back(mesh, cells, points[rows, :2])

        far_side = reference.sum(axis=1) if mesh.topology.cell_name() == "triangle" else reference.max(axis=1)
        inside = np.flatnonzero((reference.min(axis=1) > -_INSIDE) & (far_side < 1 + _INSIDE))
        found = inside[np.unique(rows[inside], return_index=True)[1]]
        owner = np.full(x.size, self._comm.size, dtype=np.int32)
        owner[rows[found]] = self._comm.rank
        self._comm.Allreduce(MPI.IN_PLACE, owner, MPI.MIN)
        if owner.max() == self._comm.size:
            raise ValueError(f"the point {points[owner.argmax(), :2]} lies outside the mesh")
        mine = found[owner[rows[found]] == self._comm.rank]
        self._rows, self._cells = rows[mine], cells[mine]
        self._reference, self._inverse_jacobians = reference[mine], inverse_jacobians[mine]

    def probe(self, space: Any, derivative: int | None = None) -> Probe:
        """Values, or derivatives along one axis, in a scalar space or one component of a mixed space."""
        element = space.element.basix_element
        if not len(self._rows):
            weights = np.zeros((0, element.dim))
        elif derivative is None:
            weights = element.tabulate(0, self._reference)[0, ..., 0]
        else:
            slopes = element.tabulate(1, self._reference)[1:, ..., 0]
            weights = np.einsum("kpi,pk->pi", slopes, self._inverse_jacobians[:, :, derivative])
        dofs = space.dofmap.list[self._cells].astype(np.intp)  # numpy would convert them at every use
        return Probe(self._comm, self._shape, self._rows, dofs, np.ascontiguousarray(weights))


def _pull_back(mesh: Any, cells: Indices, points: Array) -> tuple[Array, Array]:
    """Reference coordinates and inverse Jacobians, by Newton's method on all points at once."""
    reference = np.full((len(cells), 2), 0.4)
    inverse = np.zeros((len(cells), 2, 2))
    if len(cells) == 0:
        return reference, inverse
    element = mesh.ufl_domain().ufl_coordinate_element().basix_element
    nodes = mesh.geometry.x[mesh.geometry.dofmaps[0][cells], :2] - points[:, None]
    for _ in range(20):
        table = element.tabulate(1, reference)[..., 0]
        inverse = np.linalg.inv(np.einsum("kpi,pid->pdk", table[1:], nodes))
        step = np.einsum("pkd,pd->pk", inverse, np.einsum("pi,pid->pd", table[0], nodes))
        before = reference
        reference = np.clip(reference - step, -0.1, 1.1)
        if np.abs(reference - before).max() < 1e-10:
            break
    return reference, inverse


def gauss_rule(nodes: Array, order: int = 4) -> tuple[Array, Array]:
    """Gauss points and weights on each interval between `nodes`."""
    points, weights = np.polynomial.legendre.leggauss(order)
    widths = np.diff(nodes)[:, None]
    return (nodes[:-1, None] + widths * (points + 1) / 2).ravel(), (widths * weights / 2).ravel()
