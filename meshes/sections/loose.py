"""Meshes from unconnected quadratic cells and edges, each given by the coordinates of its nodes."""

import numpy as np

from nanopipe.cases.arrays import Array, Indices
from nanopipe.meshes.tools.tagged import TaggedMesh

# The nodes of the reference edge, triangle and quadrilateral, in gmsh's order.
_NODES = {
    3: np.array([[0, 0], [1, 0], [0.5, 0]]),
    6: np.array([[0, 0], [1, 0], [0, 1], [0.5, 0], [0.5, 0.5], [0, 0.5]]),
    9: np.array([[0, 0], [1, 0], [1, 1], [0, 1], [0.5, 0], [1, 0.5], [0.5, 1], [0, 0.5], [0.5, 0.5]]),
}
_POWERS = np.array([[0, 0], [1, 0], [2, 0], [0, 1], [1, 1], [0, 2], [2, 1], [1, 2], [2, 2]])
_MERGE_TOLERANCE = 1e-7  # diameters


def with_merged_nodes(regions: dict[str, Array], boundaries: dict[str, Array]) -> TaggedMesh:
    groups = regions | boundaries
    places = np.concatenate([members.reshape(-1, 2) for members in groups.values()])
    # Without the irrational shift, two copies of a node at a round coordinate could be rounded to different keys.
    keys = np.floor(places / _MERGE_TOLERANCE + 1 / np.pi)
    _, first, numbers = np.unique(keys, axis=0, return_index=True, return_inverse=True)
    nodes: dict[str, Indices] = {}
    start = 0
    for name, members in groups.items():
        nodes[name] = numbers.ravel()[start : start + members.size // 2].reshape(members.shape[:2])
        start += members.size // 2
    return TaggedMesh(
        places[first], {name: nodes[name] for name in regions}, {name: nodes[name] for name in boundaries}
    )


def halved(members: Array) -> Array:
    """Each edge in two, or each cell in four, on the same curved shape."""
    nodes = _NODES[members.shape[1]]
    children = [(nodes + corner) / 2 for corner in nodes[: 2 if len(nodes) == 3 else len(nodes) // 2]]
    if len(nodes) == 6:
        children.append((1 - nodes) / 2)

    def monomials(places: Array) -> Array:
        return np.prod(places[..., None, :] ** _POWERS[: len(nodes)], axis=-1)

    shapes = monomials(np.array(children)) @ np.linalg.inv(monomials(nodes))
    return np.einsum("kij,cjd->ckid", shapes, members).reshape(-1, len(nodes), 2)


def cells_of(grid: Array) -> Array:
    """The quadrilaterals of a block of places, which has an odd number of rows and of columns."""
    rows, columns = grid.shape[0] - 2, grid.shape[1] - 2
    steps = (2 * _NODES[9]).astype(int)
    nodes = [grid[row : row + rows : 2, column : column + columns : 2] for row, column in steps]
    return np.stack(nodes, axis=2).reshape(-1, 9, 2)


def edges_of(line: Array) -> Array:
    return np.stack([line[:-2:2], line[2::2], line[1::2]], axis=1)
