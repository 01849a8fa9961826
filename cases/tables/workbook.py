"""The sheets of an xlsx workbook, as its author sees them."""

import io
import re
import warnings
import zipfile
from pathlib import Path
from typing import IO, Any
from xml.etree import ElementTree

from nanopipe.cases.errors import InputError, suggest
from nanopipe.cases.reading.text import plain_characters
from nanopipe.cases.tables.sheet import (
    MAX_COLUMNS,
    MAX_ROWS,
    MAX_UNPACKED_BYTES,
    UNCALCULATED,
    Cell,
    Percentage,
    Rows,
    Sheet,
    cell_at,
    too_large,
)

# In a number format, a character is only shown or spaced for if it is quoted, bracketed or follows \, _ or *.
_LITERALS = re.compile(r'".*?"|\[.*?\]|[\\_*].')


def read_workbook(path: Path, content: bytes, chosen: str | None) -> list[Sheet]:
    import openpyxl

    try:
        archive = zipfile.ZipFile(io.BytesIO(content))
        if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_BYTES:
            raise too_large(path)
        with warnings.catch_warnings(action="ignore"):  # about styles and extensions, which do not matter here
            book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
            # XlsxWriter stores 0 for each formula, and asks for all to be calculated when the workbook is opened.
            is_stale = re.search(rb'fullCalcOnLoad="(1|true)"', archive.read("xl/workbook.xml")) is not None
            pages = [page for page in book.worksheets if chosen in (None, page.title)]
            sheets = [Sheet(page.title, "", _rows(path, page, archive, is_stale)) for page in pages]
    except InputError:
        raise
    except Exception:  # zip, XML and openpyxl each raise their own kinds
        raise InputError(f"{path}: not a readable xlsx workbook. Save it as .xlsx or .csv.") from None
    if not sheets:
        raise InputError(f'{path}: has no sheet "{chosen}". {suggest(chosen or "", book.sheetnames)}')
    return sheets


def _rows(path: Path, page: Any, archive: zipfile.ZipFile, is_stale: bool) -> Rows:
    from openpyxl.utils.cell import coordinate_to_tuple, range_boundaries

    rows: Rows = {}
    page.reset_dimensions()  # some programs store wrong ones
    for number, row in enumerate(page.iter_rows(), 1):
        cells = [_cell(cell) for cell in row[:MAX_COLUMNS]]
        if any(cell != "" for cell in cells):
            if len(rows) == MAX_ROWS:
                raise too_large(path)
            rows[number] = cells
    with archive.open(page._worksheet_path) as source:
        uncalculated, merged = _formulas_and_merges(source, is_stale)
    for number, column in map(coordinate_to_tuple, uncalculated):
        _put(rows.setdefault(number, []), column - 1, UNCALCULATED)
    if len(rows) > MAX_ROWS:
        raise too_large(path)
    last_row = max(rows, default=0)
    for column, top, _, bottom in map(range_boundaries, merged):
        for number in range(top + 1, min(bottom, last_row) + 1):
            if number in rows:
                _put(rows[number], column - 1, cell_at(rows.get(top, []), column - 1))
    return dict(sorted(rows.items()))


def _formulas_and_merges(source: IO[bytes], is_stale: bool) -> tuple[list[str], list[str]]:
    """The cells whose formula has no stored value, and the merged ranges. openpyxl's streaming reader shows neither."""
    uncalculated = []
    merged = []
    for _, element in ElementTree.iterparse(source):
        tag = element.tag.rpartition("}")[2]
        if tag == "mergeCell":
            merged.append(element.attrib["ref"])
        elif tag == "c" and element.find("{*}f") is not None:
            gives_text = element.get("t") in ("str", "inlineStr")  # which may be empty
            stored = element.findtext("{*}v")
            if (not gives_text and not stored) or (is_stale and stored == "0"):
                uncalculated.append(element.attrib["r"])
        elif tag == "row":
            element.clear()
    return uncalculated, merged


def _put(row: list[Cell], index: int, cell: Cell) -> None:
    if index < MAX_COLUMNS:
        row.extend([""] * (index + 1 - len(row)))
        row[index] = cell


def _cell(cell: Any) -> Cell:
    if cell.value is None:
        return ""
    if isinstance(cell.value, bool) or not isinstance(cell.value, int | float):
        return plain_characters(str(cell.value)).strip()
    if "%" in _LITERALS.sub("", cell.number_format):
        return Percentage(cell.value)
    return float(cell.value)
