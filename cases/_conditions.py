"""The operating point of a case: its properties, flow rate and dimensionless numbers."""

import math
from dataclasses import dataclass

from nanopipe.cases._case import Case
from nanopipe.cases._errors import InputError
from nanopipe.cases._liquids import Properties
from nanopipe.cases._section import KeyProblem

LAMINAR_LIMIT = 2300


@dataclass(frozen=True, slots=True)
class Conditions:
    """In SI. Properties are the nanofluid's, taken at `temperature`."""

    temperature: float
    properties: Properties
    volume_fraction: float
    velocity: float
    mass_flow: float
    reynolds: float

    @property
    def prandtl(self) -> float:
        return self.properties.prandtl

    @property
    def peclet(self) -> float:
        return self.reynolds * self.prandtl


def conditions(case: Case, mean_temperature: float | None = None) -> Conditions:
    """The operating point. Properties at the "mean" are the inlet's until `mean_temperature` is known."""
    fluid, inlet, diameter = case.fluid, case.inlet, case.pipe.diameter
    if isinstance(fluid.temperature, str):
        key, temperature = "inlet.temperature", mean_temperature or inlet.temperature
    else:
        key, temperature = "fluid.temperature", fluid.temperature
    try:
        properties = fluid.properties(temperature)
    except InputError as error:
        raise InputError(f"{key}: {error}") from None
    except KeyProblem as problem:
        raise InputError(f"{problem.key}: {problem}") from None

    area = math.pi * diameter**2 / 4
    velocity_per_unit = {
        "reynolds": properties.viscosity / (properties.density * diameter),
        "velocity": 1.0,
        "mass_flow": 1 / (properties.density * area),
        "volume_flow": 1 / area,
    }
    velocity = getattr(inlet, inlet.flow_key) * velocity_per_unit[inlet.flow_key]
    reynolds = float(f"{velocity / velocity_per_unit['reynolds']:.12g}")
    if reynolds > LAMINAR_LIMIT:
        raise InputError(
            f"inlet.{inlet.flow_key}: gives Re = {reynolds:.5g}, and the laminar flow.model holds up to "
            f"{LAMINAR_LIMIT}. Lower the flow."
        )
    mass_flow = properties.density * velocity * area
    return Conditions(temperature, properties, fluid.fraction_by_volume(temperature), velocity, mass_flow, reynolds)


def phase_warnings(case: Case, coldest: float, hottest: float) -> list[str]:
    """Warnings for a liquid that would not stay one between these temperatures."""
    liquid = case.fluid.liquid()
    warnings = []
    if liquid.boiling is not None and hottest > liquid.boiling:
        warnings.append(
            f"The {liquid.name} would boil: it gets hotter than {liquid.boiling - 273.15:.1f} degC. "
            "The model is single-phase. Heat less, or raise fluid.pressure."
        )
    if liquid.freezing is not None and coldest < liquid.freezing:
        warnings.append(
            f"The {liquid.name} would freeze: it gets colder than {liquid.freezing - 273.15:.1f} degC. "
            "The model is single-phase. Cool less."
        )
    return warnings
