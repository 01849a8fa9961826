"""The guards within the solver."""

import sys
from textwrap import dedent

import numpy as np
import pytest
import ufl
from mpi4py import MPI

from helpers import BIN, ROOT, make_case, run
from nanopipe.cases.errors import SolveError
from nanopipe.meshes.build import build_mesh
from nanopipe.meshes.layout import layout
from nanopipe.solver.numerics.domain import Domain
from nanopipe.solver.numerics.newton import Newton
from nanopipe.solver.numerics.probes import Points
from nanopipe.solver.numerics.system import Equation
from nanopipe.solver.numerics.teams import Breakdown


@pytest.fixture(scope="module")
def domain():
    return Domain(build_mesh(layout(make_case())), MPI.COMM_SELF)


@pytest.fixture
def scalar(domain):
    from dolfinx import fem

    return fem.Function(fem.functionspace(domain.mesh, domain.element(2)))


def pointwise(domain, unknown, residual):
    form = domain.within("fluid", residual * ufl.TestFunction(unknown.function_space), 6)
    return Newton([Equation(unknown, form, np.zeros(0, np.int32))])


def test_probes_are_exact_on_nodes_edges_and_in_the_smallest_cell(domain, scalar):
    scalar.interpolate(lambda x: 1 + x[0] * x[1] ** 2)
    x, r = np.array([0, 1e-7, domain.tagged.along("wall", 0)[5], 166.666666666]), np.array([0, 0.4999999, 0.5, 0.2])
    points = Points(domain.mesh, x, r)
    assert points.probe(scalar.function_space)(scalar.x.array) == pytest.approx(1 + x * r**2, rel=1e-10)
    assert points.probe(scalar.function_space, 1)(scalar.x.array) == pytest.approx(2 * x * r, abs=1e-8)


def test_a_point_outside_the_mesh_is_an_error(domain):
    with pytest.raises(ValueError, match="outside"):
        Points(domain.mesh, np.array([1.0]), 0.500001)


def test_a_singular_matrix_fails(domain, scalar):
    with pytest.raises((SolveError, Breakdown), match="singular"):
        pointwise(domain, scalar, domain.constant(0) * scalar - 1).solve_linear()


def test_an_equation_without_a_solution_fails(domain, scalar):
    scalar.x.array[:] = 0.3
    with pytest.raises(SolveError, match="continuation got"):
        pointwise(domain, scalar, scalar**2 + 1).solve_by_continuation(lambda share: None, 20)


def test_continuation_reaches_what_newton_alone_cannot(domain, scalar):
    """Newton's method on arctan diverges from more than 1.39 away."""
    target = domain.constant(3)
    newton = pointwise(domain, scalar, ufl.atan(scalar - target))
    with pytest.raises(SolveError):
        newton.solve(50)
    scalar.x.array[:] = 0
    newton.solve_by_continuation(lambda share: setattr(target, "value", 3 * share), 50)
    assert scalar.x.array == pytest.approx(3)


def test_one_flow_serves_all_cases_at_its_reynolds_number(solver, monkeypatch):
    solves, original = [], Newton.solve
    monkeypatch.setattr(Newton, "solve", lambda *arguments: solves.append(original(*arguments)))
    for prandtl, wall in [(5, "convective"), (6, "temperature"), (7, "heat_flux")]:
        solver.solve(make_case(900, prandtl, wall))
    assert len(solves) == 1


def test_continuation_gets_past_a_fold(domain, scalar):
    """From -2, the root of u^3 - 3 u = c ends at c = 2. The only root for c = 18 is 3."""
    target = domain.constant(-2)
    newton = pointwise(domain, scalar, scalar**3 - 3 * scalar - target)
    scalar.x.array[:] = -2
    newton.solve_by_continuation(lambda share: setattr(target, "value", 20 * share - 2), 50)
    assert scalar.x.array == pytest.approx(3)


def test_old_factors_serve_a_problem_that_they_fit_poorly(domain, scalar, monkeypatch):
    """Each plain step would leave half of the error, and the last of them 1e-9."""
    slope = domain.constant(2)
    newton = pointwise(domain, scalar, slope * scalar - 1)
    newton.solve_linear()
    slope.value, scalar.x.array[:] = 1, 1 - 1e-6
    monkeypatch.setattr(newton, "_factor", lambda: pytest.fail("it factorised again"))
    newton.solve(15, 1e-9)
    assert scalar.x.array == pytest.approx(1, abs=1e-13)


def test_the_scale_of_an_unknown_does_not_loosen_the_tolerance(domain, scalar):
    """Newton's method only halves the error at a double root, so it stops no closer than it must."""
    form = domain.within("fluid", (scalar - 1) ** 2 * ufl.TestFunction(scalar.function_space), 6)
    scalar.x.array[:] = 2
    Newton([Equation(scalar, form, np.zeros(0, np.int32), scale=1000)]).solve(100, 1e-5)
    assert scalar.x.array == pytest.approx(1, abs=1e-4)


@pytest.mark.parametrize("is_all_fixed", [False, True])
def test_ranks_share_a_matrix_with_few_rows_or_none(is_all_fixed):
    """Four cells on two ranks. The solution is 1 + x r, which the second rank may hold already."""
    code = f"""
        import sys; sys.path.insert(0, {str(ROOT / "tests")!r})
        from helpers import make_case
        from nanopipe.solver.numerics.system import Equation
        from nanopipe.solver.numerics.domain import Domain
        from nanopipe.solver.numerics.newton import Newton
        from nanopipe.meshes.build import build_mesh
        from nanopipe.meshes.layout import layout
        import numpy as np, ufl
        from dolfinx import fem
        from mpi4py import MPI

        case = make_case(length=2, overrides={{"mesh.axial_cells": 2, "mesh.radial_cells": 2}})
        domain = Domain(build_mesh(layout(case)), MPI.COMM_WORLD)
        unknown = fem.Function(fem.functionspace(domain.mesh, domain.element(1)))
        exact = 1 + domain.coordinates(unknown.function_space).prod(axis=1)
        fixed = np.arange(len(exact) if {is_all_fixed} and domain.comm.rank == 1 else 0)
        unknown.x.array[fixed] = exact[fixed]
        unknown.x.scatter_forward()
        x, r = domain.place
        form = domain.within("fluid", (unknown - 1 - x * r) * ufl.TestFunction(unknown.function_space), 6)
        newton = Newton([Equation(unknown, form, fixed)])
        newton.solve_linear()
        newton.close()
        sys.stdout.write(f"{{np.abs(unknown.x.array - exact).max()}} ")
    """
    result = run([BIN / "mpirun", "-n", 2, sys.executable, "-c", dedent(code)], timeout=60)
    assert list(map(float, result.stdout.split())) == pytest.approx([0, 0], abs=1e-9), result.stderr
