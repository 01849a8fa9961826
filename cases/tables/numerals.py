"""Numbers in table cells, with the decimal mark worked out from the file as a whole."""

import math
import re
from collections.abc import Mapping, Sequence

from nanopipe.cases.tables.sheet import UNCALCULATED, Cell, Percentage

_CELL = re.compile(r"([-+]?(?:\d(?:[\d.,'’]| (?=\d{3}))*|[.,]\d+)(?:[eE][-+]?\d+)?)\s*((?:[^\W\d]|[%‰°℃℉]).*)?")
_MISSING = {"", "-", "--", "–", "—", "na", "n/a", "n.a.", "nan", "#n/a", "null", "none", "?"}
_MISSING |= {"#div/0!", "#value!", "#ref!", "#num!", "#name?", "#null!", "undefined", UNCALCULATED}
_OTHER = {".": ",", ",": "."}


def is_missing(cell: Cell) -> bool:
    return isinstance(cell, str) and cell.lower() in _MISSING


def split_cell(cell: Cell) -> tuple[str, str] | None:
    """The digits and the unit of a cell that holds a quantity as text."""
    match = _CELL.fullmatch(cell.removeprefix("'")) if isinstance(cell, str) else None
    return (re.sub("[ '’]", "", match[1]), match[2] or "") if match else None


def has_number(cell: Cell) -> bool:
    """Whether it holds a quantity, or a formula that would give one."""
    return isinstance(cell, float) or cell == UNCALCULATED or split_cell(cell) is not None


def is_bare_number(cell: Cell) -> bool:
    parts = split_cell(cell)
    return isinstance(cell, float) or (parts is not None and not parts[1])


def _is_grouped(digits: str, mark: str) -> bool:
    """Whether `mark` could be separating thousands."""
    return bool(re.fullmatch(rf"[-+]?[1-9]\d{{0,2}}(\{mark}\d{{3}})+(\{_OTHER[mark]}\d*)?", digits))


class Numerals:
    def __init__(self, columns: Sequence[Mapping[int, Cell]], separator: str, decimal: str | None) -> None:
        self._is_given = decimal is not None
        texts = [(row, parts[0]) for column in columns for row, cell in column.items() if (parts := split_cell(cell))]
        self._decimal = decimal or _decimal_mark(texts, separator)
        self._largest_plain: dict[int, float] = {}

    def read(self, cell: Cell, column: Mapping[int, Cell]) -> tuple[float, str]:
        """The number, and the unit if the cell has one."""
        if isinstance(cell, Percentage):
            return 100 * cell, "%"
        if isinstance(cell, float):
            return cell, ""
        if not (parts := split_cell(cell)):
            raise ValueError(f'"{cell[:40]}" is not a number. Correct it, or leave the cell empty.')
        number = self._number(parts[0])
        # 4,710 among 4.8 and 4.9 is more likely a slip of the pen than a thousand times larger.
        if _OTHER[self._decimal] in parts[0] and not self._is_given and abs(number) > 50 * self._plain_limit(column):
            raise ValueError(f"{cell} is ambiguous. Correct it, or say which mark is decimal with --decimal.")
        return number, parts[1]

    def _number(self, digits: str) -> float:
        grouping = _OTHER[self._decimal]
        try:
            if grouping in digits and not _is_grouped(digits, grouping):
                raise ValueError
            number = float(digits.replace(grouping, "").replace(",", "."))
        except ValueError:
            number = math.nan
        if not math.isfinite(number):
            raise ValueError(f'{digits[:40]} is not a number with the decimal mark "{self._decimal}". Correct it.')
        return number

    def _plain_limit(self, column: Mapping[int, Cell]) -> float:
        if id(column) not in self._largest_plain:
            plain = [abs(cell) for cell in column.values() if isinstance(cell, float)]
            for parts in map(split_cell, column.values()):
                if parts and _OTHER[self._decimal] not in parts[0]:
                    plain.append(abs(self._number(parts[0])))
            self._largest_plain[id(column)] = max(plain, default=math.inf)
        return self._largest_plain[id(column)]


def _decimal_mark(texts: list[tuple[int, str]], separator: str) -> str:
    """The mark that some number shows to be decimal, as 0,5 does and 1,500 does not."""
    evidence: dict[str, str] = {}
    for row, digits in texts:
        for mark in ".,":
            if mark in digits and not _is_grouped(digits, mark):
                evidence.setdefault(mark, f"{digits} in row {row}")
    if len(evidence) == 2:
        raise ValueError(f"mixes decimal marks: {' and '.join(evidence.values())}. Use one throughout.")
    if evidence:
        return next(iter(evidence))
    for row, digits in texts:  # in a file with semicolons, 1.500 may mean 1500
        if "," in digits or ("." in digits and separator == ";"):
            raise ValueError(f'{digits} in row {row} is ambiguous. Say which mark is decimal: --decimal "," or ".".')
    return "."
