"""Direct solves that recover from a failure of MUMPS."""

import contextlib
import enum
from typing import Any

import numpy as np
from mpi4py import MPI
from petsc4py import PETSc

from nanopipe.cases.errors import SolveError
from nanopipe.solver.numerics.teams import Breakdown, await_team, describe

_TRIES = 3
_SPARE_ROOM = 100  # per cent of the estimated workspace, for pivoting: MUMPS's ICNTL(14)
_SMALL, _MINIMUM_DEGREE = 100_000, 0  # unknowns, and the ordering's number in ICNTL(7)
# Values of INFOG(1), from the chapter on errors in MUMPS's manual.
_SINGULAR = {-6, -10}
_OUT_OF_MEMORY = {-5, -7, -13, -19}
_OUT_OF_WORKSPACE = {-8, -9, -11, -14, -15, -17, -20}


class Scaling(enum.IntEnum):
    """Values of MUMPS's ICNTL(8) that take one pass at most. Its own choice costs a third of a small factorisation."""

    NONE = 0  # where pivoting is enough, as on a section
    DIAGONAL = 1
    ROWS_AND_COLUMNS = 4  # for a saddle point


class DirectSolver:
    """It factorises by itself whenever the matrix has changed, and keeps the symbolic factors.

    All methods are collective, and raise on all ranks.
    """

    def __init__(self, matrix: Any, scaling: Scaling) -> None:
        self._matrix = matrix
        self._scaling = scaling
        self._spare_room = _SPARE_ROOM
        self._ksp: Any = None

    @property
    def _comm(self) -> MPI.Intracomm:
        return self._matrix.getComm().tompi4py()

    def solve(self, right_side: Any, solution: Any) -> None:
        """Raises a plain `SolveError` if the equations are at fault, and a `Breakdown` if the libraries may be."""
        for _ in range(_TRIES):
            fault = self._try(right_side, solution)
            is_finite = np.isfinite(solution.array_r).all()
            any_fault, any_infinite = self._on_any_rank(fault, not is_finite)
            if not any_fault:
                if any_infinite:
                    raise SolveError("the matrix is singular, or the equations are not finite")
                return
            code, cause = self._diagnose(fault)
            self.close()  # a KSP that has failed once fails for ever
            if code in _SINGULAR or not np.isfinite(right_side.norm()):
                raise SolveError(f"the matrix is singular ({cause})")
            if code not in _OUT_OF_MEMORY:
                self._spare_room *= 4
        if code in _OUT_OF_WORKSPACE:  # poor pivots are put off, and pile up
            raise Breakdown(
                f"the factors of the matrix outgrew their workspace {_TRIES} times ({cause}): it is nearly singular, "
                "or MUMPS's memory is capped. Try another mesh.refinement."
            )
        if code in _OUT_OF_MEMORY:
            raise Breakdown(
                f"the factors of the matrix do not fit in memory ({cause}). "
                "Give the job more memory, raise --ranks-per-case, or lower mesh.refinement."
            )
        raise Breakdown(f"the linear solver failed {_TRIES} times ({cause}). Run again to retry this case.")

    def close(self) -> None:
        if self._ksp is not None:
            with contextlib.suppress(PETSc.Error):  # MUMPS may report its last failure once more
                self._ksp.destroy()
            self._ksp = None

    def _try(self, right_side: Any, solution: Any) -> str:
        """What went wrong on this rank, if anything. PETSc raises some failures, and only notes others."""
        try:
            if self._ksp is None:
                self._build()
            self._ksp.solve(right_side, solution)
        except PETSc.Error as error:
            return describe(error)
        return "" if self._ksp.is_converged else f"KSP reason {self._ksp.getConvergedReason()}"

    def _build(self) -> None:
        self._ksp = PETSc.KSP().create(self._matrix.getComm())
        self._ksp.setType("preonly")
        self._ksp.setOperators(self._matrix)
        lu = self._ksp.getPC()
        lu.setType("lu")
        lu.setFactorSolverType("mumps")
        lu.setFactorSetUpSolverType()
        factors = lu.getFactorMatrix()
        factors.setMumpsIcntl(14, self._spare_room)
        if self._matrix.getSize()[0] < _SMALL:  # a cleverer ordering would cost more than it saves
            factors.setMumpsIcntl(7, _MINIMUM_DEGREE)
        if self._scaling is Scaling.NONE:
            factors.setMumpsIcntl(6, 0)
            factors.setMumpsIcntl(8, 0)
        elif self._comm.size == 1:  # MUMPS offers neither for a split matrix
            factors.setMumpsIcntl(8, self._scaling)

    def _on_any_rank(self, fault: str, is_infinite: bool) -> list[int]:
        flags = np.array([bool(fault), is_infinite], dtype=np.int32)
        if self._comm.size > 1:
            request = self._comm.Iallreduce(MPI.IN_PLACE, flags, MPI.MAX)
            if fault:
                await_team(request, fault)
            else:
                request.Wait()
        return flags.tolist()

    def _diagnose(self, fault: str) -> tuple[int, str]:
        """INFOG(1), and the failure in words. Both are the same on all ranks."""
        code = detail = 0
        if self._ksp is not None:
            with contextlib.suppress(PETSc.Error):  # it may have failed before there were factors
                factors = self._ksp.getPC().getFactorMatrix()
                code, detail = factors.getMumpsInfog(1), factors.getMumpsInfog(2)
        code, detail = min(self._comm.allgather((code, detail)))
        first_fault = next(text for text in self._comm.allgather(fault) if text)
        if code < 0:
            return code, f"MUMPS INFOG(1) = {code}, INFOG(2) = {detail}"
        return code, f"{first_fault}; MUMPS INFOG(1) = {code}"
