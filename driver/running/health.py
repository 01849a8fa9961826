"""The checks of `nanopipe doctor`. Each returns what it found, or raises with the remedy."""

import os
import platform
import shutil
import subprocess
import sys
import sysconfig
import tempfile
import textwrap
from collections.abc import Callable

import numpy as np

from nanopipe.cases.errors import SetupError
from nanopipe.meshes.tools.mesher import import_gmsh
from nanopipe.parallel.ranks import connect, own_launcher
from nanopipe.postprocess.report.drawing.maps import render
from nanopipe.version import VERSION

_MESSAGE_LINES = 30


class Advice(Exception):
    """Something that does not stop nanopipe, but is worth mending."""


def _python() -> str:
    return f"nanopipe {VERSION} on Python {platform.python_version()} ({sys.executable})"


def _mpi() -> str:
    connect()
    from mpi4py import MPI

    return " ".join(MPI.Get_library_version().splitlines()[0].split())[:60]


def _launcher() -> str:
    found, bundled = shutil.which("mpirun"), own_launcher()
    message = _try_two_ranks(found) if found else ""
    if message is None:
        return f"{found} starts this MPI"
    advice = f"{found}, the mpirun on PATH, does not start two ranks of this MPI." if found else "no mpirun is on PATH."
    if bundled and _try_two_ranks(str(bundled)) is None:
        advice += f" Use {bundled}, or put its folder first on PATH."
    elif not message:
        advice += " Load the MPI module that DOLFINx was built with, or use srun."
    raise Advice(f"{advice} It says:\n{textwrap.indent(message, '    ')}" if message else advice)


def _try_two_ranks(launcher: str) -> str | None:
    """None if they start in one job. Else the launcher's own message, as Open MPI's about slots or about root.

    The message is empty if the launcher belongs to another MPI, and so starts two jobs of one rank.
    """
    code = "from mpi4py import MPI; print(f'ranks={MPI.COMM_WORLD.size}')"
    command = [launcher, "-n", "2", sys.executable, "-P", "-c", code]
    overlap = os.environ | {"SLURM_OVERLAP": "1"}  # or mpirun waits for the cores that a shell of srun holds
    try:
        trial = subprocess.run(command, capture_output=True, stdin=subprocess.DEVNULL, timeout=30, env=overlap)
    except (OSError, subprocess.TimeoutExpired):
        return ""
    if trial.returncode == 0:
        return None if b"ranks=2" in trial.stdout else ""
    lines = (trial.stderr or trial.stdout).decode(errors="replace").splitlines()
    return "\n".join([line for line in lines if line.strip("- ")][:_MESSAGE_LINES])


def _dolfinx() -> str:
    from nanopipe.solver.stack import stack_versions

    versions = stack_versions()
    return f"{versions['dolfinx']}, with PETSc {versions['petsc']} and MUMPS; scalar type real (float64)"


def _gmsh() -> str:
    return import_gmsh().__version__


def _compiler() -> str:
    try:
        from nanopipe.solver.numerics.compiling import compile_trial
    except SetupError:
        raise Advice("not checked without DOLFINx") from None
    compile_trial()
    return f"{os.environ.get('CC') or sysconfig.get_config_var('CC')} compiled a form"


def _cache() -> str:
    try:
        from nanopipe.solver.numerics.compiling import cache_folder
    except SetupError:
        raise Advice("not checked without DOLFINx") from None
    try:
        tempfile.TemporaryFile(dir=cache_folder()).close()
    except OSError as error:
        raise Advice(
            f"{cache_folder()} cannot be written ({error.strerror}), so every run compiles again. "
            "Set XDG_CACHE_HOME to a writable folder."
        ) from None
    return f"{cache_folder()} holds {len(list(cache_folder().glob('[!.]*')))} compiled forms"


def _rendering() -> str:
    if render(np.array([[0.0, 0], [1, 0], [0, 1]]), np.array([[0, 1, 2]]), np.arange(3.0), (32, 32)) is None:
        raise Advice("pyvista cannot be loaded, so maps use matplotlib. To mend: pip install --upgrade pyvista vtk")
    return "pyvista renders without a screen"


# The launcher is tried before this process starts MPI, whose state a child would inherit.
CHECKS: dict[str, Callable[[], str]] = {
    "Python": _python,
    "launcher": _launcher,
    "MPI": _mpi,
    "DOLFINx": _dolfinx,
    "gmsh": _gmsh,
    "compiler": _compiler,
    "cache": _cache,
    "rendering": _rendering,
}
