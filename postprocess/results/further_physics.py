"""The columns and warnings that only rheology, migration and viscous heating bring."""

from typing import Any

import numpy as np

from nanopipe.cases.arrays import Array
from nanopipe.cases.rheology.pipe_flow import wall_shear_rate
from nanopipe.cases.schema.case import Case
from nanopipe.cases.solution.profiles import Solution


def sign_warning(case: Case) -> str:
    """For a case whose mean h is undefined."""
    if case.flow.viscous_heating:
        return (
            "With viscous heating the wall's heat flux, or its excess over the bulk temperature, changes sign. Near "
            "that place h is infinite or negative, so its mean is left empty."
        )
    return "The wall both heats and cools the fluid. Where that turns, h is infinite, so its mean is left empty."


def physics_columns(case: Case, solution: Solution) -> dict[str, Any]:
    """For summary.csv. The shear rate is that of developed flow in a round pipe of the hydraulic diameter."""
    columns: dict[str, Any] = {}
    point = solution.conditions
    if curve := case.fluid.flow_curve(point.temperature):
        columns["rheology"] = curve.model
        columns["wall_shear_rate_1_s"] = wall_shear_rate(curve, 8 * point.velocity / case.pipe.diameter)
    if case.fluid.migrates:
        columns["migration"] = case.fluid.migration
    return columns


def shear_rate_warnings(case: Case, row: dict[str, Any]) -> list[str]:
    """Worded without the case's own values, so that a sweep gives each once."""
    rheology = case.fluid.rheology
    if rheology is None or rheology.measured_shear_rates is None:
        return []
    lowest, highest = rheology.measured_shear_rates
    rate = row["wall_shear_rate_1_s"]
    if lowest <= rate <= highest:
        return []
    side = "below" if rate < lowest else "above"
    return [
        f"The wall shear rate lies {side} the measured {lowest:.4g} to {highest:.4g} 1/s, so fluid.rheology is "
        "extrapolated. summary.csv has it as wall_shear_rate_1_s."
    ]


def wall_volume_fraction(solution: Solution, stations: Array) -> Array:
    """By straight lines, which cannot go below zero where the wall is swept clean."""
    if solution.wall_volume_fraction is None:
        return np.full_like(stations, np.nan, dtype=float)
    return np.interp(stations, solution.x_over_d, solution.wall_volume_fraction)
