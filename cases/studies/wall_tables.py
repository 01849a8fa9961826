"""A table of wall temperatures or fluxes: reading it, and fitting it to the pipe and to the limit of rows."""

from pathlib import Path

import numpy as np

from nanopipe.cases.arrays import Array
from nanopipe.cases.errors import InputError
from nanopipe.cases.reading import units
from nanopipe.cases.reading.dotted_keys import Raw, look_up, quantity_at
from nanopipe.cases.schema.walls import MAX_TABLE_ROWS
from nanopipe.cases.tables.columns import Column, Match
from nanopipe.cases.tables.lists import Lists, in_order, written
from nanopipe.cases.tables.measured import Measured, open_table
from nanopipe.cases.tables.options import ReadOptions

THINNING_TOLERANCE = 1e-3  # of the mean flux, or of the wall's mean difference from the inlet's temperature
_ROUND_OFF = 1e-6  # of the table's length; CFD programs export in single precision

_PLACES = (
    Column(
        "x",
        units.LENGTH,
        "x(coord(inate)?|position)?|(axial)?(position|distance|location|coordinate)(x|z|frominlet)?|points:?0",
        symbols="length|l|s",
        filler_words="along|pipe|tube",
        axis="x",
    ),
    Column("y", units.LENGTH, "ycoord(inate)?|points:?1"),
    Column("z", units.LENGTH, "z(coord(inate)?|position)?|points:?2"),
    Column("arc_length", units.LENGTH, "(arc|curve)length", instead_of="x"),
)
_SPELLINGS = {
    units.TEMPERATURE: "values?|(t|temp(erature)?)(w|wall|s|surface)?|(static|wall|surface)(t|temp(erature)?)",
    units.HEAT_FLUX: "values?|q(w|wall)?['\"″′]*|(total)?(wall|surface|boundary)?(heat)?flux",  # noqa: RUF001
}
PROFILE_COLUMNS = {
    kind: (*_PLACES, Column("values", kind, spellings, filler_words="tube|pipe|inner|wall", axis="y", takes_label=True))
    for kind, spellings in _SPELLINGS.items()
}


def read_profile(kind: units.Kind, path: Path, options: ReadOptions, case: Raw) -> Lists:
    """The keys of a `Profile`."""
    table = open_table(path, PROFILE_COLUMNS[kind], options)
    _choose_axis(table)
    arrays = in_order(table, {"x": units.LENGTH, "values": kind})
    x = arrays["x"]
    values = arrays["values"]
    length = quantity_at(case, "pipe.length", units.LENGTH)
    if length and table.headings["x"].is_unit_assumed and x[-1] > 20 * length:
        heading = table.headings["x"].text
        raise InputError(
            f'{path}: "{heading}" has no unit, and reaches {x[-1]:g} in a pipe of {length:g} m. '
            f'Give its unit, as in --column x="{heading} (mm)".'
        )
    if len(x) > 1:
        x, values = _reaching_the_ends(table, x, values, length)
    lists = _thinned(kind, x, values, case)
    return Lists(lists.keys, table.remarks + [f"{path}: {remark}" for remark in lists.remarks])


def thin_listed_profile(kind: units.Kind, profile: object, case: Raw) -> Lists | None:
    """For a long table that stands in the case itself. None where there is none, or the schema will refuse it."""
    places = look_up(profile, "x")
    given = look_up(profile, "values")
    if not isinstance(places, list) or not isinstance(given, list) or not MAX_TABLE_ROWS < len(places) == len(given):
        return None
    try:
        x = np.array([units.LENGTH.parse(place) for place in places])
        values = np.array([kind.parse(value) for value in given])
    except ValueError:
        return None
    is_bare_celsius = kind is units.TEMPERATURE and values.min() < units.LOWEST_BARE_KELVIN
    return _thinned(kind, x, values, case) if np.all(np.diff(x) > 0) and not is_bare_celsius else None


def _choose_axis(table: Measured) -> None:
    """Of several coordinates, the one that spans the most runs along the pipe."""
    names = [column.name for column in _PLACES if column.name in table.columns]
    chosen = [name for name in names if table.headings[name].match is Match.CHOSEN]
    if not names:
        return
    axis = max(chosen or names, key=lambda name: np.ptp(np.nan_to_num(table.columns[name])))
    if len(names) > 1 and not chosen:
        table.remarks.append(f'{table.path}: "{table.headings[axis].text}" is taken to run along the pipe.')
    table.columns["x"] = table.columns[axis]
    table.headings["x"] = table.headings[axis]


def _reaching_the_ends(table: Measured, x: Array, values: Array, length: float | None) -> tuple[Array, Array]:
    """Values at the centres of a CFD mesh's cells stop half a cell short of each end."""
    round_off = _ROUND_OFF * (x[-1] - x[0])
    if abs(x[0]) <= round_off and x[1] > 0:
        x = np.append(0.0, x[1:])
    ends = []
    if 0 < x[0] <= 0.6 * (x[1] - x[0]):
        ends.append(f"from {x[0]:.6g} m back to 0")
        x = np.append(0.0, x)
        values = np.append(values[0], values)
    if length and 1e-9 * length < length - x[-1] <= 0.6 * (x[-1] - x[-2]):
        if length - x[-1] > round_off:
            ends.append(f"from {x[-1]:.6g} m on to {length:.6g} m")
        x = np.append(x, length)
        values = np.append(values, values[-1])
    if ends:
        table.remarks.append(f"{table.path}: stops short of the pipe's end, so its value is held {' and '.join(ends)}.")
    return x, values


def _thinned(kind: units.Kind, x: Array, values: Array, case: Raw) -> Lists:
    """Each row is a node of the mesh, so a long table keeps only those that its shape needs."""
    if len(x) <= MAX_TABLE_ROWS:
        return Lists({"x": written(x, units.LENGTH), "values": written(values, kind)}, [])
    level = 0.0
    if kind is units.TEMPERATURE:
        level = quantity_at(case, "inlet.temperature", kind) or float(values[0])
    load = values - level
    scale = float(np.trapezoid(np.abs(load), x) / np.ptp(x)) or 1.0
    kept = rows_to_keep(x, load, THINNING_TOLERANCE * scale)
    deviation = np.interp(x, x[kept], values[kept]) - values
    worst = np.abs(deviation).max()
    remark = (
        f"thinned from {len(x)} to {len(kept)} rows, which stay within {worst:.2g} {kind.unit} of every row, and "
        f"change the mean by {np.trapezoid(deviation, x) / np.ptp(x):.2g} {kind.unit}. The tolerance is "
        f"{THINNING_TOLERANCE * scale:.2g} {kind.unit}, {100 * THINNING_TOLERANCE:g} % of the mean load"
    )
    if worst > THINNING_TOLERANCE * scale:
        remark += f", and the limit of {MAX_TABLE_ROWS} rows cannot meet it. If the table is noisy, smooth it"
    return Lists({"x": written(x[kept], units.LENGTH), "values": written(values[kept], kind)}, [f"{remark}."])


def rows_to_keep(x: Array, load: Array, tolerance: float) -> list[int]:
    """Adds the row that straight lines miss by most (Douglas and Peucker), until all are met or the limit is."""
    # Where the heating starts and ends decides over which length the means are taken.
    is_zero = load == 0
    changes = np.flatnonzero(is_zero[:-1] != is_zero[1:])
    edges = {int(row if is_zero[row] else row + 1) for row in changes}
    kept = {0, len(x) - 1} | (edges if len(edges) <= MAX_TABLE_ROWS / 2 else set())
    while len(kept) < MAX_TABLE_ROWS:
        rows = sorted(kept)
        misses = np.abs(np.interp(x, x[rows], load[rows]) - load)
        if misses.max() <= tolerance:
            break
        kept.add(int(misses.argmax()))
    return sorted(kept)
