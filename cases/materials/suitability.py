"""Whether a model suits the particles' shape, and how far the properties of particles and liquid can be trusted."""

from dataclasses import asdict

from nanopipe.cases.errors import InputError, listed
from nanopipe.cases.materials.liquids import Liquid, Properties
from nanopipe.cases.materials.models import Model, is_shipped
from nanopipe.cases.materials.particles import MATERIALS, Hybrid, Solid, ingredients

_CONDUCTIVITY_MODELS = {"sphere": '"maxwell"', "tube": '"xue" or "nan-tubes"', "platelet": '"nan-platelets"'}
# k/(rho cp) in m^2/s, with a wide margin. Fluorocarbons have 3e-8, water 1.5e-7, mercury 4e-6 and sodium 7e-5.
_USUAL_DIFFUSIVITY = 1.5e-8, 4e-7
_METALS_DIFFUSIVITY = 3e-6, 1e-4
_FITS_DISAGREE = 0.2


def suits_shape(model: Model, shapes: set[str], sphericity: float) -> bool:
    if model.shape != "sphere":
        return shapes == {model.shape}
    takes_any_shape = not is_shipped(model) or (model.name == "hamilton-crosser" and sphericity < 1)
    return takes_any_shape or shapes == {"sphere"}


def advice_on_shape(quantity: str, shapes: set[str]) -> str:
    remedy = f"Give measured values in fluid.{quantity}"
    if quantity == "conductivity" and len(shapes) == 1:
        remedy += f", or choose {_CONDUCTIVITY_MODELS[next(iter(shapes))]}"
    return f"These particles are {' and '.join(f'{shape}s' for shape in sorted(shapes))}. {remedy}."


def doubts_on(particle: str | Solid | Hybrid) -> list[str]:
    return [
        f"The properties of {name} are weakly sourced, and differ between samples. Give yours in fluid.particle."
        for name in ingredients(particle)
        if isinstance(name, str) and MATERIALS[name].certainty == "weak"
    ]


def doubts_on_liquid(liquid: Liquid, temperature: float) -> list[str]:
    """Worded without the temperature, so that a sweep gives each warning once."""
    properties = liquid.at(temperature)
    doubts = [liquid.doubt] if liquid.doubt else []
    if not liquid.may_be_a_gas and not _is_plausible(properties):  # near its critical point a liquid is unlike others
        low, high = _USUAL_DIFFUSIVITY
        doubts.append(
            f"The properties of {liquid.name} are implausible: liquids other than metals have a thermal diffusivity "
            f"of {low:g} to {high:g} m²/s. Check its conductivity and heat capacity against a data sheet."
        )
    for other in liquid.other_fits:
        try:
            theirs = other.at(temperature)
        except InputError:  # it covers other temperatures
            continue
        ratios = {name: value / getattr(properties, name) for name, value in asdict(theirs).items()}
        differing = [name for name, ratio in ratios.items() if max(ratio, 1 / ratio) > 1 + _FITS_DISAGREE]
        if differing and _is_plausible(theirs):
            doubts.append(
                f"{liquid.name} and {other.name} are two fits of one liquid in CoolProp, but differ by more than "
                f"{100 * _FITS_DISAGREE:g} % in {listed(differing).replace('_', ' ')}. Check both against a data sheet."
            )
    return doubts


def _is_plausible(properties: Properties) -> bool:
    diffusivity = properties.conductivity / (properties.density * properties.heat_capacity)
    return any(low <= diffusivity <= high for low, high in (_USUAL_DIFFUSIVITY, _METALS_DIFFUSIVITY))
