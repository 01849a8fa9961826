"""Orders of convergence on a made-up solution, whose sources come from the strong equations, written out here."""

import basix.ufl
import numpy as np
import pytest
import ufl
from mpi4py import MPI

from nanopipe.meshes.sections.disc import CrossSection, mesh_cross_section
from nanopipe.meshes.sections.spacing import Spacing
from nanopipe.solver.numerics.compiling import compile_form
from nanopipe.solver.numerics.domain import Domain
from nanopipe.solver.numerics.marching import march
from nanopipe.solver.physics.equations import energy, wall_flux
from nanopipe.solver.physics.frames import SectionFrame
from nanopipe.solver.physics.stream import Ratios, Stream, WeakTerm
from nanopipe.solver.section.developed import flow_elements
from nanopipe.solver.section.equations import flow_form, flow_system

REYNOLDS, PECLET, BIOT, RATE, DRIVE = 20.0, 30.0, 3.0, 2.0, 1.5


def medium_at(theta):
    return Ratios(*(1 + slope * theta for slope in (-0.2, 0.2, 0.3, -0.4)))


def errors(cells):
    from dolfinx import fem

    section = CrossSection(None, Spacing(cells), Spacing(cells), Spacing(2 * cells), None, False)
    domain = Domain(mesh_cross_section(section), MPI.COMM_SELF)
    x, y, z = *domain.place, ufl.variable(domain.constant(0.4))
    bubble = 1 / 4 - x**2 - y**2
    theta, pressure = ufl.sin(3 * x + z) * ufl.cos(4 * y), ufl.cos(5 * x) * ufl.cos(3 * y)
    # The mass flux is Poiseuille's and the curl of (0, across, along), which rests at the wall.
    across, along = 3 * bubble**2 * (1 + x) * z, 20 * bubble**2 * y * (1 + x + z)
    mass = ufl.as_vector([along.dx(1) - ufl.diff(across, z), -along.dx(0), 8 * bubble + across.dx(0)])
    exact, medium = mass / medium_at(theta).density, medium_at(theta)

    def carried(field):
        return mass[0] * field.dx(0) + mass[1] * field.dx(1) + mass[2] * ufl.diff(field, z)

    def viscous(row):
        strains = [exact[row].dx(column) + (exact[column].dx(row) if row < 2 else 0) for column in range(2)]
        return ufl.div(medium.viscosity * ufl.as_vector(strains)) / REYNOLDS

    pushes = [-pressure.dx(0), -pressure.dx(1), DRIVE]
    force = ufl.as_vector([carried(exact[row]) - viscous(row) - pushes[row] for row in range(3)])
    conducted = medium.conductivity * ufl.grad(theta)
    heating = PECLET * medium.heat_capacity * carried(theta) - ufl.div(conducted)

    class MadeUp(WeakTerm):
        def properties(self, ratios):
            return ours

        def force(self):
            return force

    space = fem.functionspace(domain.mesh, basix.ufl.mixed_element([*flow_elements(domain, 3), domain.element(3)]))
    state = fem.Function(space)
    (*unknowns, our_theta), (*tests, test) = ufl.split(state), ufl.TestFunctions(space)
    slope, theta_slope = (
        ufl.diff(known, z) + RATE * (ours - known) for known, ours in ((exact, unknowns[0]), (theta, our_theta))
    )
    ours = medium_at(our_theta)
    mass_slope = ours.density * slope[2] - 0.2 * theta_slope * unknowns[0][2]
    heat_slope = ours.density * unknowns[0][2] * theta_slope + our_theta * mass_slope
    frame = SectionFrame(domain)
    stream = Stream(frame, "fluid", state, our_theta, None, is_local=False)
    stream.add(MadeUp(stream))
    stream.inverse_reynolds.value, stream.peclet.value = 1 / REYNOLDS, PECLET
    residual = flow_form(frame, stream, [slope], mass_slope)
    residual += frame.within("fluid", energy(stream, our_theta, test, our_theta, heat_slope))
    residual -= frame.over("wall", wall_flux(stream, our_theta, 0, BIOT, 0) * test)
    residual -= domain.within("fluid", heating * test + mass[2] * tests[2], 7)
    residual -= domain.over("wall", (ufl.dot(conducted, ufl.FacetNormal(domain.mesh)) + BIOT * theta) * test, 7)
    system = flow_system(stream, residual, shared_drive=True, further_ties=[])
    state.sub(0).interpolate(lambda at: [0 * at[0], 0 * at[0], 2 - 8 * (at[0] ** 2 + at[1] ** 2)])
    system.solve(40, 1e-10)
    system.close()
    squares = [(unknowns[0] - exact) ** 2, (our_theta - theta) ** 2]
    return np.sqrt([fem.assemble_scalar(compile_form(domain.within("fluid", own, 9))) for own in squares])


def test_the_orders_on_the_section():
    """Cubic elements have order 4. The wall's quadratic arcs may hold the velocity to 3.5."""
    velocity, temperature = np.log2(errors(4) / errors(8))
    assert velocity > 3.5
    assert temperature == pytest.approx(4, abs=0.25)


class Wave:
    """y' = cos z - y."""

    def __init__(self, refinement):
        self.tolerance = 1e-5 / refinement**4

    def advance(self, z, rate, past, guess):
        return (past + np.cos(z)) / (rate + 1)

    def error(self, change):
        return np.abs(change).max() / self.tolerance

    def accept(self, z):
        pass


def test_the_order_along_the_pipe():
    counts, worst = [], []
    for refinement in (1, 8):
        history = march(Wave(refinement), np.array([0.5]), [0.0, 100.0], refinement)
        z = np.array(history.z)
        counts.append(len(z))
        worst.append(np.abs(np.ravel(history.values) - (np.cos(z) + np.sin(z)) / 2)[z > 20].max())
    assert np.log(worst[0] / worst[1]) / np.log(counts[1] / counts[0]) == pytest.approx(3, abs=0.3)
