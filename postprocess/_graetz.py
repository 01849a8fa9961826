"""The developed Nusselt number of laminar flow, for any Biot number."""

import numpy as np


def developed_nusselt(biot: float) -> float:
    """From 48/11 at uniform flux (Bi = 0) to 3.65679 at a fixed wall temperature; Bi = h_ext D / k.

    The slowest mode of t'' + t'/r + e (1 - r^2) t = 0, with t'(1) = -Bi t(1) / 2, has the overall Nusselt number e/2.
    """
    if biot < 1e-6:
        return 48 / 11
    low, high = 0.0, 7.4
    for _ in range(60):
        middle = (low + high) / 2
        value, slope = _mode_at_wall(middle)
        low, high = (middle, high) if value + 2 * slope / biot > 0 else (low, middle)
    return 1 / (2 / low - 1 / biot)


def _mode_at_wall(eigenvalue: float) -> tuple[float, float]:
    terms = [0.0, 1.0]  # of the series in r^2
    for order in range(1, 30):
        terms.append(eigenvalue * (terms[-2] - terms[-1]) / (2 * order) ** 2)
    return sum(terms), float(2 * np.arange(30) @ terms[1:])
