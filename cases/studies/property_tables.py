"""A nanofluid's measured property from a file: its values, or its ratios to the base fluid's."""

import functools
import itertools
import re
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from nanopipe.cases.errors import InputError
from nanopipe.cases.materials.fluid import PROPERTIES
from nanopipe.cases.materials.liquid_table import LIQUID_COLUMNS
from nanopipe.cases.reading import units
from nanopipe.cases.reading.dotted_keys import Raw, assign, look_up
from nanopipe.cases.reading.keys import choose
from nanopipe.cases.studies.named_tables import TableReader
from nanopipe.cases.studies.series import AXES, OF_PARTICLES, SHARES, Layout, preferred, read_series
from nanopipe.cases.tables.columns import Column, Heading, plain_unit, recognise
from nanopipe.cases.tables.lists import Lists, written
from nanopipe.cases.tables.options import ReadOptions
from nanopipe.cases.tables.sheet import named_rows
from nanopipe.cases.tables.table import Measured, joined

_WIDEST_SCATTER = 0.05
_SYMBOLS = {"density": "rho|ρ", "heat_capacity": "cp|c", "conductivity": "k|λ", "viscosity": "mu|μ|eta|η"}  # noqa: RUF001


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
        value = replace(
            value, spellings=f"({value.spellings})(nf|eff)?", filler_words=f"{value.filler_words}|effective"
        )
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
        for fraction in units.BASES:
            if look_up(data, f"{fluid}.{fraction}") is not None or f"{fluid}.{fraction}" in axes:
                basis = fraction
        if (by := look_up(data, f"{key}.by")) is not None:
            basis = choose(by, ["volume", "mass"], f"{key}.by") + "_fraction"
        unit = look_up(data, f"{key}.unit")
        request = _Request(name, None if unit is None else str(unit), basis, look_up(data, f"{fluid}.particle"))
        readers[key] = TableReader(request.columns, functools.partial(_read, request, look_up(data, key)))
        data = assign(assign(data, f"{key}.by", None), f"{key}.unit", None)
    return data, readers


def _read(request: _Request, beside: Raw, path: Path, options: ReadOptions, _fixed: Raw) -> Lists:
    remedy = f'Head them like "{request.name} at 1 vol% (UNIT)", or write unit = "UNIT" or unit = "ratio" beside file.'
    layout = Layout(request.columns, AXES, functools.partial(_heading_of_series, request), remedy)
    table = joined(read_series(layout, path, options, request.particle))
    table.check({f"{request.name} ratio": (request.name, "ratio")})
    (reading,) = preferred(table, [request.name, "ratio"])
    names = [*preferred(table, [request.basis or "", *SHARES]), *preferred(table, ["temperature"]), reading]
    table = table.complete(*reversed(names))
    table = table.without(table.columns[reading] <= 0, "not being above zero")
    columns = {name: table.columns[name] for name in names}
    remarks = table.remarks + _on_repeats(table, names[:-1], reading)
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


def _on_repeats(table: Measured, conditions: list[str], reading: str) -> list[str]:
    """Readings under the same conditions are averaged. If they differ widely, they are hardly of one fluid."""
    places_at: dict[tuple[float, ...], list[int]] = {}
    for place in range(len(table.rows)):
        key = tuple(round(table.columns[name][place], 0 if name == "temperature" else 9) for name in conditions)
        places_at.setdefault(key, []).append(place)
    values = table.columns[reading]
    apart = [
        repeats for repeats in places_at.values() if np.ptp(values[repeats]) > _WIDEST_SCATTER * values[repeats].mean()
    ]
    if not apart:
        return []
    return [
        f"{table.path}: readings under the same conditions differ by over {100 * _WIDEST_SCATTER:g} %, and are "
        f"averaged: {named_rows([table.rows[place] for repeats in apart for place in repeats])}. Are all of one fluid?"
    ]


def _heading_of_series(request: _Request, text: str, rest: str, titles: list[str]) -> Heading | None:
    """What a column holds: from its heading, the case's `unit` or a title. None if it is something else or unclear."""
    value, ratio = request.columns[-2:]
    rest = re.sub(rf"(?i)\b({OF_PARTICLES})\b(?!/)", "", rest).strip()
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
