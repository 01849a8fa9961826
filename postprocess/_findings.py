"""What a study found, in plain sentences made from its numbers."""

from dataclasses import dataclass

import numpy as np

from nanopipe.postprocess._catalogue import CORRELATIONS
from nanopipe.postprocess._discretisation import ERROR_COLUMNS
from nanopipe.postprocess._figures import CONCENTRATION_KEYS, FLOW_KEYS
from nanopipe.postprocess._fit import Fit, fit_all
from nanopipe.postprocess._labels import percent, span
from nanopipe.postprocess._ranking import Comparison, rank
from nanopipe.postprocess._results import Gathered
from nanopipe.postprocess._table import Table, length, rows_of

_BASES = dict(zip(FLOW_KEYS, ["Re", "velocity", "mass flow", "volume flow"], strict=True))


@dataclass(frozen=True)
class Analysis:
    results: Gathered
    fits: list[Fit]
    published: list[Comparison]  # the correlations that this study is about

    @property
    def warnings(self) -> list[str]:
        failures = dict.fromkeys(self.results.failed.get("failure", []), 0)
        for cause in self.results.failed.get("failure", []):
            failures[cause] += 1
        failed = [f"{count} failed and left out of the fits: {cause}" for cause, count in failures.items()]
        return failed[:10] + self.results.warnings + [text for fit in self.fits for text in fit.warnings]


def analyse(results: Gathered) -> Analysis:
    points = results.points()
    featured = [
        CORRELATIONS[name]
        for name in results.presentation.output.correlations or ["davarnejad"]
        if name in CORRELATIONS
    ]
    return Analysis(results, fit_all(points), [item for item in rank(results, featured) if len(item.reference)])


def findings(analysis: Analysis) -> list[str]:
    solved, total = analysis.results.solved, length(analysis.results.summary)
    if not length(solved):
        return ["No case was solved."]
    sentences = [
        f"{length(solved)} of {total} cases were solved, at Re {span(solved['reynolds'])} and "
        f"Pr {span(solved['prandtl'])}."
        if total > 1
        else f"The case was solved at Re {span(solved['reynolds'])} and Pr {span(solved['prandtl'])}.",
        f"The mean Nusselt number is {span(solved['nusselt_mean'])}, the mean h is "
        f"{span(solved['h_mean_W_m2K'], 'W/m²K')}, and the pressure drop is {span(solved['pressure_drop_Pa'], 'Pa')}.",
        *_effect_of_particles(analysis.results),
        _error_bar(solved),
    ]
    if analysis.fits:
        best = analysis.fits[0]
        sentences.append(f"The best refit, {best.name}, is within {percent(best.max_error)} of every local Nu.")
    for row in (comparison.row() for comparison in analysis.published):
        sentences.append(
            f"The published {row['name']} misses the simulated {row['quantity']} by {percent(row['mean_deviation'])} "
            f"on average (bias {percent(row['bias'], signed=True)}), and by {percent(row['worst_deviation'])} at worst."
        )
    return sentences


def _error_bar(solved: Table) -> str:
    checked, inferred, unchecked = (
        int(np.sum(solved["error_basis"] == basis)) for basis in ("checked", "inferred", "not checked")
    )
    if not checked:
        return "The discretisation error was not estimated; `nanopipe converge` does that."
    mean, local, _, pressure = (percent(np.nanmax(solved[column])) for column in ERROR_COLUMNS)
    basis = f"{checked} checked on a second mesh" + f", {inferred} inferred from those" * bool(inferred)
    basis += f", {unchecked} not checked" * bool(unchecked)
    return (
        f"The estimated discretisation error is at most {mean} in mean Nu, {local} in local Nu and {pressure} in "
        f"pressure drop (cases: {basis})."
    )


def _effect_of_particles(results: Gathered) -> list[str]:
    """The highest against the lowest concentration, all else equal."""
    rows = rows_of(results.solved)
    others = [key for key in results.swept_keys if key not in CONCENTRATION_KEYS]
    low, high = (extreme(row["volume_fraction"] for row in rows) for extreme in (min, max))
    dilute, dense = (
        {repr([row[key] for key in others]): row for row in rows if row["volume_fraction"] == fraction}
        for fraction in (low, high)
    )
    pairs = [(dilute[key], dense[key]) for key in dilute if key in dense]
    record = results.record(rows[0]["case"])
    if low == high or not pairs or record is None:
        return []

    def change(column: str) -> str:
        ratios = [after[column] / before[column] - 1 for before, after in pairs]
        return " to ".join(dict.fromkeys(percent(ratio, signed=True) for ratio in (min(ratios), max(ratios))))

    basis = _BASES[f"inlet.{record.case.inlet.flow_key}"]
    return [
        f"At equal {basis}, going from {100 * low:.3g} to {100 * high:.3g} % of particles changes the mean h by "
        f"{change('h_mean_W_m2K')} and the pumping power by {change('pumping_power_W')}."
    ]
