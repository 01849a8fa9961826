"""The section that shows fitted formulas."""

from collections.abc import Iterator
from typing import Any

from nanopipe.cases.schema.passages import name_by_twist_ratio, word_for_twist_ratio
from nanopipe.postprocess.fitting.fits import ALL_CASES, Fit
from nanopipe.postprocess.fitting.forms import constant_in_words, symbol_of
from nanopipe.postprocess.report.drawing.document import Block, FormulaBlock, TableBlock, Text
from nanopipe.postprocess.report.drawing.figures import parity
from nanopipe.postprocess.report.wording.labels import percent, span

FIT_FILES = ["fit_errors", "fit_constants", "parity_fits", "parity_own"]


def fit_blocks(fits: list[Fit], origin: str) -> Iterator[Block]:
    if not fits:
        return
    for fit in fits:
        if fit.is_best or not _is_refit(fit):
            ranges = ", ".join(_valid_range(name, ends) for name, ends in fit.valid_range.items())
            opening = "Fitted" if fit.cases == ALL_CASES else f"For {fit.cases}: fitted"
            symbols = "Gz = Re Pr D/x; φ is a fraction." if _is_refit(fit) else "φ is a fraction."
            if tied := fit.details.get("moves_with_the_others"):
                symbols += f" Left out for moving with the other variables: {', '.join(map(symbol_of, tied))}."
            if "grashof" in fit.valid_range and fit.case_ids:
                symbols += " Gr is on the local difference between wall and bulk temperature."
            yield Text(f"{opening} to {len(fit.observed)} points, and valid for {ranges}. {symbols}")
        yield Text(f"{fit.label[0].upper()}{fit.label[1:]}: within {percent(fit.max_error)}.")
        yield FormulaBlock(fit.latex, fit.formula)
    errors = [
        {
            "form": fit.label,
            "worst error (%)": _in_percent(fit.max_error),
            "mean error (%)": _in_percent(fit.mean_error),
            "worst on cases left out (%)": _in_percent(fit.holdout_max_error),
            "cases": fit.cases,
        }
        for fit in fits
    ]
    yield TableBlock("fit_errors", "How well each form fits.", errors)
    yield TableBlock("fit_constants", "Fitted constants, with their confidence intervals.", constant_rows(fits))
    shown = [fit for fit in fits if _is_refit(fit)]
    caption = f"The fits against the {origin} values."
    if shown and sum(fit.is_best for fit in fits) > 1:
        shown = [fit for fit in fits if fit.is_best]
        caption = f"The best fit of each group against the {origin} values."
    if series := {fit.title: (fit.observed, fit.predicted) for fit in reversed(shown)}:
        yield parity("parity_fits", caption, series, (f"{origin} Nu", "fitted Nu"))
    if users_fits := [fit for fit in fits if fit.form == "own"]:
        series = {fit.title: (fit.observed, fit.predicted) for fit in users_fits}
        symbol = users_fits[0].formula.split()[0]
        caption = f"Your formula against the {origin} values."
        yield parity("parity_own", caption, series, (f"{origin} {symbol}", f"fitted {symbol}"))


def constant_rows(fits: list[Fit]) -> list[dict[str, Any]]:
    return [
        {"form": fit.title, "constant": constant_in_words(key), "value": fit.parameters[key]}
        | dict(zip(["95 % from", "95 % to"], interval or (None, None), strict=True))
        for fit in fits
        for key, interval in fit.intervals.items()
    ]


def _is_refit(fit: Fit) -> bool:
    """Whether it is one of the forms that compete for the same Nusselt numbers."""
    return fit.formula.startswith("Nu") and fit.form not in ("own", "mean_power_law")


def _in_percent(error: float | None) -> float | None:
    return None if error is None else round(100 * error, 2)


def _valid_range(name: str, ends: tuple[float, float]) -> str:
    if name == "twist_ratio" and word_for_twist_ratio(ends[0]):
        return f"a {name_by_twist_ratio(ends[0])}"
    return f"{symbol_of(name)} {span(ends)}"
