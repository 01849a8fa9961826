"""From the cells under one heading to numbers in SI."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from nanopipe.cases.reading import units
from nanopipe.cases.reading.shares import basis_of
from nanopipe.cases.tables.columns import BRACKETED, Column, Heading, Match, plain_unit
from nanopipe.cases.tables.numerals import Numerals, is_bare_number, is_missing, split_cell
from nanopipe.cases.tables.sheet import Cell, named_rows

_OVERLOAD = 9e37  # what SCPI instruments log for an open sensor
_DOUBTFUL_FRACTION = 0.1  # a larger number without a unit is more often a percentage
_LARGEST_FRACTION = 0.64  # spheres pack no closer at random
_POSITIVE = (
    units.TEMPERATURE,
    units.DENSITY,
    units.HEAT_CAPACITY,
    units.CONDUCTIVITY,
    units.VISCOSITY,
    units.KINEMATIC_VISCOSITY,
)


def with_basis(heading: Heading, cells: dict[int, Cell], columns: Sequence[Column]) -> Heading:
    """A concentration whose unit says by mass or by volume belongs to the column of that name."""
    in_cells = [parts[1] for parts in map(split_cell, cells.values()) if parts]
    for unit in dict.fromkeys([heading.unit or "", *in_cells]):
        try:
            basis = basis_of(plain_unit(unit))
        except ValueError:
            continue  # reading the cell will name the fault, with its row
        for column in columns:
            if column.name == f"{basis}_fraction":
                return replace(heading, column=column)
    return heading


def assumed_unit(heading: Heading, cells: dict[int, Cell], numerals: Numerals, is_si: bool) -> str | None:
    """The unit of bare numbers under a heading without one, where there is ground for it. The user must be told."""
    kind = heading.column.kind
    if heading.unit is not None or kind is None or not kind.unit:
        return None
    try:
        bare = [numerals.read(cell, cells)[0] for cell in cells.values() if is_bare_number(cell)]
    except ValueError:
        return None  # reading the cell will name the fault, with its row
    if not bare:
        return None
    if kind is not units.TEMPERATURE:
        return kind.unit if is_si and kind is not units.ANGLE else None
    if is_si and min(bare) >= units.LOWEST_BARE_KELVIN:
        return kind.unit
    if max(bare) < units.LOWEST_BARE_KELVIN and (heading.column.bare_celsius or heading.match is Match.CHOSEN):
        return "degC"
    return None


def read_values(
    heading: Heading, cells: dict[int, Cell], numerals: Numerals, remarks: list[str], faults: list[str]
) -> NDArray[Any]:
    """A cell that cannot be read, or that holds an impossible value, gives NaN. The first kind is a fault."""
    kind = heading.column.read_as
    if kind is None:
        return np.array([str(cell) for cell in cells.values()], dtype=object)
    values = np.full(len(cells), math.nan)
    impossible = []
    unreadable = {}
    is_unsure = False
    for place, (row, cell) in enumerate(cells.items()):
        if isinstance(cell, str) and cell.lower() in heading.column.words:
            values[place] = heading.column.words[cell.lower()]
            continue
        if is_missing(cell):
            continue
        try:
            number, unit = numerals.read(cell, cells)
            value = _in_si(kind, number, unit or heading.unit, heading)
        except ValueError as error:
            unreadable[row] = str(error)
            continue
        is_unsure = is_unsure or (not unit and heading.unit is None)
        if abs(number) < _OVERLOAD and _is_possible(kind, value):
            values[place] = value
        else:
            impossible.append(row)
    if unreadable:
        first, *others = unreadable
        more = f" (and {len(others)} more)" if others else ""
        faults.append(f'row {first}{more}, column "{heading.text}": {unreadable[first]}')
    if impossible:
        remarks.append(
            f'The column "{heading.text}" holds an impossible value in {named_rows(impossible)}. It counts as empty.'
        )
    if is_unsure and kind in units.FRACTIONS and "fraction" not in heading.text.lower():
        remarks.append(f'The column "{heading.text}" has no unit, and is read as a fraction: 0.01 is 1 %.')
    return values


def _is_possible(kind: units.Kind, value: float) -> bool:
    return 0 <= value < 1 if kind in units.FRACTIONS else value > 0 or kind not in _POSITIVE


def _in_si(kind: units.Kind, number: float, unit: str | None, heading: Heading) -> float:
    if unit is None and kind.unit:
        example = kind.example.split('"')[1]
        with_unit = f"{heading.text} ({example.partition(' ')[2]})"
        raise ValueError(
            f'has no unit. Put it in the heading, as in "{with_unit}", '
            f'or give --column {heading.column.name}="{with_unit}".'
        )
    if kind in units.FRACTIONS and not plain_unit(unit or ""):
        bracketed = BRACKETED.fullmatch(heading.text)
        name = bracketed[1] if bracketed else heading.text
        if number > (_DOUBTFUL_FRACTION if unit is None else _LARGEST_FRACTION):
            remedy = f'If the column is in percent, head it "{name} (%)"'
            if number <= _LARGEST_FRACTION:
                remedy += f', and otherwise "{name} (-)"'
            raise ValueError(f"{number:g} would mean {100 * number:g} %. {remedy}.")
    return kind.in_si(number, plain_unit(unit or ""))
