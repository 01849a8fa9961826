"""Tables as dictionaries of equally long arrays, which `pandas.DataFrame` takes as they are."""

import itertools
import json
import math
import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from nanopipe.cases import atomic

type Row = dict[str, Any]
type Table = dict[str, NDArray[Any]]
type _Piece = list[Any] | NDArray[np.float64]  # of a column

_ROWS_AT_ONCE = 500
_NEEDS_QUOTES = re.compile(r'[,"\r\n]')


def from_rows(rows: Iterable[Mapping[str, Any]], leading: Iterable[str] = ()) -> Table:
    """A column for each key of any row. Gaps are NaN among numbers and "" among text."""
    columns: dict[str, list[_Piece]] = {name: [] for name in leading}
    count = 0
    for batch in itertools.batched(rows, _ROWS_AT_ONCE):
        for name in dict.fromkeys(itertools.chain.from_iterable(batch)):
            if name not in columns:
                columns[name] = [[None] * count]
        for name, pieces in columns.items():
            pieces.append(_packed([row.get(name) for row in batch]))
        count += len(batch)
    return {name: _column(pieces) for name, pieces in columns.items()}


def _packed(values: list[Any]) -> _Piece:
    """In an array, floats take a quarter of the memory."""
    return np.array(values) if all(isinstance(value, float) for value in values) else values


def _column(pieces: list[_Piece]) -> NDArray[Any]:
    loose = (value for piece in pieces if isinstance(piece, list) for value in piece)
    if all(value is None or isinstance(value, int | float) for value in loose):
        return np.concatenate([np.empty(0), *(np.asarray(piece, dtype=float) for piece in pieces)])
    values = itertools.chain.from_iterable(pieces)
    return np.array(
        [value if isinstance(value, str) else "" if value is None else json.dumps(value) for value in values],
        dtype=object,
    )


def length(table: Table) -> int:
    return len(next(iter(table.values()), ()))


def select(table: Table, rows: Any) -> Table:
    return {name: column[rows] for name, column in table.items()}


def narrowed(table: Table, kept: NDArray[np.bool_]) -> Table:
    """Like `select`, for reading only: where all rows are kept, the columns are not copied."""
    return dict(table) if kept.all() else select(table, kept)


def repeated(column: NDArray[Any], rows: Any) -> NDArray[Any]:
    """Like `column[rows]`, for reading only: a column that holds one value throughout takes no memory."""
    if len(column) and np.array_equal(column[1:], column[:-1], equal_nan=column.dtype != object):
        return np.broadcast_to(column[:1], len(rows))
    return column[rows]


def rows_of(table: Table) -> list[dict[str, Any]]:
    return [
        dict(zip(table, row, strict=True)) for row in zip(*(column.tolist() for column in table.values()), strict=True)
    ]


def distinct(column: NDArray[Any]) -> list[Any]:
    """Each value once, in the order of the rows, without the gaps."""
    return list(dict.fromkeys(value for value in column.tolist() if value == value and value != ""))


def grouped_by[Item, Key](items: Iterable[Item], key: Callable[[Item], Key]) -> dict[Key, list[Item]]:
    """The groups, and the items in each, keep the order in which they first come."""
    groups: dict[Key, list[Item]] = {}
    for item in items:
        groups.setdefault(key(item), []).append(item)
    return groups


def varies(values: NDArray[Any]) -> bool:
    """Whether finite numbers differ by more than rounding."""
    finite = values[np.isfinite(values)]
    return bool(len(finite) and np.ptp(finite) > 1e-9 * np.abs(finite).max())


def write_csv(path: Path, table: Table) -> None:
    atomic.write(path, csv_chunks(table))


def csv_chunks(table: Table) -> Iterator[bytes]:
    yield _csv([[_cell(name) for name in table]])
    for start in range(0, length(table), _ROWS_AT_ONCE):
        part = (_cells(column[start : start + _ROWS_AT_ONCE]) for column in table.values())
        yield _csv(zip(*part, strict=True))


def _csv(rows: Iterable[Iterable[str]]) -> bytes:
    """The csv module would search every number for marks to quote, which is most of the time."""
    return "".join([(",".join(row) or '""') + "\n" for row in rows]).encode()


def _cells(column: NDArray[Any]) -> Iterable[str]:
    """Most columns repeat themselves, so each value is formatted once."""
    if column.dtype != float:
        values = column.tolist()
        return map({value: _cell(value) for value in set(values)}.__getitem__, values)
    numbers, places = np.unique(column, return_inverse=True)
    texts = np.array(("%.12g " * len(numbers) % tuple(numbers.tolist())).split(), dtype=object)
    texts[~np.isfinite(numbers)] = ""
    return texts[places].tolist()


def _cell(value: Any) -> str:
    if not isinstance(value, str):
        return f"{value:.12g}" if math.isfinite(value) else ""
    if value.startswith(("=", "+", "-", "@", "\t", "\r")):  # a spreadsheet would run it as a formula
        value = f"'{value}"
    return '"' + value.replace('"', '""') + '"' if _NEEDS_QUOTES.search(value) else value


def a_few[T](rows: list[T]) -> list[T]:
    """Four rows at most, evenly spread from the first to the last."""
    return [rows[round(index)] for index in np.linspace(0, len(rows) - 1, min(len(rows), 4))]
