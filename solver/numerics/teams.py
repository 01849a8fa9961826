"""Keeping the ranks of a team in step when something fails on only some of them."""

import time
from collections.abc import Callable

from mpi4py import MPI
from petsc4py import PETSc

from nanopipe.cases.errors import NanopipeError, SetupError

PATIENCE_SECONDS = 60.0


class Breakdown(NanopipeError):
    """PETSc or MUMPS failed. It is no `SolveError`, as the physics is not to blame."""


def describe(error: PETSc.Error) -> str:
    """PETSc's own text is a traceback, whose last line says what happened."""
    name = f"PETSc error {error.ierr}"  # type: ignore[attr-defined]
    lines = str(error).strip().splitlines()
    if len(lines) < 2:
        return name
    return f"{name}: {lines[-1].split('] ', 1)[-1].strip()}"


def from_first_rank[T](comm: MPI.Intracomm, work: Callable[[], T]) -> T:
    """Run `work`, which must not communicate, on rank 0. Every rank gets its value or its error."""
    if comm.size == 1:
        return work()
    outcome: T | NanopipeError | None = None
    if comm.rank == 0:
        try:
            outcome = work()
        except NanopipeError as error:
            outcome = type(error)(str(error))  # a copy, without the traceback and all that it holds
        except PETSc.Error as error:
            outcome = Breakdown(describe(error))
    shared = comm.bcast(outcome)
    if isinstance(shared, NanopipeError):
        raise shared
    return shared


def await_team(request: MPI.Request, cause: str) -> None:
    """Wait for the others after an error. If it struck this rank alone they may never come, and the job must end."""
    deadline = time.monotonic() + PATIENCE_SECONDS
    while not request.Test():
        if time.monotonic() > deadline:
            raise SetupError(
                f"One rank failed alone ({cause}), and the others that share its case cannot be called back. "
                "Run again, if need be with more memory for each rank; finished cases are kept."
            )
        time.sleep(0.001)
