"""What a study found, in plain sentences made from its numbers."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from nanopipe.cases._case import Case
from nanopipe.cases._conditions import LAMINAR_LIMIT
from nanopipe.cases._section import unit_of
from nanopipe.cases._sweep import look_up
from nanopipe.postprocess._catalogue import CORRELATIONS
from nanopipe.postprocess._discretisation import ERROR_COLUMNS
from nanopipe.postprocess._figures import CONCENTRATION_KEYS, FLOW_KEYS
from nanopipe.postprocess._fit import Fit, fit_all, fit_friction
from nanopipe.postprocess._labels import counted, percent, span
from nanopipe.postprocess._ranking import Comparison, rank
from nanopipe.postprocess._results import Gathered
from nanopipe.postprocess._table import Table, length, rows_of

type Row = dict[str, Any]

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
        return (
            failed[:10]
            + self.results.warnings
            + list(dict.fromkeys(text for fit in self.fits for text in fit.warnings))
        )


def analyse(results: Gathered) -> Analysis:
    points = results.points()
    featured = [
        CORRELATIONS[name]
        for name in results.presentation.output.correlations or ["davarnejad"]
        if name in CORRELATIONS
    ]
    return Analysis(
        results,
        fit_all(points, results.presentation.output.fit_transitional) + fit_friction(results.solved),
        [item for item in rank(results, featured) if len(item.reference)],
    )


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
        *_exchanger(solved),
        *_tape(solved),
        *_effect_of_particles(analysis.results),
        _error_bar(solved),
    ]
    best = [fit for fit in analysis.fits if fit.is_best]
    sentences += [
        f"The best {regime}refit, {fit.name}, is within {percent(fit.max_error)} of the local Nu it is fitted to."
        for fit, regime in zip(best, ["laminar ", "turbulent "] if len(best) > 1 else [""], strict=False)
    ]
    if (
        count := np.sum(solved["regime"] == "transitional")
    ) and not analysis.results.presentation.output.fit_transitional:
        sentences.append(f"Kept out of the fits as transitional: {counted(count, 'case')}.")
    sentences += _claims(analysis.results)
    return sentences + _published(analysis.published)


def _published(comparisons: list[Comparison]) -> list[str]:
    rows = [comparison.row() for comparison in comparisons]
    verdicts = [
        f"{row['name']} is off by {percent(row['mean_deviation'])} on average (bias {percent(row['bias'], signed=True)}"
        f"{'; it does not strictly apply' * ('not like' in row['remark'] or 'outside' in row['remark'])})"
        for row in rows
    ]
    return [f"Against the simulation, the published {'; '.join(verdicts)}."] * bool(verdicts)


def _error_bar(solved: Table) -> str:
    checked, inferred, unchecked = (
        int(np.sum(solved["error_basis"] == basis)) for basis in ("checked", "inferred", "not checked")
    )
    if not checked:
        return "The discretisation error was not estimated; `nanopipe converge` does that."
    mean, local, _, pressure = (percent(np.fmax.reduce(solved[column])) for column in ERROR_COLUMNS)
    basis = f"{checked} checked on a second mesh" + f", {inferred} inferred from those" * bool(inferred)
    basis += f", {unchecked} not checked" * bool(unchecked)
    return (
        f"The estimated discretisation error is at most {mean} in mean Nu, {local} in local Nu and {pressure} in "
        f"pressure drop (cases: {basis})."
    )


def _exchanger(solved: Table) -> list[str]:
    if "effectiveness" not in solved:
        return []
    return [
        f"The duty is {span(np.abs(solved['heat_rate_W']), 'W')}, "
        f"U is {span(solved['overall_coefficient_W_m2K'], 'W/m²K')} "
        f"and the effectiveness is {span(solved['effectiveness'])}."
    ]


def _tape(solved: Table) -> list[str]:
    if "tape_gain_at_equal_power" not in solved:
        return []
    laminar = solved["plain_reynolds_at_equal_power"] <= LAMINAR_LIMIT
    friction = (solved["friction_factor_apparent"] * solved["reynolds"] / 64)[solved["twist_ratio"] > 0]
    sentences = [f"The tape multiplies friction by {span(friction)}."]
    if laminar.any():
        sentences.append(
            f"At equal pumping power it multiplies the mean Nu by {span(solved['tape_gain_at_equal_power'][laminar])}, "
            f"in the {counted(laminar.sum(), 'case')} in which the plain tube would still be laminar."
        )
    return sentences


def _pairs(results: Gathered) -> list[tuple[Row, Row]]:
    """Cases at the lowest and at the highest concentration that are otherwise the same."""
    key = next((key for key in CONCENTRATION_KEYS if key in results.swept_keys), None)
    rows, others = rows_of(results.solved), [other for other in results.swept_keys if other != key]
    if key is None or len(levels := sorted({row[key] for row in rows})) < 2:
        return []
    dilute, dense = (
        {repr([row[other] for other in others]): row for row in rows if row[key] == level}
        for level in (levels[0], levels[-1])
    )
    return [(dilute[same], dense[same]) for same in dilute if same in dense]


def _change(pairs: list[tuple[Row, Row]], column: str) -> str:
    ratios = [after[column] / before[column] - 1 for before, after in pairs]
    return " to ".join(dict.fromkeys(percent(ratio, signed=True) for ratio in (min(ratios), max(ratios))))


def _effect_of_particles(results: Gathered) -> list[str]:
    pairs = _pairs(results)
    if not pairs or (record := results.record(pairs[0][0]["case"])) is None:
        return []
    low, high = (100 * row["volume_fraction"] for row in pairs[0])
    return [
        f"At equal {_BASES[f'inlet.{record.case.inlet.flow_key}']}, going from {low:.3g} to {high:.3g} % of particles "
        f"changes the mean h by {_change(pairs, 'h_mean_W_m2K')} "
        f"and the pumping power by {_change(pairs, 'pumping_power_W')}."
    ]


def _claims(results: Gathered) -> list[str]:
    def is_at(row: Row, key: str, value: str | float) -> bool:
        kind, record = unit_of(Case, key), results.record(row["case"])
        try:
            return bool(record and look_up(record.case.model_dump(), key) == (kind.parse(value) if kind else value))
        except ValueError:
            return False

    sentences = []
    for claim in results.presentation.claims:
        pairs = [
            pair
            for pair in _pairs(results)
            if isinstance(pair[0].get(claim.column), float) and all(is_at(pair[0], *item) for item in claim.at.items())
        ]
        ours = (
            f"the simulation gives {_change(pairs, claim.column)}" if pairs else "this sweep has no such pair of cases"
        )
        sentences.append(f"{claim.text} is {percent(claim.gain, signed=True)}; {ours}.")
    return sentences
