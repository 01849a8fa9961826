"""The parabolic equations on a cross-section, with (u, v) in the section, w along it, and a slope meaning d/dz:

    div(rho u) + slope(rho w) = 0
    rho (w slope(u) + u . grad u) = -grad p + drive e_z + (1/Re) div(mu (grad u + grad u^T)) + buoyancy
    Pe c (slope(rho w theta) + div(rho u theta)) = div(k grad theta)

`drive` is -dP/dz, one number for a whole channel, and takes the value that keeps the flow rate. Diffusion of the slow
change along the pipe is left out. Lengths are in diameters, velocity is in units of the empty tube's mean, and
properties are ratios to those of the case's `Conditions`.
"""

from dataclasses import dataclass
from typing import Any

import ufl

from nanopipe.solver.numerics.domain import Domain
from nanopipe.solver.physics.dissipation import behind_the_edge, dissipation
from nanopipe.solver.section.frames import TurningFrame

QUADRATURE = 7
# A penalty on the continuity equation, zero for the exact solution. It keeps the pressure's error, which is
# large in a layered core, out of the velocity.
_DIVERGENCE_PENALTY = 0.03
_PRESSURE_LAG, _SMOOTHED_LENGTH = 0.3, 0.5  # diameters


@dataclass(frozen=True)
class Medium:
    """The fluid's property ratios, each 1 or an expression in theta."""

    density: Any = 1
    heat_capacity: Any = 1
    conductivity: Any = 1
    viscosity: Any = 1


class Equations:
    """The numbers that enter the weak forms, and the forms themselves."""

    def __init__(self, domain: Domain, frame: TurningFrame) -> None:
        self._domain, self.frame = domain, frame
        self.rate = domain.constant()  # a slope is this times the value, less its past
        self.inverse_reynolds, self.peclet = domain.constant(), domain.constant()
        self.bulk = domain.constant()  # its theta, near enough
        self.from_the_edge = domain.constant()  # the distance from a uniform inlet
        self.heating: Any = None  # the scale of viscous heating, where that is solved
        self.solid_conduction = domain.constant()  # the solid's conductivity over the fluid's
        self.film, self.ambient = domain.constant(), domain.constant()  # the wall gives film (ambient - theta)
        self.radiation = domain.constant([0.0, 0.0, 0.0])  # and loses what is `radiated`

    def flow(self, unknowns: Any, tests: Any, slopes: tuple[Any, Any], medium: Medium, force: Any = None) -> ufl.Form:
        """For the velocity, pressure and drive. `slopes` are those of the velocity and of rho w."""
        u, p, drive = unknowns
        v, q, rate_test = tests
        slope, mass_slope = slopes
        frame, density = self.frame, medium.density
        gradient, test_gradient = frame.vector_grad(u), frame.vector_grad(v)
        stress = gradient
        if not isinstance(medium.viscosity, int):  # at a constant viscosity, the transpose adds nothing
            stress = gradient + gradient.T
        momentum = (
            density * ufl.dot(forward(u[2]) * slope / frame.stretch + gradient * u, v)
            + self.inverse_reynolds * medium.viscosity * ufl.inner(stress, test_gradient)
            - p * ufl.tr(test_gradient)
            - drive * v[2] / frame.stretch
        )
        if force is not None:
            momentum -= ufl.dot(force, v)
        mass = mass_slope / frame.stretch + ufl.tr(frame.vector_grad(density * u))
        penalty = _DIVERGENCE_PENALTY * ufl.tr(test_gradient)
        return self.within("fluid", momentum + (penalty - q) * mass + density * u[2] * rate_test / frame.stretch)

    def lagged_pressure(self, slope: Any, v: Any) -> ufl.Form:
        """In a section that turns, its pressure pushes along the pipe too, and so could act upstream. Short steps of
        a march then diverge. Letting that push lag behind the pressure cures this, and changes no developed flow.
        """
        across = v[0].dx(0) + (self.frame.stretch * v[1]).dx(1) / self.frame.stretch
        return self.within("fluid", -_PRESSURE_LAG * slope * across)

    def streamline_diffusion(self, u: Any, field: Any, test: Any) -> ufl.Form:
        """Behind a uniform inlet, turbulent flow leaves a sharp corner in a jet that is far thinner than the cells.
        Diffusion along the cross flow, as upwind differences would give it, keeps the jet from oscillating.
        """
        across = ufl.as_vector([u[0], u[1]])
        cells_crossed = ufl.sqrt((ufl.JacobianInverse(self._domain.mesh) * across) ** 2 + 1e-2)
        fading = ufl.exp(-self.from_the_edge / _SMOOTHED_LENGTH)
        along_field, along_test = (ufl.dot(ufl.grad(own), across) for own in (field, test))
        return self.within("fluid", fading * ufl.inner(along_field, along_test) / (4 * cells_crossed))

    def within(self, region: str, integrand: Any) -> ufl.Form:
        return self._domain.within(region, integrand * self.frame.stretch, QUADRATURE)

    def dissipation(self, u: Any, medium: Medium) -> Any:
        return (
            self.heating
            * behind_the_edge(self.from_the_edge)
            * dissipation(medium.viscosity, self.frame.vector_grad(u))
        )

    def heat(self, theta: Any, test: Any, slope: Any, u: Any, medium: Medium) -> ufl.Form:
        """`slope` is that of rho w (theta - bulk). The wall's given flux is not in the form: it is a load.

        The discrete flow makes and loses a little mass from place to place. In the form of a divergence that costs no
        heat, and with theta counted from the bulk's it moves little.
        """
        domain, frame = self._domain, self.frame
        across = ufl.tr(frame.vector_grad(medium.density * (theta - self.bulk) * u))
        carried = self.peclet * medium.heat_capacity * (slope / frame.stretch + across)
        conducted = ufl.dot(frame.grad(theta), frame.grad(test))
        form = self.within("fluid", carried * test + medium.conductivity * conducted)
        if self.heating is not None:
            form -= self.within("fluid", self.dissipation(u, medium) * test)
        if "solid" in domain.tagged.regions:
            form += self.within("solid", self.solid_conduction * conducted)
        lost = self.film * (theta - self.ambient) + radiated(self.radiation, theta)
        return form + domain.over("wall", lost * test * frame.stretch, QUADRATURE)


def forward(axial: Any) -> Any:
    """A march can carry nothing upstream, so where the flow runs backwards it leaves out convection along the pipe."""
    return ufl.max_value(axial, 0)


def radiated(numbers: Any, theta: Any) -> Any:
    """`numbers` are the flux at the ambient's temperature, and the temperature over that as a + b theta."""
    return numbers[0] * ((numbers[1] + numbers[2] * theta) ** 4 - 1)
