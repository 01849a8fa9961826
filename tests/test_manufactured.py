"""Orders of convergence on a made-up solution. Its sources come from the strong equations, written out here."""

from dataclasses import replace

import numpy as np
import pytest
import ufl
from mpi4py import MPI

from nanopipe.meshes._gmsh import mesh_grid
from nanopipe.meshes._layout import Grid
from nanopipe.solver._domain import Domain
from nanopipe.solver._flow import Flow
from nanopipe.solver._heat import Heat
from nanopipe.solver._jit import compile_form
from nanopipe.solver._newton import Newton

REYNOLDS, PECLET, BIOT, DEGREE = 5.0, 8.0, 3.0, 10


def square(cells):
    grid = Grid(tuple(np.linspace(0, 1, 2 * cells + 1)), tuple(np.linspace(0, 0.5, cells + 1)))
    return Domain(mesh_grid(grid), MPI.COMM_SELF)


def norm(domain, difference):
    from dolfinx import fem

    return np.sqrt(fem.assemble_scalar(compile_form(domain.over_cells(ufl.inner(difference, difference), DEGREE))))


def errors(cells):
    domain = square(cells)
    x, r = ufl.SpatialCoordinate(domain.mesh)
    # Poiseuille flow at the inlet, and an eddy that leaves the wall at rest.
    stream = r**2 * (1 - 2 * r**2) + 3 * r**2 * (1 - 4 * r**2) ** 2 * ufl.sin(2 * x) ** 2
    u, v = stream.dx(1) / r, -stream.dx(0) / r
    p, theta = ufl.cos(2 * x) * ufl.cos(3 * r), ufl.sin(2 * x) * ufl.cos(3 * r)

    def laplacian(f):
        return f.dx(0).dx(0) + f.dx(1).dx(1) + f.dx(1) / r

    def carried(f):
        return u * f.dx(0) + v * f.dx(1)

    force = ufl.as_vector(
        [carried(u) + p.dx(0) - laplacian(u) / REYNOLDS, carried(v) + p.dx(1) - (laplacian(v) - v / r**2) / REYNOLDS]
    )
    traction = ufl.as_vector([u.dx(0) / REYNOLDS - p, v.dx(0) / REYNOLDS])

    flow = Flow(domain, "developed")
    flow.viscosity.value = 1 / REYNOLDS
    test = ufl.TestFunctions(flow.state.function_space)[0]
    sources = domain.over_cells(ufl.dot(force, test), DEGREE) + domain.over("outlet", ufl.dot(traction, test), DEGREE)
    newton = Newton([replace(flow.equation(), residual=flow.equation().residual - sources)])
    newton.solve(50)
    newton.close()

    # The exact velocity, since the computed one is an order short of cubic temperature.
    heat = Heat(domain, ufl.as_vector([u, v]), isothermal=False)
    heat.peclet.value, heat.biot.value = PECLET, BIOT
    test = ufl.TestFunction(heat.space)
    sources = domain.over_cells((PECLET * carried(theta) - laplacian(theta)) * test, DEGREE)
    sources += domain.over("wall", (theta.dx(1) + BIOT * theta) * test, DEGREE)
    sources += domain.over("outlet", theta.dx(0) * test, DEGREE)
    newton = Newton([replace(heat.equation(), residual=heat.equation().residual - sources)])
    newton.solve_linear()
    newton.close()

    velocity, pressure = ufl.split(flow.state)
    differences = [velocity - ufl.as_vector([u, v]), pressure - p, heat.theta - theta]
    return np.array([norm(domain, difference) for difference in differences])


def test_design_orders():
    velocity, pressure, temperature = np.log2(errors(16) / errors(32))
    print(f"orders: velocity {velocity:.2f}, pressure {pressure:.2f}, temperature {temperature:.2f}")
    assert velocity == pytest.approx(3, abs=0.15)
    assert pressure > 1.9
    assert temperature == pytest.approx(4, abs=0.15)
