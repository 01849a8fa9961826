"""Where a real rig leaves the model: change of phase, and buoyancy."""

from nanopipe.cases._case import Case
from nanopipe.cases._conditions import GRAVITY, Conditions
from nanopipe.cases._liquids import Liquid
from nanopipe.cases._units import ZERO_CELSIUS

_MARGIN = 0.05  # K; keeps rounding from tipping a wall that is held at just the boiling or freezing point
# Rules of thumb for an effect on Nu of some ten per cent: in laminar flow Gr Pr, and in any flow Gr/Re^2.
_RAYLEIGH, _RICHARDSON = 2e4, 0.1


def phase_warnings(liquid: Liquid, coldest: float, hottest: float) -> list[str]:
    warnings = []
    if liquid.boiling is not None and hottest > liquid.boiling + _MARGIN:
        warnings.append(
            f"The {liquid.name} would boil: it gets hotter than {liquid.boiling - ZERO_CELSIUS:.1f} degC. "
            "The model is single-phase. Heat less, or raise fluid.pressure."
        )
    if liquid.freezing is not None and coldest < liquid.freezing - _MARGIN:
        warnings.append(
            f"The {liquid.name} would freeze: it gets colder than {liquid.freezing - ZERO_CELSIUS:.1f} degC. "
            "The model is single-phase. Cool less."
        )
    return warnings


def buoyancy(case: Case, point: Conditions, wall: float, bulk: float) -> tuple[dict[str, float], list[str]]:
    """Gr and Gr/Re^2 from the mean wall and bulk temperatures, and a warning where the model cannot hold them."""
    expansion, properties = case.fluid.thermal_expansion(point.temperature), point.properties
    if expansion is None:
        return {}, []
    if case.is_local:  # water's expansion triples between 20 and 70 degC
        low, high = case.fluid.liquid().known
        expansion = case.fluid.thermal_expansion(min(max((wall + bulk) / 2, low), high)) or 0
    richardson = float(abs(GRAVITY * expansion * (wall - bulk))) * case.pipe.diameter / point.velocity**2
    grashof, warnings = richardson * point.reynolds**2, []
    if not case.is_buoyant and (
        richardson > _RICHARDSON or (not point.is_turbulent and grashof * properties.prandtl > _RAYLEIGH)
    ):
        warnings.append(
            f"In a horizontal rig buoyancy would matter (Gr Pr above {_RAYLEIGH:.0f} or Gr/Re^2 above {_RICHARDSON}). "
            "It drives a cross flow that raises Nu, which an axisymmetric model cannot hold."
        )
    if case.is_buoyant and point.is_turbulent and richardson > _RICHARDSON:
        warnings.append(
            f"Gr/Re^2 is above {_RICHARDSON} in turbulent flow. The model leaves out how buoyancy alters turbulence."
        )
    return {"grashof": grashof, "richardson": richardson}, warnings
