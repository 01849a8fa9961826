"""Measured Nusselt numbers: reading and fitting them."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from nanopipe.cases.errors import InputError
from nanopipe.cases.logs.columns import LOG_COLUMNS, SUFFIX
from nanopipe.cases.logs.data_set_names import meaning_of
from nanopipe.cases.logs.log import is_reading
from nanopipe.cases.reading import units
from nanopipe.cases.schema.passages import LAMINAR_LIMIT, STRAIGHT, TURBULENT_FROM, is_plain, name_by_twist_ratio
from nanopipe.cases.schema.presentation import Point
from nanopipe.cases.tables.columns import FLUID_WORDS, Column
from nanopipe.cases.tables.layout.finding import find_tables
from nanopipe.cases.tables.measured import Measured, read_measured
from nanopipe.cases.tables.options import ReadOptions
from nanopipe.postprocess.fitting.fits import Fit, fit_all, fit_coefficient
from nanopipe.postprocess.fitting.user_fit import fit_user_form
from nanopipe.postprocess.fitting.user_form import UserForm, parse_form
from nanopipe.postprocess.tables import Table, distinct, length, rows_of, select

COEFFICIENT = "heat_transfer_coefficient"
_NUSSELT = f"(nu|nusselt){SUFFIX}|nu(x|m|mean|avg)|nusseltmean|mean(nu|nusselt)"
_COLUMNS = [
    Column("nusselt", units.NUMBER, _NUSSELT, filler_words="nanofluid", axis="y", takes_label=True),
    Column("reynolds", units.NUMBER, f"(re|reynolds){SUFFIX}", filler_words="nanofluid", axis="x", takes_label=True),
    Column("prandtl", units.NUMBER, f"(pr|prandtl){SUFFIX}", takes_label=True),
    Column("peclet", units.NUMBER, f"(pe|p[eé]clet){SUFFIX}", takes_label=True),
    Column(
        COEFFICIENT,
        units.HEAT_TRANSFER,
        "(mean)?(h(x|m|mean|avg|exp|nf)?|htc|(convective)?(heattransfer|film|convection)coeff?(icient)?h?)",
        symbols="alpha|α",  # noqa: RUF001
        instead_of="nusselt",
        takes_label=True,
    ),
    Column(
        "conductivity",
        units.CONDUCTIVITY,
        "(thermal)?conductivity",
        symbols="k(nf)?|λ",
        filler_words=FLUID_WORDS,
        instead_of="nusselt",
    ),
    Column("diameter", units.LENGTH, "(inner|tube|pipe)?diameter|bore", symbols="d[ih]?", instead_of="nusselt"),
    Column("volume_fraction", units.FRACTION, "phi(v|vol)?|vol(ume)?(frac(tion)?|conc(entration)?)|conc(entration)?"),
    Column("x_over_d", units.NUMBER, "[xz](over)?d"),
    Column("twist_ratio", units.NUMBER, "twist(ratio)?|hd", words={"no tape": 0, "plain": 0, "straight": STRAIGHT}),
    Column("particle", None, "(nano)?particles?|material"),
    Column("case", None, "case|run|series"),
]
# Only a fit uses it, so its gaps must not cost `validate` a row.
_GRASHOF = Column("grashof", units.NUMBER, f"(gr|grashof){SUFFIX}|grx")
_FRICTION = Column(
    "friction_factor", units.NUMBER, f"(f|(darcy)?friction(factor)?){SUFFIX}", axis="y", takes_label=True
)
# These are read only for a formula that has them.
_FOR_A_FORMULA = [
    Column("length_over_d", units.NUMBER, "l(ength)?(over)?d"),
    Column("thickness_over_d", units.NUMBER, "thickness(over)?d"),
    Column("particle_over_d", units.NUMBER, "(particle|dp)(over)?d"),
    Column("viscosity_ratio", units.NUMBER, "viscosityratio"),
]
_KEY_OF = {
    "row": "row",
    "reynolds": "mean.reynolds",
    "peclet": "mean.peclet",
    "volume_fraction": "fluid.volume_fraction",
    "particle": "fluid.particle",
    "twist_ratio": "pipe.tape.twist_ratio",
    "x_over_d": "x_over_d",
    "nusselt": "nusselt",
    COEFFICIENT: "h",
}
_OWN_NAMES = {"h", *(column.name for column in _COLUMNS)}
_WITH_THOSE_OF_A_LOG = (*_COLUMNS, *(column for column in LOG_COLUMNS if column.name not in _OWN_NAMES))


def contents_of(path: Path, options: ReadOptions) -> tuple[bool, bool]:
    """By its headings: whether a file is a table of Nu against Re or Pe, and whether it has a rig's readings."""
    tables, _ = find_tables(path, _WITH_THOSE_OF_A_LOG, options)
    names = {heading.column.name for table in tables for heading in table.header.headings.values()}
    readings = set(filter(is_reading, names))
    if names.isdisjoint(("nusselt", COEFFICIENT)) or names.isdisjoint(("reynolds", "peclet")) or "position" in names:
        return False, bool(readings)
    further_conditions = names - readings - _OWN_NAMES
    return not (readings and further_conditions), bool(readings)


def as_points(table: Table, name: str, definition: str | None, remarks: list[str]) -> tuple[Point, ...]:
    """The rows of `read_nusselt_numbers` as a log has them. Beside h, an empty Nu asks for the simulated one."""
    if "x_over_d" not in table and definition in (None, "local"):
        raise InputError(
            f"--definition: say how Nu is defined in {name}: length-mean, log-mean, arithmetic-mean or quarter-point. "
            "They differ by several per cent. Local values need a column x/D."
        )
    if "x_over_d" in table and definition not in (None, "local"):
        raise InputError(f"--definition: {name} has a column x/D, so its Nu is local. Leave the option out.")
    if not _are_sets_told_apart(table):
        names = distinct(table["data_set"])
        if any("%" in data_set for data_set in names) and "volume_fraction" not in table:
            raise InputError(
                f"{name}: the names of its data sets ({', '.join(names)}) do not all give a concentration by volume. "
                'Name them like "0.5 vol% CuO", or choose one with --data-set.'
            )
        remarks.append(f"{name}: all its data sets are compared, whatever their names say. Choose one with --data-set.")
    if COEFFICIENT in table:
        remarks.append(f"{name}: gives h, which is compared as Nu on the simulation's diameter and conductivity.")
    columns = {key: table[column] for column, key in _KEY_OF.items() if column in table}
    return tuple({"nusselt": np.nan} | row for row in rows_of(columns))


def read_nusselt_numbers(path: Path, options: ReadOptions, further: Sequence[Column] = ()) -> tuple[Table, list[str]]:
    """The complete rows, with their numbers in the column "row", and remarks on the reading.

    A table of h without the diameter and the conductivity has the column `COEFFICIENT` in place of "nusselt".
    """
    measured = read_measured(path, [*_COLUMNS, *further], options, {"Nu": ("nusselt", COEFFICIENT)})
    _coefficient_as_nusselt(measured)
    return _points_of(measured)


def _read_friction_factors(path: Path, options: ReadOptions, further: Sequence[Column]) -> tuple[Table, list[str]]:
    others = [column for column in _COLUMNS if "nusselt" not in (column.name, column.instead_of)]
    return _points_of(read_measured(path, [_FRICTION, *others, *further], options, {"f": (_FRICTION.name,)}))


def _points_of(measured: Measured) -> tuple[Table, list[str]]:
    _name_data_sets(measured)
    measured.check({"Re": ("reynolds", "peclet")}, several=True)
    if "grashof" in measured.columns and np.isnan(measured.columns["grashof"]).all():
        del measured.columns["grashof"]  # as in the local.csv of a liquid whose expansion is not known
    numeric = {name: values for name, values in measured.columns.items() if values.dtype != object}
    for name, values in numeric.items():
        wrong = values < 0 if name in ("volume_fraction", "twist_ratio") else values <= 0
        if wrong.any():
            row = measured.rows[wrong.argmax()]
            raise InputError(f"{measured.path}: row {row}: {name} must be positive. Correct it.")
    measured = measured.complete(*numeric)
    table: Table = {"row": np.array(measured.rows), **measured.columns}
    if "reynolds" not in table and "prandtl" in table:
        table["reynolds"] = table["peclet"] / table["prandtl"]
    if "reynolds" in table and "peclet" in table:
        table.setdefault("prandtl", table["peclet"] / table["reynolds"])
        del table["peclet"]
    return table, measured.remarks


def _name_data_sets(measured: Measured) -> None:
    """Adds the column "data_set", and those that all the sets' names give."""
    names = list(dict.fromkeys(measured.data_sets))
    if names == [""]:
        return
    measured.columns["data_set"] = np.array(measured.data_sets, dtype=object)
    meanings = {name: meaning_of(name) for name in names}
    given = []
    for column, dtype in (("volume_fraction", float), ("reynolds", float), ("particle", object)):
        if column not in measured.columns and all(column in meaning for meaning in meanings.values()):
            measured.columns[column] = np.array([meanings[name][column] for name in measured.data_sets], dtype=dtype)
            given.append(column)
    described = []
    for name in names:
        facts = [f"{measured.data_sets.count(name)} rows"]
        if "volume_fraction" in given:
            facts.append(f"{units.FRACTION.format(float(meanings[name]['volume_fraction']))} by volume")
        if "reynolds" in given:
            facts.append(f"Re {meanings[name]['reynolds']:g}")
        described.append(f'"{name}" ({", ".join(facts)})')
    measured.remarks.append(f"{measured.path}: data sets read: {', '.join(described)}.")


def _coefficient_as_nusselt(measured: Measured) -> None:
    columns = measured.columns
    diameter = columns.pop("diameter", None)
    conductivity = columns.pop("conductivity", None)
    if "nusselt" not in columns and diameter is not None and conductivity is not None:
        with np.errstate(divide="ignore", invalid="ignore"):
            columns["nusselt"] = np.where(conductivity == 0, 0, columns.pop(COEFFICIENT) * diameter / conductivity)
    elif diameter is not None or conductivity is not None:
        measured.remarks.append(f"{measured.path}: a diameter or a conductivity alone is not used.")


def _are_sets_told_apart(table: Table) -> bool:
    """Whether there is one data set, or columns hold all that the names of several say."""
    names = distinct(table["data_set"]) if "data_set" in table else []
    if len(names) < 2:
        return True
    meanings = [meaning_of(name) for name in names]
    said = {column for meaning in meanings for column, value in meaning.items() if value != ""}
    return all(meanings) and said - {"particle"} <= table.keys()


def fit_measurements(path: Path, options: ReadOptions, formula: str | None = None) -> tuple[list[Fit], list[str]]:
    """Rows that differ only in x/D and its Gr count as one case, unless a column names the cases."""
    form = None if formula is None else parse_form(formula)
    further = [_GRASHOF, *(column for column in _FOR_A_FORMULA if form and column.name in form.variables)]
    read = _read_friction_factors if form and form.symbol == "f" else read_nusselt_numbers
    table, remarks = read(path, options, further)
    if "case" not in table:
        along_the_pipe = ["row", "nusselt", COEFFICIENT, _FRICTION.name]
        if "x_over_d" in table:
            along_the_pipe += ["x_over_d", "grashof"]
        others = [table[name] for name in table if name not in along_the_pipe]
        table["case"] = np.array([repr(key) for key in zip(*others, strict=True)])
    if len(materials := {name.lower() for name in table.get("particle", []) if name}) > 1:
        remarks.append(f"{len(materials)} kinds of particle are fitted together.")
    if "reynolds" in table and table["reynolds"].min() <= LAMINAR_LIMIT and table["reynolds"].max() >= TURBULENT_FROM:
        remarks.append("Laminar and turbulent rows are fitted together. Put them in two tables to fit each alone.")
    if "twist_ratio" in table:
        table["passage"] = np.array([name_by_twist_ratio(value) for value in table["twist_ratio"]], dtype=object)
    if np.any(is_plain(table)) and not np.all(is_plain(table)):
        remarks.append("Rows with and without a tape are fitted together, as Sundar and Sharma do.")
    if COEFFICIENT in table and form:
        raise form.error(f'{path} gives h, not Nu. Add columns like "D (mm)" and "k (W/m K)".')
    if COEFFICIENT in table:
        remarks.append(
            "The table gives h, so a power law is fitted to h in W/m²K. For Nu, add columns for the diameter and "
            'the conductivity, such as "D (mm)" and "k (W/m K)".'
        )
    if _are_sets_told_apart(table):
        fits = _fit(table, form, path)
    else:
        remarks.append("The names of the data sets give no concentration by volume, so each is fitted alone.")
        fits = _fit_each_set(table, form, path, remarks)
    if not fits:
        raise InputError(f"{path}: {length(table)} rows are too few for a fit. Add more.")
    return fits, remarks


def _fit(table: Table, form: UserForm | None, path: Path) -> list[Fit]:
    if COEFFICIENT in table:
        return fit_coefficient(table | {"observed": table[COEFFICIENT]})
    if form is None:
        return fit_all(table)
    if form.symbol == "f":
        return [fit_user_form(form, table | {"observed": table[_FRICTION.name]}, str(path))]
    return [*fit_all(table), fit_user_form(form, table | {"observed": table["nusselt"]}, str(path))]


def _fit_each_set(table: Table, form: UserForm | None, path: Path, remarks: list[str]) -> list[Fit]:
    """The first set's forms have the plain names. The others' end in _2, _3, ..., as a sweep's groups do."""
    fits = []
    for number, name in enumerate(distinct(table["data_set"]), 1):
        suffix = "" if number == 1 else f"_{number}"
        if not (of_set := _fit(select(table, table["data_set"] == name), form, path)):
            remarks.append(f'The data set "{name}" has too few rows for a fit.')
        fits += [replace(fit, name=fit.name + suffix, cases=name) for fit in of_set]
    return fits
