"""The [wall] table: one class for each thermal condition."""

import math
from dataclasses import dataclass
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Discriminator, Tag

from nanopipe.cases import _units as units
from nanopipe.cases._section import HeatTransfer, KeyProblem, Section, Temperature, choose, quantity


@dataclass(frozen=True)
class WallLaw:
    """Heat into the pipe per area of the bore: q = flux + coefficient (temperature - T_wall).

    An infinite coefficient fixes the wall's temperature.
    """

    flux: float = 0.0
    coefficient: float = 0.0
    temperature: float = 0.0

    @property
    def is_isothermal(self) -> bool:
        return math.isinf(self.coefficient)


class ConvectiveWall(Section):
    type: Literal["convective"]
    heat_transfer_coefficient: HeatTransfer
    ambient_temperature: Temperature

    def law(self, outer_over_inner: float) -> WallLaw:
        """The outer film acts on the outer surface (Davarnejad et al., Eq. 9)."""
        coefficient = self.heat_transfer_coefficient * outer_over_inner
        return WallLaw(coefficient=coefficient, temperature=self.ambient_temperature)


class TemperatureWall(Section):
    type: Literal["temperature"]
    temperature: Temperature

    def law(self, outer_over_inner: float) -> WallLaw:
        return WallLaw(coefficient=math.inf, temperature=self.temperature)


class HeatFluxWall(Section):
    type: Literal["heat_flux"]
    heat_flux: Annotated[float, quantity(units.HEAT_FLUX, -1e9, 1e9)]

    def law(self, outer_over_inner: float) -> WallLaw:
        return WallLaw(flux=self.heat_flux)


WALLS: dict[str, type[Section]] = {
    "convective": ConvectiveWall,
    "temperature": TemperatureWall,
    "heat_flux": HeatFluxWall,
}


def _spell_type(wall: Any) -> Any:
    if isinstance(wall, Section):
        return wall
    if not isinstance(wall, dict) or "type" not in wall:
        raise KeyProblem("type", f"missing. Choose from: {', '.join(WALLS)}.")
    try:
        name = choose(wall["type"], WALLS)
    except ValueError as error:
        raise KeyProblem("type", str(error)) from None
    for key in foreign_keys(wall):
        raise KeyProblem(key, f'does not belong to a wall of type "{name}". Remove it, or change wall.type.')
    return wall | {"type": name}


def foreign_keys(wall: dict[str, Any]) -> list[str]:
    """The keys of a raw [wall] table that belong to other types than its own."""
    own = WALLS[choose(wall["type"], WALLS)].model_fields
    return [key for key in wall if key not in own and any(key in other.model_fields for other in WALLS.values())]


Wall = Annotated[
    Annotated[ConvectiveWall, Tag("<convective>")]
    | Annotated[TemperatureWall, Tag("<temperature>")]
    | Annotated[HeatFluxWall, Tag("<heat_flux>")],
    Discriminator(lambda wall: f"<{wall['type'] if isinstance(wall, dict) else wall.type}>"),
    BeforeValidator(_spell_type),
]
