"""Starts from the last solutions of a sweep."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from nanopipe.solver.numerics.extrapolation import Extrapolation


def trail_of(places, function):
    extrapolation = Extrapolation()
    for place in places:
        extrapolation.add(place, np.array([function(place)]))
    return extrapolation


@pytest.mark.parametrize("degree", range(7))
def test_evenly_spaced_solutions_continue_a_polynomial(degree):
    polynomial = np.polynomial.Polynomial(np.arange(1.0, degree + 2))
    extrapolation = trail_of(0.1 * np.arange(degree + 1), polynomial)
    assert extrapolation.extrapolate(0.1 * (degree + 1)) == pytest.approx([polynomial(0.1 * (degree + 1))], rel=1e-12)


@given(st.lists(st.sampled_from([0, 1e-12, 1e-6, 0.01, 0.1, -0.1]), min_size=1, max_size=12), st.floats(-0.2, 0.2))
def test_errors_grow_at_most_200_fold_however_close_the_solutions_lie(steps, onward):
    places, noise = 7 + np.cumsum(steps), np.random.default_rng(0)
    extrapolation = trail_of(places, lambda _: 1 + noise.choice([-1e-9, 1e-9]))
    assert extrapolation.extrapolate(places[-1] + onward) == pytest.approx([1], abs=2.01e-7, rel=0)
