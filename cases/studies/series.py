"""Series of measurements on a nanofluid, from a table with a row for each measurement or a column for each series."""

import itertools
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from nanopipe.cases.errors import InputError
from nanopipe.cases.logs.data_set_names import particles_in
from nanopipe.cases.materials.particles import PARTICLES
from nanopipe.cases.reading import units
from nanopipe.cases.reading.shares import basis_of
from nanopipe.cases.tables.columns import BASE_FLUID, Column, Heading, Match, as_chosen, columns_called, recognise
from nanopipe.cases.tables.formats import readings_of
from nanopipe.cases.tables.layout.header import possible_headings, text_of
from nanopipe.cases.tables.measured import Measured, read_data_sets
from nanopipe.cases.tables.options import IGNORE, ReadOptions
from nanopipe.cases.tables.sheet import named_rows

OF_PARTICLES = "|".join(["nanoparticles?|particles?|np|nanofluid", *map(str.lower, PARTICLES)])
_SHARE = "fraction|frac|conc(entration)?|loading|percent(age)?"
AXES = (
    Column("temperature", units.TEMPERATURE, "t|temp([eé]ratur[ea]?)?", filler_words="sample|plate", bare_celsius=True),
    Column("volume_fraction", units.FRACTION, f"phiv?|vol(ume|umetric)?({_SHARE})(phi)?", filler_words=OF_PARTICLES),
    Column("mass_fraction", units.FRACTION, f"w|wt|phi[mw]|(mass|weight|wt)({_SHARE})", filler_words=OF_PARTICLES),
    Column("concentration", units.CONCENTRATION, "conc(entration)?|loading", filler_words=OF_PARTICLES),
)
SHARES = ("volume_fraction", "mass_fraction", "concentration")
_NUMBER = r"(?<![\w.,])(?P<number>-?\d+(?:[.,]\d+)?) *"
_SHARE_UNIT = r"(?:vol|wt|mass)\.? *%|% *(?:by )?(?:vol(?:ume)?|wt|mass|weight|v/v|w/w)\.?|%"
_SERIES = {
    "concentration": re.compile(rf"(?i)(?:(?:phi|φ|ϕ|w) *= *)?{_NUMBER}(?P<unit>{_SHARE_UNIT})"),
    "temperature": re.compile(rf"(?:T *= *)?{_NUMBER}(?P<unit>(?:[°º]|deg) ?[CF]|℃|[CK])(?!\w)"),
}
_PURE = re.compile(rf"(?i)(?<![a-z])({BASE_FLUID})(?![a-z])")


@dataclass(frozen=True)
class Layout:
    """What such a table may hold."""

    columns: tuple[Column, ...]
    axes: tuple[Column, ...]  # where it has a column for each series, one of them runs down the table
    heading_of: Callable[[str, str, list[str]], Heading | None]  # from a series' heading, its rest and the titles
    remedy: str  # for headings that are unclear


@dataclass(frozen=True)
class _Series:
    """A column whose heading names a concentration or a temperature."""

    axis: str
    place: float
    rest: str  # of its heading


def _series_of(text: str) -> _Series | None:
    text = text.replace("_", " ")
    for axis, pattern in _SERIES.items():
        if found := pattern.search(text):
            kind = units.TEMPERATURE
            if axis == "concentration":
                kind = units.CONCENTRATION
                basis = basis_of(found["unit"])
                axis = f"{basis}_fraction" if basis else axis
            place = kind.in_si(float(found["number"].replace(",", ".")), found["unit"])
            return _Series(axis, place, re.sub(r"\( *\)|\bat\b|@|,", "", pattern.sub("", text, count=1)).strip())
    return None


def read_series(layout: Layout, path: Path, options: ReadOptions, particle: object) -> list[Measured]:
    """The file's data sets, without those of another particle than the case's."""
    parts = _read_wide(layout, path, options) or read_data_sets(path, layout.columns, options)
    return parts if options.data_set or not isinstance(particle, str) else _of_the_particle(parts, particle)


def _read_wide(layout: Layout, path: Path, options: ReadOptions) -> list[Measured]:
    """Empty unless a row of headings has one axis, and a concentration or a temperature over other columns."""
    found = []
    for sheet in readings_of(path, options.sheet):
        for number in possible_headings(sheet).values():
            texts = [text_of(cell) for cell in sheet.rows[number]]
            axes = _axes_among(texts, layout.axes, options)
            if len(axes) == 1 and (among := _series_among(texts, axes)):
                found.append((sheet, number, texts, among))
                break
    if not found:
        return []
    sheet, number, texts, among = max(found, key=lambda header: (header[0].separator != " ", len(header[3])))
    titles = [text_of(cell) for line, row in sheet.rows.items() if line < number for cell in row]
    headings = [layout.heading_of(texts[index], series.rest, titles) for index, series in among.items()]
    return _unfolded(
        layout, path, options, {texts[index]: series for index, series in among.items()}, [*filter(None, headings)]
    )


def _unfolded(
    layout: Layout, path: Path, options: ReadOptions, series: dict[str, _Series], headings: list[Heading]
) -> list[Measured]:
    """Each series is read as a data set, and then given a column with its concentration or temperature."""
    if len({heading.column for heading in headings}) != 1:
        raise InputError(f"{path}: does not say in one way what its columns hold. {layout.remedy}")
    axes = {series[heading.text].axis for heading in headings}
    if len(axes := axes - {"concentration"} or axes) > 1:
        raise InputError(f"{path}: has columns by mass and by volume. Keep one kind.")
    across = axes.pop()
    reading = headings[0].column.name
    choices = [choice for choice in options.columns if choice[0] == IGNORE or columns_called(choice[0], layout.axes)]
    choices += [(reading, f"{heading.text} ({heading.unit or '-'})") for heading in headings]
    columns = [column for column in layout.columns if column.name not in (SHARES if across in SHARES else [across])]
    parts = []
    for part in read_data_sets(path, columns, replace(options, columns=tuple(choices))):
        heading = part.headings[reading]
        part.columns[across] = np.full(len(part.rows), series[heading.text].place)
        part.headings[across] = heading
        names = [part.data_sets[0].replace(heading.label, ""), *sorted(set(particles_in(heading.text)))]
        parts.append(part.named(" ".join(names).strip(" /")))
    return parts


def _axes_among(texts: list[str], known: tuple[Column, ...], options: ReadOptions) -> dict[int, Heading]:
    axes = {index: heading for index, text in enumerate(texts) if (heading := recognise(text, known))}
    for name, wanted in options.columns:
        for index, text in enumerate(texts):
            if text and wanted in (text, str(index + 1)) and (candidates := columns_called(name, known)):
                axes[index] = as_chosen(text, candidates, None)
    return axes


def _series_among(texts: list[str], axes: dict[int, Heading]) -> dict[int, _Series]:
    down = next(iter(axes.values())).column
    is_by_temperature = down.name == "temperature"
    is_by_concentration = down.kind in units.FRACTIONS
    series = {}
    for index, text in enumerate(texts):
        if index in axes or (found := _series_of(text)) is None:
            continue
        is_same_as_down = is_by_temperature if found.axis == "temperature" else is_by_concentration
        if not is_same_as_down:
            series[index] = found
    if series and not is_by_concentration:
        for index, text in enumerate(texts):
            if index not in axes and index not in series and _PURE.search(text):
                series[index] = _Series("concentration", 0.0, _PURE.sub("", text).strip(" _,"))
    return series


def preferred(table: Measured, names: Sequence[str]) -> list[str]:
    """One of these equivalent columns, in a list: the one that the user chose, or else the first. Empty if none."""
    present = [name for name in names if name in table.columns]
    return sorted(present, key=lambda name: table.headings[name].match is not Match.CHOSEN)[:1]


def _of_the_particle(parts: list[Measured], particle: str) -> list[Measured]:
    of_case = set(particles_in(particle))
    named = [set(particles_in(" ".join([part.data_sets[0], *part.constants]))) for part in parts]
    if not of_case or not any(named):
        return parts
    if of_case not in named:
        if any(part.data_sets[0] and not particles for part, particles in zip(parts, named, strict=True)):
            return parts  # one of them may be the case's, under another name
        raise InputError(
            f"{parts[0].path}: holds {', '.join(sorted(set().union(*named)))}, but the case's particle is {particle}. "
            "Name another file or particle, or take its rows as they are with --data-set all."
        )
    return without_sets(parts, [particles not in (of_case, set()) for particles in named], f"not being of {particle}")


def without_sets(parts: list[Measured], left_out: Sequence[bool], reason: str) -> list[Measured]:
    kept = [part for part, is_left_out in zip(parts, left_out, strict=True) if not is_left_out]
    if rows := [number for part in itertools.compress(parts, left_out) for number in part.rows]:
        kept[0].remarks.append(f"{kept[0].path}: Left out for {reason}: {named_rows(rows)}.")
    return kept
