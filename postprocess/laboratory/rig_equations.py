"""From one row of readings to Q, h, Nu and f, with uncertainties.

The heated tube follows Eqs. 1 to 3 and 7 of Sundar and Sharma, and the exchanger Eqs. 6 to 14 of Dhiaa et al., with
the standard log-mean difference in place of their misprinted Eq. 8.
"""

import math
from dataclasses import dataclass
from statistics import fmean

from nanopipe.cases.errors import InputError
from nanopipe.cases.materials.fluid import PROPERTIES, Fluid
from nanopipe.cases.materials.liquids import Properties
from nanopipe.cases.materials.suitability import doubts_on_liquid
from nanopipe.cases.reading.keys import KeyProblem
from nanopipe.cases.schema.conditions import GRAVITY
from nanopipe.cases.schema.passages import Passage
from nanopipe.cases.schema.pipe import Pipe
from nanopipe.cases.schema.presentation import Instruments, Uncertainty
from nanopipe.postprocess.laboratory.readings import Values
from nanopipe.postprocess.quantities.means import log_mean

_LEAST_FRICTION = 16  # f Re; a quarter of that of laminar flow, which has the least


class Unusable(Exception):
    """Why one row cannot be reduced."""


@dataclass(frozen=True)
class Setting:
    """What is known of one row without uncertainty."""

    fluid: Fluid
    shell_fluid: Fluid
    is_parallel: bool
    rise: float  # the sine of the pipe's slope if the pressure drop holds the static head, and else 0
    passage: Passage


def with_uncertainties(setting: Setting, measured: Values, uncertainty: Uncertainty, notes: list[str]) -> Values:
    """First-order propagation by central differences through the whole reduction, so shared inputs count once."""
    inputs = measured | dict.fromkeys(PROPERTIES, 1.0)  # factors on the fluid's properties
    results = _reduce(setting, inputs, notes)
    variances = dict.fromkeys(results, 0.0)
    for name, value in inputs.items():
        step = 1e-3 * _uncertainty_of(name, value, uncertainty)
        above = _reduce(setting, inputs | {name: value + step}, [])
        below = _reduce(setting, inputs | {name: value - step}, [])
        for key in results:
            variances[key] += ((above.get(key, math.nan) - below.get(key, math.nan)) / 2e-3) ** 2
    return results | {f"{key}_uncertainty": math.sqrt(variance) for key, variance in variances.items()}


def _uncertainty_of(name: str, value: float, uncertainty: Uncertainty) -> float:
    if "temperature" in name:
        return uncertainty.temperature
    if name.endswith("flow"):
        return value * uncertainty.flow
    if name == "tap_distance":
        return value * uncertainty.length
    return value * getattr(uncertainty, name)


def _reduce(setting: Setting, inputs: Values, notes: list[str]) -> Values:
    inlet = inputs["inlet_temperature"]
    outlet = inputs["outlet_temperature"]
    diameter = inputs["diameter"]
    length = inputs["length"]
    properties = _properties(setting.fluid, inlet, outlet, notes)
    density, capacity, conductivity, viscosity = (inputs[name] * getattr(properties, name) for name in PROPERTIES)
    mass_flow = inputs["mass_flow"] if "mass_flow" in inputs else density * inputs["volume_flow"]
    if mass_flow <= 0:
        raise Unusable("the flow is not positive")
    velocity = mass_flow / (density * setting.passage.area * diameter**2)
    if curve := setting.fluid.flow_curve((inlet + outlet) / 2):
        viscosity = inputs["viscosity"] * curve.apparent_viscosity(8 * velocity / diameter)
        notes.append("Re and Pr are Metzner and Reed's, on the apparent viscosity of the flow curve as it is given")
    heat = mass_flow * capacity * (outlet - inlet)
    reynolds = density * velocity * diameter / viscosity
    prandtl = viscosity * capacity / conductivity
    results = {"reynolds": reynolds, "prandtl": prandtl, "peclet": reynolds * prandtl, "heat_rate_W": heat}
    if "pressure_drop" in inputs:
        between_taps = inputs.get("tap_distance", length)
        friction = inputs["pressure_drop"] - setting.rise * density * GRAVITY * between_taps
        factor = friction / (between_taps / diameter * density * velocity**2 / 2)
        if factor * reynolds > _LEAST_FRICTION:
            results["friction_factor"] = factor
        elif setting.rise:
            notes.append("the static head leaves too little pressure drop, so there is no f: check rig.static_head")
        else:
            notes.append(f"the pressure drop of {friction:.4g} Pa is too low for this flow, so there is no f")

    sensors = [value for name, value in inputs.items() if name.startswith("wall_temperature")]
    if "shell_outlet_temperature" in inputs:
        supplied = _shell_heat(setting.shell_fluid, inputs, notes)
        difference: float | None = _log_mean_difference(setting, inputs)
        # Eq. 7 of Dhiaa et al. calls the overall coefficient h, though the shell side and the wall are in it.
        coefficient_name = "overall_coefficient_W_m2K"
        nusselt_name = "nusselt_overall"
    else:
        supplied = inputs.get("power")
        difference = fmean(sensors) - wall_drop(inputs, heat) - (inlet + outlet) / 2 if sensors else None
        coefficient_name = "h_W_m2K"
        nusselt_name = "nusselt"
    if supplied:
        results |= {"heat_supplied_W": supplied, "heat_balance": heat / supplied - 1}
    if difference is None:
        return results
    if not difference * heat > 0:
        notes.append(_why_no_coefficient(setting, inputs, heat))
        return results
    coefficient = heat / (setting.passage.perimeter * diameter * length * difference)
    return results | {
        "temperature_difference_K": difference,
        coefficient_name: coefficient,
        nusselt_name: coefficient * diameter / conductivity,
    }


def _why_no_coefficient(setting: Setting, inputs: Values, heat: float) -> str:
    if not heat:
        return "the fluid's temperature does not change"
    if "wall_thickness" in inputs and "shell_outlet_temperature" not in inputs:
        return "temperatures cross once the drop across the wall is taken off, so there is no h"
    if setting.is_parallel:
        return "temperatures cross, as they cannot in parallel flow, so there is no h"
    return "temperatures cross, so there is no h"


def _properties(fluid: Fluid, inlet: float, outlet: float, notes: list[str]) -> Properties:
    """At the mean bulk temperature, unless the case names another."""
    temperature = (inlet + outlet) / 2
    if isinstance(fluid.temperature, float):
        temperature = fluid.temperature
    elif fluid.temperature == "inlet" and "temperature" in fluid.model_fields_set:
        temperature = inlet
    properties = fluid.properties(temperature)
    doubts = doubts_on_liquid(fluid.liquid(), temperature) + fluid.warnings_on_own_properties(temperature)
    notes += [doubt.removesuffix(".") for doubt in doubts]
    return properties


def inputs_of_the_pipe(pipe: Pipe, instruments: Instruments) -> Values:
    inputs = {"diameter": pipe.diameter, "length": pipe.length}
    if instruments.sensors == "outside" and pipe.wall_conductivity:
        inputs |= {"wall_thickness": (pipe.outer - pipe.diameter) / 2, "wall_conductivity": pipe.wall_conductivity}
    return inputs


def wall_drop(inputs: Values, heat: float) -> float:
    """By how much sensors on the outside read more than the bore: Q ln(D_outer/D) / (2 pi k L)."""
    if "wall_thickness" not in inputs:
        return 0.0
    outer_over_inner = 1 + 2 * inputs["wall_thickness"] / inputs["diameter"]
    return heat * math.log(outer_over_inner) / (2 * math.pi * inputs["wall_conductivity"] * inputs["length"])


def _shell_heat(fluid: Fluid, inputs: Values, notes: list[str]) -> float | None:
    """The heat that the shell's stream gives up, if its flow was read."""
    if "shell_mass_flow" not in inputs and "shell_volume_flow" not in inputs:
        return None
    inlet = inputs["shell_inlet_temperature"]
    outlet = inputs["shell_outlet_temperature"]
    try:
        shell = _properties(fluid, inlet, outlet, notes)
    except KeyProblem as problem:
        raise KeyProblem(f"wall.{problem.key}", str(problem)) from None
    except InputError as error:
        raise Unusable(f"wall.fluid: {error}") from None
    mass_flow = inputs.get("shell_mass_flow") or shell.density * inputs.get("shell_volume_flow", 0)
    return mass_flow * shell.heat_capacity * (inlet - outlet)


def _log_mean_difference(setting: Setting, inputs: Values) -> float:
    """The log-mean of T_shell - T_tube at the two ends."""
    shell_inlet = inputs["shell_inlet_temperature"]
    shell_outlet = inputs["shell_outlet_temperature"]
    inlet = inputs["inlet_temperature"]
    outlet = inputs["outlet_temperature"]
    if setting.is_parallel:
        return log_mean(shell_inlet - inlet, shell_outlet - outlet)
    return log_mean(shell_inlet - outlet, shell_outlet - inlet)
