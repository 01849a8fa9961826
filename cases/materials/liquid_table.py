"""A base fluid's properties from a data sheet or an export of NIST's WebBook."""

from pathlib import Path

import numpy as np

from nanopipe.cases.errors import InputError
from nanopipe.cases.reading import units
from nanopipe.cases.tables.columns import FLUID_WORDS, Column
from nanopipe.cases.tables.lists import Lists, as_lists
from nanopipe.cases.tables.measured import Measured, open_table
from nanopipe.cases.tables.options import ReadOptions

_KINDS = {
    "temperature": units.TEMPERATURE,
    "density": units.DENSITY,
    "heat_capacity": units.HEAT_CAPACITY,
    "conductivity": units.CONDUCTIVITY,
    "viscosity": units.VISCOSITY,
}
_VISCOSITY = "visc(osity)?"


def _property(name: str, spellings: str, symbol: str) -> Column:
    """A heading may give the name, the symbol or both."""
    pattern = f"(liquid|fluid)?({spellings})({symbol})?|({symbol})[lf]?"
    return Column(name, _KINDS[name], pattern, filler_words=f"{FLUID_WORDS}|saturated|sat|isobaric|coefficient")


LIQUID_COLUMNS = (
    _property("temperature", "temp(erature)?", "t"),
    _property("density", "(mass)?dens(ity)?", "rho|ρ"),  # noqa: RUF001
    _property("heat_capacity", "(sp|spec|specific)?(heat|ht)(cap(acity)?)?", "cp|c"),
    _property("conductivity", "(th|therm|thermal|heat)?cond(uct(ivity)?)?", "k|lambda|λ"),
    _property("viscosity", f"(dyn(amic)?|abs(olute)?)?{_VISCOSITY}", "mu|μ|eta|η"),
    Column(
        "kinematic_viscosity",
        units.KINEMATIC_VISCOSITY,
        f"(liquid|fluid)?kin(em(atic)?)?{_VISCOSITY}(nu|ν)?",  # noqa: RUF001
        symbols=f"(liquid|fluid)?{_VISCOSITY}|nu|ν|v",  # noqa: RUF001
        filler_words=FLUID_WORDS,
        instead_of="viscosity",
    ),
    Column("phase", None, "phase"),
)


def read_liquid_table(path: Path, options: ReadOptions) -> Lists:
    """The keys of a `TabulatedLiquid`."""
    table = _without_vapour(open_table(path, LIQUID_COLUMNS, options))
    if "kinematic_viscosity" in table.columns and "density" in table.columns:
        table.columns.setdefault("viscosity", table.columns["kinematic_viscosity"] * table.columns["density"])
    return as_lists(table, _KINDS)


def _without_vapour(table: Measured) -> Measured:
    """An isobar from NIST goes on beyond boiling."""
    if "phase" not in table.columns:
        return table
    is_vapour = np.array([phase.lower() in ("vapor", "vapour", "gas") for phase in table.columns["phase"]])
    if is_vapour.all():
        raise InputError(f"{table.path}: every row is of the vapour. Give the properties of the liquid.")
    return table.without(is_vapour, "being vapour")
