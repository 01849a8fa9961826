"""A case that is projected around its neighbours has the result that a full solve gives it alone."""

import numpy as np
import pytest
from mpi4py import MPI

from helpers import make_case
from nanopipe.solver.solver import Solver


@pytest.mark.parametrize("wall", ["convective", "temperature", "heat_flux"])
def test_a_result_does_not_depend_on_the_cases_before_it(wall):
    cases = [make_case(reynolds, prandtl, wall) for reynolds in (700, 900, 1300) for prandtl in (6, 6.4, 7)]
    with Solver(MPI.COMM_SELF) as solver:
        among = [solver.solve(case) for case in cases]
    for index in (6, 8):  # the first case on a new flow, and one that shares it
        with Solver(MPI.COMM_SELF) as solver:
            alone = solver.solve(cases[index])
        for name in ("bulk_temperature", "wall_excess", "wall_heat_flux", "wall_shear_stress", "pressure"):
            ours, theirs = getattr(among[index], name), getattr(alone, name)
            np.testing.assert_allclose(ours, theirs, rtol=1e-6, atol=1e-8 * np.abs(theirs).max(), err_msg=name)
        assert among[index].energy_imbalance == pytest.approx(alone.energy_imbalance, abs=1e-7)
