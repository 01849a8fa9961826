"""Columns that are not read. One that could change the result stops the command, and only the others pass."""

import re
from collections.abc import Mapping, Sequence

from nanopipe.cases.reading import units
from nanopipe.cases.tables.columns import Column, Heading, as_chosen, words_of
from nanopipe.cases.tables.layout.header import Header, text_of
from nanopipe.cases.tables.numerals import is_bare_number, is_missing, split_cell
from nanopipe.cases.tables.sheet import Rows, cell_at

type Texts = dict[int, str]  # the cells of one column, by row

_DATES = (
    "date(time)?|day|page|time(stamp)?|datum|tag|seite|(uhr)?zeit|jour|heure|temps|fecha|día|hora|tiempo|tarih|saat"
    "|дата|время|日期|时间"
)
_REMARKS = (
    "(remark|comment|note|warning|alarm|flag)s?|status|regime|operator|user|run|trial|measurement|messung|repeat|replicate|point"
    "|(bemerkung|anmerkung)(en)?|kommentare?|(remarque|commentaire|observation|comentario|nota)s?|observaci(ón|ones)"
    "|not(lar)?|açıklama|примечани[ея]|комментарий|备注"  # noqa: RUF001
)
_OTHER_CHANNELS = (
    "amb(ient)?|room|humidity|rh|pump|valve|torque|strain|normal|err(or)?|uncertainty|std|sd|dev(iation)?|balance"
)
_HARMLESS = re.compile(f"{_DATES}|{_REMARKS}|{_OTHER_CHANNELS}")
_OF_THE_SAMPLE = re.compile("diameter|length|size|glycol|eg|pg|surfactant|(ultra)?sonication|age?ing")
_GROUPS = re.compile("step|interval|segment|sample|batch|ph")
_SIZE = re.compile(r"\bnm\b|^[DdL]\W+[cm]?m\b")
# A label's words without serial numbers: "NF-1" and "NF-2" are alike, but "Fe2O3" and "Fe3O4" differ.
_NAME = re.compile(r"[A-Z][a-z]\d[A-Z]|[^\W\d_]{2,}|[^\x00-\xff]")
_DATE = re.compile(r"(?i)\d+[-./]\w{1,3}[-./]\d{2,4}T?|(?<!\d)[012]?\d:[0-5]\d[\d:.,+]*( ?[ap]m| ?utc|z)?")
# If a table lacks one of these conditions, the case's value is used. An unknown column with its unit is then a fault.
_CONDITIONS = (
    units.FRACTIONS,
    (units.TEMPERATURE,),
    (units.MASS_FLOW, units.VOLUME_FLOW),
    (units.POWER, units.HEAT_FLUX, units.CURRENT),
)
_STEADY = 0.1  # a column that varies by less than this share of its value has one value
_LARGEST_PERCENTAGE = 50  # of particles


def is_harmless(heading: str) -> bool:
    """Whether it speaks of dates, remarks or a channel that bears on no result."""
    return _has_word(heading, _HARMLESS) and not _has_word(heading, _OF_THE_SAMPLE)


def without_dates(text: str) -> str:
    return _DATE.sub("", text).strip(" ,;")


def _has_word(text: str, pattern: re.Pattern[str]) -> bool:
    return any(map(pattern.fullmatch, words_of(text)))


def texts_in(rows: Rows, index: int) -> Texts:
    return {number: text_of(cell) for number, row in rows.items() if not is_missing(cell := cell_at(row, index))}


def unknown_columns(header: Header, rows: Rows) -> dict[int, Texts]:
    """The columns that are neither known, nor ignored by the user, nor harmless by their heading."""
    return {
        index: texts
        for index, text in enumerate(header.texts)
        if index not in header.headings and index not in header.ignored and not is_harmless(text)
        if (texts := texts_in(rows, index))
    }


def overlooked(header: Header, unknown: Mapping[int, Texts], columns: Sequence[Column]) -> list[str]:
    """A fault for each unknown column that has the unit of a condition which the table seems to lack."""
    present = {heading.column.kind for heading in header.headings.values()}
    faults = []
    for kinds in filter(present.isdisjoint, _CONDITIONS):
        candidates = [column for column in columns if column.kind in kinds]
        for index, texts in unknown.items() if candidates else ():
            text = header.texts[index]
            numbers = _numbers(texts)
            if kinds is units.FRACTIONS and not all(0 <= number <= _LARGEST_PERCENTAGE for number in numbers):
                continue
            if numbers and (heading := _by_unit(header, index, texts, candidates)):
                faults.append(
                    f'"{text}" is not known, and by its unit could change the result. Say what it holds, as in '
                    f'--column {heading.column.name}="{text}", or give --column ignore="{text}".'
                )
    return faults


def _by_unit(header: Header, index: int, texts: Texts, candidates: Sequence[Column]) -> Heading | None:
    in_cell = split_cell(next(iter(texts.values())))
    heading = as_chosen(header.texts[index], candidates, header.units[index] or (in_cell[1] if in_cell else None))
    return heading if heading.unit and not heading.has_unfit_unit else None


def _numbers(texts: Texts) -> list[float]:
    """Roughly, since the decimal mark is not known here. Empty if any cell holds something else."""
    cells = [split_cell(text) for text in set(texts.values())]
    try:
        return [float(parts[0].replace(",", ".") if parts else "") for parts in cells]
    except ValueError:
        return []


def labels_of(header: Header, rows: Rows, unknown: Mapping[int, Texts], by_numbers: bool) -> dict[int, Texts]:
    """The unknown columns that tell rows apart, with each row's label. A row of the base fluid may have none."""
    used = [texts_in(rows, index) for index in header.headings]
    shares = [index for index, heading in header.headings.items() if heading.column.kind in units.FRACTIONS]
    concentrations = texts_in(rows, shares[0]) if shares else {}
    pure = {number for number, text in concentrations.items() if not re.search("[1-9]", text)}
    labels = {}
    for index, texts in unknown.items():
        if len(texts) < len(rows) / 2 and min(texts) > min(rows.keys() - pure, default=0):
            continue  # remarks on a few rows
        is_numbers = all(map(is_bare_number, set(texts.values())))
        last = ""  # a label may stand only in the first of its rows
        filled = {number: without_dates(last := texts.get(number, last)) for number in rows}
        if len({texts.get(number) for number in pure} - {None}) < 2 and not is_numbers:
            filled = {number: label for number, label in filled.items() if number not in pure}
        if len(set(filled.values())) < 2:
            continue
        if is_numbers:
            is_label = by_numbers and _are_conditions(header, index, filled, used, concentrations)
        else:
            names = {" ".join(_NAME.findall(label)).lower() for label in filled.values()}
            is_label = len(names) > 1 or _makes_new_groups(filled, used, concentrations)
            if _has_word(header.texts[index], _GROUPS) and not _follows(filled, concentrations):
                is_label = is_label or len(set(filled.values())) < len(filled) or all(map(str.isalpha, filled.values()))
        if is_label:
            labels[index] = filled
    return labels


def _makes_new_groups(labels: Texts, used: list[Texts], concentrations: Texts) -> bool:
    """Whether the labels group the rows differently from every column that is read."""
    if 2 * len(set(labels.values())) > len(labels) or _follows(labels, concentrations):
        return False
    return not any(_follows(labels, column) and _follows(column, labels) for column in used)


def _follows(column: Texts, leader: Texts) -> bool:
    """Whether rows that agree in `leader` agree in `column`."""
    pairs = {(leader.get(number), text) for number, text in column.items()}
    return len(pairs) == len(dict(pairs))


def _are_conditions(header: Header, index: int, texts: Texts, used: list[Texts], concentrations: Texts) -> bool:
    """Whether numbers count steps or give a condition, such as the particles' size. Most are just further channels."""
    text = header.texts[index]
    numbers = _numbers(texts) or [0]
    if max(numbers) - min(numbers) <= _STEADY * max(map(abs, numbers)):
        return False
    if _has_word(text, _OF_THE_SAMPLE) or _SIZE.search(f"{text} {header.units[index] or ''}"):
        return not (concentrations and _follows(texts, concentrations))
    known = [heading.column for heading in header.headings.values() if heading.column.kind not in units.FRACTIONS]
    is_further_sensor = bool(known) and _by_unit(header, index, texts, known)
    if is_further_sensor or not _makes_new_groups(texts, used, concentrations):
        return False
    has_unit = header.units[index] or re.search(r"[(\[]", text)
    if _has_word(text, _GROUPS) or (not has_unit and set(numbers) == set(range(1, len(numbers) + 1))):
        return True
    return any(_is_repeated(column, texts) for column in used)


def _is_repeated(column: Texts, groups: Texts) -> bool:
    """Whether the column goes through the same values in each group of rows."""
    series: dict[str, list[str]] = {}
    for number, group in groups.items():
        series.setdefault(group, []).append(column.get(number, ""))
    first, *others = map(sorted, series.values())
    return len(set(first)) > 1 and all(other == first for other in others)
