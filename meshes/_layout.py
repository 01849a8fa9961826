"""Choosing the mesh that suits a case."""

import functools
import math
from collections.abc import Hashable
from dataclasses import dataclass

import numpy as np

from nanopipe.cases._case import Case, Mesh
from nanopipe.cases._conditions import LAMINAR_LIMIT, conditions
from nanopipe.cases._errors import InputError
from nanopipe.meshes._grading import Grading
from nanopipe.meshes._mesh import MAX_CELLS

RADIUS = 0.5
PAPER_CELLS = (1000, 20)


@dataclass(frozen=True)
class Grid:
    """The nodes of a structured mesh, in diameters."""

    axial: tuple[float, ...]
    radial: tuple[float, ...]


@dataclass(frozen=True)
class MeshFile:
    """A user's mesh, and the pipe that it must match."""

    path: str
    diameter: float
    length_over_d: float
    halvings: int


type Layout = Grid | MeshFile


def layout(case: Case) -> Layout:
    """What defines the case's mesh. Cases with equal layouts share one mesh, and so can share a flow."""
    if case.mesh.file is not None:
        halvings = math.log2(case.mesh.refinement)
        if halvings < 0 or halvings != int(halvings):
            raise InputError("mesh.refinement: the cells of a mesh.file can only be halved. Give 1, 2, 4 or 8.")
        return MeshFile(case.mesh.file, case.pipe.diameter, case.pipe.length_over_d, int(halvings))
    return _grid(case.mesh, case.pipe.length_over_d, *_bands(case))


def sharing_key(case: Case) -> Hashable:
    """Cases with equal keys are solved with the same mesh and forms, and at equal Re with the same flow."""
    return layout(case), case.inlet.profile


def mesh_family(case: Case) -> Hashable:
    """Cases with equal families have meshes that differ in nothing but their length."""
    return case.mesh, _bands(case), case.inlet.profile


def _bands(case: Case) -> tuple[float, float]:
    point = conditions(case)
    return _band(point.reynolds, LAMINAR_LIMIT), _band(point.prandtl, 12)


def _band(value: float, anchor: float) -> float:
    """The top of the band, a factor of four wide, that holds `value`.

    A mesh that followed Re and Pr continuously would differ from case to case; one chosen for a whole sweep would
    make a case's result depend on its neighbours.
    """
    return anchor * 4.0 ** math.ceil(math.log(value / anchor, 4) - 1e-9)


@functools.lru_cache(maxsize=256)
def _grid(options: Mesh, length: float, reynolds: float, prandtl: float) -> Grid:
    along, across = _laminar_gradings(reynolds, prandtl)
    natural = PAPER_CELLS if options.preset != "auto" else (along.natural_count(length), across.natural_count(RADIUS))
    axial_cells = max(2, round((options.axial_cells or natural[0]) * options.refinement))
    radial_cells = max(2, round((options.radial_cells or natural[1]) * options.refinement))
    check_size(axial_cells * radial_cells)
    if options.preset == "auto":
        axial, radial = along.nodes(length, axial_cells), RADIUS - across.nodes(RADIUS, radial_cells)[::-1]
    else:
        axial, radial = np.linspace(0, length, axial_cells + 1), np.linspace(0, RADIUS, radial_cells + 1)
    return Grid(tuple(axial.tolist()), tuple(radial.tolist()))


def _laminar_gradings(reynolds: float, prandtl: float) -> tuple[Grading, Grading]:
    """Gradings away from the inlet and from the wall, for the bands that end at these Re and Pr."""
    # Wall minus bulk temperature decays over Pe/(4 Nu) diameters. Cells stay a fraction of that length at the
    # band's lowest Pe, for as long as the difference is above the noise: some twenty such lengths.
    decay = math.hypot(reynolds * prandtl / 16 / (4 * 3.66), 0.21)
    largest = decay / 2
    if prandtl <= 12:
        return Grading(1e-3, 1.4, largest, relax=1 / 30), Grading(1e-3, 1.6, 0.12)
    thinning = min(1.0, (192 / prandtl) ** 0.5)
    return Grading(2e-4 * thinning, 1.3, largest, relax=1 / 30), Grading(2e-4 * thinning, 1.4, 0.12)


def check_size(cells: int) -> None:
    if cells > MAX_CELLS:
        raise InputError(
            f"mesh: {cells:,} cells are above the limit of {MAX_CELLS:,}. "
            "Lower mesh.refinement, mesh.axial_cells or mesh.radial_cells."
        )
