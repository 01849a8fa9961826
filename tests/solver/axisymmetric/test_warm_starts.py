"""A case starts from the one before it, and must not show it."""

import numpy as np
import pytest
from mpi4py import MPI

from helpers import case_data
from nanopipe.cases.studies.study import load_study
from nanopipe.meshes.layout import sharing_key
from nanopipe.solver.numerics.newton import Newton
from nanopipe.solver.solver import Solver

# The Reynolds numbers of the case before and of the case itself, and their other keys
PAIRS = {
    "until the stream has the wall's temperature": (33, 25, {}),
    "from far away": (140, 40, {}),
    "buoyant": (196, 200, {"pipe.orientation": "upward", "wall.temperature": 320}),
    "ruled by buoyancy": (125, 110, {"pipe.orientation": "downward", "pipe.diameter": 0.015, "wall.temperature": 285}),
    "turbulent": (16_000, 12_000, {"flow.model": "auto", "pipe.length": 0.12}),
}


def water(reynolds, keys):
    data = case_data(reynolds, wall="temperature") | {"fluid": {"base": "water", "temperature": "local"}}
    return load_study(data, {"mesh.refinement": 0.5} | keys).cases[0]


def solve_last_of(*cases):
    with Solver(MPI.COMM_SELF) as solver:
        return [solver.solve(case) for case in cases][-1]


@pytest.mark.parametrize("pair", PAIRS)
def test_a_coupled_result_does_not_depend_on_the_case_before(pair):
    *numbers, keys = PAIRS[pair]
    before, case = (water(reynolds, keys) for reynolds in numbers)
    assert sharing_key(before) == sharing_key(case)
    alone, after = solve_last_of(case), solve_last_of(before, case)
    resolved = np.abs(alone.wall_excess) > 1e-7 * np.abs(alone.wall_excess).max()
    for profile in ("wall_excess", "wall_heat_flux", "wall_shear_stress"):
        assert getattr(after, profile)[resolved] == pytest.approx(getattr(alone, profile)[resolved], rel=1e-6, abs=0)
    assert after.pressure[0] == pytest.approx(alone.pressure[0], rel=1e-6)


def test_a_close_neighbour_needs_no_new_factors(monkeypatch):
    sizes, factor = [], Newton._factor
    with Solver(MPI.COMM_SELF) as solver:
        solver.solve(water(1000, {}))
        monkeypatch.setattr(Newton, "_factor", lambda newton: (sizes.append(newton.unknowns), factor(newton)))
        solver.solve(water(1005, {}))
        assert sizes == []
        solver.solve(water(2000, {}))
        assert sizes
