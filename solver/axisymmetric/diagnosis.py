"""Further numbers of a solved case, and warnings about its properties and its mesh."""

import numpy as np

from nanopipe.cases.arrays import Array
from nanopipe.cases.schema.buoyancy import buoyancy_numbers
from nanopipe.cases.schema.case import Case
from nanopipe.solver.axisymmetric.coupling import StreamSetting
from nanopipe.solver.axisymmetric.sampling import Profiles
from nanopipe.solver.physics.scales import Scales


def diagnose(
    case: Case,
    settings: list[StreamSetting],
    scales: Scales,
    x: Array,
    profiles: list[Profiles],
    extremes: list[tuple[float, float]],
    shear: Array,
) -> tuple[dict[str, float], list[str]]:
    """Further summary columns, and warnings. `shear` is the tube's wall stress over rho U^2."""
    point = settings[0].point
    stream = settings[0].stream
    own = profiles[0]
    wall, bulk = (np.trapezoid(values, x) / x[-1] for values in (own.wall, own.bulk))
    extras = buoyancy_numbers(case, point, scales.temperature(wall), scales.temperature(bulk))
    warnings = []
    for setting, ends in zip(settings, extremes, strict=True):
        if setting.stream.laws:
            warnings += setting.stream.laws.warnings(setting.fluid, *ends)
        warnings += setting.fluid.range_warnings(setting.point.temperature)

    if case.is_buoyant:
        extras["flow_reversal"] = float(any(profile.reverses for profile in profiles))
    if case.exchanger:
        extras["shell_reynolds"] = settings[1].point.reynolds
    if stream.laws:
        extras |= stream.laws.mean_numbers(point, (stream.inlet_theta.value + own.bulk[-1]) / 2, wall)
    if point.is_turbulent:
        wall_density = stream.ratio("density", own.wall)
        wall_viscosity = stream.ratio("viscosity", own.wall)
        per_length = np.sqrt(np.abs(shear) * wall_density) * point.reynolds / wall_viscosity
        extras["y_plus"] = float(np.diff(stream.channel.radii)[-1] * per_length[x >= 1].max())
        if extras["y_plus"] > 1:
            warnings.append("The first cell is thicker than y+ = 1. Use the automatic mesh, or raise mesh.refinement.")
    return extras, list(dict.fromkeys(warnings))
