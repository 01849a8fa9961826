"""Finding the tables in a file. A table ends where another's title or headings start."""

import bisect
import itertools
import re
from dataclasses import dataclass, replace
from pathlib import Path

from nanopipe.cases.errors import InputError, suggest
from nanopipe.cases.tables.columns import Column, columns_called
from nanopipe.cases.tables.formats import readings_of
from nanopipe.cases.tables.layout.header import (
    Header,
    headers_in,
    places_of,
    rows_like_headings,
    text_of,
    with_stated_units,
)
from nanopipe.cases.tables.layout.unused import is_harmless, without_dates
from nanopipe.cases.tables.numerals import has_number, is_bare_number
from nanopipe.cases.tables.options import ReadOptions
from nanopipe.cases.tables.sheet import MAX_COLUMNS, Cell, Rows, Sheet

_MOST_COLUMNS_ACROSS = 30
_TITLE_LINES = 4  # those right above a table, which may name it


@dataclass(frozen=True)
class Table:
    header: Header
    rows: Rows  # with those that stand above its headings, if it is the file's first
    name: str  # from its title; empty unless the file has several tables with different titles


def find_tables(path: Path, columns: tuple[Column, ...], options: ReadOptions) -> tuple[list[Table], list[str]]:
    """The table with the most known headings and those like it, and remarks on the file's other tables."""
    best, candidates = _best_header(path, columns, options)
    blocks = _blocks(
        best.sheet, {header.top for header in candidates if header.sheet is best.sheet and header.headings}
    )
    starts = [next(iter(rows)) for _, rows in blocks]
    header_of: dict[int, Header] = {}
    for header in sorted(
        (header for header in candidates if header.sheet is best.sheet), key=lambda header: header.score
    ):
        header_of[max(bisect.bisect(starts, header.number) - 1, 0)] = header
    header_of[max(bisect.bisect(starts, best.number) - 1, 0)] = best
    wanted = {heading.column for heading in best.headings.values()}
    tables: list[Table] = []
    titles = []
    others = []
    for place, (above, rows) in enumerate(blocks):
        header = header_of.get(place, replace(best, headings={}))
        if header is not best and len(wanted & {heading.column for heading in header.headings.values()}) < 2:
            if tables or any(sum(map(is_bare_number, row)) > 1 and _has_data(row) for row in rows.values()):
                others.append(f"{min(rows)} to {max(rows)}")
            continue
        if tables and header.texts == (before := tables[-1].header).texts and header.number == header.top:
            header = replace(header, headings=before.headings, units=before.units)  # repeated without their units
        earlier = [] if tables else [row for number, row in best.sheet.rows.items() if number < header.top]
        header = with_stated_units(header, earlier or above)
        titles.append(earlier or [*above, *(row for number, row in rows.items() if number < header.top)])
        tables.append(Table(header, rows, ""))
    remarks = [f"Left out for being another table: rows {', '.join(others[:10])}."] if others else []
    return [replace(table, name=name) for table, name in zip(tables, _names(titles), strict=True)], remarks


def _blocks(sheet: Sheet, known: set[int]) -> list[tuple[list[list[Cell]], Rows]]:
    """The sheet, cut before each row of headings that follows numbers. Each block comes with its title."""

    def is_a_remark(number: int) -> bool:
        """Such as "OPEN, OVER, OVER" between two rows of readings."""
        is_amid_data = all(_has_data(sheet.rows.get(neighbour, [""])) for neighbour in (number - 1, number + 1))
        return is_amid_data and number not in known and not re.search(r"[(\[]", "".join(map(str, sheet.rows[number])))

    like_headings = set(itertools.filterfalse(is_a_remark, rows_like_headings(sheet)))
    blocks: list[tuple[list[list[Cell]], Rows]] = [([], {})]
    has_data = False
    for number, row in sheet.rows.items():
        if has_data and number in like_headings:
            blocks.append((_take_title(blocks[-1][1]), {}))
            has_data = False
        has_data = has_data or _has_data(row)
        blocks[-1][1][number] = row
    return blocks


def _take_title(rows: Rows) -> list[list[Cell]]:
    """Removes and returns the last rows: those without numbers, and after a gap such lines as "Temperature, 25"."""
    numbers = list(rows)
    end = len(numbers)
    while end > 1 and not _has_data(rows[numbers[end - 1]]):
        end -= 1
    last = next((place for place in reversed(range(end)) if has_number(rows[numbers[place]][0])), end - 1)
    if last < end - 1 and numbers[last + 1] > numbers[last] + 1:
        end = last + 1
    return [rows.pop(number) for number in numbers[end:]]


def _has_data(row: list[Cell]) -> bool:
    has_bare_number = any(is_bare_number(cell) and without_dates(str(cell)) for cell in row)
    return not str(row[0]).endswith(":") and (has_bare_number or (len(row) > 1 and all(map(has_number, row))))


def _names(titles: list[list[list[Cell]]]) -> list[str]:
    """From the lines in which the titles differ. A table without a title goes on with the one before it."""
    lines: list[list[str]] = []
    for title in titles:
        texts = [" ".join(filter(None, map(text_of, row))) for row in title if sum(map(is_bare_number, row)) < 2]
        naming = [line for line in map(without_dates, texts[-_TITLE_LINES:]) if line and not _is_note(line)]
        lines.append(naming or (lines[-1] if lines else []))
    names = [" / ".join(text for text in naming if not all(text in other for other in lines)) for naming in lines]
    return [name or "untitled" for name in names] if any(names[1:]) and len(set(names)) > 1 else [""] * len(names)


def subtitles_of(table: Table) -> dict[int, str]:
    """By row, the line of text that it stands under, if such lines divide the table from its first row on."""
    subtitles = {}
    subtitle = ""
    for number, row in table.rows.items():
        if number > table.header.number:
            texts = [text_of(cell) for cell in row if cell != ""]
            if len(texts) == 1 and not is_bare_number(texts[0]) and not _is_note(without_dates(texts[0])):
                subtitle = without_dates(texts[0])
            elif not subtitle:
                return {}
            subtitles[number] = subtitle
    return subtitles if len(set(subtitles.values())) > 1 else {}


def _is_note(line: str) -> bool:
    """Such as "Page 2" or "Operator: Ana"."""
    return is_harmless(re.split(r"[:=\d]", line)[0])


def _best_header(path: Path, columns: tuple[Column, ...], options: ReadOptions) -> tuple[Header, list[Header]]:
    """The row, under whichever separator, with the most known headings; and all that it was chosen from."""
    for name, _ in options.chosen:
        if not columns_called(name, columns):
            known = [column.name for column in columns]
            raise InputError(f'{path}: "{name}" is no column that is read from this table. {suggest(name, known)}')
    sheets = list(readings_of(path, options.sheet))
    candidates = [header for sheet in sheets for header in headers_in(sheet, columns, options)]
    if not any(_is_table(header) for header in candidates):
        turned = [_turned(path, sheet) for sheet in sheets if len(sheet.rows) <= _MOST_COLUMNS_ACROSS]
        candidates += filter(_is_table, [header for sheet in turned for header in headers_in(sheet, columns, options)])
    over_numbers = [header for header in candidates if header.distance is not None]
    candidates = over_numbers or [header for header in candidates if len(header.headings) >= 2]
    # Any title or heading falls apart at its spaces, so those count only where nothing else does.
    candidates = [header for header in candidates if header.sheet.separator != " " and header.headings] or candidates
    if not candidates:
        raise InputError(
            f"{path}: no row of column headings stands over numbers. Head the columns with names from: "
            f"{_wanted(columns)}. Or give their numbers, as in --column {columns[0].name}=1."
        )
    names = dict.fromkeys(header.sheet.name for header in candidates if len(header.headings) >= 2)
    if len(names) > 1:
        raise InputError(f"{path}: several sheets hold tables ({', '.join(names)}). Choose one with --sheet.")
    header = max(candidates, key=lambda header: header.score)
    _refuse_unknown(path, header, columns, options)
    return header, candidates


def _refuse_unknown(path: Path, header: Header, columns: tuple[Column, ...], options: ReadOptions) -> None:
    advice = "".join(f" {remark}" for remark in header.sheet.remarks)
    if absent := [(name, text) for name, text in options.chosen if not places_of(text, header.texts)[0]]:
        named = "; ".join(f'"{text}", as given for {name}' for name, text in absent)
        raise InputError(f"{path}: no column is headed {named}. Headings found: {header.found}.{advice}")
    if not header.headings:
        raise InputError(
            f"{path}: no heading is known. Headings found: {header.found}. Wanted: {_wanted(columns)}. "
            f"Say which is which with --column NAME=HEADING.{advice}"
        )


def _wanted(columns: tuple[Column, ...]) -> str:
    return ", ".join(column.name for column in columns)


def _is_table(header: Header) -> bool:
    return len(header.headings) >= 2 and header.distance is not None


def _turned(path: Path, sheet: Sheet) -> Sheet:
    """A data sheet may have a row for each property."""
    rows = [row[:MAX_COLUMNS] for row in sheet.rows.values() if sum(cell != "" for cell in row) > 1]
    columns = itertools.zip_longest(*rows, fillvalue="")
    turned: Rows = {number: list(cells) for number, cells in enumerate(columns, 1) if any(cell != "" for cell in cells)}
    remark = f"{path}: has a row for each quantity, so the row numbers in messages count its columns."
    return replace(sheet, rows=turned, remarks=(*sheet.remarks, remark))
