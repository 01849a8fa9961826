"""Properties that follow the local temperature."""

import math
from typing import Any

import numpy as np
import ufl

from nanopipe.cases.arrays import Array
from nanopipe.cases.errors import SolveError
from nanopipe.cases.materials.fluid import PROPERTIES, Fluid
from nanopipe.cases.reading.keys import KeyProblem
from nanopipe.cases.schema.conditions import Conditions
from nanopipe.solver.numerics.domain import Domain
from nanopipe.solver.physics.scales import Scales

_DEGREE = 6
_RANGE_STEP = 5  # K; ranges are rounded to it, so that every mesh gets the same laws
_GAUSS = np.polynomial.legendre.leggauss(6)
_REACH = 1.1  # how far beyond its fitted range, from -1 to 1, a law is followed before it is held constant


class PropertyLaws:
    """The logarithm of each property ratio as a polynomial in theta, so that any fluid fits the same compiled form."""

    def __init__(self, domain: Domain, theta: Any) -> None:
        self._window = domain.constant([0.0, 1.0])  # centre and half-width
        self._coefficients = {name: domain.constant(np.zeros(_DEGREE + 1)) for name in PROPERTIES}
        self._fitted = {name: np.zeros(_DEGREE + 1) for name in PROPERTIES}
        place = ufl.max_value(-_REACH, ufl.min_value(_REACH, (theta - self._window[0]) / self._window[1]))
        self.forget()
        self.ratios = {}
        for name, coefficients in self._coefficients.items():
            logarithm = coefficients[_DEGREE]
            for power in reversed(range(_DEGREE)):
                logarithm = logarithm * place + coefficients[power]
            self.ratios[name] = ufl.exp(logarithm)

    def forget(self) -> None:
        """Before another case."""
        self._range, self._misfit = (math.inf, -math.inf), 0.0

    def cover(self, fluid: Fluid, point: Conditions, scales: Scales, coldest: float, hottest: float) -> bool:
        """Widen the laws to these temperatures, as far as the fluid is known. False if nothing changes."""
        known = fluid.liquid().known
        low = max(known[0], min(self._range[0], _RANGE_STEP * math.floor((coldest - 1) / _RANGE_STEP)))
        high = min(known[1], max(self._range[1], _RANGE_STEP * math.ceil((hottest + 1) / _RANGE_STEP)))
        if (low, high) == self._range:
            return False
        self._range = low, high
        try:
            self._misfit = self._fit(fluid, point, self._range, (scales.theta(low), scales.theta(high)))
        except KeyProblem as problem:
            raise SolveError(f"between {low:g} and {high:g} K: {problem.key}: {problem}") from None
        return True

    def _fit(
        self, fluid: Fluid, point: Conditions, temperatures: tuple[float, float], thetas: tuple[float, float]
    ) -> float:
        """Fit between two temperatures, exactly so at the reference one. Returns the largest relative misfit."""
        places = np.cos(np.linspace(np.pi, 0, 4 * _DEGREE + 1))
        samples = [fluid.properties(float(np.interp(place, (-1, 1), temperatures))) for place in places]
        reference = np.polynomial.polynomial.polyvander(np.interp(point.temperature, temperatures, (-1, 1)), _DEGREE)
        powers = np.polynomial.polynomial.polyvander(places, _DEGREE) - reference
        misfit, at_reference = 0.0, fluid.properties(point.temperature)
        for name in PROPERTIES:
            logarithms = np.log([getattr(sample, name) / getattr(at_reference, name) for sample in samples])
            higher = np.linalg.lstsq(powers[:, 1:], logarithms)[0]
            self._fitted[name] = np.concatenate([[-reference[0, 1:] @ higher], higher])
            misfit = max(misfit, np.abs(powers[:, 1:] @ higher - logarithms).max())
        self._window.value[:] = (thetas[1] + thetas[0]) / 2, (thetas[1] - thetas[0]) / 2
        return float(misfit)

    def apply(self, share: float) -> None:
        """From constant properties at 0 to the fitted laws at 1."""
        for name, coefficients in self._coefficients.items():
            coefficients.value[:] = share * self._fitted[name]

    def at(self, name: str, theta: Array) -> Array:
        place = np.clip((theta - self._window.value[0]) / self._window.value[1], -_REACH, _REACH)
        return np.exp(np.polynomial.polynomial.polyval(place, self._coefficients[name].value))

    def enthalpy(self, theta: Array) -> Array:
        """The integral of the heat capacity ratio from theta = 0."""
        points, weights = _GAUSS
        return theta * (self.at("heat_capacity", theta[..., None] * (points + 1) / 2) @ weights) / 2

    def theta_of(self, enthalpy: Array) -> Array:
        theta = enthalpy
        for _ in range(8):
            change = (self.enthalpy(theta) - enthalpy) / self.at("heat_capacity", theta)
            theta = theta - change
            if np.all(np.abs(change) <= 1e-9 * np.abs(theta)):  # so the next change would be below rounding
                break
        return theta

    def mean_numbers(self, point: Conditions, bulk: float, wall: float) -> dict[str, float]:
        """Columns of summary.csv, from the mean theta of the bulk and of the wall."""
        viscosity, capacity, conductivity = (
            float(self.at(name, np.array(bulk))) for name in ("viscosity", "heat_capacity", "conductivity")
        )
        return {
            "reynolds_mean": point.reynolds / viscosity,
            "prandtl_mean": point.prandtl * viscosity * capacity / conductivity,
            "conductivity_mean_W_mK": point.properties.conductivity * conductivity,
            "viscosity_ratio": viscosity / float(self.at("viscosity", np.array(wall))),
        }

    def warnings(self, fluid: Fluid, coldest: float, hottest: float) -> list[str]:
        low, high = fluid.liquid().known
        warnings = [text for end in (max(coldest, low), min(hottest, high)) for text in fluid.range_warnings(end)]
        if self._misfit > 0.01:
            warnings.append(
                "The local properties are smoothed by more than 1 %, as they vary abruptly with temperature."
            )
        return warnings
