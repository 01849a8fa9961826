"""Base liquids and particle materials."""

import functools
from collections.abc import Callable
from dataclasses import dataclass

from nanopipe.cases._errors import InputError
from nanopipe.cases._section import Conductivity, Density, HeatCapacity, Section, Viscosity
from nanopipe.cases._units import ZERO_CELSIUS


@dataclass(frozen=True, slots=True)
class Properties:
    """A fluid's properties at one temperature, in SI."""

    density: float
    heat_capacity: float
    conductivity: float
    viscosity: float

    @property
    def prandtl(self) -> float:
        return self.viscosity * self.heat_capacity / self.conductivity


@dataclass(frozen=True)
class Liquid:
    """A base fluid at one pressure."""

    name: str
    evaluate: Callable[[float], Properties]
    known: tuple[float, float]  # temperatures at which `evaluate` works
    freezing: float | None = None
    boiling: float | None = None

    def at(self, temperature: float) -> Properties:
        low, high = self.known
        if not low <= temperature <= high:
            raise InputError(
                f"the properties of {self.name} are known from {low - ZERO_CELSIUS:.4g} to "
                f"{high - ZERO_CELSIUS:.4g} degC, not at {temperature - ZERO_CELSIUS:.4g} degC. "
                "Change the temperature, or give your own properties in fluid.base."
            )
        return self.evaluate(temperature)


@functools.cache
def water(pressure: float) -> Liquid:
    """IAPWS-95, with the IAPWS viscosity (2008) and conductivity (2011). Above boiling, the saturated liquid."""
    from chemicals import iapws
    from chemicals.thermal_conductivity import k_IAPWS
    from chemicals.viscosity import mu_IAPWS

    @functools.lru_cache(maxsize=256)
    def evaluate(temperature: float) -> Properties:
        state = iapws.iapws95_properties(temperature, max(pressure, 1.001 * iapws.iapws95_Psat(temperature)))
        density, heat_capacity = state[0], state[5]
        return Properties(density, heat_capacity, k_IAPWS(temperature, density), mu_IAPWS(temperature, density))

    return Liquid("water", evaluate, (253.15, 573.15), ZERO_CELSIUS, iapws.iapws95_Tsat(pressure))


LIQUIDS = {"water": water}


class ConstantLiquid(Section):
    """A user's own base fluid."""

    density: Density
    heat_capacity: HeatCapacity
    conductivity: Conductivity
    viscosity: Viscosity

    def liquid(self) -> Liquid:
        properties = Properties(self.density, self.heat_capacity, self.conductivity, self.viscosity)
        return Liquid("the base fluid", lambda _: properties, (0, float("inf")))


class Solid(Section):
    """A particle material."""

    density: Density
    heat_capacity: HeatCapacity
    conductivity: Conductivity


def _solid(density: float, heat_capacity: float, conductivity: float) -> Solid:
    return Solid.model_construct(density=density, heat_capacity=heat_capacity, conductivity=conductivity)


# Kahveci, J. Heat Transfer 132 (2010) 062501.
PARTICLES = {
    "Al2O3": _solid(3970, 765, 40),
}
