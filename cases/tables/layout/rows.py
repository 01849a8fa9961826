"""Which rows of a sheet are data. Any other that could be mistaken for data is named."""

import itertools
import re

from nanopipe.cases.tables.columns import Heading
from nanopipe.cases.tables.layout.header import Header, is_comment
from nanopipe.cases.tables.numerals import has_number, is_bare_number
from nanopipe.cases.tables.sheet import UNCALCULATED, Cell, Rows, cell_at, named_rows

_SUMMARY_LABEL = re.compile(r"(?i)(grand )?(totals?|sum|mean|average|avg|std|stdev|min|max)\b[.:]?")
_RUN_NUMBER = re.compile(r"# ?\d+\w?")


def data_rows(header: Header, rows: Rows, headings: dict[int, Heading]) -> tuple[Rows, list[str]]:
    """The rows of numbers under these headings, and remarks on those that are left out."""
    numeric = [index for index, heading in headings.items() if heading.column.kind]
    left_out: dict[str, list[int]] = {}
    kept = {}
    for number, row in rows.items():
        has_numbers = any(has_number(cell_at(row, index)) for index in numeric)
        if number <= header.number:
            is_full = len(numeric) > 1 and all(is_bare_number(cell_at(row, index)) for index in numeric)
            reason = "standing above the headings" if is_full else ""
        elif is_comment(row) and (0 in numeric or not _RUN_NUMBER.fullmatch(str(row[0]))):
            reason = "being a comment" if has_numbers else ""
        elif not has_numbers:
            reason = "" if row == rows.get(header.top) else "having no numbers under the headings"
        elif any(_SUMMARY_LABEL.fullmatch(str(cell)) for cell in row):
            reason = "being a total or a mean"
        else:
            _check_shape(header, number, row, max(headings))
            kept[number] = row
            continue
        if reason:
            left_out.setdefault(reason, []).append(number)
    remarks = [f"Left out for {reason}: {named_rows(numbers)}." for reason, numbers in left_out.items()]
    if not kept:
        raise ValueError(
            " ".join([f"no rows of numbers under the headings in row {header.number}. Add some.", *remarks])
        )
    return kept, remarks + _on_formulas(kept, numeric)


def _check_shape(header: Header, number: int, row: list[Cell], last_used: int) -> None:
    separator = header.sheet.separator
    if not separator:
        return
    if any(row[header.width :]):
        raise ValueError(
            f"row {number} has more cells than there are headings. If decimal commas split its numbers, "
            "save the file with semicolons."
        )
    if separator == " " and len(row) <= last_used:
        raise ValueError(
            f"row {number} has fewer cells than there are headings, and spaces do not show which is missing. "
            "Separate the columns with tabs or commas."
        )
    swallowed = itertools.chain.from_iterable(str(cell).split("\n")[1:] for cell in row)
    if any(sum(map(is_bare_number, line.split(separator))) >= 2 for line in swallowed):
        raise ValueError(f"a quote before row {number} is never closed, and takes in the rows after it. Close it.")


def _on_formulas(rows: Rows, numeric: list[int]) -> list[str]:
    numbers = [number for number, row in rows.items() if any(cell_at(row, index) == UNCALCULATED for index in numeric)]
    if not numbers:
        return []
    remark = (
        f"Formulas have no stored value in {named_rows(numbers)}, and count as empty. "
        "Open the workbook in Excel or LibreOffice, and save it again."
    )
    if len(numbers) == len(rows):
        raise ValueError(remark)
    return [remark]
