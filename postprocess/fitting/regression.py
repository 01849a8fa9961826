"""Least squares, its confidence intervals, and cross-validation.

numpy alone: importing scipy.optimize takes longer than solving a case. The tests hold both functions against scipy.
"""

import math
from collections.abc import Callable, Sequence
from statistics import NormalDist

import numpy as np

from nanopipe.cases.arrays import Array
from nanopipe.postprocess.tables import Table, select

type Residuals = Callable[[Array], Array]

_FOLDS = 5
_ROWS_AT_ONCE = 10_000


def least_squares(residuals: Residuals, start: Array) -> Array:
    """Levenberg-Marquardt, for a few parameters of order one."""
    best = start
    misfit = residuals(start)
    damping = 1e-6
    slopes = np.empty((len(start), len(misfit)))
    for _ in range(100):
        for row, step in zip(slopes, 1e-7 * np.eye(len(best)), strict=True):
            row[:] = (residuals(best + step) - misfit) / 1e-7
        normal = slopes @ slopes.T
        gradient = slopes @ misfit
        while True:
            step = np.linalg.lstsq(normal + damping * np.eye(len(best)), gradient)[0]
            with np.errstate(all="ignore"):
                trial = residuals(best - step)
                if trial @ trial < misfit @ misfit:
                    break
            damping *= 10
            if damping > 1e8:
                return best
        gain = 1 - (trial @ trial) / (misfit @ misfit)
        best = best - step
        misfit = trial
        damping /= 30
        if gain < 1e-9:
            break
    return best


def half_widths(residuals: Residuals, best: Array) -> Array:
    """Half-widths of 95 % intervals from the linearised covariance; infinite where the data leave a parameter free."""
    slopes = _jacobian(residuals, best)
    misfit = residuals(best)
    freedom = len(misfit) - len(best)
    if freedom < 1:
        return np.full(len(best), np.inf)
    _, singular, directions = np.linalg.svd(triangle_of(slopes))
    variances = np.sum((directions / np.maximum(singular, 1e-30)[:, None]) ** 2, axis=0)
    widths = student_t(freedom) * np.sqrt(variances * (misfit @ misfit) / freedom)
    return np.where(variances < 1e16, widths, np.inf)


def count_determined(residuals: Residuals, at: Array, tolerance: float) -> int:
    """How many parameters, or combinations of them, the data determine: the rank of the Jacobian."""
    return int(np.linalg.matrix_rank(triangle_of(_jacobian(residuals, at)), rtol=tolerance))


def cross_validate(points: Table, cases: Array, errors_of: Callable[[Table, Table], Array | None]) -> Array | None:
    """Each point's relative error in a fit that leaves out its whole case, whose stations are too alike to test it.

    `errors_of(training, left_out)` is None where the training points cannot determine the constants. So is the result.
    """
    order: dict[object, int] = {}
    numbers = np.fromiter((order.setdefault(case, len(order)) for case in cases), dtype=int)
    if len(order) < 2:
        return None
    # Shuffled, since every fifth case of a sweep may be all the cases of one concentration.
    folds = np.random.default_rng(0).permutation(len(order))[numbers] % _FOLDS
    errors = np.empty(len(folds))
    for fold in range(folds.max() + 1):
        found = errors_of(select(points, folds != fold), select(points, folds == fold))
        if found is None or not np.isfinite(found).all():
            return None
        errors[folds == fold] = np.abs(found)
    return errors


def triangle_of(columns: Sequence[Array]) -> Array:
    """R of the QR factors of a tall matrix, which holds all that least squares needs of it.

    It is built up in pieces, as numpy would copy the whole matrix several times.
    """
    triangle = np.zeros((len(columns), len(columns)))
    for start in range(0, len(columns[0]), _ROWS_AT_ONCE):
        piece = np.column_stack([column[start : start + _ROWS_AT_ONCE] for column in columns])
        triangle = np.linalg.qr(np.vstack([piece, triangle]), mode="r")
    return triangle


def student_t(freedom: int) -> float:
    """The 97.5 % quantile of Student's t: closed forms, then the series 26.7.5 of Abramowitz and Stegun."""
    if freedom <= 2:
        return math.tan(0.475 * math.pi) if freedom == 1 else 0.95 * math.sqrt(2 / (1 - 0.95**2))
    z = NormalDist().inv_cdf(0.975)
    terms = [
        z,
        (z**3 + z) / 4,
        (5 * z**5 + 16 * z**3 + 3 * z) / 96,
        (3 * z**7 + 19 * z**5 + 17 * z**3 - 15 * z) / 384,
        (79 * z**9 + 776 * z**7 + 1482 * z**5 - 1920 * z**3 - 945 * z) / 92160,
    ]
    return sum(term / freedom**power for power, term in enumerate(terms))


def _jacobian(residuals: Residuals, at: Array) -> list[Array]:
    return [(residuals(at + step) - residuals(at - step)) / 2e-5 for step in 1e-5 * np.eye(len(at))]
