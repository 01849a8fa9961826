"""Numbers that say whether the model suits a solved case, and warnings where it does not."""

import numpy as np

from nanopipe.cases._case import Case
from nanopipe.cases._conditions import LAMINAR_LIMIT, TURBULENT_FROM
from nanopipe.cases._regimes import buoyancy, phase_warnings
from nanopipe.cases._solution import Array
from nanopipe.solver._coupling import Setting
from nanopipe.solver._heat import Scales
from nanopipe.solver._sampling import Profiles


def diagnose(
    case: Case,
    settings: list[Setting],
    scales: Scales,
    x: Array,
    profiles: list[Profiles],
    extremes: list[tuple[float, float]],
    shear: Array,
) -> tuple[dict[str, float], list[str]]:
    """Further summary columns, and warnings. `shear` is the tube's wall stress over rho U^2."""
    (tube, *_), (own, *_) = settings, profiles
    point, stream = tube.point, tube.stream
    wall, bulk = (np.trapezoid(values, x) / x[-1] for values in (own.wall, own.bulk))
    extras, warnings = buoyancy(case, point, scales.temperature(wall), scales.temperature(bulk))
    for setting, profile, ends in zip(settings, profiles, extremes, strict=True):
        warnings += phase_warnings(setting.fluid.liquid(), *ends) + setting.warnings(*ends)
        warnings += setting.fluid.range_warnings(setting.point.temperature)
        name = "annulus" if setting.stream.channel.is_annulus else "tube"
        if setting.point.regime == "transitional":
            warnings.append(
                f"The {name}'s flow is transitional (Re {LAMINAR_LIMIT} to {TURBULENT_FROM}). It is solved as "
                "turbulent, which gives an upper estimate of Nu and friction."
            )
        if profile.reverses:
            warnings.append(f"The flow in the {name} reverses. A real one would be unsteady, and transfer more heat.")
        warmest_reynolds = setting.point.reynolds / setting.stream.ratio("viscosity", profile.bulk).min()
        if not setting.point.is_turbulent and warmest_reynolds > LAMINAR_LIMIT * 1.001:
            warnings.append(f"As it warms, the {name}'s Re passes {LAMINAR_LIMIT}. It is solved as laminar throughout.")

    if case.is_buoyant:
        extras["flow_reversal"] = float(any(profile.reverses for profile in profiles))
    if case.exchanger:
        extras["shell_reynolds"] = settings[1].point.reynolds
    if case.is_local:
        middle = np.array((stream.inlet_theta.value + own.bulk[-1]) / 2)
        viscosity, capacity, conductivity = (
            float(stream.ratio(name, middle)) for name in ("viscosity", "heat_capacity", "conductivity")
        )
        extras |= {
            "reynolds_mean": point.reynolds / viscosity,
            "prandtl_mean": point.prandtl * viscosity * capacity / conductivity,
            "conductivity_mean_W_mK": point.properties.conductivity * conductivity,
            "viscosity_ratio": viscosity / float(stream.ratio("viscosity", np.array(wall))),
        }
    if point.is_turbulent:
        per_length = (
            np.sqrt(np.abs(shear) * stream.ratio("density", own.wall))
            * point.reynolds
            / stream.ratio("viscosity", own.wall)
        )
        extras["y_plus"] = float(np.diff(stream.channel.radii)[-1] * per_length[x >= 1].max())
        if extras["y_plus"] > 1:
            warnings.append("The first cell is thicker than y+ = 1. Use the automatic mesh, or raise mesh.refinement.")
    return extras, list(dict.fromkeys(warnings))
