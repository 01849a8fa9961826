"""A table that a case file names, as the lists that could stand in its place."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from nanopipe.cases.arrays import Array
from nanopipe.cases.errors import InputError
from nanopipe.cases.reading import units
from nanopipe.cases.tables.measured import Measured
from nanopipe.cases.tables.sheet import named_rows


@dataclass(frozen=True)
class Lists:
    keys: dict[str, Any]  # as they would stand in the case
    remarks: list[str]


def as_lists(table: Measured, kinds: Mapping[str, units.Kind]) -> Lists:
    """The columns named in `kinds`, written as quantities of those kinds."""
    arrays = in_order(table, kinds)
    return Lists({name: written(arrays[name], kind) for name, kind in kinds.items()}, table.remarks)


def written(values: Array, kind: units.Kind) -> list[str | float]:
    return [kind.format(value) for value in values.tolist()]


def in_order(table: Measured, kinds: Mapping[str, units.Kind]) -> dict[str, Array]:
    """The columns named in `kinds`, without incomplete rows, sorted by the first and with each of its values once."""
    table.check({f"{name} ({kind.unit or '-'})": (name,) for name, kind in kinds.items()})
    table = table.complete(*kinds)
    first = next(iter(kinds))
    order = np.argsort(table.columns[first], kind="stable")
    numbers = np.array(table.rows)[order]
    values = np.array([table.columns[name][order] for name in kinds])
    is_repeat = np.append(False, np.diff(values[0]) == 0)
    differs = np.append(False, np.diff(values).any(axis=0))
    if (is_repeat & differs).any():
        place = (is_repeat & differs).argmax()
        raise InputError(
            f"{table.path}: rows {numbers[place - 1]} and {numbers[place]} give different values at the same {first}, "
            f"{kinds[first].format(values[0, place])}. Keep one of them, or their mean."
        )
    if is_repeat.any():
        table.remarks.append(
            f"{table.path}: Left out for repeating another: {named_rows(numbers[is_repeat].tolist())}."
        )
    return dict(zip(kinds, values[:, ~is_repeat], strict=True))
