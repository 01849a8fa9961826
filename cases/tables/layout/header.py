"""A row of headings, with each heading tied to a column."""

import itertools
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from nanopipe.cases.reading.units import FRACTIONS, NUMBER
from nanopipe.cases.tables.columns import BRACKETED, Column, Heading, Match, as_chosen, columns_called, fold, recognise
from nanopipe.cases.tables.numerals import has_number, is_bare_number, is_missing
from nanopipe.cases.tables.options import Choices, ReadOptions
from nanopipe.cases.tables.sheet import MAX_COLUMNS, Cell, Sheet, cell_at

_TITLE_ROWS = 100  # further down, a row of headings must have one over each column of numbers
_ROWS_TO_THE_NUMBERS = 4  # units and a logger's notes may come between
_FULL_WIDTH = str.maketrans("（）［］％：", "()[]%:")  # noqa: RUF001 - as Chinese keyboards write them
_CFD_HEADING = re.compile(r"points:?[012]|[xyz]coordinate|arclength|(node|cell)number")
_ROW_OF_UNITS = re.compile(r"(?i)y_unit_label|units")
_STATED_UNIT = re.compile(r"(?i)(?:\b(?:unit|unité|unidad|birimi?|единица)|einheit|单位)\b[^:=]*[:= ] *(\S.*)")


@dataclass(frozen=True)
class Header:
    sheet: Sheet
    number: int  # of its last row, which may be that of the units
    texts: list[str]
    width: int  # up to the last column with a heading or a unit
    headings: dict[int, Heading]
    above: list[Cell]  # the row that may name data sets
    is_si: bool
    is_stacked: bool  # its headings take two rows
    distance: int | None  # in rows, to the first that has numbers under it
    top: int  # the number of its first row
    units: list[str | None]  # from a row of their own
    ignored: frozenset[int]  # the columns that the user has said not to read

    @property
    def found(self) -> str:
        return ", ".join(f'"{text[:60]}"' for text in list(dict.fromkeys(filter(None, self.texts)))[:40])

    @property
    def score(self) -> tuple[int, ...]:
        headings = self.headings.values()
        return (
            self.distance is not None,
            sum(heading.match is Match.CHOSEN for heading in headings),
            len({heading.column for heading in headings}),
            -sum(heading.has_unfit_unit for heading in headings),  # a title often has brackets that hold no unit
            sum(bool(heading.unit) for heading in headings),
            not self.is_stacked,
            -(self.distance or 0),
            len(self.texts),
        )


def rows_like_headings(sheet: Sheet) -> list[int]:
    """The rows that have text above every column of numbers under them, or above all but one."""
    rows = list(sheet.rows.items())
    is_data = [_is_data(row) for _, row in rows]
    found = []
    for place, (number, row) in enumerate(rows):
        following = range(place + 1, min(place + 1 + _ROWS_TO_THE_NUMBERS, len(rows)))
        below = next((rows[later][1] for later in following if is_data[later]), None)
        if not below or len(row) < 2 or any(map(is_bare_number, row)) or has_number(row[0]):
            continue
        if sheet.separator == " " and abs(len(row) - len(below)) > 1:
            continue
        if is_data[place] and not any(map(is_bare_number, below)):
            continue  # cells like "1 %" are data, unless the row below has bare numbers
        over = [cell_at(row, index) for index, cell in enumerate(below) if has_number(cell)]
        texts = [cell for cell in over if not is_missing(cell)]
        if len(set(texts)) >= 2 and len(texts) >= len(over) - 1:
            found.append(number)
    return found


def _is_data(row: list[Cell]) -> bool:
    return len(list(itertools.islice(filter(has_number, row), 2))) == 2


def possible_headings(sheet: Sheet) -> dict[int, int]:
    """By its place among the sheet's rows, the number of each row that may hold headings."""
    further_down = set(rows_like_headings(sheet))
    return {place: number for place, number in enumerate(sheet.rows) if place < _TITLE_ROWS or number in further_down}


def headers_in(sheet: Sheet, columns: tuple[Column, ...], options: ReadOptions) -> Iterator[Header]:
    """Each row or pair of rows that could be the headings of a table."""
    rows = list(sheet.rows.items())
    has_headings = False
    for place, number in possible_headings(sheet).items():
        row = sheet.rows[number]
        if _is_numbers(row):
            if not has_headings and options.chosen and all(heading[:1].isdecimal() for _, heading in options.chosen):
                has_headings = True
                texts = [f"column {index}" for index in range(1, len(row) + 1)]
                yield _header(sheet, number - 1, texts, [], rows[place : place + _TITLE_ROWS], columns, options)
            continue
        texts = [text_of(cell) for cell in row[:MAX_COLUMNS]]
        if sum(map(bool, texts)) < 2:
            continue
        top, above = rows[place - 1] if place else (number, [])
        below = rows[place + 1 : place + 1 + _ROWS_TO_THE_NUMBERS]
        header = _header(sheet, number, texts, above, below, columns, options)
        has_headings = has_headings or header.distance is not None
        yield header
        if sheet.separator != " " and any(cell != "" for cell in above[1:]) and not _is_numbers(above):
            stacked = _stacked(above, texts, columns)
            yield replace(_header(sheet, number, stacked, [], below, columns, options), is_stacked=True, top=top)


def text_of(cell: Cell) -> str:
    return f"{cell:.12g}" if isinstance(cell, float) else " ".join(cell.translate(_FULL_WIDTH).split())


def _is_numbers(row: list[Cell]) -> bool:
    filled = [cell for cell in row if not is_missing(cell)]
    return bool(filled) and 2 * sum(map(is_bare_number, filled)) >= len(filled)


def _stacked(above: list[Cell], texts: list[str], columns: tuple[Column, ...]) -> list[str]:
    """Headings in two rows, such as "Temperature (°C)" over "Inlet" and "Outlet"."""
    stacked = []
    group = ""
    for upper, lower in itertools.zip_longest(map(text_of, above[:MAX_COLUMNS]), texts, fillvalue=""):
        group = upper or group
        if not lower or lower == upper:
            stacked.append(upper)
            continue
        joined = [f"{group} {lower}"]
        if bracketed := BRACKETED.fullmatch(group):
            joined = [f"{bracketed[1]} {lower} ({bracketed[2]})", f"{lower} ({bracketed[2]})"]
        if (alone := recognise(lower, columns)) and alone.unit:
            joined = joined[:1]
        stacked.append(next((text for text in joined if recognise(text, columns)), lower))
    return stacked


def _header(
    sheet: Sheet,
    number: int,
    texts: list[str],
    above: list[Cell],
    below: list[tuple[int, list[Cell]]],
    columns: tuple[Column, ...],
    options: ReadOptions,
) -> Header:
    widest_below = max((len(row) for _, row in below), default=0)
    if texts[0] in ("#", "%") and sheet.separator == " " and len(texts) > widest_below:
        texts = texts[1:]  # OpenFOAM and COMSOL write their headings as a comment
    texts = [re.sub(r"^[#%] +", "", texts[0]), *texts[1:]]
    spellings = [fold(text) for text in texts]
    is_si = sheet.is_si or spellings[:3] == ["x", "y", "z"] or any(map(_CFD_HEADING.fullmatch, spellings))

    top = number
    width = _width(texts)
    units = _units_in([], texts)
    headings = _headings(texts, units, columns, options.chosen)
    if below and _holds_units(below[0][1], headings):
        units = _units_in(below[0][1], texts)
        if (with_units := _headings(texts, units, columns, options.chosen)) != headings:
            headings = with_units
            number, unit_row = below[0]
            width = max(width, _width(unit_row))
            below = below[1:]
    ignored = frozenset(index for wanted in options.ignored for index in places_of(wanted, texts)[0])
    headings = {index: heading for index, heading in headings.items() if index not in ignored}
    distance = _distance(texts, headings, below)
    return Header(sheet, number, texts, width, headings, above, is_si, False, distance, top, units, ignored)


def with_stated_units(header: Header, titles: list[list[Cell]]) -> Header:
    """A line above the table may give units: COMSOL's "Length unit: mm", or LabVIEW's row Y_Unit_Label."""
    headings = dict(header.headings)
    for row in reversed(titles):
        stated = _STATED_UNIT.search(" ".join(map(text_of, row)).strip())
        is_row_of_units = _ROW_OF_UNITS.fullmatch(text_of(row[0])) is not None
        for index, heading in headings.items():
            if heading.unit is not None or heading.column.kind in (None, NUMBER):
                continue
            if is_row_of_units and index and (unit := text_of(cell_at(row, index))):
                headings[index] = replace(heading, unit=unit)
            elif (
                stated
                and heading.column.kind not in FRACTIONS
                and (given := as_chosen(heading.text, [heading.column], stated[1])).unit
            ):
                headings[index] = heading if given.has_unfit_unit else replace(heading, unit=given.unit)
    return replace(header, headings=headings)


def _width(row: Sequence[Cell]) -> int:
    return max((index for index, cell in enumerate(row, 1) if cell != ""), default=0)


def _distance(texts: list[str], headings: dict[int, Heading], below: list[tuple[int, list[Cell]]]) -> int | None:
    for distance, (_, row) in enumerate(below):
        filled = [index for index, text in enumerate(texts) if text and has_number(cell_at(row, index))]
        known = sum(index in headings for index in filled)
        if len(filled) >= 2 or (known and len(headings) >= 2 and len(row) > 1):
            return distance
    return None


def is_comment(row: list[Cell]) -> bool:
    return str(cell_at(row, 0)).startswith("#") and not is_missing(row[0])


def _holds_units(row: list[Cell], headings: dict[int, Heading]) -> bool:
    """Units may have a row of their own, right under the names."""
    cells = [cell_at(row, index) for index in headings] or row
    return not is_comment(row) and not any(has_number(cell) and cell != "1" for cell in cells) and not _is_numbers(row)


def _headings(
    texts: list[str], units: list[str | None], columns: tuple[Column, ...], choices: Choices
) -> dict[int, Heading]:
    is_digitised = {text.lower() for text in texts if text} == {"x", "y"}
    headings = {}
    for index, (text, unit) in enumerate(zip(texts, units, strict=True)):
        on_axis = [column for column in columns if is_digitised and text and column.axis == text.lower()]
        if on_axis:
            headings[index] = Heading(on_axis[0], text, unit, Match.BY_MEANING)
        elif heading := _with_unit(text, unit, columns):
            headings[index] = heading
    for name, wanted in choices:
        places, given_unit = places_of(wanted, texts)
        is_one_of_several = sum(other == name for other, _ in choices) > 1
        for index in places:
            heading = as_chosen(texts[index], columns_called(name, columns), given_unit or units[index])
            label = texts[index] if len(places) == 1 else f"{texts[index]} (column {index + 1})"
            headings[index] = replace(heading, label=label if is_one_of_several else "")
    return dict(sorted(headings.items()))


def _units_in(row: list[Cell], texts: list[str]) -> list[str | None]:
    return [_unit_in(text_of(cell_at(row, index)), text) for index, text in enumerate(texts)]


def _unit_in(cell: str, heading: str) -> str | None:
    if cell == heading or not re.search(r"[^-:=]", cell):
        return None
    bracketed = BRACKETED.fullmatch(cell)
    return bracketed[2] if bracketed and not bracketed[1] else cell


def _with_unit(text: str, unit: str | None, columns: tuple[Column, ...]) -> Heading | None:
    """The unit may decide what a heading means: a viscosity in cSt is kinematic."""
    alone = recognise(text, columns)
    if unit is None or not text or (alone and (alone.unit is not None or alone.column.kind is None)):
        return alone
    if together := recognise(f"{text} ({unit})", columns):
        return replace(together, text=text)
    if alone and len(text) > 1:
        return replace(alone, unit=unit)
    return None


def places_of(wanted: str, texts: list[str]) -> tuple[list[int], str | None]:
    """The columns with this heading or number, and the unit if the user has added one in brackets."""
    readings: list[tuple[str, str | None]] = [(text_of(wanted), None)]
    if bracketed := BRACKETED.fullmatch(text_of(wanted)):
        readings.append((bracketed[1], bracketed[2]))
    for heading, unit in readings:
        places = [index for index, text in enumerate(texts) if text == heading]
        if not places:
            places = [index for index, text in enumerate(texts) if text and fold(text) == fold(heading)]
        if not places and unit is None:  # the heading may be given without the unit that it has in the file
            bracketed_texts = enumerate(map(BRACKETED.fullmatch, texts))
            places = [index for index, parts in bracketed_texts if parts and fold(parts[1]) == fold(heading)]
        if places:
            return places, unit
        if heading.isdecimal() and len(heading) < 9 and 1 <= int(heading) <= len(texts):
            return [int(heading) - 1], unit
    return [], None
