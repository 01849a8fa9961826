"""Effective properties of a suspension. Each model returns the ratio to the base fluid's value."""

from collections.abc import Callable
from dataclasses import dataclass

from nanopipe.cases._materials import Properties, Solid
from nanopipe.cases._validity import Ranges


@dataclass(frozen=True)
class Suspension:
    """What a property model may depend on, in SI."""

    base: Properties
    particle: Solid
    volume_fraction: float
    temperature: float
    particle_diameter: float | None
    layer_ratio: float

    @property
    def density(self) -> float:
        """rho = (1 - phi) rho_f + phi rho_p"""
        return self.base.density + self.volume_fraction * (self.particle.density - self.base.density)


type Ratio = Callable[[Suspension], float]


@dataclass(frozen=True)
class Model:
    name: str
    ratio: Ratio
    source: str
    valid: Ranges


MODELS: dict[str, dict[str, Model]] = {"conductivity": {}, "viscosity": {}, "heat_capacity": {}}


def property_model(quantity: str, name: str, *, source: str, valid: Ranges | None = None) -> Callable[[Ratio], Ratio]:
    """Register a function as the model `name` of "conductivity", "viscosity" or "heat_capacity"."""

    def register(ratio: Ratio) -> Ratio:
        MODELS[quantity][name] = Model(name, ratio, source, valid or {})
        return ratio

    return register


def _dilute_spheres(mix: Suspension, fraction: float) -> float:
    fluid, particle = mix.base.conductivity, mix.particle.conductivity
    contrast = (particle - fluid) * fraction
    return (particle + 2 * fluid + 2 * contrast) / (particle + 2 * fluid - contrast)


@property_model("conductivity", "maxwell", source="Maxwell (1881)", valid={"volume_fraction": (0, 0.1)})
def maxwell(mix: Suspension) -> float:
    """(k_p + 2 k_f + 2 phi (k_p - k_f)) / (k_p + 2 k_f - phi (k_p - k_f))"""
    return _dilute_spheres(mix, mix.volume_fraction)


@property_model("conductivity", "yu-choi", source="Yu and Choi (2003)", valid={"volume_fraction": (0, 0.1)})
def yu_choi(mix: Suspension) -> float:
    """Maxwell's formula with phi (1 + beta)^3, beta being fluid.layer_ratio"""
    return _dilute_spheres(mix, mix.volume_fraction * (1 + mix.layer_ratio) ** 3)


@property_model("viscosity", "einstein", source="Einstein (1906)", valid={"volume_fraction": (0, 0.02)})
def einstein(mix: Suspension) -> float:
    """1 + 2.5 phi"""
    return 1 + 2.5 * mix.volume_fraction


@property_model("heat_capacity", "thermal-equilibrium", source="Xuan and Roetzel (2000)")
def thermal_equilibrium(mix: Suspension) -> float:
    """rho c = (1 - phi) (rho c)_f + phi (rho c)_p"""
    particle_mass = mix.volume_fraction * mix.particle.density / mix.density
    return 1 + particle_mass * (mix.particle.heat_capacity / mix.base.heat_capacity - 1)
