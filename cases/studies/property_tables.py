"""A nanofluid's measured property from a file: a row for each measurement, or a column for each series."""

import functools
import itertools
import re
import unicodedata
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from nanopipe.cases.arrays import Array
from nanopipe.cases.errors import InputError
from nanopipe.cases.materials.fluid import PROPERTIES
from nanopipe.cases.materials.liquid_table import LIQUID_COLUMNS
from nanopipe.cases.materials.particles import PARTICLES
from nanopipe.cases.reading import units
from nanopipe.cases.reading.dotted_keys import Raw, assign, look_up
from nanopipe.cases.reading.keys import KeyProblem, choose
from nanopipe.cases.reading.shares import basis_of
from nanopipe.cases.studies.named_tables import TableReader
from nanopipe.cases.tables.columns import (
    BASE_FLUID,
    Column,
    Heading,
    Match,
    as_chosen,
    columns_called,
    plain_unit,
    recognise,
)
from nanopipe.cases.tables.formats import readings_of
from nanopipe.cases.tables.header import is_comment, possible_headings, text_of
from nanopipe.cases.tables.lists import Lists, written
from nanopipe.cases.tables.measured import read_data_sets
from nanopipe.cases.tables.numerals import Numerals
from nanopipe.cases.tables.options import ReadOptions
from nanopipe.cases.tables.sheet import Sheet, cell_at, named_rows
from nanopipe.cases.tables.table import Measured, joined
from nanopipe.cases.tables.values import assumed_unit, read_values, with_basis

_OF_PARTICLES = "|".join(["nanoparticles?|particles?|np|nanofluid", *map(str.lower, PARTICLES)])
_SHARE = "fraction|frac|conc(entration)?|loading|percent(age)?"
AXES = (
    Column("temperature", units.TEMPERATURE, "t|temp([eé]ratur[ea]?)?", idle_words="sample|plate", bare_celsius=True),
    Column("volume_fraction", units.FRACTION, f"phiv?|vol(ume|umetric)?({_SHARE})(phi)?", idle_words=_OF_PARTICLES),
    Column("mass_fraction", units.FRACTION, f"w|wt|phi[mw]|(mass|weight|wt)({_SHARE})", idle_words=_OF_PARTICLES),
    Column("concentration", units.CONCENTRATION, "conc(entration)?|loading", idle_words=_OF_PARTICLES),
)
SHARES = ("volume_fraction", "mass_fraction", "concentration")
_SYMBOLS = {"density": "rho|ρ", "heat_capacity": "cp|c", "conductivity": "k|λ", "viscosity": "mu|μ|eta|η"}  # noqa: RUF001
_NUMBER = r"(?<![\w.,])(?P<number>-?\d+(?:[.,]\d+)?) *"
_SHARE_UNIT = r"(?:vol|wt|mass)\.? *%|% *(?:by )?(?:vol(?:ume)?|wt|mass|weight|v/v|w/w)\.?|%"
_SERIES = {
    "concentration": re.compile(rf"(?i)(?:(?:phi|φ|ϕ|w) *= *)?{_NUMBER}(?P<unit>{_SHARE_UNIT})"),
    "temperature": re.compile(rf"(?:T *= *)?{_NUMBER}(?P<unit>(?:[°º]|deg) ?[CF]|℃|[CK])(?!\w)"),
}
_PURE = re.compile(rf"(?i)(?<![a-z])({BASE_FLUID})(?![a-z])")

type Columns = dict[str, Array]


@dataclass(frozen=True)
class WideLayout:
    """What a table with a column for each series may hold."""

    axes: tuple[Column, ...]  # one of them runs down the table
    heading_of: Callable[[str, str, list[str]], Heading | None]  # from a series' heading, its rest and the titles
    remedy: str  # for headings that are unclear


@dataclass(frozen=True)
class _Request:
    """What the case says about one file."""

    name: str
    unit: str | None  # of a wide table's values, or "ratio"
    basis: str | None  # of concentrations that do not say
    particle: object

    @functools.cached_property
    def columns(self) -> tuple[Column, ...]:
        """Those of the values and of the ratios come last."""
        value = next(column for column in LIQUID_COLUMNS if column.name == self.name)
        symbol = _SYMBOLS[self.name]
        value = replace(value, spellings=f"({value.spellings})(nf|eff)?", idle_words=f"{value.idle_words}|effective")
        ratio = f"ratio|(rel(ative)?)({value.spellings})|({value.spellings})(ratio|rel(ative)?)|({symbol})r"
        ratio += f"|({symbol})(nf|eff)?({symbol})(bf|f|w|b|0|base|water)"
        return (*AXES, value, Column("ratio", units.NUMBER, ratio))


def property_readers(data: Raw, axes: Raw) -> tuple[Raw, dict[str, TableReader]]:
    """A reader for each property that names a file, and `data` without the keys that only those readers need."""
    readers = {}
    for fluid, name in itertools.product(("fluid", "wall.fluid"), PROPERTIES):
        key = f"{fluid}.{name}"
        if look_up(data, f"{key}.file") is None:
            continue
        basis = None
        for own in ("volume_fraction", "mass_fraction"):
            if look_up(data, f"{fluid}.{own}") is not None or f"{fluid}.{own}" in axes:
                basis = own
        if (by := look_up(data, f"{key}.by")) is not None:
            try:
                basis = f"{choose(by, ['volume', 'mass'])}_fraction"
            except ValueError as error:
                raise KeyProblem(f"{key}.by", str(error)) from None
        unit = look_up(data, f"{key}.unit")
        request = _Request(name, None if unit is None else str(unit), basis, look_up(data, f"{fluid}.particle"))
        readers[key] = TableReader(request.columns, functools.partial(_read, request, look_up(data, key)))
        data = assign(assign(data, f"{key}.by", None), f"{key}.unit", None)
    return data, readers


def _read(request: _Request, beside: Raw, path: Path, options: ReadOptions, _fixed: Raw) -> Lists:
    remedy = f'Head them like "{request.name} at 1 vol% (UNIT)", or write unit = "UNIT" or unit = "ratio" beside file.'
    layout = WideLayout(AXES, functools.partial(_heading_of_series, request), remedy)
    columns, remarks = read_wide(layout, path, options) or _read_long(request, path, options)
    if "concentration" in columns:
        if request.basis is None:
            raise InputError(f'{path}: does not say what its concentrations count. Write by = "volume" or "mass".')
        columns[request.basis] = columns.pop("concentration")
        basis = request.basis.removesuffix("_fraction")
        remarks.append(f'{path}: concentrations are taken by {basis}. If that is wrong, write by = "volume" or "mass".')
    kinds = {column.name: column.kind or units.NUMBER for column in request.columns}
    keys = {request.name: "values", "ratio": "ratios"}
    if twice := sorted(columns.keys() & beside.keys()):
        raise InputError(f"{path}: gives the {twice[0]} itself. Remove the one beside file.")
    return Lists({keys.get(name, name): written(values, kinds[name]) for name, values in columns.items()}, remarks)


def _read_long(request: _Request, path: Path, options: ReadOptions) -> tuple[Columns, list[str]]:
    table = joined(of_the_particle(read_data_sets(path, request.columns, options), request.particle, options))
    table.check({f"{request.name} ratio": (request.name, "ratio")})
    names = preferred(table, [request.name, "ratio"]) + preferred(table, [request.basis or "", *SHARES])
    names += preferred(table, ["temperature"])
    table = table.complete(*names)
    table = table.without(table.columns[names[0]] <= 0, "not being above zero")
    return {name: table.columns[name] for name in names}, table.remarks


def preferred(table: Measured, names: Sequence[str]) -> list[str]:
    """Of columns that say the same, the one that the user has chosen, or else the first. None if there is none."""
    present = [name for name in names if name in table.columns]
    return sorted(present, key=lambda name: table.headings[name].match is not Match.CHOSEN)[:1]


def of_the_particle(parts: list[Measured], particle: object, options: ReadOptions) -> list[Measured]:
    """Without the data sets that name another particle than the case does, unless the user has chosen."""
    own = _particles_in(particle) if isinstance(particle, str) else set()
    named = [_particles_in(" ".join([part.data_sets[0], *part.constants])) for part in parts]
    if options.data_set or not own or not any(named):
        return parts
    if own not in named:
        raise InputError(
            f"{parts[0].path}: holds {', '.join(sorted(set().union(*named)))}, but the case's particle is {particle}. "
            "Name another file or particle, or take its rows as they are with --data-set all."
        )
    return without_sets(parts, [particles not in (own, set()) for particles in named], f"not being of {particle}")


def without_sets(parts: list[Measured], left_out: Sequence[bool], reason: str) -> list[Measured]:
    kept = [part for part, is_left_out in zip(parts, left_out, strict=True) if not is_left_out]
    if rows := [number for part in itertools.compress(parts, left_out) for number in part.rows]:
        kept[0].remarks.append(f"{kept[0].path}: Left out for {reason}: {named_rows(rows)}.")
    return kept


def _particles_in(text: str) -> set[str]:
    words = re.findall(r"[a-z][a-z\d]*", unicodedata.normalize("NFKC", text).lower())
    return {name for name in PARTICLES if name.lower() in words}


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


def read_wide(layout: WideLayout, path: Path, options: ReadOptions) -> tuple[Columns, list[str]] | None:
    """None unless a row of headings has one axis, and a concentration or a temperature over other columns."""
    found = []
    for sheet in readings_of(path, options.sheet):
        for _, number in possible_headings(sheet):
            texts = [text_of(cell) for cell in sheet.rows[number]]
            axes = _axes_among(texts, layout.axes, options)
            if len(axes) == 1 and (series := _series_among(texts, axes)):
                found.append((sheet, number, axes, series))
                break
    found = [own for own in found if own[0].separator != " "] or found
    if not found:
        return None
    if len(names := dict.fromkeys(own[0].name for own in found)) > 1:
        raise InputError(f"{path}: several sheets hold tables ({', '.join(names)}). Choose one with --sheet.")
    sheet, number, axes, series = max(found, key=lambda own: len(own[3]))
    try:
        columns, remarks = _unfold(layout, sheet, number, axes, series, options)
    except ValueError as error:
        raise InputError(f"{path}: {error}") from None
    return columns, [*sheet.remarks, *(f"{path}: {remark}" for remark in remarks)]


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
        if index in axes or (own := _series_of(text)) is None:
            continue
        is_same_as_down = is_by_temperature if own.axis == "temperature" else is_by_concentration
        if not is_same_as_down:
            series[index] = own
    if series and not is_by_concentration:
        for index, text in enumerate(texts):
            if index not in axes and index not in series and _PURE.search(text):
                series[index] = _Series("concentration", 0.0, _PURE.sub("", text).strip(" _,"))
    return series


def _unfold(
    layout: WideLayout,
    sheet: Sheet,
    number: int,
    axes: dict[int, Heading],
    series: dict[int, _Series],
    options: ReadOptions,
) -> tuple[Columns, list[str]]:
    texts = [text_of(cell) for cell in sheet.rows[number]]
    titles = [text_of(cell) for own, row in sheet.rows.items() if own < number for cell in row]
    headings = {}
    for index, own in series.items():
        if heading := layout.heading_of(texts[index], own.rest, titles):
            headings[index] = heading
    if len({heading.column for heading in headings.values()}) != 1:
        raise ValueError(f"does not say in one way what its columns hold. {layout.remedy}")
    across = {series[index].axis for index in headings}
    if len(across := across - {"concentration"} or across) > 1:
        raise ValueError("has columns by mass and by volume. Keep one kind.")
    ((axis_index, axis),) = axes.items()
    body = {own: row for own, row in sheet.rows.items() if own > number and not is_comment(row)}
    cells = {index: {own: cell_at(row, index) for own, row in body.items()} for index in (axis_index, *headings)}
    numerals = Numerals(list(cells.values()), sheet.separator, options.decimal)
    remarks = []
    if unused := [text for index, text in enumerate(texts) if text and index not in cells]:
        remarks.append(f"columns not used: {', '.join(unused)[:300]}.")
    if axis.column.kind is units.CONCENTRATION:
        axis = with_basis(axis, cells[axis_index], AXES)
    if unit := assumed_unit(axis, cells[axis_index], numerals, False):
        axis = replace(axis, unit=unit)
        remarks.append(f'gives no unit, so read "{axis.text}" in {unit}.')
    faults: list[str] = []
    down = read_values(axis, cells[axis_index], numerals, remarks, faults)
    values = np.array([read_values(own, cells[index], numerals, remarks, faults) for index, own in headings.items()])
    if faults:
        raise ValueError("\n  ".join(faults))
    if (empty := np.isnan(down) & ~np.isnan(values).all(axis=0)).any():
        rows = named_rows(np.array(list(body))[empty].tolist())
        remarks.append(f"Left out for having no {axis.column.name}: {rows}.")
    in_column, in_row = np.nonzero(~np.isnan(values + down))
    places = np.array([series[index].place for index in headings])
    reading = next(iter(headings.values())).column.name
    return {
        axis.column.name: down[in_row],
        across.pop(): places[in_column],
        reading: values[in_column, in_row],
    }, remarks


def _heading_of_series(request: _Request, text: str, rest: str, titles: list[str]) -> Heading | None:
    """What a column holds: from its heading, the case's `unit` or a title. None if it is something else or unclear."""
    value, ratio = request.columns[-2:]
    rest = re.sub(rf"(?i)\b({_OF_PARTICLES})\b(?!/)", "", rest).strip()
    if not rest or rest[0] in "([":
        rest = f"{request.name} {rest}".strip()
    if (heading := recognise(rest, (value, ratio))) is None:
        return None
    if heading.column is ratio or heading.unit is not None:
        return replace(heading, text=text) if heading.unit != "" else Heading(ratio, text, "")
    if request.unit is not None:
        is_ratio = request.unit.lower() == "ratio" or not plain_unit(request.unit)
        return Heading(ratio, text, "") if is_ratio else Heading(value, text, request.unit)
    for title in titles:
        if (heading := recognise(title, (value, ratio))) and (heading.unit or heading.column is ratio):
            return replace(heading, text=text)
    return None
