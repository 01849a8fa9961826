"""The guards within the solver."""

import numpy as np
import pytest
import ufl
from mpi4py import MPI

from helpers import make_case
from nanopipe.cases.errors import SolveError
from nanopipe.meshes.build import build_mesh
from nanopipe.meshes.layout import layout
from nanopipe.solver.numerics.assembly import Equation
from nanopipe.solver.numerics.domain import Domain
from nanopipe.solver.numerics.newton import Newton
from nanopipe.solver.numerics.probes import Points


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
    with pytest.raises(SolveError, match="singular"):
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
