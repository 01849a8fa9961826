"""The assumptions of a sweep in words: a warning for each that matters, and the largest beside the error bar."""

import itertools
from collections.abc import Mapping, Sequence
from typing import Any

from nanopipe.postprocess.errors.stakes import ASSUMPTIONS, MATTERS, Stake
from nanopipe.postprocess.report.wording.labels import describe

type Stakes = Mapping[str, Sequence[Stake]]  # by case id
type Swept = Mapping[str, Mapping[str, Any]]

_QUANTITIES = {
    "nusselt": "the mean Nu",
    "pressure_drop": "the pressure drop",
    "heat_rate": "the heat rate",
    "overall_coefficient": "U",
}
_CASES_NAMED = 3
_NEGLIGIBLE = 1e-4


def assumption_warnings(stakes: Stakes, swept: Swept) -> list[str]:
    """One for each assumption, stream and cause, the weightiest first."""
    groups: dict[tuple[str, str, str], dict[str, Stake]] = {}
    for case, own in stakes.items():
        for stake in own:
            if stake.matters:
                groups.setdefault((stake.assumption, stake.stream, stake.cause), {})[case] = stake
    ordered = sorted(groups.values(), key=lambda group: -max(abs(stake.largest) for stake in group.values()))
    return [_warning(group, swept) for group in ordered]


def _warning(group: Mapping[str, Stake], swept: Swept) -> str:
    worst_first = sorted(group, key=lambda case: -abs(group[case].largest))
    stakes, first = list(group.values()), group[worst_first[0]]
    numbers = {name: _range([stake.numbers[name] for stake in stakes]) for name in first.numbers}
    sentences = [first.cause.format(**numbers), ASSUMPTIONS[first.assumption].remedy]
    if effect := effect_clause(stakes):
        sentences.insert(0, f"{effect[0].upper()}{effect[1:]}.")
    elif first.stream != "tube":
        sentences.insert(0, f"In the {first.stream}:")
    return " ".join(sentences) + which_cases(worst_first, swept)


def effect_clause(stakes: Sequence[Stake]) -> str:
    """Such as "local properties would lower the pressure drop by about 55 %", for stakes of one assumption."""
    first = stakes[0]
    effects = {
        quantity: values
        for quantity in _QUANTITIES
        if (values := [stake.effects[quantity] for stake in stakes if quantity in stake.effects])
    }
    sizes = {quantity: max(map(abs, values)) for quantity, values in effects.items()}
    least = max(min(max(sizes.values(), default=0), MATTERS / 2), _NEGLIGIBLE)
    shown = sorted((quantity for quantity in sizes if sizes[quantity] >= least), key=lambda name: -sizes[name])
    if not shown:
        return ""
    where = "" if first.stream == "tube" else f" in the {first.stream}"
    changes = " and ".join(_change(_QUANTITIES[quantity], effects[quantity]) for quantity in shown)
    return f"{ASSUMPTIONS[first.assumption].lifted}{where} would {changes}"


def _change(quantity: str, effects: list[float]) -> str:
    if min(effects) < 0 < max(effects):
        return f"change {quantity} by about -{_rounded(min(effects))} to +{_rounded(max(effects))} %"
    sizes = dict.fromkeys(_rounded(extreme(effects, key=abs)) for extreme in (min, max))
    return f"{'raise' if sum(effects) > 0 else 'lower'} {quantity} by about {' to '.join(sizes)} %"


def _rounded(effect: float) -> str:
    """In per cent, with no more digits than an estimate deserves."""
    size = 100 * abs(effect)
    return f"{float(f'{size:.1g}' if size < 1 else f'{round(size):.2g}'):g}"


def _range(values: list[float]) -> str:
    return " to ".join(dict.fromkeys(f"{float(f'{value:.3g}'):g}" for value in (min(values), max(values))))


def which_cases(cases: Sequence[str], swept: Swept) -> str:
    """A remark in brackets that names the first few; none for a study of one case."""
    if len(swept) == 1:
        return ""
    names = "; ".join(describe(swept[case], swept[case]) for case in cases[:_CASES_NAMED])
    return f" ({len(cases)} of {len(swept)} cases{', foremost' if len(cases) > _CASES_NAMED else ''}: {names})"


def beyond_the_error_bar(stakes: Stakes) -> str:
    """The sentence that follows the discretisation error."""
    largest = Stake()
    fails_by_an_unknown_amount = False
    wanted: dict[str, None] = {}
    for stake in itertools.chain.from_iterable(stakes.values()):
        if abs(stake.largest) > abs(largest.largest):
            largest = stake
        if stake.is_broken and not stake.effects:
            fails_by_an_unknown_amount = True
        if stake.unchecked_for:
            wanted[stake.unchecked_for] = None
    clause = effect_clause([largest])
    if clause:
        text = f"The accuracy rests on the model's assumptions too. The largest: {clause}"
        text += " in the worst case." if len(stakes) > 1 else "."
    else:
        text = "No assumption of the model that could be weighed changes a result by 0.01 %."
    if fails_by_an_unknown_amount:
        text += " Another assumption fails, by an unknown amount; see the warnings."
    if wanted:
        text += f" Not all could be weighed, for want of {' and '.join(wanted)}."
    return text


def assumption_rows(stakes: Stakes) -> list[dict[str, Any]]:
    """For the report: each assumption that some case makes, with its largest effect."""
    groups: dict[tuple[str, str], list[Stake]] = {}
    for own in stakes.values():
        for stake in own:
            groups.setdefault((stake.assumption, stake.stream), []).append(stake)
    rows = []
    for (name, stream), group in groups.items():
        worst = max(group, key=lambda stake: abs(stake.largest))
        unknown = f"not weighed, for want of {worst.unchecked_for}" if worst.unchecked_for else "not known"
        rows.append(
            {
                "assumption": name.replace("_", " ") + ("" if stream == "tube" else f" ({stream})"),
                "at stake, in the worst case": effect_clause([worst]) or ("under 0.01 %" if worst.effects else unknown),
                "cases warned of": sum(stake.matters for stake in group),
            }
        )
    return rows
