"""Reading a measured table into SI columns. Whatever could be read in two ways is a fault or a remark."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from nanopipe.cases.errors import InputError, suggest
from nanopipe.cases.reading import units
from nanopipe.cases.tables.columns import Column, Heading, Match
from nanopipe.cases.tables.layout.data_sets import DataSet, data_sets_of, with_rows
from nanopipe.cases.tables.layout.finding import Table, find_tables, subtitles_of
from nanopipe.cases.tables.layout.header import Header
from nanopipe.cases.tables.layout.rows import data_rows
from nanopipe.cases.tables.layout.unused import labels_of, overlooked, unknown_columns
from nanopipe.cases.tables.numerals import Numerals
from nanopipe.cases.tables.options import ALL, ReadOptions
from nanopipe.cases.tables.sheet import Rows, cell_at
from nanopipe.cases.tables.table import Measured, joined
from nanopipe.cases.tables.values import assumed_unit, read_values, with_basis

__all__ = ["Measured", "open_table", "read_data_sets", "read_measured"]


def read_measured(
    path: Path, columns: Sequence[Column], options: ReadOptions, needs: Mapping[str, Sequence[str]] | None = None
) -> Measured:
    """The columns that the file has, with its data sets one under the other. `needs` is as in `Measured.check`."""
    table = open_table(path, columns, options)
    table.check(needs or {}, several=True)
    return table


def open_table(path: Path, columns: Sequence[Column], options: ReadOptions) -> Measured:
    """As `read_measured`, but the faults wait for `Measured.check`, which adds the columns that are missing."""
    return joined(read_data_sets(path, columns, options))


def read_data_sets(path: Path, columns: Sequence[Column], options: ReadOptions) -> list[Measured]:
    """Each data set of each table in the file, or those that the user has chosen."""
    tables, on_tables = find_tables(path, tuple(columns), options)
    parts = []
    try:
        for table in tables:
            parts += _read_table(path, table, tuple(columns), options)
    except ValueError as error:
        raise InputError(" ".join([f"{path}: {error}", *tables[0].header.sheet.remarks])) from None
    parts = _chosen(path, parts, options.data_set)
    parts[0].remarks.extend(f"{path}: {remark}" for remark in on_tables)
    return parts


def _read_table(path: Path, table: Table, columns: tuple[Column, ...], options: ReadOptions) -> list[Measured]:
    header = table.header
    data_sets = data_sets_of(header)
    used = {index: heading for data_set in data_sets for index, heading in data_set.headings.items()}
    body, on_rows = data_rows(header, table.rows, used)
    numeric = [index for index, heading in used.items() if heading.column.kind]
    cells = [{number: cell_at(row, index) for number, row in body.items()} for index in numeric]
    numerals = Numerals(cells, header.sheet.separator, options.decimal)
    unknown = unknown_columns(header, body)
    faults = overlooked(header, unknown, columns)
    # Re and Pr already hold the conditions under which a Nusselt number was measured.
    labels = labels_of(header, body, unknown, by_numbers=not any(column.takes_label for column in columns))
    remarks = [
        *header.sheet.remarks,
        *_on_headings(path, header, used, labels),
        *(f"{path}: {text}" for text in on_rows),
    ]
    headings = tuple(f'"{header.texts[index] or index + 1}"' for index in labels)
    constants = tuple(min(texts.values()) for texts in unknown.values() if len(set(texts.values())) == 1)
    subtitles = subtitles_of(table)
    parts = []
    for data_set, rows in with_rows(header, data_sets, body):
        part = _read_set(path, header, data_set, rows, columns, numerals)
        names = []
        for number in rows:
            words = [
                table.name,
                subtitles.get(number),
                data_set.name,
                *(texts.get(number) for texts in labels.values()),
            ]
            names.append(" / ".join(filter(None, words)))
        part = replace(part, data_sets=names, labels=headings, constants=constants)
        part = replace(part, remarks=remarks + part.remarks, faults=faults + part.faults)
        parts += [part.select(np.array(names) == name) for name in dict.fromkeys(names)]
    return parts


def _on_headings(path: Path, header: Header, used: dict[int, Heading], labels: Iterable[int]) -> list[str]:
    remarks = []
    settled = {*used, *labels, *header.ignored}
    if ignored := [text for index, text in enumerate(header.texts) if text and index not in settled]:
        named = ", ".join(ignored)
        if len(named) > 300:
            named = f"{named[:300].rsplit(', ', 1)[0]}, ... ({len(ignored)} in all)"
        remarks.append(f"{path}: columns not used: {named}.")
    by_meaning = [heading for heading in used.values() if heading.match is Match.BY_MEANING and not heading.label]
    if pairs := dict.fromkeys(f'"{heading.text}" as {heading.column.name}' for heading in by_meaning):
        remarks.append(f"{path}: read {', '.join(pairs)}. If that is wrong, give --column NAME=HEADING.")
    return remarks


def _chosen(path: Path, parts: list[Measured], wanted: str | None) -> list[Measured]:
    """The data sets whose name is or contains `wanted`. Unnamed rows, those of the base fluid, are always kept."""
    if wanted is None:
        return parts
    wanted = wanted.strip()
    names = list(dict.fromkeys(part.data_sets[0] for part in parts if part.data_sets[0]))
    within = re.compile(rf"(?i)(?<![\w.]){re.escape(wanted)}(?!\w|\.\d)")
    chosen = [name for name in names if name.lower() == wanted.lower()] or list(filter(within.search, names))
    if wanted == ALL:
        return [part.named("") for part in parts]
    if not chosen:
        remedy = suggest(wanted, names) if names else "Leave --data-set out."
        raise InputError(f'{path}: has no data set "{wanted}". {remedy}')
    return [part.named(part.data_sets[0] or chosen[0]) for part in parts if part.data_sets[0] in ("", *chosen)]


def _read_set(
    path: Path, header: Header, data_set: DataSet, rows: Rows, columns: tuple[Column, ...], numerals: Numerals
) -> Measured:
    remarks: list[str] = []
    found: dict[Column, list[NDArray[Any]]] = {}
    headings: dict[str, Heading] = {}
    faults: list[str] = []
    assumed = []
    for index, heading in data_set.headings.items():
        cells = {number: cell_at(row, index) for number, row in rows.items()}
        if heading.column.kind is units.CONCENTRATION:
            heading = with_basis(heading, cells, columns)
        if unit := assumed_unit(heading, cells, numerals, header.is_si):
            heading = replace(heading, unit=unit, is_unit_assumed=True)
            assumed.append(heading)
        column = heading.column
        values = read_values(heading, cells, numerals, remarks, faults)
        if column in found and not column.repeats:
            if not _are_alike(headings[column.name], found[column][0], heading, values):
                faults.append(
                    f'two columns hold {column.name}, headed "{headings[column.name].text}" and "{heading.text}". '
                    f"Rename one, or choose by heading or number with --column {column.name}=HEADING."
                )
            remarks.append(f'{path}: columns not used: "{heading.text}", which gives {column.name} in another unit.')
            continue
        found.setdefault(column, []).append(values)
        headings.setdefault(column.name, heading)
    if assumed:
        as_read = ", ".join(f'"{heading.text}" in {heading.unit}' for heading in assumed)
        remarks.append(
            f"{path}: gives no unit, so read {as_read}. For another, add it to the heading, "
            f'or give --column {assumed[0].column.name}="{assumed[0].text} (UNIT)".'
        )
    by_name = {column.name: np.array(arrays) if column.repeats else arrays[0] for column, arrays in found.items()}
    return Measured(path, list(rows), [data_set.name] * len(rows), by_name, headings, header.found, remarks, faults)


def _are_alike(first: Heading, first_values: NDArray[Any], second: Heading, values: NDArray[Any]) -> bool:
    """Whether two columns give one quantity in two units, each rounded, as data sheets often do."""
    if not (first.unit and second.unit and first.unit != second.unit):
        return False
    if first.column.kind is units.TEMPERATURE:
        return np.allclose(first_values, values, rtol=0, atol=0.8, equal_nan=True)
    return np.allclose(first_values, values, rtol=0.02, atol=0, equal_nan=True)
