"""From a rig's readings to Q, h, Nu and f, with uncertainties.

The heated tube follows Eqs. 1 to 3 and 7 of Sundar and Sharma, and the counterflow exchanger Eqs. 6 to 14 of
Dhiaa et al., with the standard log-mean difference in place of their misprinted Eq. 8.
"""

import math
from pathlib import Path
from typing import Any

from nanopipe.cases import _units as units
from nanopipe.cases._columns import Column
from nanopipe.cases._errors import InputError
from nanopipe.cases._fluid import PROPERTIES, Fluid
from nanopipe.cases._liquids import water
from nanopipe.cases._measured import Measured, ReadOptions, read_measured
from nanopipe.cases._rig import Rig
from nanopipe.cases._section import KeyProblem
from nanopipe.postprocess._extract import log_mean
from nanopipe.postprocess._measurements import VOLUME_FRACTION

type Values = dict[str, float]

_T, _SHELL, _FLOW = "(t|temp(erature)?)", "(shell|annulus)", "flow(rate)?"


def _end(side: str, end: str) -> str:
    return f"{_T}{side}{end}|{_T}{end}{side}|{side}{end}{_T}?|{side}{_T}{end}"


_COLUMNS = [
    Column("mass_flow", units.MASS_FLOW, f"m|mdot|(mass)?{_FLOW}"),
    Column("volume_flow", units.VOLUME_FLOW, f"vdot|(vol(ume|umetric)?)?{_FLOW}"),
    Column("inlet_temperature", units.TEMPERATURE, _end("(tube)?", "(i|in|inlet)")),
    Column("outlet_temperature", units.TEMPERATURE, _end("(tube)?", "(o|out|outlet)")),
    Column("wall_temperature", units.TEMPERATURE, rf"({_T}(w|wall|s|surface)|wall{_T}?)\d*", repeats=True),
    Column("voltage", units.VOLTAGE, "v|u|voltage"),
    Column("current", units.CURRENT, "i|current"),
    Column("power", units.POWER, "p|(heater|electric(al)?)?power"),
    Column("pressure_drop", units.PRESSURE, "dp|deltap|pressuredrop"),
    Column("shell_inlet_temperature", units.TEMPERATURE, _end(_SHELL, "(i|in|inlet)")),
    Column("shell_outlet_temperature", units.TEMPERATURE, _end(_SHELL, "(o|out|outlet)")),
    Column("shell_mass_flow", units.MASS_FLOW, f"{_SHELL}(mass)?{_FLOW}|m(dot)?{_SHELL}"),
    Column("shell_volume_flow", units.VOLUME_FLOW, f"{_SHELL}(vol(ume)?)?{_FLOW}"),
    VOLUME_FRACTION,
]


class _Unusable(Exception):
    """Why one row gives no heat transfer coefficient."""


def reduce_readings(path: Path, rig: Rig, options: ReadOptions) -> tuple[list[dict[str, Any]], list[str]]:
    """A row for each row of readings, with its problems in "note"; and all remarks."""
    measured = read_measured(path, _COLUMNS, options)
    needed = _needed_columns(measured, rig)
    rows = []
    for index, number in enumerate(measured.rows):
        readings, notes = _readings(measured, index)
        row: dict[str, Any] = {"row": number}
        try:
            if missing := [name for name in needed if not any(key.startswith(name) for key in readings)]:
                raise _Unusable(f"{', '.join(missing)} is empty")
            row |= _with_uncertainties(rig, readings, notes)
        except (_Unusable, InputError) as problem:
            notes.append(str(problem))
        except KeyProblem as problem:
            raise InputError(f"{problem.key}: {problem}") from None
        rows.append(row | {"note": "; ".join(notes)})
    return rows, measured.remarks + [f"{path}: row {row['row']}: {row['note']}" for row in rows if row["note"]]


def _needed_columns(measured: Measured, rig: Rig) -> list[str]:
    needed = [
        measured.require("mass_flow", "volume_flow", example="mass_flow (g/s)"),
        measured.require("inlet_temperature", example="T_in (degC)"),
        measured.require("outlet_temperature", example="T_out (degC)"),
        measured.require("shell_inlet_temperature", "wall_temperature", example="T_wall_1 (degC)"),
    ]
    if needed[-1].startswith("shell"):
        needed.append(measured.require("shell_outlet_temperature", example="T_shell_out (degC)"))
    if rig.needs_concentration or "volume_fraction" in measured.columns:
        needed.append(measured.require("volume_fraction", example="phi (%)"))
    return needed


def _readings(measured: Measured, index: int) -> tuple[Values, list[str]]:
    """The row's filled cells, and notes on the empty ones that it can do without."""
    cells = {name: values[index] for name, values in measured.columns.items() if values.ndim == 1}
    for number, values in enumerate(measured.columns.get("wall_temperature", []), 1):
        cells[f"wall_temperature_{number}"] = values[index]
    optional = ("wall", "voltage", "current", "power", "pressure", "shell_mass", "shell_volume")
    notes = [f"{name} is empty" for name, value in cells.items() if math.isnan(value) and name.startswith(optional)]
    readings = {name: float(value) for name, value in cells.items() if not math.isnan(value)}
    if "voltage" in readings and "current" in readings:
        readings.setdefault("power", readings["voltage"] * readings["current"])
    return {name: value for name, value in readings.items() if name not in ("voltage", "current")}, notes


def _with_uncertainties(rig: Rig, readings: Values, notes: list[str]) -> Values:
    """First-order propagation by central differences through the whole reduction, so shared inputs count once."""
    inputs = readings | {"diameter": rig.pipe.diameter, "length": rig.pipe.length} | dict.fromkeys(PROPERTIES, 1.0)
    results = _reduce(rig, inputs, notes)
    variances = dict.fromkeys(results, 0.0)
    for name, value in inputs.items():
        if "temperature" in name:
            uncertainty = rig.uncertainty.temperature
        else:
            uncertainty = value * getattr(rig.uncertainty, "flow" if name.endswith("flow") else name, 0)
        above, below = (_reduce(rig, inputs | {name: value + step * uncertainty}, []) for step in (1e-3, -1e-3))
        for key in results:
            variances[key] += ((above.get(key, math.nan) - below.get(key, math.nan)) / 2e-3) ** 2
    uncertainties = {f"{key}_uncertainty": math.sqrt(variance) for key, variance in variances.items()}
    return (
        {"volume_fraction": _fluid(rig, readings).fraction_by_volume(readings["inlet_temperature"])}
        | results
        | uncertainties
    )


def _fluid(rig: Rig, readings: Values) -> Fluid:
    if "volume_fraction" not in readings:
        return rig.fluid
    if readings["volume_fraction"] and rig.fluid.particle is None:
        raise KeyProblem("fluid.particle", "missing, though the readings give a concentration. Add it to the case.")
    if not 0 <= readings["volume_fraction"] <= 0.4:
        raise _Unusable("volume_fraction is outside 0 to 40 %")
    return rig.fluid.with_volume_fraction(readings["volume_fraction"])


def _reduce(rig: Rig, inputs: Values, notes: list[str]) -> Values:
    """Properties are taken at the mean bulk temperature, unless the case names another."""
    inlet, outlet, diameter, length = (
        inputs[key] for key in ("inlet_temperature", "outlet_temperature", "diameter", "length")
    )
    chosen = rig.fluid.temperature if "temperature" in rig.fluid.model_fields_set else "mean"
    temperature = chosen if isinstance(chosen, float) else inlet if chosen == "inlet" else (inlet + outlet) / 2
    properties = _fluid(rig, inputs).properties(temperature)
    density, capacity, conductivity, viscosity = (inputs[name] * getattr(properties, name) for name in PROPERTIES)
    mass_flow = inputs["mass_flow"] if "mass_flow" in inputs else density * inputs["volume_flow"]
    if mass_flow <= 0:
        raise _Unusable("the flow is not positive")
    velocity, heat = mass_flow / (density * math.pi * diameter**2 / 4), mass_flow * capacity * (outlet - inlet)
    reynolds, prandtl = density * velocity * diameter / viscosity, viscosity * capacity / conductivity
    results = {"reynolds": reynolds, "prandtl": prandtl, "peclet": reynolds * prandtl, "heat_rate_W": heat}
    if "pressure_drop" in inputs:
        results["friction_factor"] = inputs["pressure_drop"] / (length / diameter * density * velocity**2 / 2)

    is_exchanger = "shell_inlet_temperature" in inputs
    supplied, difference = _exchanger(inputs) if is_exchanger else _heated_tube(inputs)
    if supplied:
        results |= {"heat_supplied_W": supplied, "heat_balance": heat / supplied - 1}
    if not difference * heat > 0:
        notes.append("the fluid's temperature does not change" if not heat else "temperatures cross, so there is no h")
        return results
    coefficient = heat / (math.pi * diameter * length * difference)
    # Eq. 7 of Dhiaa et al. calls the overall coefficient h, though the shell side and the wall are in it.
    names = ("overall_coefficient_W_m2K", "nusselt_overall") if is_exchanger else ("h_W_m2K", "nusselt")
    return results | {
        "temperature_difference_K": difference,
        names[0]: coefficient,
        names[1]: coefficient * diameter / conductivity,
    }


def _heated_tube(inputs: Values) -> tuple[float | None, float]:
    """The heater's power, and the mean wall minus the mean bulk temperature."""
    walls = [value for name, value in inputs.items() if name.startswith("wall_temperature")]
    return inputs.get("power"), sum(walls) / len(walls) - (
        inputs["inlet_temperature"] + inputs["outlet_temperature"]
    ) / 2


def _exchanger(inputs: Values) -> tuple[float | None, float]:
    """The heat that the shell's water gives up, and the counterflow log-mean difference."""
    inlet, outlet = inputs["shell_inlet_temperature"], inputs["shell_outlet_temperature"]
    supplied = None
    if "shell_mass_flow" in inputs or "shell_volume_flow" in inputs:
        shell = water(101325.0).at((inlet + outlet) / 2)
        mass_flow = inputs.get("shell_mass_flow") or shell.density * inputs.get("shell_volume_flow", 0)
        supplied = mass_flow * shell.heat_capacity * (inlet - outlet)
    return supplied, log_mean(inlet - inputs["outlet_temperature"], outlet - inputs["inlet_temperature"])
