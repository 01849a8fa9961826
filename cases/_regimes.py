"""Where a real rig leaves the model: change of phase, and buoyancy."""

from typing import Any

import numpy as np

from nanopipe.cases._case import Case
from nanopipe.cases._conditions import GRAVITY, Conditions
from nanopipe.cases._liquids import Liquid
from nanopipe.cases._units import ZERO_CELSIUS

_MARGIN = 0.05  # K; keeps rounding from tipping a wall that is held at just the boiling or freezing point
# Rules of thumb for an effect on Nu of some ten per cent: in laminar flow Gr Pr, and in any flow Gr/Re^2.
_RAYLEIGH, _RICHARDSON = 2e4, 0.1
_UNSTEADY_SWIRL = 1000  # a margin below the 1400 at which Manglik and Bergles end their laminar range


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


def swirl(case: Case, point: Conditions) -> tuple[dict[str, float], list[str]]:
    """Manglik and Bergles' swirl parameter, and warnings where the tape's model is in doubt."""
    tape, warnings = case.pipe.fitted_tape, []
    assert tape is not None
    number = float(swirl_number(point.reynolds, tape.twist_ratio, case.pipe.in_diameters(tape.thickness)))
    if number > _UNSTEADY_SWIRL:
        warnings.append(
            f"The swirl parameter is above {_UNSTEADY_SWIRL}, where real flow turns unsteady. It is solved as steady."
        )
    if point.peclet < 100:
        warnings.append("Pe is below 100, where axial conduction matters. With a tape it is left out.")
    return {"swirl_parameter": number}, warnings


def swirl_number(reynolds: Any, twist_ratio: Any, thickness_over_d: Any) -> Any:
    """Sw = Re B s / sqrt(y), with B = pi/(pi - 4 d) and s = sqrt(1 + (pi/2y)^2)."""
    return (
        reynolds
        * np.pi
        / (np.pi - 4 * thickness_over_d)
        * np.hypot(1, np.pi / (2 * twist_ratio))
        / np.sqrt(twist_ratio)
    )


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
            "It drives a cross flow that raises Nu, which this model cannot hold."
        )
    if case.is_buoyant and point.is_turbulent and richardson > _RICHARDSON:
        warnings.append(
            f"Gr/Re^2 is above {_RICHARDSON} in turbulent flow. The model leaves out how buoyancy alters turbulence."
        )
    return {"grashof": grashof, "richardson": richardson}, warnings
