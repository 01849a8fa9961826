"""A start for the next solve of a sweep, from the solutions before it."""

import math
from collections import deque

import numpy as np

from nanopipe.cases.arrays import Array

_MOST_POINTS = 7
_MOST_AMPLIFICATION = 200  # of the solutions' own errors; seven evenly spaced ones give 127


class Extrapolation:
    """The last solutions along one parameter, on which they depend smoothly."""

    def __init__(self) -> None:
        self._points: deque[tuple[float, Array]] = deque(maxlen=_MOST_POINTS)

    def add(self, place: float, solution: Array) -> None:
        if any(place == known for known, _ in self._points):
            self.clear()
        self._points.append((place, solution))

    def clear(self) -> None:
        self._points.clear()

    def extrapolate(self, place: float) -> Array:
        """By the polynomial through as many of the last solutions as is safe. One alone is always safe."""
        places, solutions = zip(*self._points, strict=True)
        candidates = (_lagrange_weights(places[first:], place) for first in range(len(places)))
        weights = next(own for own in candidates if np.abs(own).sum() <= _MOST_AMPLIFICATION)
        return weights @ np.array(solutions[-len(weights) :])


def _lagrange_weights(places: tuple[float, ...], place: float) -> Array:
    return np.array([math.prod((place - other) / (own - other) for other in places if other != own) for own in places])
