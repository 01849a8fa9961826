"""What a stream delivers and costs, at its own Re and at others nearby."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from nanopipe.cases.schema.case import Case
from nanopipe.cases.schema.conditions import Conditions
from nanopipe.cases.solution.profiles import Solution
from nanopipe.postprocess.quantities.local import profiles_at
from nanopipe.postprocess.quantities.mean_h import running_h

SIMILAR_REACH = (-0.25, 0.7)  # in ln Re, from the one solution
_SIMILAR_FACTORS = (1.0, 1.3, 1.69)
# Below these, the inlet's corner and conduction along the pipe spoil the similarity.
_LOWEST_REYNOLDS, _LOWEST_PECLET, _SHORTEST = 100, 500, 40
# A line through two solutions errs in proportion to the product of the distances from them in ln Re. By whether the
# flow is turbulent, this is the largest product.
_LARGEST_PRODUCT = {False: 0.05, True: 0.2}


@dataclass(frozen=True, slots=True)
class Duty:
    reynolds: float
    velocity: float
    pumping_power: float
    delivered: float  # the mean h under a given flux, which fixes the heat rate; else the heat rate


def delivered_column(case: Case) -> str:
    return "h_mean_W_m2K" if case.wall_law.temperature is None else "heat_rate_W"


def is_similar(case: Case, point: Conditions) -> bool:
    """Whether the solution depends on x and Re through x/Re alone."""
    if not case.is_graetz or point.is_turbulent or case.fluid.temperature == "mean" or not case.mesh.is_automatic:
        return False
    is_fast = point.reynolds >= _LOWEST_REYNOLDS and point.peclet >= _LOWEST_PECLET
    return is_fast and case.pipe.length_over_d >= _SHORTEST


def similar_duties(case: Case, solution: Solution) -> list[Duty]:
    """A flow that is faster by some factor does in the whole pipe what this one does in a part shorter by as much."""
    point = solution.conditions
    x = solution.x_over_d
    duties = []
    for factor in _SIMILAR_FACTORS:
        end = x[-1] / factor
        profiles = np.array([solution.pressure, solution.bulk_temperature])
        pressure, bulk = profiles_at(case, solution, profiles, np.array([end]))[:, 0]
        power = factor**3 * (solution.pressure[0] - pressure) * point.mass_flow / point.properties.density
        if delivered_column(case) == "heat_rate_W":
            delivered = factor * point.mass_flow * point.properties.heat_capacity * (bulk - case.inlet.temperature)
        else:
            delivered = factor * running_h(case, solution, np.append(x[x < end], end))[-1]
        duties.append(Duty(factor * point.reynolds, factor * point.velocity, float(power), float(delivered)))
    return duties


@dataclass(frozen=True)
class DutyCurve:
    """Local powers of Re through two solutions, or through the three similar duties of one."""

    duties: Sequence[Duty]  # the first is the one that the others lie near
    is_turbulent: bool

    @classmethod
    def through(cls, duties: Sequence[Duty], is_turbulent: bool) -> Self | None:
        """None unless the power is positive and rises with Re, and what is delivered keeps its sign."""
        rising = sorted(duties, key=lambda duty: duty.reynolds)
        powers = [0.0, *(duty.pumping_power for duty in rising)]
        keeps_sign = all(duty.delivered * duties[0].delivered > 0 for duty in duties)
        return cls(duties, is_turbulent) if keeps_sign and np.all(np.diff(powers) > 0) else None

    def where(self, quantity: str, value: float) -> tuple[float, float]:
        """Re and what is delivered, where the "velocity" or the "pumping_power" has this value."""
        first = self.duties[0]
        nodes = [math.log(getattr(duty, quantity)) for duty in self.duties]
        reynolds = first.reynolds
        delivered = first.delivered
        for node, duty in zip(nodes, self.duties, strict=True):  # Lagrange's polynomial, in logarithms
            weight = math.prod((math.log(value) - other) / (node - other) for other in nodes if other != node)
            reynolds *= (duty.reynolds / first.reynolds) ** weight
            delivered *= (duty.delivered / first.delivered) ** weight
        return reynolds, delivered

    def reaches(self, reynolds: float) -> bool:
        distances = [math.log(reynolds / duty.reynolds) for duty in self.duties]
        if len(distances) == 2:
            return abs(math.prod(distances)) <= _LARGEST_PRODUCT[self.is_turbulent]
        return SIMILAR_REACH[0] <= distances[0] <= SIMILAR_REACH[1]
