"""Developed laminar flow in a round pipe, for any flow curve. Its stress grows in proportion to the radius."""

import functools
import math
from collections.abc import Callable

import numpy as np

from nanopipe.cases.arrays import Array
from nanopipe.cases.rheology.table import FlowCurve

type Viscosity = Callable[[Array], Array]

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(48)
_ROOTS = (_NODES + 1) / 2  # the fourth root of the shear rate over the wall's, in which the integrals are smooth


@functools.lru_cache(maxsize=4096)
def apparent_viscosity(curve: FlowCurve, nominal_rate: float) -> float:
    """The wall stress over `nominal_rate`, which is 8 U/D. Metzner and Reed's Re is on this, so that f = 64/Re."""
    rate = _wall_rate(curve.viscosity, nominal_rate)
    return float(curve.viscosity(rate) * rate / nominal_rate)


@functools.lru_cache(maxsize=4096)
def velocity_at(curve: FlowCurve, reynolds: float, density: float, diameter: float) -> float:
    def reynolds_at(wall_rate: float) -> float:
        velocity = _nominal_rate(curve.viscosity, wall_rate) * diameter / 8
        return 8 * density * velocity**2 / (curve.viscosity(wall_rate) * wall_rate)

    return _nominal_rate(curve.viscosity, _root(reynolds_at, reynolds, 1e-12, 1e12)) * diameter / 8


def wall_shear_rate(curve: FlowCurve, nominal_rate: float) -> float:
    return _wall_rate(curve.viscosity, nominal_rate)


def velocity_profile(viscosity: Viscosity, radii: Array) -> Array:
    """At a mean velocity of 1 and a diameter of 1."""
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
