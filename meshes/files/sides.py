"""Laying a user's mesh onto the pipe, and finding its four sides.

The geometry tells which side is which. Names settle only what it leaves open, and must not contradict it.
"""

import re

import numpy as np

from nanopipe.cases.arrays import Array, Indices
from nanopipe.cases.errors import InputError, listed
from nanopipe.cases.reading.units import MESH_UNITS
from nanopipe.meshes.tools.tagged import RADIUS

_ROUND_OFF = 1e-5  # of the length or of the radius: files may hold as few as six digits
_OUT_OF_PLANE = 1e-3  # of the radius
# The coordinate that is constant along each side, and its value as a share of the length or of the radius.
_SIDES = {"inlet": (0, 0), "outlet": (0, 1), "wall": (1, 1), "axis": (1, 0)}
_WORDS = {
    "inlet": {"inlet", "inflow", "in"},
    "outlet": {"outlet", "outflow", "out", "exit"},
    "wall": {"wall", "walls", "bore"},
    "axis": {"axis", "symmetry", "symm", "sym", "axisymmetric", "axisymmetry", "centreline", "centerline"},
}
_UNHEATED = {"adiabatic", "insulated", "unheated", "entry"}


def as_shares(points: Array, curves: dict[str, Indices], diameter: float, length_over_d: float) -> Array:
    """Points as shares of the length and of the radius, whatever the file's unit, plane and origin."""
    across, radial, axial = np.argsort(np.ptp(points, axis=0))  # a pipe is at least two radii long
    low = points.min(axis=0)
    extent = np.ptp(points, axis=0)
    if extent[across] > _OUT_OF_PLANE * extent[radial]:
        raise InputError(f"is not flat: it spans {_spans(points, [0, 1, 2])}. Draw it in the plane z = 0.")
    plane = [axial, radial]
    _check_extent(points, plane, diameter, length_over_d)
    shares = (points - low)[:, plane] / extent[plane]
    origin = -low[plane] / extent[plane]

    starts_at_zero = abs(origin[0]) < _ROUND_OFF
    if not starts_at_zero and (_named_at("inlet", shares, curves) == 1 or _named_at("outlet", shares, curves) == 0):
        shares[:, 0] = 1 - shares[:, 0]

    if abs(origin[1]) < _ROUND_OFF:
        axis_at: int | None = 0
    elif abs(origin[1] - 1) < _ROUND_OFF:
        axis_at = 1
    else:
        axis_at = _named_at("axis", shares, curves)
    if axis_at is None:  # it may as well be the mesh of an annulus
        raise InputError(
            f"spans {_spans(points, [radial])}, so neither long side is on the axis. "
            f'Move the axis to {"xyz"[radial]} = 0, or in a .msh file name its curve "axis".'
        )
    if axis_at == 1:
        shares[:, 1] = 1 - shares[:, 1]
    return shares


def find_sides(shares: Array, cells: Indices, length_over_d: float) -> dict[str, Indices]:
    """The edges that belong to one cell only, by the side on which they lie."""
    edges = np.stack([cells, np.roll(cells, -1, axis=1)], axis=-1).reshape(-1, 2)
    _, first, neighbours = np.unique(_edge_numbers(edges, len(shares)), return_index=True, return_counts=True)
    rim = edges[first[neighbours == 1]]
    steps = abs(shares[rim[:, 1]] - shares[rim[:, 0]])
    # At a corner of a graded mesh, a short edge is within round-off of two sides. Its direction decides.
    constant = np.argmin(steps * [length_over_d, RADIUS], axis=1)
    sides = {}
    covered = []
    for name, (coordinate, value) in _SIDES.items():
        on_side = (constant == coordinate) & np.all(abs(shares[rim, coordinate] - value) < _ROUND_OFF, axis=1)
        sides[name] = rim[on_side]
        covered.append(steps[on_side, 1 - coordinate].sum())
    if sum(map(len, sides.values())) < len(rim) or not np.allclose(covered, 1, atol=2 * _ROUND_OFF):
        raise InputError(
            "has cells that touch without sharing nodes, or a side that is not straight. "
            "Merge duplicate nodes (gmsh: Coherence Mesh), and keep the outline a rectangle."
        )
    return sides


def straightened(shares: Array, sides: dict[str, Indices]) -> Array:
    """The points with the round-off taken from those on a side."""
    shares = shares.copy()
    for name, (coordinate, value) in _SIDES.items():
        shares[sides[name], coordinate] = value
    return shares


def check_names(curves: dict[str, Indices], sides: dict[str, Indices], point_count: int) -> None:
    """Refuse names which show that the user means another problem than the one that would be solved."""
    on_side = {side: _edge_numbers(edges, point_count) for side, edges in sides.items()}
    named = {side: np.zeros(len(edges), dtype=bool) for side, edges in sides.items()}
    for name, edges in curves.items():
        numbers = _edge_numbers(edges, point_count)
        if _words(name) & _UNHEATED and np.isin(numbers, on_side["wall"]).any():
            raise InputError(
                f'the curve "{name}" lies on the wall, but a mesh cannot leave the wall unheated. '
                "Rename the curve, and give a heat flux that is zero there in the case's [wall]."
            )
        meant = _sides_meant_by(name)
        if not meant:
            continue
        astray = numbers[~np.isin(numbers, np.concatenate([on_side[side] for side in meant]))]
        if len(astray):
            found = [f"the {side}" for side in sides if np.isin(astray, on_side[side]).any()]
            place = f"on {listed(found)}" if found else "inside the pipe or off its cells"
            raise InputError(
                f'the curve "{name}" is named as the {listed(meant, "or")}, but has edges {place}. Correct that '
                "physical curve, or mirror the mesh: the axis is at radius 0, and a pipe that starts at 0 has its "
                "inlet there."
            )
        for side in meant:
            named[side] |= np.isin(on_side[side], numbers)
    for side, is_named in named.items():
        if is_named.any() and not is_named.all():
            raise InputError(
                f'the curves named "{side}" cover only part of the {side}, but its condition acts on all of it. '
                "Add the rest to that physical curve."
            )


def _check_extent(points: Array, plane: list[int], diameter: float, length_over_d: float) -> None:
    """The pipe's size is known, so the extent must match it in one of the usual units."""
    extent = np.ptp(points, axis=0)[plane]
    in_diameters = np.outer([1.0, *(unit / diameter for unit in MESH_UNITS.values())], extent)

    def matches(width: float) -> bool:
        return bool(np.all(abs(in_diameters / [length_over_d, width] - 1) < 2 * _ROUND_OFF, axis=1).any())

    if matches(RADIUS):
        return
    if matches(2 * RADIUS):
        remedy = "It covers the whole diameter: mesh just the half between the axis and the wall."
    else:
        remedy = f"Match pipe.length and pipe.diameter, in {', '.join(MESH_UNITS)} or diameters."
    raise InputError(
        f"spans {_spans(points, plane)}, but the pipe is {length_over_d * diameter:g} m long, "
        f"with a radius of {diameter / 2:g} m. {remedy}"
    )


def _spans(points: Array, coordinates: list[int]) -> str:
    return listed([f"{'xyz'[i]} {points[:, i].min():g} to {points[:, i].max():g}" for i in coordinates])


def _named_at(side: str, shares: Array, curves: dict[str, Indices]) -> int | None:
    """At which end of its coordinate, 0 or 1, a curve with this side's name lies."""
    coordinate, _ = _SIDES[side]
    for name, edges in curves.items():
        if _sides_meant_by(name) == [side]:
            return round(float(shares[edges, coordinate].mean()))
    return None


def _words(name: str) -> set[str]:
    """Those of "velocity-inlet", "pipeWall" or "WALL_2"."""
    return {word.lower() for word in re.findall(r"[A-Z]?[a-z]+|[A-Z]+(?![a-z])", name)} | {name.lower()}


def _sides_meant_by(name: str) -> list[str]:
    return [side for side, words in _WORDS.items() if words & _words(name)]


def _edge_numbers(edges: Indices, point_count: int) -> Indices:
    """One number for each edge, whichever way it runs."""
    return edges.min(axis=1).astype(np.int64) * point_count + edges.max(axis=1)
