"""A case in a sweep equals that case alone."""

import re

import numpy as np

import nanopipe
from identities.runs import ITERATIONS, Check, load, without

# Columns that belong to the study, or are differences of nearly equal numbers.
_NOT_COMPARED = re.compile(r"group|.*_(error|imbalance|drift)")


def other_values(case, key):
    """Candidates for another value of a key that the case gives, from its type. Near ones share mesh and flow."""
    value = case[key]
    if isinstance(value, bool):
        return [not value]
    if isinstance(value, int):
        return [value + 2]
    if isinstance(value, float):
        return [value * 1.02, value * 0.98] if value else []
    if isinstance(value, list):
        words = [value[::-1], value[:-1]]
        return words if isinstance(value[-1], str) else [[*value[:-1], value[-1] * factor] for factor in (1.02, 0.98)]
    return choices(case, key)


def choices(case, key):
    """The names that a key takes, which the refusal of an unknown one lists."""
    try:
        load(without(case, key) | {key: "?"})
    except nanopipe.InputError as error:
        if listed := re.search(r"Choose from: (.*?)\.(\s|$)", str(error)):
            return listed[1].split(", ")
    return []


def accepted_pair(case, key, first, others):
    """`first`, and the first of the others that makes a sweep of two cases with it. None if none does."""
    for other in others:
        try:
            if len(load(without(case, key), {key: [first, other]})) == 2:
                return [first, other]
        except nanopipe.InputError:
            continue
    return None


def sweep_of_any_key(runs, case, chance):
    """Of the case's numbers, one is chosen by chance."""
    numbers = [key for key, value in case.items() if isinstance(value, float) and not key.startswith("mesh")]
    for key in chance.permutation(numbers).tolist():
        if values := accepted_pair(case, key, case[key], other_values(case, key)):
            return sweep_against_alone(runs, case, key, values, runs.row(case))
    return []


def sweep_against_alone(runs, case, key, values, first=None):
    """Both cases are compared, since either may be solved first. All numbers of both tables count."""
    rows_alone = [first or runs.swept(case, key, values[:1])[0], *runs.swept(case, key, values[1:])]
    for value, swept, alone in zip(values, runs.swept(case, key, values), rows_alone, strict=True):
        differences = {name: _difference(name, swept[name], alone[name]) for name in alone}
        for name, column in alone.local.items():
            differences[f"local {name}"] = _difference(name, swept.local.get(name, np.nan), column)
        worst = max(differences, key=differences.get)
        what = f"{key} = {value} in a sweep over {values} against alone, the relative difference in {worst}"
        yield Check(what, differences[worst], 0, ITERATIONS, (swept,))


def _difference(name, swept, alone):
    """Relative to the column's largest value. An assumption's effect is a relative change already."""
    swept, alone = np.asarray(swept), np.asarray(alone)
    if _NOT_COMPARED.fullmatch(name) or alone.dtype.kind not in "fi":
        return 0.0
    if swept.shape != alone.shape or np.any(np.isfinite(swept) != np.isfinite(alone)):
        return np.inf
    known = np.isfinite(alone)
    scale = 1 if "_effect" in name else np.abs(alone[known]).max(initial=1e-300)
    return float(np.abs(swept[known] - alone[known]).max(initial=0) / scale)
