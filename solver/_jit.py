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
import time
from pathlib import Path
from typing import Any

import ffcx
import ufl
from dolfinx import fem, jit
from mpi4py import MPI

from nanopipe.cases._errors import SetupError

# No -march=native: the nodes of a cluster share the cache, but not always their instruction set.
_FLAGS = ["-O2", "-g0"]
_ORPHAN_SECONDS = 24 * 3600


def cache_folder() -> Path:
    return Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "nanopipe"


def compile_form(form: ufl.Form) -> Any:
    def load(folder: Path) -> Any:
        options = {"cache_dir": folder, "cffi_extra_compile_args": _FLAGS, "timeout": 1}
        return fem.form(form, jit_options=options, jit_comm=MPI.COMM_SELF)

    entry = cache_folder() / hashlib.sha256((form.signature() + _toolchain()).encode()).hexdigest()[:32]
    if os.path.isdir(entry):  # noqa: PTH112 - Path.is_dir raises in a folder that may not be read
        try:
            return load(entry)
        except (ImportError, OSError):  # damaged, as by a purge of old files
            shutil.rmtree(entry, ignore_errors=True)

    with _private_folder() as private:
        try:
            compiled = load(private)
        except Exception as error:  # cffi wraps the compiler's and the disk's errors in several kinds
            raise SetupError(
                f"A weak form could not be compiled in {private.parent}: {error}. "
                "Check the disk, and run `nanopipe doctor` to check the C compiler."
            ) from None
        with contextlib.suppress(OSError):
            private.rename(entry)
        return compiled


@functools.cache
def _toolchain() -> str:
    """All else that decides the name and the content of FFCx's module."""
    python = sys.version, sysconfig.get_config_vars("CFLAGS", "SOABI")
    return repr(
        (ffcx.__version__, ufl.__version__, ffcx.get_options(), jit.get_options()["cffi_debug"], python, _FLAGS)
    )


@contextlib.contextmanager
def _private_folder() -> Any:
    cache = cache_folder()
    try:
        cache.mkdir(parents=True, exist_ok=True)
        for orphan in cache.glob("partial-*"):
            with contextlib.suppress(OSError):
                if time.time() - orphan.stat().st_mtime > _ORPHAN_SECONDS:
                    shutil.rmtree(orphan)
        folder = Path(tempfile.mkdtemp(prefix="partial-", dir=cache))
    except OSError:  # a read-only home: compile on every run instead of not at all
        folder = Path(tempfile.mkdtemp(prefix="nanopipe-"))
    try:
        yield folder
    finally:
        shutil.rmtree(folder, ignore_errors=True)
