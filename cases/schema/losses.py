"""The heat that a wall under a given flux loses to its surroundings, as a solar receiver does."""

from typing import Annotated, Self

from pydantic import model_validator

from nanopipe.cases.reading import units
from nanopipe.cases.reading.keys import CaseTable, KeyProblem, Temperature, quantity

STEFAN_BOLTZMANN = 5.670374419e-8


class Losses(CaseTable):
    """Per area of the outer surface, h (T - T_ambient) + emissivity sigma (T^4 - T_ambient^4)."""

    ambient_temperature: Temperature
    heat_transfer_coefficient: Annotated[float, quantity(units.HEAT_TRANSFER, 0, 1e6)] = 0.0
    emissivity: Annotated[float, quantity(units.FRACTION, 0, 1)] = 0.0

    @model_validator(mode="after")
    def _loses_something(self) -> Self:
        if not (self.heat_transfer_coefficient or self.emissivity):
            raise KeyProblem("emissivity", "missing. Give it, heat_transfer_coefficient, or both.")
        return self

    def flux_at(self, temperature: float) -> float:
        ambient = self.ambient_temperature
        radiated = self.emissivity * STEFAN_BOLTZMANN * (temperature**4 - ambient**4)
        return self.heat_transfer_coefficient * (temperature - ambient) + radiated
