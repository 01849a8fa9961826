"""Data moves one way: case, mesh, solution, tables, fit, report."""

import ast

import pytest

from helpers import ROOT

MAY_IMPORT = {
    "cases": {"cases"},
    "meshes": {"cases", "meshes"},
    "solver": {"cases", "meshes", "solver"},
    "postprocess": {"cases", "postprocess"},
}
SOLVER_ONLY = {"dolfinx", "dolfinx_solver", "petsc4py", "ufl", "basix", "ffcx"}


def imports(folder):
    names = set()
    for path in (ROOT / folder).rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.Import):
                names |= {alias.name for alias in node.names}
            elif isinstance(node, ast.ImportFrom):
                assert node.level == 0, f"{path} has a relative import"
                names |= {f"{node.module}.{alias.name}" for alias in node.names}
    return [name.split(".") for name in names]


@pytest.mark.parametrize("folder", MAY_IMPORT)
def test_each_folder_imports_only_those_before_it(folder):
    assert {parts[1] for parts in imports(folder) if parts[0] == "nanopipe"} == MAY_IMPORT[folder]


@pytest.mark.parametrize("folder", ["cases", "meshes", "postprocess", "driver"])
def test_only_the_solver_imports_dolfinx(folder):
    forbidden = SOLVER_ONLY if folder == "driver" else SOLVER_ONLY | {"mpi4py"}
    assert forbidden.isdisjoint(parts[0] for parts in imports(folder))
