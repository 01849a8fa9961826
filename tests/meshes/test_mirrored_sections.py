"""A curve named as a line of symmetry is a mirror."""

import dataclasses
import math

import pytest

import nanopipe
from helpers import INPUTS
from nanopipe.cases.geometry.drawing import read_drawing
from nanopipe.cases.reading.keys import KeyProblem

SQUARE = [(0, 0), (1, 0), (1, 1), (0, 1)]


def measures(folder, points, cells, curves):
    """`cells` and `curves` hold nodes, counted from 1, by the name of their group. The file is in format 2.2."""
    groups = [(2, *group) for group in cells.items()] + [(1, *group) for group in curves.items()]
    names = [f'{dimension} {tag} "{name}"' for tag, (dimension, name, _) in enumerate(groups, 1)]
    nodes = [f"{number} {x} {y} 0" for number, (x, y) in enumerate(points, 1)]
    members = [(tag, own) for tag, (_, _, group) in enumerate(groups, 1) for own in group]
    elements = [
        f"{n} {len(own) - 1} 2 {tag} {tag} {' '.join(map(str, own))}" for n, (tag, own) in enumerate(members, 1)
    ]
    text = "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n"
    for part, lines in (("PhysicalNames", names), ("Nodes", nodes), ("Elements", elements)):
        text += "\n".join([f"${part}", str(len(lines)), *lines, f"$End{part}\n"])
    (folder / "part.msh").write_text(text, encoding="utf-8")
    return dataclasses.asdict(read_drawing(folder / "part.msh", None).measures)


def test_half_a_square_duct(tmp_path):
    """Water at 20 degC and 0.1 m/s in 1 mm by 100 mm; Shah and London give f Re = 56.908."""
    summary = nanopipe.run(INPUTS / "tables/half-duct/case.toml", tmp_path / "out", report=False).summary
    assert summary["reynolds"][0] == pytest.approx(99.66, abs=0.01)
    assert summary["pressure_drop_Pa"][0] == pytest.approx(56.908 / 2 * 1.0016e-3 * 0.1 * 0.1 / 1e-6, rel=1e-3)


@pytest.mark.parametrize(
    ("points", "cells", "curves", "expected"),
    [
        (
            SQUARE,
            {"fluid": [(1, 2, 3, 4)]},
            {"Symmetrie_x": [(1, 2)], "Symmetrie_y": [(4, 1)], "heated": [(3, 4)]},
            {"area": 4, "wetted": 8, "heated": 4},
        ),
        (SQUARE[:3], {"fluid": [(1, 2, 3)]}, {"plan de symétrie": [(1, 2), (3, 1)]}, {"area": 4, "heated": 8}),
        (
            [(0, 0), (1, 1), (0, 2), (-1, 1)],
            {"fluid": [(1, 2, 3, 4)]},
            {"对称面": [(1, 2)], "asymmetric wall": [(2, 3)]},
            {"area": 4, "heated": 6 * math.sqrt(2)},
        ),
        (
            [*SQUARE, (1.5, 0), (1.5, 1)],
            {"fluid": [(1, 2, 3, 4)], "fin": [(2, 5, 6, 3)]},
            {"sym": [(4, 1), (5, 6)]},
            {"area": 2, "solid_area": 1, "wetted": 6, "heated": 6},
        ),
    ],
    ids=["quarter", "eighth", "slanted", "heat sink"],
)
def test_the_whole_section_is_measured(tmp_path, points, cells, curves, expected):
    found = measures(tmp_path, points, cells, curves)
    assert {name: found[name] for name in expected} == pytest.approx(expected)


def test_parallel_mirrors_close_no_duct(tmp_path):
    with pytest.raises(KeyProblem, match="gives no closed duct"):
        measures(tmp_path, SQUARE, {"fluid": [(1, 2, 3, 4)]}, {"simetría": [(4, 1), (2, 3)]})
