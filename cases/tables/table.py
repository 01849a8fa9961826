"""A table's columns in SI, with all that is wrong with it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from nanopipe.cases.errors import InputError
from nanopipe.cases.tables.columns import Heading
from nanopipe.cases.tables.numerals import is_missing
from nanopipe.cases.tables.options import ALL
from nanopipe.cases.tables.sheet import named_rows

_MOST_NAMED = 8  # faults or data sets, in one message


@dataclass(frozen=True)
class Measured:
    """Columns by name, with NaN for empty cells. A repeating column has one row for each repeat."""

    path: Path
    rows: list[int]  # numbered as in the file
    data_sets: list[str]  # the name of each row's, or ""
    columns: dict[str, NDArray[Any]]
    headings: dict[str, Heading]
    found: str  # all the file's headings, for messages
    remarks: list[str]
    faults: list[str] = field(default_factory=list)  # `check` raises them
    labels: tuple[str, ...] = ()  # the headings of the columns that name the data sets
    constants: tuple[str, ...] = ()  # the texts that unused columns hold in every row

    def check(self, needs: Mapping[str, Sequence[str]], several: bool = False) -> None:
        """Raises all that is wrong in one message.

        `needs` has, under an example of a heading, columns of which one must be there. `several` allows data sets.
        """
        faults = list(self.faults)
        if missing := {example: names for example, names in needs.items() if self.columns.keys().isdisjoint(names)}:
            example, names = next(iter(missing.items()))
            faults.append(
                f"no column for {', '.join(' or '.join(names) for names in missing.values())}. Headings found: "
                f'{self.found}. Recognised: {", ".join(self.columns)}. Add one headed like "{example}", or say which '
                f"it is with --column {names[0]}=HEADING."
            )
        if not several and len(sets := list(filter(None, dict.fromkeys(self.data_sets)))) > 1:
            named = ", ".join(sets[:_MOST_NAMED]) + (", ..." if len(sets) > _MOST_NAMED else "")
            by = f", told apart by {' and '.join(self.labels)}" if self.labels else ""
            way_out = f"--column ignore={self.labels[0]}" if len(self.labels) == 1 else f"--data-set {ALL}"
            faults.append(
                f'holds several data sets ({named}){by}. Choose one, as in --data-set "{sets[-1]}", '
                f"or take them as one with {way_out}."
            )
        if len(faults) > _MOST_NAMED:
            faults[_MOST_NAMED - 1 : -1] = [f"{len(faults) - _MOST_NAMED} more faults are not shown."]
        if faults:
            faults += [remark.removeprefix(f"{self.path}: ") for remark in self.remarks if "UTF-8" in remark]
            raise InputError(f"{self.path}: " + "\n  ".join(faults))

    def named(self, name: str) -> "Measured":
        return replace(self, data_sets=[name] * len(self.rows))

    def select(self, kept: NDArray[np.bool_]) -> "Measured":
        return replace(
            self,
            rows=np.array(self.rows)[kept].tolist(),
            data_sets=np.array(self.data_sets)[kept].tolist(),
            columns={name: values[..., kept] for name, values in self.columns.items()},
        )

    def without(self, left_out: NDArray[np.bool_], reason: str) -> "Measured":
        """Without these rows, which a remark names: "Left out for `reason`". Both tables share their remarks."""
        if left_out.all():
            causes = [remark for remark in self.remarks if "as empty" in remark]
            raise InputError(" ".join([f"{self.path}: every row is left out for {reason}. Correct the file.", *causes]))
        if left_out.any():
            self.remarks.append(f"{self.path}: Left out for {reason}: {named_rows(self.select(left_out).rows)}.")
        return self.select(~left_out)

    def complete(self, *names: str) -> "Measured":
        """Without the rows that have no value in one of these columns."""
        table = self
        for name in names:
            cells = table.columns[name]
            is_empty = np.array(list(map(is_missing, cells))) if cells.dtype == object else np.isnan(cells)
            table = table.without(is_empty, f"an empty {name}")
        return table


def joined(parts: Sequence[Measured]) -> Measured:
    """Data sets, one under the other."""
    first = parts[0]
    faults = list(dict.fromkeys(fault for part in parts for fault in part.faults))
    shapes = [{name: values.shape[:-1] for name, values in part.columns.items()} for part in parts]
    if any(shape != shapes[0] for shape in shapes):
        named = "; ".join(f"from row {part.rows[0]}: {part.data_sets[0] or part.found}" for part in parts)
        raise InputError(
            f"{first.path}: its tables hold different quantities ({named[:400]}). Choose one by its title with "
            "--data-set, or give it a file of its own."
        )
    return replace(
        first,
        rows=[number for part in parts for number in part.rows],
        data_sets=[name for part in parts for name in part.data_sets],
        columns={name: np.concatenate([part.columns[name] for part in parts], axis=-1) for name in first.columns},
        remarks=list(dict.fromkeys(remark for part in parts for remark in part.remarks)),
        faults=faults,
    )
