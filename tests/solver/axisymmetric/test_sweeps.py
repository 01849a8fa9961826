"""A case that is projected around its neighbours has the result that a full solve gives it alone."""

import numpy as np
import pytest
from mpi4py import MPI

from helpers import make_case
from nanopipe.solver.numerics.newton import Newton
from nanopipe.solver.solver import Solver


def assert_same_alone(case, among):
    with Solver(MPI.COMM_SELF) as solver:
        alone = solver.solve(case)
    for name in ("bulk_temperature", "wall_excess", "wall_heat_flux", "wall_shear_stress", "pressure"):
        ours, theirs = getattr(among, name), getattr(alone, name)
        np.testing.assert_allclose(ours, theirs, rtol=1e-6, atol=1e-8 * np.abs(theirs).max(), err_msg=name)
    assert among.energy_imbalance == pytest.approx(alone.energy_imbalance, abs=1e-7)


@pytest.mark.parametrize("wall", ["convective", "temperature", "heat_flux"])
def test_a_result_does_not_depend_on_the_cases_before_it(wall):
    cases = [make_case(reynolds, prandtl, wall) for reynolds in (700, 900, 1300) for prandtl in (6, 6.4, 7)]
    with Solver(MPI.COMM_SELF) as solver:
        among = [solver.solve(case) for case in cases]
    for index in (6, 8):  # the first case on a new flow, and one that shares it
        assert_same_alone(cases[index], among[index])


def test_extrapolation_saves_steps_in_a_dense_sweep_and_leaves_no_trace(monkeypatch):
    cases = [make_case(reynolds) for reynolds in range(1400, 1750, 35)]
    steps, take = [], Newton._take
    monkeypatch.setattr(Newton, "_take", lambda newton, step: steps.append(take(newton, step)))

    def last_of_the_sweep():
        with Solver(MPI.COMM_SELF) as solver:
            for case in cases:
                steps.clear()
                solution = solver.solve(case)
        return solution, len(steps)

    solution, extrapolated = last_of_the_sweep()
    assert_same_alone(cases[-1], solution)
    monkeypatch.setattr("nanopipe.solver.axisymmetric.forced._DENSE", 0)
    assert 0 < extrapolated <= last_of_the_sweep()[1] / 2
