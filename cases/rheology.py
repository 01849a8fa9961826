"""Viscosity that depends on the shear rate: the laws, their developed flow in a pipe, and the fluid.rheology table.

Each law gives the viscosity in Pa s at a shear rate in 1/s. Its other arguments are keys of the table. The solver
calls a law with symbols, so it must be plain arithmetic.
"""

import functools
import inspect
import itertools
import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Annotated, Any, NamedTuple, Self

import numpy as np
from pydantic import Discriminator, Tag, model_validator

from nanopipe.cases.arrays import Array
from nanopipe.cases.reading import units
from nanopipe.cases.reading.keys import CaseTable, KeyProblem, MassFraction, VolumeFraction, among, quantity

type Viscosity = Callable[[Array], Array]

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(48)
_ROOTS = (_NODES + 1) / 2  # the fourth root of the shear rate over the wall's, in which the integrals are smooth


@dataclass(frozen=True)
class Law:
    viscosity: Callable[..., Any]
    source: str
    constants: dict[str, float | None]  # with their defaults


LAWS: dict[str, Law] = {}


def law[F: Callable[..., Any]](name: str, source: str) -> Callable[[F], F]:
    def register(viscosity: F) -> F:
        parameters = list(inspect.signature(viscosity).parameters.values())[1:]
        defaults = {key.name: None if key.default is key.empty else key.default for key in parameters}
        LAWS[name] = Law(viscosity, source, defaults)
        return viscosity

    return register


@law("power-law", "Ostwald (1925)")
def power_law(rate: Any, consistency: Any, index: Any) -> Any:
    """mu = K rate^(n - 1)"""
    return consistency * rate ** (index - 1)


@law("carreau-yasuda", "Yasuda, Armstrong and Cohen (1981)")
def carreau_yasuda(
    rate: Any,
    zero_shear_viscosity: Any,
    time_constant: Any,
    index: Any,
    infinite_shear_viscosity: Any = 0.0,
    yasuda_exponent: Any = 2.0,
) -> Any:
    """mu = mu_inf + (mu_0 - mu_inf) [1 + (lambda rate)^a]^((n - 1)/a)"""
    thinning = (1 + (time_constant * rate) ** yasuda_exponent) ** ((index - 1) / yasuda_exponent)
    return infinite_shear_viscosity + (zero_shear_viscosity - infinite_shear_viscosity) * thinning


@law("herschel-bulkley", "Herschel and Bulkley (1926)")
def herschel_bulkley(rate: Any, yield_stress: Any, consistency: Any, index: Any = 1.0) -> Any:
    """mu = tau_y/rate + K rate^(n - 1)"""
    return yield_stress / rate + consistency * rate ** (index - 1)


@dataclass(frozen=True)
class FlowCurve:
    """A law with its constants, in SI, and its developed laminar flow in a round pipe. `nominal_rate` is 8 U/D."""

    model: str
    constants: tuple[tuple[str, float], ...]

    def viscosity(self, rate: Any) -> Any:
        return LAWS[self.model].viscosity(rate, **dict(self.constants))

    @functools.lru_cache(maxsize=4096)  # noqa: B019 - a curve is a few numbers
    def wall_shear_rate(self, nominal_rate: float) -> float:
        return _wall_rate(self.viscosity, nominal_rate)

    def apparent_viscosity(self, nominal_rate: float) -> float:
        """The wall stress over `nominal_rate`. Metzner and Reed's Re is on this, so that f = 64/Re."""
        rate = self.wall_shear_rate(nominal_rate)
        return float(self.viscosity(rate) * rate / nominal_rate)

    @functools.lru_cache(maxsize=4096)  # noqa: B019
    def velocity_at(self, reynolds: float, density: float, diameter: float) -> float:
        def reynolds_at(wall_rate: float) -> float:
            velocity = _nominal_rate(self.viscosity, wall_rate) * diameter / 8
            return 8 * density * velocity**2 / (self.viscosity(wall_rate) * wall_rate)

        return _nominal_rate(self.viscosity, _root(reynolds_at, reynolds, 1e-12, 1e12)) * diameter / 8


def velocity_profile(viscosity: Viscosity, radii: Array) -> Array:
    """At a mean velocity of 1 and a diameter of 1. The stress grows in proportion to the radius."""
    rates = _wall_rate(viscosity, 8) * np.linspace(0, 1, 4001)[1:] ** 4
    stresses = viscosity(rates) * rates
    places, rates = np.append(0, stresses / stresses[-1] / 2), np.append(0, rates)
    from_the_axis = np.append(0, np.cumsum(np.diff(places) * (rates[1:] + rates[:-1]) / 2))
    return np.interp(radii, places, from_the_axis[-1] - from_the_axis)


def _wall_rate(viscosity: Viscosity, nominal_rate: float) -> float:
    return _root(functools.partial(_nominal_rate, viscosity), nominal_rate, nominal_rate / 2, 1e6 * nominal_rate)


def _nominal_rate(viscosity: Viscosity, wall_rate: float) -> float:
    """8 U/D = (4/3) times the integral of 1 - (stress/wall stress)^3 over the shear rate, after Rabinowitsch."""
    rates = wall_rate * np.append(_ROOTS**4, 1)
    stresses = viscosity(rates) * rates
    return float(4 / 3 * wall_rate * (2 * _WEIGHTS * _ROOTS**3) @ (1 - (stresses[:-1] / stresses[-1]) ** 3))


def _root(rising: Callable[[float], float], wanted: float, low: float, high: float) -> float:
    for _ in range(56):
        middle = math.sqrt(low * high)
        low, high = (middle, high) if rising(middle) < wanted else (low, middle)
    return middle


class Constant(NamedTuple):
    kind: units.Kind
    lowest: float
    highest: float


CONSTANTS = {
    "consistency": Constant(units.CONSISTENCY, 1e-9, 1e6),
    "index": Constant(units.NUMBER, 0.1, 1.9),
    "yield_stress": Constant(units.PRESSURE, 0, 1e6),
    "zero_shear_viscosity": Constant(units.VISCOSITY, 1e-7, 1e6),
    "infinite_shear_viscosity": Constant(units.VISCOSITY, 0, 1e6),
    "time_constant": Constant(units.TIME, 1e-9, 1e6),
    "yasuda_exponent": Constant(units.NUMBER, 0.1, 10),
}
_Consistency = Annotated[float, quantity(*CONSTANTS["consistency"])]
_Index = Annotated[float, quantity(*CONSTANTS["index"])]
_Stress = Annotated[float, quantity(*CONSTANTS["yield_stress"])]
_Viscosity = Annotated[float, quantity(*CONSTANTS["zero_shear_viscosity"])]
_LeastViscosity = Annotated[float, quantity(*CONSTANTS["infinite_shear_viscosity"])]
_Time = Annotated[float, quantity(*CONSTANTS["time_constant"])]
_Exponent = Annotated[float, quantity(*CONSTANTS["yasuda_exponent"])]
_Rate = Annotated[float, quantity(units.SHEAR_RATE, 0, 1e12)]

_ONE, _SEVERAL = Tag("<value>"), Tag("<list>")
_EITHER = Discriminator(lambda value: "<list>" if isinstance(value, list | tuple) else "<value>")
type _Given[T] = Annotated[Annotated[T, _ONE] | Annotated[tuple[T, ...], _SEVERAL], _EITHER] | None


class Rheology(CaseTable):
    """A constant is one value, or a list with one for each of the listed concentrations."""

    model: Annotated[str, among(LAWS)]
    volume_fraction: tuple[VolumeFraction, ...] | None = None
    mass_fraction: tuple[MassFraction, ...] | None = None
    consistency: _Given[_Consistency] = None
    index: _Given[_Index] = None
    yield_stress: _Given[_Stress] = None
    zero_shear_viscosity: _Given[_Viscosity] = None
    infinite_shear_viscosity: _Given[_LeastViscosity] = None
    time_constant: _Given[_Time] = None
    yasuda_exponent: _Given[_Exponent] = None
    measured_shear_rates: tuple[_Rate, ...] | None = None  # the lowest and the highest

    @model_validator(mode="after")
    def _check_constants(self) -> Self:
        self.one_of("volume_fraction", "mass_fraction", required=False)
        rates = self.measured_shear_rates
        if rates is not None and not (len(rates) == 2 and rates[0] < rates[1]):
            raise KeyProblem("measured_shear_rates", 'must be the lowest and the highest, like ["1 1/s", "500 1/s"].')
        wanted, listed = LAWS[self.model].constants, self.concentrations
        if listed is not None and (not listed or any(low >= high for low, high in itertools.pairwise(listed))):
            raise KeyProblem(self.basis, "must list concentrations, each above the one before.")
        for key in sorted({key for law in LAWS.values() for key in law.constants}):
            given = getattr(self, key)
            if key not in wanted and given is not None:
                raise KeyProblem(key, f"is no constant of {self.model}, which has {', '.join(wanted)}. Remove it.")
            if key in wanted and given is None and wanted[key] is None:
                raise KeyProblem(key, f"missing. The model {self.model} has {', '.join(wanted)}.")
            if isinstance(given, tuple) and len(given) != len(listed or ()):
                raise KeyProblem(
                    key, "is a list, so it needs one value for each listed volume_fraction or mass_fraction."
                )
        return self

    @property
    def basis(self) -> str:
        return "volume_fraction" if self.mass_fraction is None else "mass_fraction"

    @property
    def concentrations(self) -> tuple[float, ...] | None:
        return getattr(self, self.basis)

    def at(self, concentration: float) -> FlowCurve:
        """On the table's `basis`. Listed values are joined by straight lines, those of a viscosity in the logarithm."""
        listed = self.concentrations
        if listed and not listed[0] - 1e-9 <= concentration <= listed[-1] + 1e-9:
            raise KeyProblem(
                f"fluid.rheology.{self.basis}",
                f"runs from {100 * listed[0]:.4g} to {100 * listed[-1]:.4g} %, but the fluid has "
                f"{100 * concentration:.4g} %. List its constants too.",
            )
        constants: dict[str, Any] = {}
        for key, default in LAWS[self.model].constants.items():
            given = getattr(self, key)
            if not (listed and isinstance(given, tuple)):
                constants[key] = default if given is None else given
            elif key in ("consistency", "zero_shear_viscosity", "time_constant"):
                constants[key] = float(np.exp(np.interp(concentration, listed, np.log(given))))
            else:
                constants[key] = float(np.interp(concentration, listed, given))
        return FlowCurve(self.model, tuple(constants.items()))
