"""Failures of PETSc and MUMPS, injected into both solvers. Run as a script, this file tries them all on a team."""

import itertools
import os
import sys

import pytest
from mpi4py import MPI

from helpers import BIN, ROOT, make_case, read_csv, run, sabotaged, sweep
from nanopipe.cases.errors import SolveError
from nanopipe.solver.numerics.linear import DirectSolver, PETSc
from nanopipe.solver.numerics.newton import Newton
from nanopipe.solver.solver import Solver

CASES = {
    "round": make_case(100, length=20, overrides={"mesh.refinement": 0.75}),
    "taped": make_case(
        10, 6, "heat_flux", "developed", 2, overrides={"pipe.tape.twist_ratio": 10, "mesh.refinement": 0.5}
    ),
}
OUT_OF_MEMORY = 55  # PETSc's error code


def sabotage_tries(patch, harm, when):
    """`harm` acts on the tries whose numbers `when` picks, just before MUMPS has to factorise afresh."""
    original, numbers = DirectSolver._try, itertools.count()

    def harmed(self, *vectors):
        if when(next(numbers)):
            self.close()
            self._build()
            harm(self)
        return original(self, *vectors)

    patch.setattr(DirectSolver, "_try", harmed)


def starve(lu):
    """MUMPS may use one megabyte, and its workspace is a tenth of what it needs."""
    factors = lu._ksp.getPC().getFactorMatrix()
    factors.setMumpsIcntl(14, -90)
    factors.setMumpsIcntl(23, 1)


def one_failure_of_mumps_is_retried_with_more_room(patch, solver, case):
    rooms, build = [], DirectSolver._build
    patch.setattr(DirectSolver, "_build", lambda self: (rooms.append(self._spare_room), build(self)))
    sabotage_tries(patch, lambda lu: lu._ksp.getPC().getFactorMatrix().setMumpsIcntl(14, -90), lambda n: n == 0)
    solution = solver.solve(case)
    assert MPI.COMM_WORLD.bcast(rooms[:2]) == [100, 400]
    return solution


def a_lasting_failure_of_mumps_is_named(patch, solver, case):
    sabotage_tries(patch, starve, lambda number: number > 2)
    with pytest.raises(SolveError, match=r"^the factors of the matrix .* \(MUMPS INFOG\(1\) = -\d+"):
        solver.solve(case)


def a_singular_matrix_is_named(patch, solver, case):
    def erase_a_row(lu):
        weights = lu._matrix.createVecLeft()
        weights.set(1)
        weights.array[0] = 0
        lu._matrix.diagonalScale(L=weights)
        weights.destroy()

    sabotage_tries(patch, erase_a_row, lambda number: True)
    with pytest.raises(SolveError, match=r"singular \(MUMPS INFOG\(1\) = -(6|10)"):
        solver.solve(case)


def an_error_of_one_rank_in_a_solve_reaches_all(patch, solver, case):
    class Raising(PETSc.KSP):
        def solve(self, *vectors):
            super().solve(*vectors)
            if MPI.COMM_WORLD.rank == 0:
                raise PETSc.Error(OUT_OF_MEMORY)

    solver.close()
    patch.setattr(PETSc, "KSP", Raising)
    with pytest.raises(SolveError, match=r"failed 3 times \(PETSc error 55"):
        solver.solve(case)


def an_error_of_petsc_outside_a_solve_is_named(patch, solver, case):
    def fail(_):
        raise PETSc.Error(OUT_OF_MEMORY)

    patch.setattr(Newton, "_factor", fail)
    with pytest.raises(SolveError, match="PETSc error 55"):
        solver.solve(case)


FAULTS = [
    one_failure_of_mumps_is_retried_with_more_room,
    a_lasting_failure_of_mumps_is_named,
    a_singular_matrix_is_named,
    an_error_of_one_rank_in_a_solve_reaches_all,
    an_error_of_petsc_outside_a_solve_is_named,
]


def try_faults(case):
    """After each fault the same solver gives what it gave before any."""
    with Solver(MPI.COMM_WORLD) as solver:
        expected = solver.solve(case).wall_excess
        for fault in FAULTS:
            solver.close()
            with pytest.MonkeyPatch.context() as patch:
                recovered = fault(patch, solver, case)
            solution = recovered or solver.solve(case)
            assert solution.wall_excess == pytest.approx(expected, rel=1e-6, abs=1e-8), fault.__name__


@pytest.mark.parametrize("name", CASES)
def test_a_failure_costs_at_most_its_own_case(name):
    try_faults(CASES[name])


def test_so_it_does_on_a_team():
    paths = os.pathsep.join(filter(None, [str(ROOT / "tests"), os.environ.get("PYTHONPATH")]))
    result = run([BIN / "mpirun", "-n", 2, sys.executable, __file__], env=os.environ | {"PYTHONPATH": paths})
    assert (result.returncode, result.stdout.count("all recovered")) == (0, 2), result.stderr


def test_a_failure_while_the_fields_are_made_fails_one_row(tmp_path):
    code = """
        from nanopipe.solver.solver import PETSc, Solver
        fields = Solver._fields
        def fail_once(*_):
            Solver._fields = fields
            raise PETSc.Error(55)
        Solver._fields = fail_once
    """
    result = run(sabotaged(code, "run", *sweep(2), "--out", tmp_path))
    assert (result.returncode, "PETSc error 55" in result.stderr, "Traceback" in result.stderr) == (1, True, False)
    assert read_csv(tmp_path / "summary.csv")["status"].tolist().count("ok") == 3


def test_a_rank_that_fails_where_its_team_cannot_follow_ends_the_job(tmp_path):
    code = """
        from nanopipe.solver.numerics import newton, teams
        def fail(_):
            raise teams.PETSc.Error(55)
        teams.PATIENCE_SECONDS = 0.1
        if rank == 1:
            newton.Newton._factor = fail
    """
    result = run(sabotaged(code, "run", *sweep(2), "--out", tmp_path, "--ranks-per-case", 2, ranks=2))
    assert (result.returncode, "failed alone" in result.stderr, "Traceback" in result.stderr) == (2, True, False)


if __name__ == "__main__":
    from nanopipe.parallel.ranks import ending_job_on_error

    with ending_job_on_error(MPI.COMM_WORLD):
        for shared_case in CASES.values():
            try_faults(shared_case)
    print("all recovered")
