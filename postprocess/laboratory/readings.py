"""A rig's table of readings: which columns it has, and what each row holds."""

import math
from dataclasses import dataclass
from pathlib import Path

from nanopipe.cases.logs.columns import RIG_COLUMNS, arrangement_of
from nanopipe.cases.logs.opening import numbers_in_row, open_log, refuse_properties_of_another_fluid, set_aside
from nanopipe.cases.reading.units import BASES
from nanopipe.cases.studies.rig import Rig
from nanopipe.cases.tables.measured import Measured
from nanopipe.cases.tables.numerals import is_missing
from nanopipe.cases.tables.options import ReadOptions

type Values = dict[str, float]

_OF_THE_RIG = ("pipe.", "fluid.", "wall.fluid.")
_TUBE_ONLY = ("wall_temperature", "power", "heat_flux")
_EXCHANGER_ONLY = ("shell_outlet_temperature", "shell_mass_flow", "shell_volume_flow", "arrangement")


@dataclass(frozen=True)
class Readings:
    """Only the columns that are used. The others are named in the table's remarks."""

    table: Measured
    needed: list[str]  # the columns without which a row cannot be reduced

    def has(self, *names: str) -> bool:
        """Whether any of these columns is there."""
        return any(name in self.table.columns for name in names)

    @property
    def is_exchanger(self) -> bool:
        return self.has("shell_inlet_temperature")

    @property
    def concentration(self) -> str | None:
        """The name of the column that gives it."""
        return next((name for name in BASES if self.has(name)), None)

    def text(self, name: str, index: int) -> str:
        return str(self.table.columns[name][index]) if self.has(name) else ""

    def keys(self, index: int) -> dict[str, float | str]:
        """The keys of the case that a row gives itself, such as its particle."""
        cells = {name: column[index] for name, column in self.table.columns.items() if "." in name}
        return {key: cell for key, cell in cells.items() if cell == cell and not is_missing(str(cell))}

    def numbers(self, index: int) -> tuple[Values, list[str]]:
        """A row's filled cells, and notes on the empty ones that it can do without."""
        cells = numbers_in_row(self.table, index)
        notes = [f"{name} is empty" for name, value in cells.items() if math.isnan(value) and name not in self.needed]
        return {name: value for name, value in cells.items() if not math.isnan(value)}, notes


def read_readings(path: Path, rig: Rig, options: ReadOptions) -> Readings:
    table = open_log(path, RIG_COLUMNS, options, rig.data)
    needs = {
        "mass_flow (g/s)": ("mass_flow", "volume_flow"),
        "T_in (degC)": ("inlet_temperature",),
        "T_out (degC)": ("outlet_temperature",),
        "T_wall_1 (degC)": ("shell_inlet_temperature", "wall_temperature"),
    }
    if "shell_inlet_temperature" in table.columns:
        needs["T_shell_out (degC)"] = ("shell_outlet_temperature",)
        set_aside(table, _TUBE_ONLY, "the shell's temperatures make this an exchanger")
    else:
        set_aside(table, _EXCHANGER_ONLY, "without T_shell_in this is a heated tube")
    if "power" in table.columns:
        set_aside(table, ("heat_flux",), "the power is given too")
    if not any(arrangement_of(text) for text in table.columns.get("arrangement", [])):
        set_aside(table, ("arrangement",), 'no cell says "parallel" or "counterflow"')
    keys = [name for name in table.columns if "." in name]
    set_aside(table, [key for key in keys if not key.startswith(_OF_THE_RIG)], "only a simulation needs them")
    bases = ("mass_fraction", "volume_fraction") if rig.is_by_mass else ("volume_fraction", "mass_fraction")
    if rig.sweeps(f"fluid.{bases[0]}") or not table.columns.keys().isdisjoint(bases):
        needs["mass_fraction (%)" if rig.is_by_mass else "phi (%)"] = bases
    refuse_properties_of_another_fluid(table, rig.data)
    table.check(needs)
    needed = [next(name for name in names if name in table.columns) for names in needs.values()]
    return Readings(table, needed + [key for key in keys if key in table.columns])
