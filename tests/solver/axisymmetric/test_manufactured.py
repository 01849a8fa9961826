"""Orders of convergence on a made-up solution. Its sources come from the strong equations, written out here."""

from dataclasses import replace

import numpy as np
import pytest
import ufl
from mpi4py import MPI

from nanopipe.meshes.meridian.grid import mesh_grid
from nanopipe.meshes.meridian.nodes import Grid
from nanopipe.solver.axisymmetric.flow import Flow
from nanopipe.solver.axisymmetric.heat import Heat, new_theta
from nanopipe.solver.axisymmetric.stream import ChannelStream
from nanopipe.solver.numerics.compiling import compile_form
from nanopipe.solver.numerics.domain import Domain
from nanopipe.solver.numerics.newton import Newton
from nanopipe.solver.physics.frames import MeridianFrame
from nanopipe.solver.terms.buoyancy import Buoyancy

REYNOLDS, PECLET, BIOT, LIFT, DEGREE = 5.0, 8.0, 3.0, 0.7, 8
SLOPES = {"density": -0.3, "heat_capacity": 0.2, "conductivity": 0.4, "viscosity": -0.8}  # of their logarithms


class Exact:
    """Poiseuille flow at the inlet, and an eddy that leaves the wall at rest. `strength` 0 is constant properties."""

    def __init__(self, x, r, strength):
        self.p, self.theta = ufl.cos(2 * x) * ufl.cos(3 * r), ufl.sin(2 * x) * ufl.cos(3 * r)
        rho, c, k, mu = (ufl.exp(strength * slope * self.theta) for slope in SLOPES.values())
        stream = r**2 * (1 - 2 * r**2) + r**2 / 2 * (1 - 4 * r**2) ** 2 * ufl.sin(2 * x) ** 2
        u, v = stream.dx(1) / r / rho, -stream.dx(0) / r / rho
        self.velocity = ufl.as_vector([u, v])

        def carried(f):
            return rho * (u * f.dx(0) + v * f.dx(1))

        def divergence(along, across):
            return along.dx(0) + (r * across).dx(1) / r

        mu /= REYNOLDS
        xx, rr, hoop = (mu * (2 * rate - 2 / 3 * divergence(u, v)) for rate in (u.dx(0), v.dx(1), v / r))
        xr = mu * (u.dx(1) + v.dx(0))
        axial = carried(u) + self.p.dx(0) - divergence(xx, xr) - strength * LIFT * (rho - 1)
        self.force = ufl.as_vector([axial, carried(v) + self.p.dx(1) - divergence(xr, rr) + hoop / r])
        self.traction = ufl.as_vector([(xx if strength else mu * u.dx(0)) - self.p, mu * v.dx(0)])
        self.flux = k * ufl.grad(self.theta)
        self.heating = PECLET * c * carried(self.theta) - divergence(*self.flux)


def errors(cells, coupled):
    grid = Grid(tuple(np.linspace(0, 1, 2 * cells + 1)), (("fluid", tuple(np.linspace(0, 0.5, cells + 1))),))
    domain = Domain(mesh_grid(grid), MPI.COMM_SELF)
    frame = MeridianFrame(domain)
    exact, theta, flow = Exact(frame.x, frame.r, int(coupled)), new_theta(domain), Flow(frame)
    stream = ChannelStream(frame, "fluid", flow.state, theta, is_local=coupled, has_uniform_inlet=False)
    stream.inverse_reynolds.value, stream.peclet.value = 1 / REYNOLDS, PECLET
    if coupled:
        stream.add(Buoyancy(stream, True))
        stream.terms[0].constants[0].value[2], frame.up.value[0] = LIFT, -1
    for name, slope in SLOPES.items() if coupled else ():
        stream.laws._coefficients[name].value[1] = slope

    radii = domain.coordinates(flow.axial)[:, 1]
    flow.state.x.array[:] = np.nan_to_num(2 * (1 - 4 * radii**2))
    test = ufl.TestFunctions(flow.state.function_space)[0]
    sources = frame.within("fluid", ufl.dot(exact.force, test), DEGREE)
    sources += frame.over("outlet", ufl.dot(exact.traction, test), DEGREE)
    equations = [replace(own, residual=own.residual - sources) for own in flow.equations([stream])]

    heat = Heat(frame, [stream], isothermal=False, tabulated=False)
    heat.biot.value, test = BIOT, ufl.TestFunction(heat.space)
    sources = frame.within("fluid", exact.heating * test, DEGREE) + frame.over("outlet", exact.flux[0] * test, DEGREE)
    sources += frame.over("wall", (exact.flux[1] + BIOT * exact.theta) * test, DEGREE)
    equations.append(replace(heat.equation(), residual=heat.equation().residual - sources))

    newton = Newton(equations)
    newton.solve(50)
    newton.close()
    velocity, pressure = ufl.split(flow.state)
    return np.array(
        [norm(frame, error) for error in (velocity - exact.velocity, pressure - exact.p, theta - exact.theta)]
    )


def norm(frame, difference):
    from dolfinx import fem

    return np.sqrt(fem.assemble_scalar(compile_form(frame.within("fluid", ufl.inner(difference, difference), DEGREE))))


@pytest.mark.parametrize("coupled", [False, True])
def test_design_orders(coupled):
    velocity, pressure, temperature = np.log2(errors(16, coupled) / errors(32, coupled))
    print(f"orders: velocity {velocity:.2f}, pressure {pressure:.2f}, temperature {temperature:.2f}")
    assert velocity == pytest.approx(3, abs=0.15)
    assert pressure > 1.9
    assert temperature == pytest.approx(4, abs=0.15)
