"""Effective properties of a suspension. Each model returns the ratio to the base fluid's value."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from nanopipe.cases.errors import InputError, suggest
from nanopipe.cases.materials.liquids import Liquid, Properties
from nanopipe.cases.materials.particles import Solid
from nanopipe.cases.materials.ranges import Ranges
from nanopipe.cases.reading.keys import KeyProblem

BOLTZMANN = 1.380649e-23
_AVOGADRO = 6.02214076e23


@dataclass(frozen=True)
class Suspension:
    """What a property model may depend on, in SI."""

    liquid: Liquid
    base: Properties
    particle: Solid
    volume_fraction: float
    temperature: float
    particle_diameter: float | None
    layer_ratio: float
    sphericity: float
    maximum_packing: float
    particle_length: float | None = None
    particle_thickness: float | None = None
    interface_resistance: float | None = None

    @property
    def density(self) -> float:
        """rho = (1 - phi) rho_f + phi rho_p"""
        return self.base.density + self.volume_fraction * (self.particle.density - self.base.density)

    @property
    def mass_fraction(self) -> float:
        return self.volume_fraction * self.particle.density / self.density


type Ratio = Callable[[Suspension], float]


@dataclass(frozen=True)
class Model:
    name: str
    ratio: Ratio
    source: str
    valid: Ranges
    fitted_to: tuple[str, ...]  # the particles, in water, of an empirical model
    shape: str = "sphere"  # of the particles that it is for


MODELS: dict[str, dict[str, Model]] = {"conductivity": {}, "viscosity": {}, "heat_capacity": {}}


def property_model(
    quantity: str,
    name: str,
    *,
    source: str,
    valid: Ranges | None = None,
    fitted_to: Sequence[str] = (),
    shape: str = "sphere",
) -> Callable[[Ratio], Ratio]:
    """Register a function of a `Suspension` as the model `name` of "conductivity", "viscosity" or "heat_capacity".

    `valid` gives the lowest and highest volume_fraction, temperature or particle_diameter, in SI.
    `shape` is that of the particles: "sphere", "tube" or "platelet".
    """
    if quantity not in MODELS:
        raise InputError(f'property_model: "{quantity}" has no models. {suggest(quantity, MODELS)}')

    def register(ratio: Ratio) -> Ratio:
        if name in MODELS[quantity] and is_shipped(MODELS[quantity][name]):
            raise InputError(f'property_model: "{name}" is a shipped {quantity} model. Choose another name.')
        MODELS[quantity][name] = Model(name, ratio, source, valid or {}, tuple(fitted_to), shape)
        return ratio

    return register


def is_shipped(model: Model) -> bool:
    return model.ratio.__module__ == __name__


def _needed(value: float | None, key: str) -> float:
    if value is None:
        raise KeyProblem(key, "missing, and the chosen property model needs it. Add it.")
    return value


def _molecular_diameter(mix: Suspension) -> float:
    """Corcione's, from the density at 293 K: 0.385 nm for water."""
    low, high = mix.liquid.known
    density = mix.liquid.at(min(max(293.0, low), high)).density
    return math.cbrt(6 * _needed(mix.liquid.molar_mass, "base.molar_mass") / (_AVOGADRO * math.pi * density))


def _dilute(mix: Suspension, fraction: float, shape: float = 3) -> float:
    fluid, particle = mix.base.conductivity, mix.particle.conductivity
    contrast = (particle - fluid) * fraction
    return 1 + shape * contrast / (particle + (shape - 1) * fluid - contrast)


def _up_to(volume_fraction: float) -> Ranges:
    return {"volume_fraction": (0, volume_fraction)}


@property_model("conductivity", "maxwell", source="Maxwell (1881)", valid=_up_to(0.1))
def maxwell(mix: Suspension) -> float:
    """(k_p + 2 k_f + 2 phi (k_p - k_f)) / (k_p + 2 k_f - phi (k_p - k_f))"""
    return _dilute(mix, mix.volume_fraction)


@property_model("conductivity", "hamilton-crosser", source="Hamilton and Crosser (1962)", valid=_up_to(0.1))
def hamilton_crosser(mix: Suspension) -> float:
    """Maxwell's formula with n - 1 for each 2, where n = 3 / fluid.sphericity"""
    return _dilute(mix, mix.volume_fraction, 3 / mix.sphericity)


@property_model("conductivity", "yu-choi", source="Yu and Choi (2003)", valid=_up_to(0.1))
def yu_choi(mix: Suspension) -> float:
    """Maxwell's formula with phi (1 + beta)^3, where beta is fluid.layer_ratio"""
    return _dilute(mix, mix.volume_fraction * (1 + mix.layer_ratio) ** 3)


@property_model("conductivity", "bruggeman", source="Bruggeman (1935)", valid=_up_to(0.4))
def bruggeman(mix: Suspension) -> float:
    """The root k of phi (k_p - k) / (k_p + 2 k) + (1 - phi) (k_f - k) / (k_f + 2 k) = 0"""
    phi = mix.volume_fraction
    contrast = mix.particle.conductivity / mix.base.conductivity
    middle = (3 * phi - 1) * contrast + 2 - 3 * phi
    return (middle + math.sqrt(middle**2 + 8 * contrast)) / 4


@property_model(
    "conductivity",
    "corcione",
    source="Corcione (2011)",
    valid={"volume_fraction": (0.002, 0.09), "particle_diameter": (1e-8, 1.5e-7), "temperature": (294, 324)},
)
def corcione_conductivity(mix: Suspension) -> float:
    """1 + 4.4 Re_p^0.4 Pr^0.66 (T/T_freeze)^10 (k_p/k_f)^0.03 phi^0.66, with Re_p = 2 rho k_B T / (pi mu^2 d_p)"""
    base = mix.base
    diameter = _needed(mix.particle_diameter, "particle_diameter")
    reynolds = 2 * base.density * BOLTZMANN * mix.temperature / (math.pi * base.viscosity**2 * diameter)
    reduced_temperature = mix.temperature / _needed(mix.liquid.freezing, "base.freezing_temperature")
    contrast = mix.particle.conductivity / base.conductivity
    return (
        1
        + 4.4
        * reynolds**0.4
        * base.prandtl**0.66
        * reduced_temperature**10
        * contrast**0.03
        * mix.volume_fraction**0.66
    )


@property_model(
    "conductivity",
    "chon",
    source="Chon, Kihm, Lee and Choi (2005)",
    valid={"volume_fraction": (0.01, 0.04), "particle_diameter": (1.1e-8, 1.5e-7), "temperature": (294, 344)},
    fitted_to=["Al2O3"],
)
def chon(mix: Suspension) -> float:
    """1 + 64.7 phi^0.746 (d_f/d_p)^0.369 (k_p/k_f)^0.7476 Pr^0.9955 Re^1.2321, with Re = rho k_B T / (3 pi mu^2 l)

    The mean free path l is 0.17 nm.
    """
    base = mix.base
    phi = mix.volume_fraction
    size = _molecular_diameter(mix) / _needed(mix.particle_diameter, "particle_diameter")
    reynolds = base.density * BOLTZMANN * mix.temperature / (3 * math.pi * base.viscosity**2 * 0.17e-9)
    contrast = mix.particle.conductivity / base.conductivity
    return 1 + 64.7 * phi**0.746 * size**0.369 * contrast**0.7476 * base.prandtl**0.9955 * reynolds**1.2321


@property_model("conductivity", "maiga", source="Maiga et al. (2005)", valid=_up_to(0.1), fitted_to=["Al2O3"])
def maiga_conductivity(mix: Suspension) -> float:
    """1 + 2.72 phi + 4.97 phi^2"""
    return 1 + 2.72 * mix.volume_fraction + 4.97 * mix.volume_fraction**2


@property_model(
    "conductivity", "pak-cho-tio2", source="fit to Pak and Cho (1998)", valid=_up_to(0.045), fitted_to=["TiO2"]
)
def pak_cho_titania_conductivity(mix: Suspension) -> float:
    """1 + 2.92 phi - 11.99 phi^2"""
    return 1 + 2.92 * mix.volume_fraction - 11.99 * mix.volume_fraction**2


@property_model("conductivity", "xue", source="Xue (2005)", valid=_up_to(0.01), shape="tube")
def xue(mix: Suspension) -> float:
    """(1 - phi + 2 phi k_p L) / (1 - phi + 2 phi k_f L), with L = ln((k_p + k_f) / (2 k_f)) / (k_p - k_f)"""
    phi = mix.volume_fraction
    contrast = mix.particle.conductivity / mix.base.conductivity
    logarithm = math.log((contrast + 1) / 2) / (contrast - 1) if contrast != 1 else 0.5
    return (1 - phi + 2 * phi * contrast * logarithm) / (1 - phi + 2 * phi * logarithm)


@property_model("conductivity", "nan-tubes", source="Nan, Liu, Lin and Li (2004)", valid=_up_to(0.01), shape="tube")
def nan_tubes(mix: Suspension) -> float:
    """(3 + phi (b_x + b_z)) / (3 - phi b_x), b_x = 2 (k_d - k_f) / (k_d + k_f), b_z = k_l/k_f - 1, k_s = k_p / (1 + 2 R k_p/s)"""  # noqa: E501
    fluid, particle = mix.base.conductivity, mix.particle.conductivity
    resistance = _needed(mix.interface_resistance, "interface_resistance")
    across = particle / (1 + 2 * resistance * particle / _needed(mix.particle_diameter, "particle_diameter"))
    along = particle / (1 + 2 * resistance * particle / _needed(mix.particle_length, "particle_length"))
    transverse = 2 * (across - fluid) / (across + fluid)
    return (3 + mix.volume_fraction * (transverse + along / fluid - 1)) / (3 - mix.volume_fraction * transverse)


@property_model(
    "conductivity",
    "nan-platelets",
    source="Nan, Birringer, Clarke and Gleiter (1997)",
    valid=_up_to(0.01),
    shape="platelet",
)
def nan_platelets(mix: Suspension) -> float:
    """(3 + phi sum b_i (1 - L_i)) / (3 - phi sum b_i L_i), over the three axes of a flat spheroid

    L_i are its depolarisation factors, b_i = (k_i - k_f) / (k_f + L_i (k_i - k_f)), and with the thickness t over the
    diameter as p, k_i = k_p / (1 + 2 (1 + 2 p) L_i R k_p / t).
    """
    fluid, particle = mix.base.conductivity, mix.particle.conductivity
    thickness = _needed(mix.particle_thickness, "particle_thickness")
    aspect = thickness / _needed(mix.particle_diameter, "particle_diameter")
    resistance = 2 * (1 + 2 * aspect) * _needed(mix.interface_resistance, "interface_resistance") / thickness
    in_plane = aspect * (math.acos(aspect) / math.sqrt(1 - aspect**2) - aspect) / (2 * (1 - aspect**2))
    numerator = denominator = 3.0
    for factor in (in_plane, in_plane, 1 - 2 * in_plane):
        excess = particle / (1 + resistance * factor * particle) - fluid
        polarisation = mix.volume_fraction * excess / (fluid + factor * excess)
        numerator += polarisation * (1 - factor)
        denominator -= polarisation * factor
    return numerator / denominator


@property_model("viscosity", "einstein", source="Einstein (1906)", valid=_up_to(0.02))
def einstein(mix: Suspension) -> float:
    """1 + 2.5 phi"""
    return 1 + 2.5 * mix.volume_fraction


@property_model("viscosity", "brinkman", source="Brinkman (1952)", valid=_up_to(0.04))
def brinkman(mix: Suspension) -> float:
    """(1 - phi)^-2.5"""
    return (1 - mix.volume_fraction) ** -2.5


@property_model("viscosity", "batchelor", source="Batchelor (1977)", valid=_up_to(0.1))
def batchelor(mix: Suspension) -> float:
    """1 + 2.5 phi + 6.2 phi^2"""
    return 1 + 2.5 * mix.volume_fraction + 6.2 * mix.volume_fraction**2


@property_model("viscosity", "krieger-dougherty", source="Krieger and Dougherty (1959)", valid=_up_to(0.4))
def krieger_dougherty(mix: Suspension) -> float:
    """(1 - phi/phi_m)^(-2.5 phi_m), where phi_m is fluid.maximum_packing"""
    return math.pow(1 - mix.volume_fraction / mix.maximum_packing, -2.5 * mix.maximum_packing)


@property_model(
    "viscosity", "pak-cho", source="fit to Pak and Cho (1998); Parise, Eq. 24", valid=_up_to(0.1), fitted_to=["Al2O3"]
)
def pak_cho(mix: Suspension) -> float:
    """1 + 39.11 phi + 533.9 phi^2"""
    return 1 + 39.11 * mix.volume_fraction + 533.9 * mix.volume_fraction**2


@property_model("viscosity", "pak-cho-tio2", source="fit to Pak and Cho (1998)", valid=_up_to(0.1), fitted_to=["TiO2"])
def pak_cho_titania_viscosity(mix: Suspension) -> float:
    """1 + 5.45 phi + 108.2 phi^2"""
    return 1 + 5.45 * mix.volume_fraction + 108.2 * mix.volume_fraction**2


@property_model("viscosity", "maiga", source="Maiga et al. (2005)", valid=_up_to(0.1), fitted_to=["Al2O3"])
def maiga_viscosity(mix: Suspension) -> float:
    """1 + 7.3 phi + 123 phi^2"""
    return 1 + 7.3 * mix.volume_fraction + 123 * mix.volume_fraction**2


@property_model(
    "viscosity",
    "corcione",
    source="Corcione (2011)",
    valid={"volume_fraction": (0.0001, 0.071), "particle_diameter": (2.5e-8, 2e-7), "temperature": (293, 323)},
)
def corcione_viscosity(mix: Suspension) -> float:
    """1 / (1 - 34.87 (d_p/d_f)^-0.3 phi^1.03)"""
    size = _needed(mix.particle_diameter, "particle_diameter") / _molecular_diameter(mix)
    return 1 / (1 - 34.87 * size**-0.3 * mix.volume_fraction**1.03)


@property_model("heat_capacity", "thermal-equilibrium", source="Xuan and Roetzel (2000)", valid=_up_to(0.4))
def thermal_equilibrium(mix: Suspension) -> float:
    """rho c = (1 - phi) (rho c)_f + phi (rho c)_p"""
    return 1 + mix.mass_fraction * (mix.particle.heat_capacity / mix.base.heat_capacity - 1)


# It does not conserve energy; for alumina it is 2 % too high at phi = 0.01.
@property_model("heat_capacity", "volume-weighted", source="Dhiaa et al. (2015), Eq. 5", valid=_up_to(0.01))
def volume_weighted(mix: Suspension) -> float:
    """c = (1 - phi) c_f + phi c_p"""
    return 1 + mix.volume_fraction * (mix.particle.heat_capacity / mix.base.heat_capacity - 1)
