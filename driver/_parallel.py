"""MPI without hangs: every error either reaches all ranks or ends the job."""

import contextlib
import sys
import time
import traceback
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from nanopipe._launcher import launcher
from nanopipe.cases._errors import NanopipeError, SetupError

type Comm = Any  # mpi4py is imported late: it cannot load without an MPI library

_POLL_SECONDS = 0.005


def connect() -> Comm:
    """The world communicator, once it is seen to be the job that the launcher started."""
    try:
        from mpi4py import MPI
    except (ImportError, OSError, RuntimeError) as error:
        raise SetupError(
            f"Solving needs DOLFINx 0.11 and MPI, and MPI cannot be loaded ({str(error).splitlines()[0]}). "
            'Load your cluster\'s DOLFINx, or in a nanopipe checkout run: pip install ".[dolfinx]"'
        ) from None
    world, started = MPI.COMM_WORLD, launcher()
    if started.size > 1 and world.size == 1:
        raise SetupError(
            f"{started.name} started {started.size} processes, but each is alone in its {MPI.get_vendor()[0]} world: "
            f"the launcher belongs to another MPI. Use {own_launcher() or 'the mpirun of that MPI'}, "
            "or srun with the right --mpi option."
        )
    return world


def own_launcher() -> Path | None:
    """The mpirun that was installed beside this Python."""
    path = Path(sys.executable).with_name("mpirun")
    return path if path.exists() else None


def on_all[T](comm: Comm, work: Callable[[], T]) -> T:
    """Run `work` on every rank. If it raises an expected error on any, all raise that error."""
    with ending_job_on_error(comm):
        value, error = _attempt(work)
        errors = comm.allgather(error)
    for error in filter(None, errors):
        raise error
    return value


def on_root[T](comm: Comm, work: Callable[[], T]) -> T:
    """Run `work` on rank 0, and give every rank its value or its expected error."""
    with ending_job_on_error(comm):
        outcome = _attempt(work) if comm.rank == 0 else None
        wait_for_all(comm)
        value, error = comm.bcast(outcome) if comm.size > 1 else outcome  # type: ignore[misc]
    if error is not None:
        raise error
    return value


def wait_for_all(comm: Comm, meanwhile: Callable[[], None] = lambda: None) -> None:
    """A barrier that sleeps, where MPI's own would spin on a core that a working rank may need."""
    request = comm.Ibarrier()
    while not request.Test():
        meanwhile()
        time.sleep(_POLL_SECONDS)


@contextlib.contextmanager
def ending_job_on_error(comm: Comm) -> Iterator[None]:
    """For errors that one rank may meet alone, while the others would wait for it for ever."""
    try:
        yield
    except BaseException as error:
        if comm.size == 1:
            raise
        expected = isinstance(error, NanopipeError)
        text = str(error) if expected else f"unexpected error on rank {comm.rank}:\n{traceback.format_exc()}"
        print(f"nanopipe: {text}", file=sys.stderr, flush=True)
        time.sleep(0.2)  # lets the launcher pass the message on before it kills the job
        comm.Abort(2)


def _attempt(work: Callable[[], Any]) -> tuple[Any, NanopipeError | None]:
    try:
        return work(), None
    except NanopipeError as error:
        return None, type(error)(str(error))  # a copy, without the traceback and all that it holds
