"""The scales that make temperature and heat flux dimensionless."""

from dataclasses import dataclass
from typing import Any, Self

from nanopipe.cases.schema.case import Case
from nanopipe.cases.schema.conditions import Conditions


@dataclass(frozen=True)
class Scales:
    """The origin is the temperature that the fluid tends to, so theta keeps its digits while it decays."""

    origin: float
    scale: float
    conductance: float  # k / D

    @classmethod
    def of(cls, case: Case, point: Conditions) -> Self:
        law, conductance = case.wall_law, point.properties.conductivity / case.pipe.diameter
        if law.temperature is None:
            of_friction = point.properties.viscosity * point.velocity**2 / case.pipe.diameter
            return cls(case.inlet.temperature, (case.typical_flux or of_friction) / conductance, conductance)
        differences = [temperature - law.temperature for temperature in (case.inlet.temperature, *law.temperatures)]
        return cls(law.temperature, max(differences, key=abs) or 1.0, conductance)  # friction alone may heat

    @property
    def heat_flux(self) -> float:
        return self.conductance * self.scale

    def theta(self, temperature: Any) -> Any:
        return (temperature - self.origin) / self.scale

    def temperature(self, theta: Any) -> Any:
        return self.origin + self.scale * theta
