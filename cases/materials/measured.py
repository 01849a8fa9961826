"""A property of the nanofluid from measurements against concentration and temperature."""

import functools
from typing import Annotated, Any, Self

import numpy as np
from pydantic import BeforeValidator, model_validator

from nanopipe.cases.arrays import Array
from nanopipe.cases.errors import InputError
from nanopipe.cases.materials.liquids import Liquid
from nanopipe.cases.materials.models import Suspension
from nanopipe.cases.reading import units
from nanopipe.cases.reading.keys import (
    CaseTable,
    Conductivity,
    Density,
    HeatCapacity,
    KeyProblem,
    MassFraction,
    Temperature,
    Viscosity,
    VolumeFraction,
    quantity,
)

MAX_ROWS = 2000
_SAME_TEMPERATURE = 0.5  # K; readings this close are repeats, and a table reaches this far beyond its ends
_BASE_MISMATCH = 0.02
_CONVERSION_SLACK = 0.1  # converting between mass and volume fractions depends on the temperature

_ONE_FOR_ALL = BeforeValidator(lambda value: value if isinstance(value, list | tuple) else [value])


class MeasuredProperty(CaseTable):
    """One entry for each measurement. A single concentration or temperature holds for all."""

    volume_fraction: Annotated[tuple[VolumeFraction, ...], _ONE_FOR_ALL] | None = None
    mass_fraction: Annotated[tuple[MassFraction, ...], _ONE_FOR_ALL] | None = None
    temperature: Annotated[tuple[Temperature, ...], _ONE_FOR_ALL] | None = None
    values: tuple[float, ...] | None = None
    ratios: tuple[Annotated[float, quantity(units.NUMBER, 0.1, 1e4)], ...] | None = None

    @model_validator(mode="before")
    @classmethod
    def _is_a_table(cls, data: Any) -> Any:
        if isinstance(data, dict) and "file" in data:
            raise KeyProblem("file", "cannot be swept. Give one file, and run the study once for each.")
        if isinstance(data, dict) and data.keys().isdisjoint(cls.model_fields):
            raise ValueError('must be a value, or a table with file, formula or polynomial, like { file = "k.csv" }.')
        return data

    @model_validator(mode="after")
    def _check_rows(self) -> Self:
        self.one_of("values", "ratios")
        if self.volume_fraction is None and self.mass_fraction is None:
            raise KeyProblem("volume_fraction", 'missing. Say what was measured, like "1 %", or give mass_fraction.')
        self.one_of("volume_fraction", "mass_fraction")
        count = len(self.readings)
        if not 0 < count <= MAX_ROWS:
            raise KeyProblem("ratios" if self.values is None else "values", f"must list 1 to {MAX_ROWS:,} numbers.")
        for key in ("volume_fraction", "mass_fraction", "temperature"):
            if (given := getattr(self, key)) is not None and len(given) not in (1, count):
                raise KeyProblem(key, f"must be one value, or list {count}, one for each measurement.")
        if self.values and self.temperature is None:
            raise KeyProblem("temperature", 'missing. Say at which the values were measured, like "25 degC".')
        if not any(self.concentrations):
            raise KeyProblem(self.basis, "is zero throughout. A pure fluid's properties belong in fluid.base.")
        return self

    @property
    def readings(self) -> tuple[float, ...]:
        return self.values or self.ratios or ()

    @property
    def concentrations(self) -> tuple[float, ...]:
        return self.volume_fraction or self.mass_fraction or ()

    @property
    def basis(self) -> str:
        return "volume_fraction" if self.mass_fraction is None else "mass_fraction"

    def ratio(self, name: str, mix: Suspension, by_mass: bool) -> float:
        """Beyond the measured temperatures it is held. `by_mass` is how the case gives its concentration."""
        concentration = getattr(mix, self.basis)
        highest = max(self.concentrations)
        slack = 1e-9 if by_mass == (self.mass_fraction is not None) else _CONVERSION_SLACK
        if concentration > highest * (1 + slack):
            raise BeyondTable(
                f"fluid.{name}",
                f"is measured up to {self._percent(highest)}, not at {self._percent(concentration)}. "
                "Lower the concentration, extend the table or give a formula.",
            )
        return _surface(self, name, mix.liquid).at(min(concentration, highest), mix.temperature)

    def warnings(self, name: str, mix: Suspension) -> list[str]:
        surface = _surface(self, name, mix.liquid)
        subject = f"The measured {name.replace('_', ' ')}"
        concentration = getattr(mix, self.basis)
        lowest = min(self.concentrations)
        highest = max(self.concentrations)
        warnings = []
        if concentration > highest * 1.001:
            warnings.append(f"{subject} ends at {self._percent(highest)}. Beyond, its ratio to the base fluid is held.")
        if concentration < lowest * 0.999:
            warnings.append(
                f"{subject} starts at {self._percent(lowest)}. Below, it is interpolated to the base fluid."
            )
        low, high = surface.temperatures_at(min(concentration, highest))
        if self.temperature is None:
            warnings.append(f"{subject} has no temperature, so its ratio to the base fluid is taken to hold at all.")
        elif not low - _SAME_TEMPERATURE <= mix.temperature <= high + _SAME_TEMPERATURE:
            ends = dict.fromkeys(
                f"{end - units.ZERO_CELSIUS:.4g}" for end in (min(self.temperature), max(self.temperature))
            )
            span = f"{' to '.join(ends)} degC"
            if min(self.temperature) < mix.temperature < max(self.temperature):
                span += ", but less at this concentration"
            warnings.append(
                f"{subject} is used outside its temperatures ({span}). There its ratio to the base fluid is held."
            )
        if abs(surface.base_mismatch) > _BASE_MISMATCH:
            warnings.append(
                f"{subject} without particles differs from fluid.base by up to {100 * surface.base_mismatch:+.1f} %, "
                "which will count as an effect of the particles. Check fluid.base, or give the table as ratios."
            )
        return warnings

    def _percent(self, concentration: float) -> str:
        return f"{100 * concentration:.4g} % by {self.basis.removesuffix('_fraction')}"


class BeyondTable(KeyProblem):
    """The concentration is higher than any that was measured."""


class MeasuredDensity(MeasuredProperty):
    values: tuple[Density, ...] | None = None


class MeasuredHeatCapacity(MeasuredProperty):
    values: tuple[HeatCapacity, ...] | None = None


class MeasuredConductivity(MeasuredProperty):
    values: tuple[Conductivity, ...] | None = None


class MeasuredViscosity(MeasuredProperty):
    values: tuple[Viscosity, ...] | None = None


class _Curves:
    """The ratio as a curve against temperature for each concentration, with straight lines within and between."""

    def __init__(self, curves: dict[float, Array]) -> None:
        """Each curve is a row of temperatures over a row of ratios."""
        self.base_mismatch = float(max(curves[0][1] - 1, key=abs)) if 0 in curves else 0.0
        temperatures = np.concatenate([curve[0] for curve in curves.values()])
        base_fluid = np.array([[temperatures.min(), temperatures.max()], [1, 1]])
        self._curves = {0.0: base_fluid} | curves

    def at(self, concentration: float, temperature: float) -> float:
        ratios = [np.interp(temperature, *curve) for curve in self._curves.values()]
        return float(np.interp(concentration, list(self._curves), ratios))

    def temperatures_at(self, concentration: float) -> tuple[float, float]:
        """Those that the curves on both sides cover."""
        below = max(level for level in self._curves if level <= concentration * 1.001)
        above = min(level for level in self._curves if level >= concentration * 0.999)
        sides = [self._curves[level][0] for level in (below, above)]
        return max(side[0] for side in sides), min(side[-1] for side in sides)


class _Scatter(_Curves):
    """Points that form no curves are joined by triangles."""

    def __init__(self, curves: dict[float, Array]) -> None:
        from scipy.interpolate import LinearNDInterpolator

        super().__init__(curves)
        rows = np.array([(level, *point) for level, curve in self._curves.items() for point in curve.T])
        self._points = rows[:, :2]
        self._plane: Any = LinearNDInterpolator(self._points, rows[:, 2], rescale=True)

    def at(self, concentration: float, temperature: float) -> float:
        # A hair inside the outline, where rounding cannot miss the triangles.
        concentration = min(concentration, max(self._curves) * (1 - 1e-9))
        low, high = self.temperatures_at(concentration)
        margin = 1e-6 * (high - low)
        return float(self._plane(concentration, np.clip(temperature, low + margin, high - margin)))

    def temperatures_at(self, concentration: float) -> tuple[float, float]:
        """Where this concentration crosses the outline of the points."""
        crossings = []
        for edge in self._points[self._plane.tri.convex_hull]:
            shares, temperatures = edge[edge[:, 0].argsort()].T
            if shares[0] <= concentration <= shares[1] and shares[0] < shares[1]:
                crossings.append(float(np.interp(concentration, shares, temperatures)))
        return min(crossings), max(crossings)


@functools.lru_cache(maxsize=64)
def _surface(table: MeasuredProperty, name: str, liquid: Liquid) -> _Curves:
    """Values become ratios to the base fluid first. Ratios vary little with temperature, so they interpolate well."""
    concentrations, temperatures, ratios = np.broadcast_arrays(
        table.concentrations, table.temperature or 0.0, table.readings
    )
    if table.values:
        try:
            ratios = ratios / [getattr(liquid.at(temperature), name) for temperature in temperatures.tolist()]
        except InputError as error:
            raise KeyProblem(f"fluid.{name}.temperature", str(error)) from None
        if not 0.1 < ratios.min() <= ratios.max() < 500:
            worst = max(ratios, key=lambda ratio: abs(np.log(ratio)))
            raise KeyProblem(f"fluid.{name}", f"has a value {worst:.3g} times the base fluid's. Check its unit.")
    curves = {
        level: _without_repeats(temperatures[concentrations == level], ratios[concentrations == level])
        for level in np.unique(concentrations).tolist()
    }
    lengths = [curve.shape[1] for level, curve in curves.items() if level]
    is_scattered = lengths.count(1) > len(lengths) / 2 and len(lengths) > 1
    spread = np.ptp(np.concatenate([curve[0] for curve in curves.values()]))
    return _Scatter(curves) if is_scattered and spread > 4 * _SAME_TEMPERATURE else _Curves(curves)


def _without_repeats(temperatures: Array, ratios: Array) -> Array:
    """In order of temperature, with the mean of the readings at each."""
    groups: list[list[tuple[float, float]]] = []
    for reading in sorted(zip(temperatures, ratios, strict=True)):
        if groups and reading[0] - groups[-1][0][0] <= _SAME_TEMPERATURE:
            groups[-1].append(reading)
        else:
            groups.append([reading])
    return np.array([np.mean(group, axis=0) for group in groups]).T
