"""Dimensionless numbers at each station, on the properties that the solver used at its bulk temperature."""

import math

import numpy as np

from nanopipe.cases.arrays import Array
from nanopipe.cases.schema.case import Case
from nanopipe.cases.schema.conditions import GRAVITY
from nanopipe.cases.solution.profiles import Solution
from nanopipe.postprocess.uncertainty.streams import streams_of

# The columns of local.csv that only local properties fill, by the input of a correlation that each stands for.
AT_THE_BULK = {"reynolds": "reynolds_bulk", "prandtl": "prandtl_bulk", "viscosity_ratio": "viscosity_ratio_bulk"}


def bulk_numbers(case: Case, solution: Solution, bulk: Array, wall: Array) -> dict[str, Array]:
    """Gr = g |beta (T_wall - T_bulk)| D^3/nu^2, and with local properties Re, Pr and mu_bulk/mu_wall."""
    if case.is_local:
        return _with_local_properties(case, solution, bulk, wall)
    point = solution.conditions
    expansion = point.expansion_of(case.fluid)
    if expansion is None:
        expansion = math.nan
    kinematic_viscosity = point.properties.viscosity / point.properties.density
    grashof = GRAVITY * np.abs(expansion * (wall - bulk)) * case.pipe.diameter**3 / kinematic_viscosity**2
    return {"grashof": grashof} | dict.fromkeys(AT_THE_BULK.values(), np.full_like(bulk, np.nan))


def _with_local_properties(case: Case, solution: Solution, bulk: Array, wall: Array) -> dict[str, Array]:
    tube = streams_of(case, solution)[0]
    properties = tube.real(bulk)
    grashof = np.abs(tube.grashof(tube.density_difference(bulk, wall - bulk), properties))
    if solution.conditions.expansion_of(case.fluid) is None:
        grashof[:] = np.nan
    return {
        "grashof": grashof,
        "reynolds_bulk": tube.reynolds(properties.viscosity),
        "prandtl_bulk": properties.prandtl,
        "viscosity_ratio_bulk": properties.viscosity / tube.real(wall).viscosity,
    }
