"""A fit needs more points than constants, and a test on cases left out needs enough cases to remain."""

import numpy as np
import pytest

from helpers import grid
from nanopipe.cases.errors import InputError
from nanopipe.postprocess.fitting.fits import fit_all, fit_coefficient, fit_means
from nanopipe.postprocess.fitting.user_fit import fit_user_form
from nanopipe.postprocess.fitting.user_form import parse_form


def cases(reynolds, fractions=0.0):
    reynolds, fractions = np.broadcast_arrays(np.array(reynolds, dtype=float), fractions)
    values = 0.5 * reynolds**0.4 * (1 + fractions) ** 2 + 0.01 * np.arange(len(reynolds)) ** 2
    table = {"case": np.arange(len(reynolds)), "reynolds": reynolds, "volume_fraction": fractions}
    return table | {"nusselt_mean": values, "observed": values}


@pytest.mark.parametrize(
    ("table", "count"),
    [
        (cases([900, 900], [0, 0.02]), 0),
        (cases([500, 900]), 0),
        (cases([500, 900, 1500]), 1),
        (cases([500, 900, 500], [0, 0, 0.02]), 0),
        (cases([500, 900, 500, 900], [0, 0, 0.02, 0.02]), 1),
    ],
)
def test_a_power_law_needs_more_cases_than_constants(table, count):
    fits = fit_means(table) + fit_coefficient(table)
    assert len(fits) == 2 * count
    assert all(fit.holdout_max_error > fit.max_error > 1e-4 for fit in fits)


def test_so_does_your_own_formula():
    with pytest.raises(InputError, match="2 constants need 3 points"):
        fit_user_form(parse_form("Nu = a*Re^b"), cases([500, 900]), "the table")


@pytest.mark.parametrize(("reynolds", "is_tested"), [((700, 1400), False), ((700, 1000, 1400), True)])
def test_one_case_cannot_test_the_exponent_of_reynolds(reynolds, is_tested):
    points = grid(fractions=(0.01,), reynolds=reynolds, prandtl=(5,))
    fits = fit_all(points | {"nusselt": 1.5 * points["reynolds"] ** 0.4 * points["x_over_d"] ** -0.3})
    (power_law,) = (fit for fit in fits if fit.name == "power_law")
    assert power_law.parameters["exponents.reynolds"] == pytest.approx(0.4)
    assert (power_law.holdout_max_error is not None) == is_tested
