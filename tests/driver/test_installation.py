"""Other builds of the stack, missing parts of it, and the doctor."""

import os

import pytest

from helpers import BIN, launch, run, sabotaged, sweep
from nanopipe.running import health

FAULTS = {
    "import sys; sys.modules['dolfinx'] = None": ".[dolfinx]",
    "import sys; sys.modules['mpi4py'] = None": ".[dolfinx]",
    "import dolfinx_solver, dolfinx; dolfinx.__version__ = '0.9.0'": "DOLFINx 0.9.0 is installed",
    "import dolfinx_solver, dolfinx, petsc4py.PETSc as P; P.ScalarType = complex": "complex128",
    """
    import sys
    class NoGlu:
        def find_spec(name, *_):
            if name == "gmsh":
                raise OSError("libGLU.so.1: cannot open shared object file")
    sys.meta_path.insert(0, NoGlu)
    """: "libGLU.so.1",
}


@pytest.mark.parametrize(("code", "message"), FAULTS.items(), ids=FAULTS.values())
def test_an_unfit_stack_is_named_before_anything_is_written(tmp_path, code, message):
    result = run(sabotaged(code, "run", "davarnejad", "--out", tmp_path / "out"))
    assert (result.returncode, message in result.stderr, "Traceback" in result.stderr) == (2, True, False)
    assert not (tmp_path / "out").exists()


def test_a_dolfinx_without_the_wheels_helper_module_works(tmp_path):
    code = "import sys; sys.modules['dolfinx_solver'] = None"
    assert run(sabotaged(code, "run", *sweep(2), "--out", tmp_path, ranks=2)).returncode == 0


def test_the_doctor_passes_this_installation():
    result = launch("doctor", env=os.environ | {"PATH": f"{BIN}:{os.environ['PATH']}"})
    assert result.returncode == 0
    assert [line.split()[1] for line in result.stdout.splitlines()] == ["ok"] * 8


def test_the_doctor_finds_a_foreign_launcher_no_compiler_and_no_cache(tmp_path):
    foreign = tmp_path / "mpirun"
    foreign.write_text('#!/bin/sh\nshift 2\n"$@"\n')
    foreign.chmod(0o755)
    faults = {"PATH": f"{tmp_path}:{os.environ['PATH']}", "CC": "/bin/false", "XDG_CACHE_HOME": str(foreign)}
    result = launch("doctor", env=os.environ | faults)
    lines = {line.split()[0]: line for line in result.stdout.splitlines()}
    assert result.returncode == 2
    assert f"Use {BIN / 'mpirun'}" in lines["launcher"]
    assert "apt-get install gcc" in lines["compiler"]
    assert "Set XDG_CACHE_HOME" in lines["cache"]


@pytest.mark.parametrize(
    "message",
    ["There are not enough slots available in the system", "mpirun has detected an attempt to run as root."],
)
def test_the_doctor_shows_why_the_launcher_refuses(cli, tmp_path, monkeypatch, message):
    launcher = tmp_path / "mpirun"
    launcher.write_text(f"#!/bin/sh\necho '-----\n{message}\n\nUse an option.\n-----' >&2\nexit 1\n")
    launcher.chmod(0o755)
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.setattr(health, "own_launcher", lambda: launcher)
    monkeypatch.setattr(health, "CHECKS", {"launcher": health.CHECKS["launcher"]})
    assert cli("doctor").out.endswith(f"of this MPI. It says:\n    {message}\n    Use an option.\n")
