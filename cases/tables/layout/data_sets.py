"""Which headings belong together, in a wide table with several data sets side by side."""

from collections import Counter
from dataclasses import dataclass, replace

from nanopipe.cases.tables.columns import Heading, Match
from nanopipe.cases.tables.layout.header import Header, text_of
from nanopipe.cases.tables.numerals import is_missing
from nanopipe.cases.tables.sheet import Rows, cell_at


@dataclass(frozen=True)
class DataSet:
    name: str  # empty for the whole of an ordinary table
    headings: dict[int, Heading]
    unshared: tuple[int, ...]  # the columns that it shares with no other set


def data_sets_of(header: Header) -> list[DataSet]:
    headings = _without_substitutes(header.headings)
    chosen = {heading.column for heading in headings.values() if heading.match is Match.CHOSEN}
    headings = {
        index: heading
        for index, heading in headings.items()
        if heading.match is Match.CHOSEN or heading.column not in chosen
    }
    if sets := _side_by_side(header, headings):
        return sets
    best = {heading.column: heading.match for heading in sorted(headings.values(), key=lambda heading: -heading.match)}
    headings = {index: heading for index, heading in headings.items() if heading.match == best[heading.column]}
    labels = [heading.label for heading in headings.values() if not heading.column.repeats]
    return [DataSet(next((label for label in labels if not label.isdecimal() and label), ""), headings, (*headings,))]


def _without_substitutes(headings: dict[int, Heading]) -> dict[int, Heading]:
    """A substitute, such as h for Nu, is dropped if the table has the column itself, unless the user chose it."""
    displaced = {heading.column.instead_of for heading in headings.values() if heading.match is Match.CHOSEN}
    kept = {
        index: heading
        for index, heading in headings.items()
        if heading.column.name not in displaced or heading.match is Match.CHOSEN
    }
    present = {heading.column.name for heading in kept.values()}
    return {index: heading for index, heading in kept.items() if heading.column.instead_of not in present}


def _side_by_side(header: Header, headings: dict[int, Heading]) -> list[DataSet]:
    """One data set for each repeat of a group of columns. A column that stands only once belongs to every set."""
    counts = Counter(heading.column for heading in headings.values())
    recurring = [index for index, heading in headings.items() if counts[heading.column] > 1]
    leaders = [headings[index].column for index in recurring if not headings[index].column.repeats]
    if not leaders:
        return []
    count = counts[leaders[0]]
    size, surplus = divmod(len(recurring), count)
    groups = [recurring[start : start + size] for start in range(0, len(recurring), size)]
    if surplus or len({tuple(headings[index].column for index in group) for group in groups}) > 1:
        return []
    shared = {index: heading for index, heading in headings.items() if index not in recurring}
    names = [_name(header, headings, group) for group in groups]
    if not all(names) or len(set(names)) < count:
        is_alike = len({tuple(headings[index].text for index in group) for group in groups}) == 1
        if shared or size < 2 or not is_alike:
            return []
        names = [f"{name or 'set'} {number}" for number, name in enumerate(names, 1)]
    return [
        DataSet(name, shared | {index: headings[index] for index in group}, tuple(group))
        for name, group in zip(names, groups, strict=True)
    ]


def _name(header: Header, headings: dict[int, Heading], group: list[int]) -> str:
    """From the headings, or from the row above them."""
    labels = [headings[index].label for index in group]
    above = [text_of(cell) for cell in header.above[group[0] : group[-1] + 1]]
    return next(filter(None, [*labels, *above]), "")


def with_rows(header: Header, data_sets: list[DataSet], body: Rows) -> list[tuple[DataSet, Rows]]:
    if names := header.sheet.data_sets:
        by_name: dict[str, Rows] = {}
        for number, row in body.items():
            by_name.setdefault(names[number], {})[number] = row
        return [(replace(data_sets[0], name=name), rows) for name, rows in by_name.items()]
    if len(data_sets) == 1:
        return [(data_sets[0], body)]
    # A set may end before the others. A row with nothing in any set stays with the first, which will name it.
    filled = [
        {
            number
            for number, row in body.items()
            if not all(is_missing(cell_at(row, index)) for index in data_set.unshared)
        }
        for data_set in data_sets
    ]
    filled[0] |= body.keys() - set().union(*filled)
    return [
        (data_set, {number: body[number] for number in sorted(numbers)})
        for data_set, numbers in zip(data_sets, filled, strict=True)
        if numbers
    ]
