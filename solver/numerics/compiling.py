"""Compiling forms through a cache that needs no locks.

FFCx locks its cache with files that a killed job leaves behind. Here each form is compiled in a private folder,
which is renamed into the cache once it is whole. Racing ranks each compile, and the first rename wins.
"""

import contextlib
import functools
import hashlib
import os
import shutil
import sys
import sysconfig
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import ffcx
import ufl
from dolfinx import fem, jit, mesh
from mpi4py import MPI

from nanopipe.cases.atomic import remove_orphans
from nanopipe.cases.errors import SetupError

# The last two turn whole powers into products. They change rounding only, and infinities and NaN still come through.
_FLAGS = ["-O3", "-g0", "-fno-math-errno", "-funsafe-math-optimizations"]
_EXTENSIONS = ("avx2", "fma")  # of the instruction set, used where the processor has them
_PROCESSORS = Path("/proc/cpuinfo")


def cache_folder() -> Path:
    return Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "nanopipe"


def compile_form(form: ufl.Form) -> Any:
    entry = cache_folder() / hashlib.sha256((form.signature() + _toolchain()).encode()).hexdigest()[:32]
    if os.path.isdir(entry):  # noqa: PTH112 - Path.is_dir raises in a folder that may not be read
        if any(entry.glob("*.c.cached")) and any(entry.glob("*.c")):
            with contextlib.suppress(ImportError, OSError):
                return _load(form, entry)
        shutil.rmtree(entry, ignore_errors=True)  # damaged, as by a purge of old files

    with _private_folder() as private:
        compiled = _compile(form, private)
        with contextlib.suppress(OSError):
            private.rename(entry)
        return compiled


def _load(form: ufl.Form, folder: Path) -> Any:
    options = {"cache_dir": folder, "cffi_extra_compile_args": _flags(), "timeout": 1}
    return fem.form(form, jit_options=options, jit_comm=MPI.COMM_SELF)


def _compile(form: ufl.Form, folder: Path) -> Any:
    try:
        return _load(form, folder)
    except Exception as error:  # cffi wraps the compiler's and the disk's errors in several kinds
        raise SetupError(
            f"A weak form could not be compiled in {folder.parent}: {error}. Check that the disk has room, that a "
            "C compiler is on PATH or named in CC, and that Python's headers are installed "
            "(apt-get install gcc python3-dev)."
        ) from None


@functools.cache
def _flags() -> list[str]:
    """They are part of the cache's key, which -march=native would hide from nodes that share it but differ."""
    try:
        with _PROCESSORS.open() as lines:
            features = next((line.split() for line in lines if line.startswith("flags")), [])
    except OSError:
        features = []
    return _FLAGS + [f"-m{extension}" for extension in _EXTENSIONS if extension in features]


@functools.cache
def _toolchain() -> str:
    """All else that decides the name and the content of FFCx's module."""
    python = sys.version, sysconfig.get_config_vars("CFLAGS", "SOABI")
    return repr(
        (ffcx.__version__, ufl.__version__, ffcx.get_options(), jit.get_options()["cffi_debug"], python, _flags())
    )


@contextlib.contextmanager
def _private_folder() -> Iterator[Path]:
    cache = cache_folder()
    try:
        cache.mkdir(parents=True, exist_ok=True)
        remove_orphans(cache)
        folder = Path(tempfile.mkdtemp(prefix=".partial-", dir=cache))
    except OSError:  # a read-only home: compile on every run instead of not at all
        folder = Path(tempfile.mkdtemp(prefix="nanopipe-"))
    try:
        yield folder
    finally:
        shutil.rmtree(folder, ignore_errors=True)


def compile_trial() -> None:
    """Compile a tiny form afresh, to show that the compiler and Python's headers work."""
    with _private_folder() as private:
        square = mesh.create_unit_square(MPI.COMM_SELF, 1, 1)
        _compile(ufl.SpatialCoordinate(square)[0] * ufl.dx, private)
