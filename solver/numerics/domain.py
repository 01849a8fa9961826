"""The distributed mesh, with its named regions and boundaries."""

from collections.abc import Mapping
from typing import Any

import basix.ufl
import numpy as np
import ufl
from dolfinx import fem, graph, io, mesh
from mpi4py import MPI

from nanopipe.cases.arrays import Array, Indices
from nanopipe.meshes.tools.tagged import TAGS, TaggedMesh

_FROM_GMSH_ORDER = {
    3: ("triangle", [0, 1, 2]),
    4: ("quadrilateral", [0, 1, 3, 2]),
    6: ("triangle", [0, 1, 2, 4, 5, 3]),
    9: ("quadrilateral", [0, 1, 3, 2, 4, 7, 5, 6, 8]),
}
_TO_VTK_ORDER = {"triangle": [0, 1, 2, 5, 3, 4], "quadrilateral": [0, 1, 3, 2, 4, 6, 7, 5, 8]}


class Domain:
    """Lengths are in diameters. Its integrals are over the flat mesh; a frame gives those in space."""

    def __init__(self, tagged: TaggedMesh, comm: MPI.Intracomm) -> None:
        self.tagged, self.comm = tagged, comm
        cells = tagged.cells
        self.cell_type, order = _FROM_GMSH_ORDER[cells.shape[1]]
        geometry = ufl.Mesh(self.element(2 if len(order) > 4 else 1, vector=True))
        self.mesh = mesh.create_mesh(comm, self._on_root(cells[:, order]), geometry, self._on_root(tagged.points))
        self.mesh.topology.create_connectivity(1, 2)
        self.mesh.topology.create_connectivity(2, 2)
        self._facets = self._tag(1, {name: edges[:, :2] for name, edges in tagged.boundaries.items()})
        corners = order[: 3 if self.cell_type == "triangle" else 4]
        self._regions = self._tag(2, {name: members[:, corners] for name, members in tagged.regions.items()})
        self.place = ufl.SpatialCoordinate(self.mesh)

    def element(self, degree: int, vector: bool = False) -> Any:
        return basix.ufl.element("Lagrange", self.cell_type, degree, shape=(2,) if vector else None)

    def constant(self, value: Any = 0.0) -> Any:
        """Every number that changes between cases is one of these, so that forms compile once."""
        return fem.Constant(self.mesh, np.array(value, dtype=np.float64))

    def within(self, region: str, integrand: Any, degree: int) -> ufl.Form:
        dx = ufl.dx(TAGS[region], domain=self.mesh, subdomain_data=self._regions, degree=degree)
        return integrand * dx

    def over(self, boundary: str, integrand: Any, degree: int) -> ufl.Form:
        ds = ufl.ds(TAGS[boundary], domain=self.mesh, subdomain_data=self._facets, degree=degree)
        return integrand * ds

    def dofs(self, space: Any, *groups: str) -> Indices:
        """The local and ghost degrees of freedom of a scalar space or component in these boundaries or regions."""
        wanted = [TAGS[name] for name in groups]
        found = [
            fem.locate_dofs_topological(space, tags.dim, tags.indices[np.isin(tags.values, wanted)])
            for tags in (self._facets, self._regions)
        ]
        return np.union1d(*found).astype(np.int32)

    def cells(self, region: str) -> Indices:
        return self._regions.find(TAGS[region])

    def facets(self, boundary: str) -> Indices:
        return self._facets.find(TAGS[boundary])

    def coordinates(self, space: Any) -> Array:
        """(x, r) for each entry of a function's array that belongs to this scalar space or component, else NaN."""
        geometry = self.mesh.geometry
        dofmap = space.dofmap
        element = self.mesh.ufl_domain().ufl_coordinate_element().basix_element
        shapes = element.tabulate(0, space.element.basix_element.points)[0, ..., 0]
        places = np.full((dofmap.index_map.size_local + dofmap.index_map.num_ghosts, 2), np.nan)
        places[dofmap.list] = shapes @ geometry.x[geometry.dofmaps[0], :2]
        return places

    def _on_root(self, array: Any) -> Any:
        return np.ascontiguousarray(array if self.comm.rank == 0 else array[:0])

    def _tag(self, dimension: int, groups: dict[str, Indices]) -> Any:
        nodes = np.concatenate(list(groups.values())).astype(np.int64)
        values = np.concatenate([np.full(len(members), TAGS[name], np.int32) for name, members in groups.items()])
        nodes, values = io.distribute_entity_data(self.mesh, dimension, self._on_root(nodes), self._on_root(values))
        return mesh.meshtags_from_entities(self.mesh, dimension, graph.adjacencylist(nodes.astype(np.int32)), values)


def gather_nodes(domain: Domain, sources: Mapping[str, tuple[Any, Array]]) -> tuple[Array, Indices, dict[str, Array]]:
    """Points, quadratic cells, and the nodal values of each (scalar space, array). Empty except on rank 0."""
    target = fem.functionspace(domain.mesh, domain.element(2))
    nodes, index_map = target.dofmap.list, target.dofmap.index_map
    columns = list(domain.coordinates(target).T)
    for space, array in sources.values():
        shapes = space.element.basix_element.tabulate(0, target.element.basix_element.points)[0, ..., 0]
        columns.append(np.empty_like(columns[0]))
        columns[-1][nodes] = array[space.dofmap.list] @ shapes.T
    owned_cells = nodes[: domain.mesh.topology.index_map(2).size_local, _TO_VTK_ORDER[domain.cell_type]]
    cells = index_map.local_to_global(owned_cells.ravel()).reshape(owned_cells.shape)
    rows = np.column_stack(columns)[: index_map.size_local]
    parts = domain.comm.gather((rows, cells)) or [(rows[:0], cells[:0])]
    rows, cells = (np.concatenate(part) for part in zip(*parts, strict=True))
    return rows[:, :2], cells, dict(zip(sources, rows[:, 2:].T, strict=True))
