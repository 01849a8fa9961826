"""Completing a cross-section of which only a half, a quarter or an eighth is drawn."""

import re

import numpy as np

from nanopipe.cases.arrays import Array
from nanopipe.cases.reading.keys import KeyProblem

type Cells = dict[tuple[int, ...], str]  # the region of each, by its nodes
type Edge = frozenset[int]
type Curves = dict[str, set[Edge]]

_MIRROR = re.compile(r"(?<![a-z])(s[yi]m+[eé]tr|symm?(?![a-z])|mirror)|симметр|对称")
_MOST_REFLECTIONS = 3
_ROUND_OFF = 1e-6  # of the drawing's size


def whole_section(places: Array, cells: Cells, curves: Curves) -> tuple[Array, Cells, Curves]:
    """Reflects the mesh in each curve that is named as a line of symmetry and borders the fluid.

    One that borders only solid, as in the middle of a fin, passes no heat, and so counts as insulated.
    """
    mirrors = {edge for name, edges in curves.items() if _MIRROR.search(name) for edge in edges}
    if not mirrors:
        return places, cells, curves
    curves = {name: edges - mirrors for name, edges in curves.items() if edges - mirrors}
    for reflections in range(_MOST_REFLECTIONS + 1):
        in_fluid = {node for nodes, region in cells.items() if region == "fluid" for node in nodes}
        if not (wetted := sorted(sorted(edge) for edge in mirrors if edge <= in_fluid)):
            break
        start, end = places[wetted[0]]
        normal = np.array([start[1] - end[1], end[0] - start[0]]) / np.linalg.norm(end - start)
        heights = (places - start) @ normal
        drawn = heights[np.unique([node for nodes in cells for node in nodes])]
        round_off = _ROUND_OFF * np.ptp(drawn)
        if reflections == _MOST_REFLECTIONS or min(-drawn.min(), drawn.max()) > round_off:
            raise KeyProblem(
                "file",
                "reflecting it in its lines of symmetry gives no closed duct. Draw the whole section, or a half, "
                "a quarter or an eighth of it between straight lines.",
            )
        image = (np.arange(len(places)) + np.where(abs(heights) > round_off, len(places), 0)).tolist()
        places = np.concatenate([places, places - 2 * np.outer(heights, normal)])
        cells = cells | {tuple(image[node] for node in nodes): region for nodes, region in cells.items()}
        curves = {name: edges | _images(edges, image) for name, edges in curves.items()}
        mirrors ^= _images(mirrors, image)  # the edges on this line are their own images, and drop out
    if mirrors:
        curves["insulated"] = curves.get("insulated", set()) | mirrors
    return places, cells, curves


def _images(edges: set[Edge], image: list[int]) -> set[Edge]:
    return {frozenset(image[node] for node in edge) for edge in edges}
