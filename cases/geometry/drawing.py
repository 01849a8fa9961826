"""A user's own cross-section, read from a gmsh file.

Each cell and edge is quadratic, and is given by the coordinates of its nodes, in gmsh's order.
"""

import contextlib
import functools
import io
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from nanopipe.cases.arrays import Array, Indices
from nanopipe.cases.errors import suggest
from nanopipe.cases.geometry.mirrors import Cells, Curves, Edge, whole_section
from nanopipe.cases.geometry.shapes import Measures
from nanopipe.cases.reading.keys import KeyProblem

MAX_BYTES = 20_000_000
_CORNERS = {"triangle": 3, "triangle6": 3, "quad": 4, "quad8": 4, "quad9": 4}
_QUAD_AS_TRIANGLES = [[0, 1, 2, 4, 5, 8], [0, 2, 3, 8, 6, 7]]
_HEATED_BY_NAME = ("heated", "heater", "hot")
_INSULATED_BY_NAME = ("insulated", "adiabatic")

_GAUSS = np.polynomial.legendre.leggauss(4)


@dataclass(frozen=True)
class Drawing:
    """In the file's unit, as (up, to the right) from the middle of the fluid. The file's y is up."""

    regions: dict[str, Array]  # "fluid", and perhaps "solid"
    boundaries: dict[str, Array]  # "wall" is heated, "insulated" is not, and "bore" lies between fluid and solid
    measures: Measures


def read_drawing(path: Path, heated: tuple[str, ...] | None) -> Drawing:
    if not path.is_file():
        raise KeyProblem("file", f"{path}: no such file. A path in a case file starts from that file's folder.")
    if path.stat().st_size > MAX_BYTES:
        raise KeyProblem("file", f"{path} is larger than the limit of {MAX_BYTES / 1e6:g} MB. Use a coarser mesh.")
    return _read(path, heated, path.stat().st_mtime_ns)


@functools.lru_cache(maxsize=8)
def _read(path: Path, heated: tuple[str, ...] | None, _version: int) -> Drawing:
    import meshio

    try:
        with contextlib.redirect_stdout(io.StringIO()), contextlib.redirect_stderr(io.StringIO()):
            content = meshio.read(path, file_format="gmsh")
    except (Exception, SystemExit):  # meshio exits on a file that it cannot read
        raise KeyProblem("file", f"{path} is not a readable .msh file. Export it again, without SaveAll.") from None
    try:
        return _drawing_of(content, heated)
    except KeyProblem as problem:
        raise KeyProblem(problem.key, f"{path}: {problem}") from None


def _drawing_of(content: Any, heated: tuple[str, ...] | None) -> Drawing:
    cells = _cells_of(content)
    used = np.unique([node for nodes in cells for node in nodes])
    size = np.ptp(content.points[used], axis=0)
    if size[2:].any() and size[2] > 1e-6 * size.max():
        raise KeyProblem("file", "does not lie in a plane of constant z. Draw the section in x and y, with y up.")
    places = np.column_stack([content.points[:, 1], -content.points[:, 0]])
    if len(np.unique((places[used] / size.max()).round(9), axis=0)) < len(used):
        raise KeyProblem("file", "has nodes that coincide. Merge them (gmsh: Coherence), and give fins a thickness.")
    places, cells, curves = whole_section(places, cells, _curves_of(content))

    loose: dict[str, list[Array]] = {"fluid": [], "solid": []}
    shapes: dict[Edge, Array] = {}
    neighbours: dict[Edge, list[str]] = {}
    for nodes, region in cells.items():
        cell = _quadratic(places[list(nodes)])
        loose[region].append(cell)
        corners = len(cell) // 2
        for index in range(corners):
            following = (index + 1) % corners
            edge = frozenset((nodes[index], nodes[following]))
            shapes[edge] = cell[[index, following, corners + index]]
            neighbours.setdefault(edge, []).append(region)
    if not loose["fluid"]:
        raise KeyProblem("file", 'has only a surface named "solid". Put the fluid in a physical surface too.')

    outer = [edge for edge, regions in neighbours.items() if len(regions) == 1]
    bore = [edge for edge, regions in neighbours.items() if len(set(regions)) == 2]
    if any(neighbours.get(edge) == ["fluid", "fluid"] for edges in curves.values() for edge in edges):
        raise KeyProblem("file", "has a physical curve inside the fluid. Give a fin a thickness, or remove the curve.")
    wall = _heated_edges(outer, curves, heated)
    edges = {"wall": wall, "insulated": sorted(set(outer) - set(wall), key=sorted), "bore": bore}

    def length(members: list[Edge], region: str | None = None) -> float:
        return sum(_length(shapes[edge]) for edge in members if region is None or region in neighbours[edge])

    measures = Measures(
        area=sum(map(_area, loose["fluid"])),
        wetted=length(outer + bore, "fluid"),
        passing=length(wall + bore, "fluid"),
        heated=length(wall),
        solid_area=sum(map(_area, loose["solid"])),
    )
    if not measures.passing:
        raise KeyProblem("file", "its solid does not touch the fluid. Let the two surfaces share their curves.")
    fluid = np.concatenate(loose["fluid"])
    middle = (fluid.min(axis=0) + fluid.max(axis=0)) / 2
    is_mixed = len({len(cell) for members in loose.values() for cell in members}) > 1
    return Drawing(
        {
            name: np.array(_as_triangles(members) if is_mixed else members) - middle
            for name, members in loose.items()
            if members
        },
        {name: np.array([shapes[edge] for edge in members]) - middle for name, members in edges.items() if members},
        measures,
    )


def _members(content: Any, dimension: int) -> list[tuple[str, str, Indices]]:
    """Each cell or edge with its type and its physical group's name, or its number where that has no name."""
    names = {int(value[0]): key.strip().lower() for key, value in content.field_data.items() if value[1] == dimension}
    tags = content.cell_data.get("gmsh:physical") or [np.zeros(len(block), int) for block in content.cells]
    return [
        (block.type, names.get(abs(tag), str(abs(tag))), nodes)
        for block, block_tags in zip(content.cells, tags, strict=True)
        if block.dim == dimension
        for tag, nodes in zip(block_tags.tolist(), block.data, strict=True)
    ]


def _cells_of(content: Any) -> Cells:
    """The region of each cell. A cell may stand in several groups."""
    cells: Cells = {}
    members = _members(content, 2)
    is_one_group = len({group for _, group, _ in members}) == 1
    for kind, group, nodes in members:
        if kind not in _CORNERS:
            raise KeyProblem("file", f"holds {kind} cells. Mesh it with cells of first or second order.")
        if group.startswith(("solid", "fin")):
            cells[tuple(nodes.tolist())] = "solid"
        elif group.startswith(("fluid", "liquid", "channel", "domain")) or is_one_group:
            cells.setdefault(tuple(nodes.tolist()), "fluid")
        else:
            raise KeyProblem("file", f'the surface "{group}" could be either. Name it "fluid" or "solid".')
    if not cells or any(block.dim == 3 for block in content.cells):
        raise KeyProblem("file", "must hold a mesh of the cross-section alone. Put its surfaces in physical groups.")
    return cells


def _curves_of(content: Any) -> Curves:
    curves: Curves = {}
    for _, group, nodes in _members(content, 1):
        if group != "0":
            curves.setdefault(group, set()).add(frozenset(nodes[:2].tolist()))
    return curves


def _heated_edges(outer: list[Edge], curves: Curves, heated: tuple[str, ...] | None) -> list[Edge]:
    """The curves that `heated` lists; else those named like "heated"; else all but those named like "insulated"."""
    names = heated or [name for name in curves if name.startswith(_HEATED_BY_NAME)]
    if not names:
        insulated = {edge for name in curves if name.startswith(_INSULATED_BY_NAME) for edge in curves[name]}
        if insulated >= set(outer):
            raise KeyProblem("heated", "all its sides are named as insulated. List the physical curves to heat.")
        return [edge for edge in outer if edge not in insulated]
    for name in names:
        if name not in curves:
            raise KeyProblem("heated", f'it has no physical curve "{name}". {suggest(name, curves)}')
        if not curves[name] <= set(outer):
            raise KeyProblem("heated", f'the curve "{name}" is not on the outside or a hole. Heat another one.')
    return [edge for edge in outer if any(edge in curves[name] for name in names)]


def _quadratic(nodes: Array) -> Array:
    if len(nodes) <= 4:
        nodes = np.concatenate([nodes, (nodes + np.roll(nodes, -1, axis=0)) / 2])
    if len(nodes) == 8:
        nodes = np.concatenate([nodes, [nodes[4:].sum(axis=0) / 2 - nodes[:4].sum(axis=0) / 4]])
    return nodes


def _as_triangles(cells: list[Array]) -> list[Array]:
    return [part for cell in cells for part in ([cell] if len(cell) == 6 else cell[_QUAD_AS_TRIANGLES])]


def _area(cell: Array) -> float:
    """The area of the polygon through its corners, plus the parabolic segment on each edge."""
    corners = len(cell) // 2
    starts, middles = cell[:corners] - cell[0], cell[corners : 2 * corners] - cell[0]
    ends = np.roll(starts, -1, axis=0)
    return abs(float(np.sum(_cross(starts, ends) / 2 + 2 / 3 * _cross(middles - starts, ends - starts))))


def _cross(first: Array, second: Array) -> Array:
    return first[:, 0] * second[:, 1] - first[:, 1] * second[:, 0]


def _length(edge: Array) -> float:
    start, end, middle = edge
    places, weights = _GAUSS
    return float(weights @ np.linalg.norm((end - start) / 2 + np.outer(places, start + end - 2 * middle), axis=1))
