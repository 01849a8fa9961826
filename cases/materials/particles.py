"""Particle materials, and hybrids of several."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated, Any, Self

from pydantic import Discriminator, Tag, model_validator

from nanopipe.cases.reading import units
from nanopipe.cases.reading.keys import CaseTable, Conductivity, Density, HeatCapacity, KeyProblem, among, quantity


class Solid(CaseTable):
    density: Density
    heat_capacity: HeatCapacity
    conductivity: Conductivity
    name: str | None = None  # tells correlations and measurements which material it is


def _solid(density: float, heat_capacity: float, conductivity: float) -> Solid:
    return Solid.model_construct(density=density, heat_capacity=heat_capacity, conductivity=conductivity)


@dataclass(frozen=True)
class Material:
    """`certainty` is "firm" (a handbook's or a paper's), "typical" (of a spread that matters little) or "weak"."""

    solid: Solid
    certainty: str
    source: str
    shape: str = "sphere"


_KAHVECI = "Kahveci, J. Heat Transfer 132 (2010) 062501"
_CRC = "Density and heat capacity: CRC Handbook. Conductivity: a common value for"
_COMMON = "Common values in the nanofluid literature, without a firm source"

MATERIALS = {
    "Al2O3": Material(_solid(3970, 765, 40), "firm", _KAHVECI),
    "TiO2": Material(_solid(4250, 686, 9), "firm", _KAHVECI),
    "CuO": Material(_solid(6500, 536, 20), "firm", _KAHVECI),
    "Cu": Material(_solid(8933, 385, 400), "firm", _KAHVECI),
    "Ag": Material(_solid(10500, 235, 429), "firm", _KAHVECI),
    "SiO2": Material(_solid(2200, 745, 1.4), "typical", _COMMON),
    "Fe3O4": Material(_solid(5200, 670, 6), "typical", _COMMON),
    "ZnO": Material(_solid(5600, 495, 29), "typical", f"{_CRC} the ceramic"),
    "MgO": Material(_solid(3600, 923, 48), "typical", f"{_CRC} the ceramic"),
    "SiC": Material(_solid(3160, 666, 120), "typical", f"{_CRC} the ceramic; a crystal's is some four times as high"),
    "ZrO2": Material(_solid(5680, 456, 2), "weak", f"{_CRC} the ceramic, which depends on its phase"),
    "Fe2O3": Material(_solid(5250, 651, 6), "weak", f"{_CRC} iron oxides; up to 20 is in use"),
    "Au": Material(_solid(19300, 129, 317), "typical", f"{_CRC} the bulk metal"),
    "diamond": Material(_solid(3513, 508, 2200), "typical", f"{_CRC} the pure crystal"),
    "MWCNT": Material(_solid(2100, 711, 3000), "weak", f"{_COMMON}; along one perfect tube", "tube"),
    "SWCNT": Material(_solid(2600, 425, 6600), "weak", f"{_COMMON}; along one perfect tube", "tube"),
    "graphene": Material(_solid(2250, 717, 5000), "weak", f"{_COMMON}; within one free sheet", "platelet"),
}
PARTICLES = {name: material.solid for name, material in MATERIALS.items()}
_SHAPES = {name.lower(): material.shape for name, material in MATERIALS.items()}


def _arm(value: Any) -> str:
    if isinstance(value, str):
        return "<name>"
    is_hybrid = isinstance(value, Hybrid) or (isinstance(value, dict) and ("materials" in value or "shares" in value))
    return "<hybrid>" if is_hybrid else "<table>"


_Named = Annotated[str, among(PARTICLES), Tag("<name>")]
_Own = Annotated[Solid, Tag("<table>")]


class Hybrid(CaseTable):
    """Several materials, as one of their mean density, heat capacity per volume and conductivity."""

    materials: tuple[Annotated[_Named | _Own, Discriminator(_arm)], ...]
    shares: tuple[Annotated[float, quantity(units.FRACTION, 0, 1)], ...]

    @model_validator(mode="after")
    def _shares_make_a_whole(self) -> Self:
        if len(self.shares) != len(self.materials) or abs(sum(self.shares) - 1) > 2e-3:
            raise KeyProblem("shares", 'must give each material a share, adding up to 100 %, like ["90 %", "10 %"].')
        return self


Particle = Annotated[_Named | _Own | Annotated[Hybrid, Tag("<hybrid>")], Discriminator(_arm)]


def solid_of(particle: str | Solid | Hybrid, by_mass: bool = False) -> Solid:
    """A hybrid's shares are by mass if the concentration is, and else by volume."""
    if not isinstance(particle, Hybrid):
        return PARTICLES[particle] if isinstance(particle, str) else particle
    solids = [solid_of(material) for material in particle.materials]
    volumes = [share / (solid.density if by_mass else 1) for share, solid in zip(particle.shares, solids, strict=True)]

    def mean(values: list[float]) -> float:
        return sum(volume * value for volume, value in zip(volumes, values, strict=True)) / sum(volumes)

    density = mean([solid.density for solid in solids])
    heat_capacity = mean([solid.density * solid.heat_capacity for solid in solids]) / density
    return _solid(density, heat_capacity, mean([solid.conductivity for solid in solids]))


def ingredients(particle: str | Solid | Hybrid) -> list[str | Solid]:
    if isinstance(particle, Hybrid):
        return [material for material, share in zip(particle.materials, particle.shares, strict=True) if share]
    return [particle]


def shapes_of(particle: str | Solid | Hybrid) -> set[str]:
    """The user's own material has the shape that goes with its name, and is else a sphere."""
    names = [material if isinstance(material, str) else material.name or "" for material in ingredients(particle)]
    return {_SHAPES.get(name.lower(), "sphere") for name in names}


def particle_name(particle: str | Mapping[str, Any]) -> str:
    """Such as "ZnO" or "Al2O3 + Cu (90:10)". A material without a name is known by its properties."""
    if isinstance(particle, str):
        return particle
    if "materials" in particle:
        shares = ":".join(f"{100 * share:.3g}" for share in particle["shares"])
        return f"{' + '.join(map(particle_name, particle['materials']))} ({shares})"
    properties = (
        f"{particle['density']:g} kg/m³, {particle['heat_capacity']:g} J/kg/K, {particle['conductivity']:g} W/m/K"
    )
    return particle.get("name") or f"own ({properties})"
