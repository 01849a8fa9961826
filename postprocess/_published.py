"""Equation 10 of Davarnejad, Barati and Zakeri (2013), held against a result."""

from dataclasses import dataclass

import numpy as np

from nanopipe.cases._solution import Array
from nanopipe.postprocess._table import Table, length, select

FORMULA = "Nu = 0.18665 phi^-0.00728 (x/D)^0.1036 Re^0.368718 Pr^0.3992"


@dataclass(frozen=True)
class Comparison:
    observed: Array
    predicted: Array

    @property
    def deviations(self) -> Array:
        return np.abs(self.predicted / self.observed - 1)


def equation_10(points: Table) -> Comparison | None:
    """Compares the points that lie in the paper's range of Re and phi, if there are any."""
    reynolds, fraction = points["reynolds"], points["volume_fraction"]
    points = select(
        points,
        (points["nusselt"] > 0) & (reynolds >= 700) & (reynolds <= 2050) & (fraction >= 0.002) & (fraction <= 0.025),
    )
    if not length(points):
        return None
    predicted = (
        0.18665
        * points["volume_fraction"] ** -0.00728
        * points["x_over_d"] ** 0.1036
        * points["reynolds"] ** 0.368718
        * points["prandtl"] ** 0.3992
    )
    return Comparison(points["nusselt"], predicted)
