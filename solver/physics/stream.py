"""One fluid in one channel: its geometry, and the numbers and property laws that enter the weak forms.

Lengths are in tube diameters. Each stream's velocity is in units of its own mean at the inlet, and its properties
are ratios to those of its `Conditions`.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from dolfinx import fem

from nanopipe.cases.arrays import Array
from nanopipe.cases.materials.fluid import PROPERTIES
from nanopipe.solver.numerics.domain import Domain
from nanopipe.solver.numerics.probes import Probe
from nanopipe.solver.physics.composition import Composition
from nanopipe.solver.physics.properties import PropertyLaws
from nanopipe.solver.physics.rheology import ShearViscosity


@dataclass(frozen=True)
class Channel:
    region: str
    inlet: str
    outlet: str
    walls: tuple[str, ...]
    radii: Array  # of the nodes across its inlet
    entrance: float  # the x of its inlet
    direction: int

    @classmethod
    def of(cls, domain: Domain, region: str) -> "Channel":
        mesh = domain.tagged
        prefix = "" if region == "fluid" else f"{region}_"
        walls: tuple[str, ...]
        if region == "annulus":
            walls = ("tube", "shell")
        elif "solid" in mesh.regions:
            walls = ("bore",)
        else:
            walls = ("wall", "entry")
        entrance, exit_ = (float(mesh.along(prefix + end, 0)[0]) for end in ("inlet", "outlet"))
        radii = mesh.along(f"{prefix}inlet", 1)
        return cls(region, f"{prefix}inlet", f"{prefix}outlet", walls, radii, entrance, 1 if exit_ > entrance else -1)

    @property
    def is_annulus(self) -> bool:
        return self.region == "annulus"

    @property
    def hydraulic_diameter(self) -> float:
        return float(2 * (self.radii[-1] - self.radii[0]))

    @property
    def flow_rate(self) -> float:
        """The integral of u r dr, for a mean velocity of one."""
        return float(self.radii[-1] ** 2 - self.radii[0] ** 2) / 2


class Stream:
    def __init__(
        self,
        domain: Domain,
        region: str,
        theta: Any,
        *,
        turbulent: bool,
        local: bool,
        buoyant: bool,
        migrating: bool = False,
    ) -> None:
        self.channel = Channel.of(domain, region)
        self.is_turbulent = turbulent
        self.inverse_reynolds = domain.constant()  # with Re on the tube's diameter
        self.peclet = domain.constant()  # rho c U D over the tube fluid's k
        self.conduction = domain.constant(1.0)  # k over the tube fluid's k
        self.inlet_theta = domain.constant()
        self.laws = PropertyLaws(domain, theta) if local else None
        ratios = self.laws.ratios if self.laws else dict.fromkeys(PROPERTIES, 1)
        self.composition = Composition(theta.function_space) if migrating else None
        factors = self.composition.factors if self.composition else dict.fromkeys(PROPERTIES, 1)
        self.density, self.heat_capacity, self.conductivity, self.viscosity = (
            ratios[name] * factors[name] for name in PROPERTIES
        )
        self.shear: ShearViscosity | None = None
        self.has_uniform_inlet = self.channel.is_annulus
        self.heating: Any = None  # the scale of viscous heating, where that is solved
        # The force along x on the difference from the reference density: linear in theta, or from the local density.
        self.lift = domain.constant(np.zeros(3))
        self.gravity = domain.constant()  # on the particles' surplus
        self.column: Any = None
        self.body_force: Any = None
        if buoyant:
            # Most of that force is the weight of the whole column, which pressure balances. Linear pressure cannot do
            # so exactly, and would leave ripples in the wall stress, so an estimate of it is taken out of both.
            self.column = fem.Function(fem.functionspace(domain.mesh, domain.element(1)))
            self.column_places = domain.coordinates(self.column.function_space)[:, 0]
            self.body_force = self.lift[0] + self.lift[1] * theta + self.lift[2] * (ratios["density"] - 1) - self.column
            if migrating:
                self.body_force += self.gravity * (self.density - ratios["density"])
        self.eddy_viscosity: Any = 0  # over the reference viscosity; the turbulence model sets it
        self.eddy_diffusivity: Any = 0  # for heat, in the same unit

    @property
    def is_uniform(self) -> bool:
        """Whether its density and viscosity are the same everywhere."""
        return not (self.laws or self.is_turbulent or self.composition or self.shear)

    def factor(self, name: str, probe: Probe) -> Array | float:
        """What the local concentration does to a property, at the points of a probe of theta's space."""
        return self.composition.factor(name, probe) if self.composition else 1.0

    def ratio(self, name: str, theta: Array) -> Array:
        return self.laws.at(name, theta) if self.laws else np.ones_like(theta)

    def force(self, theta: Array) -> Array:
        return self.lift.value[0] + self.lift.value[1] * theta + self.lift.value[2] * (self.ratio("density", theta) - 1)

    def enthalpy(self, theta: Array) -> Array:
        """The integral of the heat capacity ratio from theta = 0."""
        return self.laws.enthalpy(theta) if self.laws else theta

    def theta_of(self, enthalpy: Array) -> Array:
        return self.laws.theta_of(enthalpy) if self.laws else enthalpy
