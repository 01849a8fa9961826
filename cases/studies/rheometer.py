"""Fitting the constants of fluid.rheology to a rheometer's table, and remarks on how a study uses them."""

import itertools
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from nanopipe.cases.arrays import Array
from nanopipe.cases.errors import InputError
from nanopipe.cases.reading import units
from nanopipe.cases.reading.dotted_keys import Raw, look_up
from nanopipe.cases.reading.keys import choose, parser
from nanopipe.cases.rheology import CONSTANTS, LAWS, FlowCurve
from nanopipe.cases.schema.case import Case
from nanopipe.cases.studies.named_tables import TableReader
from nanopipe.cases.studies.series import AXES, SHARES, Layout, preferred, read_series, without_sets
from nanopipe.cases.tables.columns import Column, Heading, recognise
from nanopipe.cases.tables.lists import Lists, written
from nanopipe.cases.tables.options import ReadOptions
from nanopipe.cases.tables.table import Measured, joined

_KEY = "fluid.rheology"
_RATE = Column("shear_rate", units.SHEAR_RATE, "(shear|strain)?rate|gamma(dot)?|γ̇?")  # noqa: RUF001
_READINGS = (
    Column("stress", units.PRESSURE, "(shear)?stress|tau|τ|sigma|σ"),  # noqa: RUF001
    Column("viscosity", units.VISCOSITY, "(apparent|dynamic|shear)?visc(osity)?|mu|μ|eta|η"),
)
_COLUMNS = (_RATE, *_READINGS, *AXES)
_ONE_RATE = 1.1  # the widest ratio of its quartiles
_ONE_TEMPERATURE = 2.0  # K, the widest spread
_POOR_FIT = 0.1
_NEARLY_ZERO = 1e-12  # stands in for a lower limit of 0, since the search is in logarithms
_MAX_ROWS, _MAX_CONCENTRATIONS = 20_000, 50

type Columns = dict[str, Array]


def _read(path: Path, options: ReadOptions, fixed: Raw) -> Lists:
    """One fit for each concentration. A constant that stands beside the file is held at its value."""
    model, held = _law_of(look_up(fixed, _KEY) or {})
    columns, remarks = _read_flow_curves(path, options, look_up(fixed, "fluid.particle"))
    remarks += _on_temperature(path, columns)
    rates = columns["shear_rate"]
    readings = columns["stress"] if "stress" in columns else columns["viscosity"]
    basis, shares = _concentrations(path, columns, fixed, remarks)
    levels = np.unique(shares)
    if len(rates) > _MAX_ROWS or len(levels) > _MAX_CONCENTRATIONS:
        raise InputError(f"{path}: the limit is {_MAX_ROWS:,} readings at {_MAX_CONCENTRATIONS} concentrations.")

    free = [name for name in LAWS[model].constants if name not in held]
    fitted, ranges = [], []
    for level in levels:
        rows = shares == level
        subject = f"{path} at {100 * level:.4g} %" if basis else str(path)
        if (count := len(np.unique(rates[rows]))) <= len(free):
            raise InputError(
                f"{subject}: has {count} shear rates, and fitting {len(free)} constants needs {len(free) + 1}. "
                "Add readings, or give some of the constants beside file."
            )
        viscosities = readings[rows] / rates[rows] if "stress" in columns else readings[rows]
        curve = _fit_curve(model, rates[rows], viscosities, held)
        constants = {name: value for name, value in curve.constants if name in free}
        remarks.append(_on_the_fit(subject, model, constants, curve.viscosity(rates[rows]) / viscosities - 1))
        fitted.append(constants)
        ranges.append((rates[rows].min(), rates[rows].max()))

    shared = np.array([max(low for low, _ in ranges), min(high for _, high in ranges)])
    if shared[0] >= shared[1]:
        raise InputError(f"{path}: its concentrations share no range of shear rates. Keep those that do.")
    keys: dict[str, Any] = {"measured_shear_rates": written(shared, units.SHEAR_RATE)}
    if basis:
        keys[basis] = written(levels, units.FRACTION)
    for name in free:
        values = written(np.array([constants[name] for constants in fitted]), CONSTANTS[name].kind)
        keys[name] = values if basis else values[0]
    return Lists(keys, remarks)


RHEOMETER_READER = {_KEY: TableReader(_COLUMNS, _read)}


def _fit_curve(model: str, rates: Array, viscosities: Array, held: Mapping[str, float]) -> FlowCurve:
    """By least squares in ln(viscosity), so that each decade counts alike. The `held` constants keep their values."""
    from scipy.optimize import least_squares

    law = LAWS[model]
    free = [name for name in law.constants if name not in held]
    lowest = np.array([CONSTANTS[name].lowest for name in free])
    highest = np.array([CONSTANTS[name].highest for name in free])
    bounds = np.log(np.maximum(lowest, _NEARLY_ZERO)), np.log(highest)

    def misfit(logarithms: Array) -> Array:
        constants = {**held, **dict(zip(free, np.exp(logarithms), strict=True))}
        return np.log(np.maximum(law.viscosity(rates, **constants), 1e-300) / viscosities)

    guesses = _guesses(rates, viscosities)
    starts = [np.clip(np.log(start), *bounds) for start in itertools.product(*(guesses[name] for name in free))]
    best = min((least_squares(misfit, start, bounds=bounds) for start in starts), key=lambda result: result.cost)
    found = {name: float(f"{value:.6g}") for name, value in zip(free, np.exp(best.x), strict=True)}
    return FlowCurve(model, tuple((name, {**held, **found}[name]) for name in law.constants))


def _guesses(rates: Array, viscosities: Array) -> dict[str, list[float]]:
    """Several where the misfit may have more than one minimum."""
    slope, intercept = np.polyfit(np.log(rates), np.log(viscosities), 1)
    return {
        "consistency": [np.exp(intercept)],
        "index": [np.clip(slope + 1, 0.2, 1.8)],
        "yield_stress": [0.5 * (rates * viscosities).min()],
        "zero_shear_viscosity": [viscosities[rates.argmin()]],
        "infinite_shear_viscosity": [0.01 * viscosities.min(), 0.5 * viscosities.min()],
        "time_constant": list(1 / np.geomspace(rates.min(), rates.max(), 3)),
        "yasuda_exponent": [2.0],
    }


def _law_of(beside: Raw) -> tuple[str, dict[str, float]]:
    """The model, and the constants that the case gives."""
    if "model" not in beside:
        raise InputError(f"a file is fitted to one model, which cannot be swept. Give model: {', '.join(LAWS)}.")
    for name in ("volume_fraction", "mass_fraction", "measured_shear_rates"):
        if name in beside:
            raise InputError(f"{name}: comes from the file. Remove the one beside file.")
    name = "model"
    held = {}
    try:
        model = choose(beside["model"], LAWS)
        for name in LAWS[model].constants:
            if name in beside:
                held[name] = parser(*CONSTANTS[name])(beside[name])
    except ValueError as error:
        raise InputError(f"{name}: {error}") from None
    if len(held) == len(LAWS[model].constants):
        raise InputError("gives every constant, so nothing is left to fit. Remove the file, or a constant.")
    return model, held


def _heading_of_series(text: str, rest: str, titles: list[str]) -> Heading | None:
    """From the column's own heading, or a title above it. Where it has only a unit, that tells which it is."""
    candidates = [rest]
    if not rest or rest[0] in "([":
        candidates = [f"{column.name} {rest}" for column in _READINGS] if rest else titles
    for candidate in candidates:
        heading = recognise(candidate, _READINGS)
        if heading and heading.unit and not heading.has_unfit_unit:
            return replace(heading, text=text)
    return None


def _read_flow_curves(path: Path, options: ReadOptions, particle: object) -> tuple[Columns, list[str]]:
    layout = Layout(_COLUMNS, (_RATE,), _heading_of_series, 'Head them like "viscosity at 1 vol% (mPa s)".')
    parts = read_series(layout, path, options, particle)
    if any(map(_is_flow_curve, parts)):
        parts = without_sets(parts, [not _is_flow_curve(part) for part in parts], "being no sweep of the shear rate")
    table = joined(parts)
    table.check({"shear rate (1/s)": ("shear_rate",), "shear stress (Pa)": ("stress", "viscosity")})
    names = [*preferred(table, ["stress", "viscosity"]), "shear_rate", *preferred(table, SHARES)]
    table = table.complete(*names)
    table = table.without((table.columns[names[0]] <= 0) | (table.columns["shear_rate"] <= 0), "not being above zero")
    return {name: table.columns[name] for name in names + preferred(table, ["temperature"])}, table.remarks


def _is_flow_curve(part: Measured) -> bool:
    """A pre-shear or a rest holds one shear rate, and an oscillation has none."""
    rates = part.columns.get("shear_rate", np.empty(0))
    rates = rates[np.isfinite(rates)]
    return len(rates) > 1 and bool(np.percentile(rates, 75) > _ONE_RATE * abs(np.percentile(rates, 25)))


def _on_temperature(path: Path, columns: Columns) -> list[str]:
    measured = columns.get("temperature", np.empty(0)) - units.ZERO_CELSIUS
    measured = measured[np.isfinite(measured)]
    if not len(measured):
        return []
    if np.ptp(measured) > _ONE_TEMPERATURE:
        raise InputError(
            f"{path}: runs from {measured.min():.4g} to {measured.max():.4g} degC, but a law holds at one "
            "temperature. Keep the readings at that of the fluid's properties."
        )
    return [
        f"{path}: was measured at {measured.mean():.4g} degC. Its law is taken to hold, uncorrected, at the "
        "temperature of the fluid's properties."
    ]


def _concentrations(path: Path, columns: Columns, fixed: Raw, remarks: list[str]) -> tuple[str | None, Array]:
    """Their key, if the table has them, and each reading's."""
    for basis in units.BASES:
        if basis in columns:
            return basis, columns[basis]
    if "concentration" not in columns:
        return None, np.zeros_like(columns["shear_rate"])
    for basis in units.BASES:
        if look_up(fixed, f"fluid.{basis}") is not None:
            remarks.append(f"{path}: concentrations are taken as fluid.{basis} is. If not, write vol% or wt% in it.")
            return basis, columns["concentration"]
    raise InputError(f"{path}: does not say what its concentrations count. Write vol% or wt% in its headings.")


def _on_the_fit(subject: str, model: str, constants: dict[str, float], deviations: Array) -> str:
    values = ", ".join(f"{name} {value:.4g} {CONSTANTS[name].kind.unit}".strip() for name, value in constants.items())
    sizes = np.abs(deviations)
    text = (
        f"{subject}: {model} is fitted with {values}. It is off the {len(sizes)} readings by "
        f"{100 * sizes.mean():.1f} % on average and {100 * sizes.max():.1f} % at most."
    )
    if sizes.max() > _POOR_FIT:
        text += " That is a poor fit: check the readings, or try another model."
    return text


def on_flow_curves(cases: Sequence[Case], swept: Collection[str]) -> list[str]:
    """Remarks where a study's rheology may not do what its author expects."""
    fluids = {case.fluid for case in cases if case.fluid.rheology}
    plain: dict[object, set[float]] = {}  # by a rheology that lists no concentrations, those that it is used at
    for fluid in fluids:
        if fluid.rheology and fluid.rheology.concentrations is None:
            plain.setdefault(fluid.rheology, set()).add(fluid.concentration)
    remarks = []
    if any(len(concentrations) > 1 for concentrations in plain.values()):
        remarks.append(
            "fluid.rheology: has the same constants at every concentration of the study, so the particles do not "
            "change the flow curve, though the base fluid that they are compared with is Newtonian. List the "
            "constants against volume_fraction or mass_fraction."
        )
    replaced = [fluid for fluid in fluids if not fluid.uses_newtonian_viscosity]
    if replaced and "fluid.viscosity_model" in swept:
        remarks.append("fluid.viscosity_model: is swept, but fluid.rheology takes its place. Remove one of the two.")
    if any(fluid.viscosity is not None for fluid in replaced):
        remarks.append("fluid.viscosity: is given, but fluid.rheology takes its place.")
    return remarks
