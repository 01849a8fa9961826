"""Meshing with gmsh."""

import contextlib
import functools
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from nanopipe.cases.arrays import Indices
from nanopipe.cases.errors import SetupError
from nanopipe.meshes.tools.tagged import TAGS, TaggedMesh

type Point = tuple[float, float]

_NODES_OF_TYPE = {1: 2, 2: 3, 3: 4, 8: 3, 10: 9}  # gmsh's lines, triangles, quadrilaterals; then curved ones


def import_gmsh() -> Any:
    try:
        import gmsh
    except (ImportError, OSError) as error:
        raise SetupError(
            f"gmsh cannot be loaded: {error}. On Debian or Ubuntu run: "
            "apt-get install libglu1-mesa libgl1 libgomp1 libxcursor1 libxft2 libxinerama1 libxrender1"
        ) from None
    return gmsh


@contextlib.contextmanager
def model() -> Iterator[Any]:
    """gmsh with an empty model. It leaves signal handlers alone and ignores the user's gmsh settings."""
    gmsh = import_gmsh()
    ours = not gmsh.isInitialized()
    if ours:
        gmsh.initialize(readConfigFiles=False, interruptible=False)
        gmsh.option.setNumber("General.Terminal", 0)
    gmsh.model.add("nanopipe")
    try:
        yield gmsh
    finally:
        if ours:
            gmsh.finalize()
        else:
            gmsh.model.remove()


class Blocks:
    """A block-structured mesh of quadrilaterals. A point or curve that is asked for twice is made once."""

    def __init__(self, gmsh: Any) -> None:
        self._gmsh, self._geo = gmsh, gmsh.model.geo
        self._point = functools.cache(lambda point: self._geo.addPoint(*point, 0))
        self._curves: dict[tuple[Point, Point], int] = {}
        self._groups: dict[tuple[int, str], list[int]] = {}  # by dimension and name

    def curve(
        self, start: Point, end: Point, group: str | None, cells: int = 1, stretch: float = 1, is_arc: bool = False
    ) -> int:
        """A line, or an arc around the origin, whose cells grow by `stretch` in all."""
        if (start, end) not in self._curves:
            first, last = self._point(start), self._point(end)
            tag = self._geo.addCircleArc(first, self._point((0, 0)), last) if is_arc else self._geo.addLine(first, last)
            self._geo.mesh.setTransfiniteCurve(tag, cells + 1, "Progression", stretch ** (1 / cells))
            self._curves[start, end] = tag
            if group:
                self._groups.setdefault((1, group), []).append(tag)
        return self._curves[start, end]

    def block(self, region: str, loop: list[int], corners: Sequence[Point] = ()) -> None:
        """A loop of more than four curves needs its `corners`."""
        surface = self._geo.addPlaneSurface([self._geo.addCurveLoop(loop)])
        self._geo.mesh.setTransfiniteSurface(surface, cornerTags=list(map(self._point, corners)))
        self._geo.mesh.setRecombine(2, surface)
        self._groups.setdefault((2, region), []).append(surface)

    def mesh(self, order: int) -> TaggedMesh:
        self._geo.synchronize()
        for (dimension, name), members in self._groups.items():
            self._gmsh.model.addPhysicalGroup(dimension, members, TAGS[name], name)
        self._gmsh.option.setNumber("Mesh.Smoothing", 0)
        self._gmsh.model.mesh.generate(2)
        if order > 1:
            self._gmsh.model.mesh.setOrder(order)
        return extract(self._gmsh)


def halve(mesh: TaggedMesh, times: int) -> TaggedMesh:
    """The mesh with every edge split in two, `times` over."""
    with model() as gmsh:
        groups = [(2, name, cells) for name, cells in mesh.regions.items()]
        groups += [(1, name, edges) for name, edges in mesh.boundaries.items()]
        for dimension, name, _ in groups:
            gmsh.model.addDiscreteEntity(dimension, TAGS[name])
            gmsh.model.addPhysicalGroup(dimension, [TAGS[name]], TAGS[name], name)
        coordinates = np.pad(mesh.points, ((0, 0), (0, 1)))
        gmsh.model.mesh.addNodes(2, TAGS["fluid"], np.arange(len(coordinates)) + 1, coordinates.ravel())
        for _, name, nodes in groups:
            gmsh.model.mesh.addElementsByType(TAGS[name], nodes.shape[1] - 1, [], nodes.ravel() + 1)
        gmsh.model.mesh.reclassifyNodes()
        gmsh.option.setNumber("Mesh.SecondOrderLinear", 1)
        for _ in range(times):
            gmsh.model.mesh.refine()
        return extract(gmsh)


def extract(gmsh: Any) -> TaggedMesh:
    """The physical groups of gmsh's current model."""
    tags, coordinates, _ = gmsh.model.mesh.getNodes()
    in_a_cell = np.isin(tags, np.concatenate(gmsh.model.mesh.getElements(2)[2]))  # the centre of an arc is not
    tags, coordinates = tags[in_a_cell], coordinates.reshape(-1, 3)[in_a_cell]
    index = np.zeros(int(tags.max()) + 1, dtype=np.int64)
    index[tags] = np.arange(len(tags))
    groups: dict[int, dict[str, Indices]] = {1: {}, 2: {}}
    for dimension, tag in gmsh.model.getPhysicalGroups():
        blocks = []
        for entity in gmsh.model.getEntitiesForPhysicalGroup(dimension, tag):
            (kind,), _, (nodes,) = gmsh.model.mesh.getElements(dimension, entity)
            blocks.append(index[nodes].reshape(-1, _NODES_OF_TYPE[kind]))
        groups[dimension][gmsh.model.getPhysicalName(dimension, tag)] = np.concatenate(blocks)
    return TaggedMesh(coordinates[:, :2].copy(), groups[2], groups[1])
