"""The [fluid] table, and the properties that follow from it."""

from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Discriminator, PlainSerializer, Tag, model_validator

from nanopipe.cases import _units as units
from nanopipe.cases import _validity as validity
from nanopipe.cases._materials import LIQUIDS, PARTICLES, ConstantLiquid, Liquid, Properties, Solid
from nanopipe.cases._models import MODELS, Model, Suspension
from nanopipe.cases._section import Fraction, KeyProblem, Section, among, choose, parser, quantity


def _name_or_table(value: Any) -> str:
    return "<name>" if isinstance(value, str) else "<table>"


def _property_temperature(value: object) -> str | float:
    if isinstance(value, str) and value.strip()[:1].isalpha():
        return choose(value, ["inlet", "mean"])
    return parser(units.TEMPERATURE, 1, 3000)(value)


Base = Annotated[
    Annotated[str, among(LIQUIDS), Tag("<name>")] | Annotated[ConstantLiquid, Tag("<table>")],
    Discriminator(_name_or_table),
]
Particle = Annotated[
    Annotated[str, among(PARTICLES), Tag("<name>")] | Annotated[Solid, Tag("<table>")],
    Discriminator(_name_or_table),
]
PropertyTemperature = Annotated[
    str | float,
    units.TEMPERATURE,
    BeforeValidator(_property_temperature),
    PlainSerializer(
        lambda value: value if isinstance(value, str) else units.TEMPERATURE.format(value), when_used="json"
    ),
]


class Fluid(Section):
    base: Base = "water"
    particle: Particle | None = None
    particle_diameter: Annotated[float, quantity(units.LENGTH, 1e-10, 1e-4)] | None = None
    volume_fraction: Fraction | None = None
    conductivity_model: Annotated[str, among(MODELS["conductivity"])] = "maxwell"
    viscosity_model: Annotated[str, among(MODELS["viscosity"])] = "einstein"
    heat_capacity_model: Annotated[str, among(MODELS["heat_capacity"])] = "thermal-equilibrium"
    layer_ratio: Annotated[float, quantity(units.NUMBER, 0, 1)] = 0.1
    temperature: PropertyTemperature = "inlet"
    pressure: Annotated[float, quantity(units.PRESSURE, 1e3, 2e7)] = 101325.0

    @model_validator(mode="after")
    def _particles_come_with_a_concentration(self) -> Self:
        if self.particle is None and self.volume_fraction:
            raise KeyProblem("particle", 'missing, though a concentration is given. Add particle = "Al2O3".')
        if self.particle is not None and self.volume_fraction is None:
            raise KeyProblem("volume_fraction", 'missing, though a particle is given. Add volume_fraction = "1 %".')
        return self

    def liquid(self) -> Liquid:
        return LIQUIDS[self.base](self.pressure) if isinstance(self.base, str) else self.base.liquid()

    def suspension(self, temperature: float) -> Suspension | None:
        """The particles in their liquid, or None for the pure fluid."""
        if self.particle is None or not self.volume_fraction:
            return None
        particle = PARTICLES[self.particle] if isinstance(self.particle, str) else self.particle
        base = self.liquid().at(temperature)
        return Suspension(base, particle, self.volume_fraction, temperature, self.particle_diameter, self.layer_ratio)

    def properties(self, temperature: float) -> Properties:
        mix = self.suspension(temperature)
        if mix is None:
            return self.liquid().at(temperature)
        effective = {name: getattr(mix.base, name) * model.ratio(mix) for name, model in self._models().items()}
        return Properties(density=mix.density, **effective)

    def range_warnings(self, temperature: float) -> list[str]:
        """Worded without the case's own values, so that a sweep gives each warning once."""
        mix = self.suspension(temperature)
        return [
            f"The {name.replace('_', ' ')} model {model.name} is used outside its range "
            f"({validity.describe(model.valid)})."
            for name, model in self._models().items()
            if mix and validity.outside(model.valid, vars(mix))
        ]

    def _models(self) -> dict[str, Model]:
        return {name: models[getattr(self, f"{name}_model")] for name, models in MODELS.items()}
