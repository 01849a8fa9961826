"""Base fluids."""

import functools
import itertools
import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Annotated, Self

import numpy as np
from numpy.polynomial.chebyshev import chebinterpolate, chebval
from pydantic import model_validator

from nanopipe.cases.errors import InputError
from nanopipe.cases.libraries import loading_libraries
from nanopipe.cases.reading import units
from nanopipe.cases.reading.keys import (
    CaseTable,
    Conductivity,
    Density,
    HeatCapacity,
    KeyProblem,
    Temperature,
    Viscosity,
    quantity,
)
from nanopipe.cases.reading.units import ZERO_CELSIUS

_WATER_MOLAR_MASS = 0.018015
_SERIES_REACH = 5.0  # K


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
    """A base fluid at one pressure. What is not known of it is None."""

    name: str
    evaluate: Callable[[float], Properties]
    known: tuple[float, float]  # temperatures at which `evaluate` works
    freezing: float | None = None
    boiling: float | None = None
    molar_mass: float | None = None
    may_be_a_gas: bool = False  # its name does not say that the liquid is meant
    doubt: str = ""  # a warning for every case that uses it
    other_fits: tuple["Liquid", ...] = ()  # of the same liquid, to check it against
    may_boil_unnoticed: bool = False  # its fit has no vapour pressure
    evaluate_density: Callable[[float], float] | None = None  # where that alone is much quicker

    def density_near(self, temperature: float) -> float:
        """Outside the known temperatures, the density at the nearest one."""
        within = min(max(float(temperature), self.known[0]), self.known[1])
        return self.evaluate_density(within) if self.evaluate_density else self.evaluate(within).density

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
@loading_libraries()
def water(pressure: float) -> Liquid:
    """IAPWS-95, with the IAPWS viscosity (2008) and conductivity (2011). Above boiling, the saturated liquid."""
    from chemicals import iapws
    from chemicals.thermal_conductivity import k_IAPWS
    from chemicals.viscosity import mu_IAPWS

    def liquid_pressure(temperature: float) -> float:
        return max(pressure, 1.001 * iapws.iapws95_Psat(temperature))

    @functools.lru_cache(maxsize=256)
    def evaluate(temperature: float) -> Properties:
        state = iapws.iapws95_properties(temperature, liquid_pressure(temperature))
        density, isochoric, isobaric, compressibility = state[0], state[4], state[5], state[10]
        viscosity = mu_IAPWS(temperature, density)
        # Only with the last four does k include the critical term, which counts from about 430 K.
        conductivity = k_IAPWS(temperature, density, isobaric, isochoric, viscosity, compressibility)
        return Properties(density, isobaric, conductivity, viscosity)

    def exact_density(temperature: float) -> float:
        return iapws.iapws95_rho(temperature, liquid_pressure(temperature))

    @functools.cache
    def density_series(middle: float) -> list[float]:
        """A Chebyshev series: exact to eleven digits within `_SERIES_REACH` of `middle`, and 20 times as quick."""
        return chebinterpolate(np.vectorize(lambda place: exact_density(middle + _SERIES_REACH * place)), 7).tolist()

    def evaluate_density(temperature: float) -> float:
        middle = 2 * _SERIES_REACH * round(temperature / (2 * _SERIES_REACH))
        if abs(middle - boiling) < _SERIES_REACH + 1:  # there the pressure starts to rise, with a kink
            return exact_density(temperature)
        return float(chebval((temperature - middle) / _SERIES_REACH, density_series(middle)))

    known = 253.15, 573.15
    boiling = iapws.iapws95_Tsat(pressure)
    return Liquid("water", evaluate, known, ZERO_CELSIUS, boiling, _WATER_MOLAR_MASS, evaluate_density=evaluate_density)


GLYCOL_MOLAR_MASSES = {"ethylene-glycol": 0.062068, "propylene-glycol": 0.076094}


@functools.cache
@loading_libraries()
def glycol(name: str, mass_fraction: float, pressure: float) -> Liquid:
    """A mixture with water, by Melinder's fits (2010). Its boiling point is that of an ideal solution."""
    import scp

    fits = scp.get_fluid(name.replace("-", "_"), concentration=mass_fraction)

    def evaluate(temperature: float) -> Properties:
        celsius = min(max(temperature - ZERO_CELSIUS, fits.t_min), fits.t_max)  # against rounding at the ends
        return Properties(
            density=fits.density(celsius),
            heat_capacity=fits.specific_heat(celsius),
            conductivity=fits.conductivity(celsius),
            viscosity=fits.viscosity(celsius),
        )

    known = fits.t_min + ZERO_CELSIUS, fits.t_max + ZERO_CELSIUS
    freezing = fits.freeze_point(mass_fraction) + ZERO_CELSIUS
    return Liquid(f"{name} mixture", evaluate, known, freezing, *ideal_solution(name, mass_fraction, pressure))


def ideal_solution(name: str, mass_fraction: float, pressure: float) -> tuple[float, float]:
    """The boiling point and the molar mass of a glycol in water, of which only the water evaporates."""
    from chemicals.iapws import iapws95_Tsat

    water_moles = (1 - mass_fraction) / _WATER_MOLAR_MASS
    moles = water_moles + mass_fraction / GLYCOL_MOLAR_MASSES[name]
    return iapws95_Tsat(min(pressure * moles / water_moles, 2.2e7)), 1 / moles


class _OwnLiquid(CaseTable):
    freezing_temperature: Temperature | None = None
    boiling_temperature: Temperature | None = None
    molar_mass: Annotated[float, quantity(units.MOLAR_MASS, 1e-3, 10)] | None = None

    def _liquid(self, evaluate: Callable[[float], Properties], known: tuple[float, float]) -> Liquid:
        return Liquid(
            "base fluid", evaluate, known, self.freezing_temperature, self.boiling_temperature, self.molar_mass
        )


class ConstantLiquid(_OwnLiquid):
    density: Density
    heat_capacity: HeatCapacity
    conductivity: Conductivity
    viscosity: Viscosity
    thermal_expansion: Annotated[float, quantity(units.EXPANSION, -1, 1)] | None = None

    def liquid(self) -> Liquid:
        properties = Properties(self.density, self.heat_capacity, self.conductivity, self.viscosity)
        return self._liquid(lambda _: properties, (0, math.inf))


class TabulatedLiquid(_OwnLiquid):
    """Interpolated linearly; viscosity, in its logarithm."""

    temperature: tuple[Temperature, ...]
    density: tuple[Density, ...]
    heat_capacity: tuple[HeatCapacity, ...]
    conductivity: tuple[Conductivity, ...]
    viscosity: tuple[Viscosity, ...]

    @model_validator(mode="after")
    def _check_rows(self) -> Self:
        if len(self.temperature) < 2 or any(low >= high for low, high in itertools.pairwise(self.temperature)):
            raise KeyProblem("temperature", "must list two or more temperatures, each higher than the one before.")
        for name in ("density", "heat_capacity", "conductivity", "viscosity"):
            if len(getattr(self, name)) != len(self.temperature):
                raise KeyProblem(name, f"must list {len(self.temperature)} values, one for each temperature.")
        return self

    def liquid(self) -> Liquid:
        columns = np.array([self.density, self.heat_capacity, self.conductivity, np.log(self.viscosity)])

        def evaluate(temperature: float) -> Properties:
            density, capacity, conductivity, logarithm = (
                float(np.interp(temperature, self.temperature, c)) for c in columns
            )
            return Properties(density, capacity, conductivity, math.exp(logarithm))

        return self._liquid(evaluate, (self.temperature[0], self.temperature[-1]))
