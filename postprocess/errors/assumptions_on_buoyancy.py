"""What is assumed of buoyancy, and of the steadiness of the flow."""

from dataclasses import replace

import numpy as np

from nanopipe.cases.arrays import Array
from nanopipe.cases.schema.conditions import GRAVITY
from nanopipe.postprocess.errors.estimates import NUSSELT_AND_PRESSURE_DROP, Estimate, assumption, for_want_of
from nanopipe.postprocess.errors.scaling_laws import (
    BLEND,
    blended,
    built_up,
    buoyant_stress,
    cross_flow_nusselt,
    cross_flow_rayleigh,
    pressure_drop_at,
)
from nanopipe.postprocess.errors.streams import SolvedStream

_UNSTEADY_RAYLEIGH = 1e7
_TURBULENT_BLEND = 4  # the textbook's power for buoyancy that acts across a flow
_WIDEST_BLEND = 3  # Churchill's, which gives the largest effect of those in use
_THIN_LAYER_GRAETZ = 50


@assumption("no_cross_flow", "buoyancy", "Set flow.buoyancy = true, which any wall but an exchanger takes.")
def no_cross_flow(stream: SolvedStream) -> Estimate | None:
    """Unless the pipe is vertical, forced Nu is blended with the 0.55 (Gr Pr)^(1/4) of natural convection. Turbulent
    friction rises as Nu does, by Reynolds' analogy; laminar friction is blended with 0.55 (Gr/Pr)^(1/4). Checked for
    horizontal round pipes that are heated evenly.
    """
    if stream.case.is_buoyant or stream.case.pipe.is_vertical:
        return None
    if stream.point.expansion_of(stream.fluid) is None:
        return for_want_of("fluid.base.thermal_expansion")
    power = _TURBULENT_BLEND if stream.point.is_turbulent else BLEND

    def natural_nusselt(bulk: Array, excess: Array) -> Array:
        return cross_flow_nusselt(
            stream, stream.density_difference_as_solved(bulk, excess), stream.as_solved(bulk + excess / 2)
        )

    factor, bulk, excess = stream.settle(lambda _, *state: blended(natural_nusselt(*state), stream.nusselt, power))
    on_nusselt, by_viscosity = stream.change_of_mean_h(factor), pressure_drop_at(stream, bulk, excess)
    on_friction = _change_of_friction(stream, natural_nusselt(bulk, excess), on_nusselt)
    effects = {"nusselt": on_nusselt, "pressure_drop": on_friction + by_viscosity}
    estimate = Estimate(
        effects, _richardson(stream), "Gr/Re² is {richardson}, and drives a secondary flow across the pipe."
    )

    unchecked = stream.unchecked("turbulent flow", "an exchanger") + _beyond_boussinesq(stream)
    unchecked += ["an inclined pipe"] if stream.upward else []
    strongest = cross_flow_nusselt(
        stream, _largest_density_difference(stream), stream.as_solved(stream.bulk + stream.excess / 2)
    )
    bound = stream.change_of_mean_h(blended(strongest, stream.nusselt, _WIDEST_BLEND))
    estimate = estimate.withheld("nusselt", unchecked, bound)
    unchecked += ["a change of viscosity that offsets the added friction"] if -by_viscosity > on_friction / 4 else []
    return estimate.withheld(
        "pressure_drop", unchecked, _change_of_friction(stream, strongest, bound) + abs(by_viscosity)
    )


def _change_of_friction(stream: SolvedStream, natural_nusselt: Array, change_of_nusselt: float) -> float:
    """In laminar flow the cross flow's Reynolds number is its Peclet number over Pr, and acts to second order."""
    if stream.point.is_turbulent:
        return change_of_nusselt
    film, shear = stream.as_solved(stream.bulk + stream.excess / 2), np.abs(stream.shear)
    forced = shear * stream.diameter / (film.viscosity * stream.point.velocity)
    added = blended(natural_nusselt / np.sqrt(film.prandtl), forced, 2) - 1
    rayleigh = cross_flow_rayleigh(stream, stream.density_difference_as_solved(stream.bulk, stream.excess), film)
    return stream.mean(shear * added * built_up(stream, rayleigh)) / stream.mean(shear)


@assumption("no_axial_buoyancy", "buoyancy along the pipe", "Remove flow.buoyancy = false.")
def no_axial_buoyancy(stream: SolvedStream) -> Estimate | None:
    """In a pipe that rises or falls, the weight of the thermal layer adds to the wall stress, and Nu goes as the cube
    root of that. Checked for Nu in vertical round pipes, where buoyancy aids a laminar flow and Pe D/L is
    below 50.
    """
    if stream.case.is_buoyant or not stream.upward:
        return None
    if stream.point.expansion_of(stream.fluid) is None:
        return for_want_of("fluid.base.thermal_expansion")

    def factor_at(factor: Array, bulk: Array, excess: Array) -> Array:
        film = stream.as_solved(bulk + excess / 2)
        return np.cbrt(
            1 + buoyant_stress(stream, stream.density_difference_as_solved(bulk, excess), film, stream.nusselt * factor)
        )

    effect, numbers = stream.change_of_mean_h(stream.settle(factor_at)[0]), _richardson(stream)
    estimate = Estimate({"nusselt": effect}, numbers, "Gr/Re² is {richardson}, and the pipe is not horizontal.")
    film = stream.as_solved(stream.bulk + stream.excess / 2)
    bound = stream.mean(np.abs(buoyant_stress(stream, _largest_density_difference(stream), film, stream.nusselt)))
    if stream.point.is_turbulent:
        bound = 1.5 * abs(stream.upward) * numbers["richardson"]
    unchecked = stream.unchecked() + _beyond_boussinesq(stream)
    unchecked += [] if stream.case.pipe.is_vertical else ["an inclined pipe"]
    unchecked += ["buoyancy that opposes the flow"] if effect < 0 else []
    unchecked += ["a thin thermal layer"] if 1 / stream.x_star[-1] > _THIN_LAYER_GRAETZ else []
    return estimate.withheld("nusselt", unchecked, bound).withheld("pressure_drop", ["a sloping pipe"], bound)


def _largest_density_difference(stream: SolvedStream) -> Array:
    """Its size at the worst place around the wall, by the real densities or as solved."""
    laws = stream.density_difference, stream.density_difference_as_solved
    return np.abs([law(stream.bulk, excess) for law in laws for excess in stream.excess_around]).max(axis=0)


def _richardson(stream: SolvedStream) -> dict[str, float]:
    return {
        "richardson": GRAVITY
        * stream.diameter
        * stream.mean(_largest_density_difference(stream))
        / stream.point.velocity**2
    }


def _beyond_boussinesq(stream: SolvedStream) -> list[str]:
    """In cold water, the expansion at one temperature says little of the buoyancy."""
    real, solved = (
        stream.mean(law(stream.bulk, stream.excess))
        for law in (stream.density_difference, stream.density_difference_as_solved)
    )
    return (
        ["an expansion that grows steeply with temperature"] if real * solved < 0 or abs(real) > 4 * abs(solved) else []
    )


@assumption(
    "unaltered_turbulence", "buoyancy's action on the turbulence", "nanopipe cannot model this. Raise the flow."
)
def unaltered_turbulence(stream: SolvedStream) -> Estimate | None:
    """In a vertical pipe, Jackson's rule: Nu changes by the factor (1 + 80,000 Bo)^0.46 where buoyancy opposes the
    flow, and by (1 - 80,000 Bo)^0.46 down to a half where it aids, with Bo = Gr Nu / (Re^3.425 Pr^0.8).
    """
    if not (stream.upward and stream.point.is_turbulent):
        return None
    film = stream.real(stream.bulk + stream.excess / 2)
    grashof = stream.grashof(stream.density_difference(stream.bulk, stream.excess), film)
    number = stream.upward * grashof * stream.nusselt / (stream.reynolds(film.viscosity) ** 3.425 * film.prandtl**0.8)
    factor = np.maximum(np.abs(1 - 8e4 * number) ** 0.46, 0.5)
    return Estimate({"nusselt": stream.change_of_mean_h(factor)}, cause="The turbulence model leaves that out.")


@assumption(
    "steady_flow", "unsteady flow", "nanopipe cannot model this. Real flow would transfer more heat than is computed."
)
def steady_flow(stream: SolvedStream) -> Estimate | None:
    """Flow that buoyancy reverses and swirl above Sw 1000 do not stay steady, nor is a cross flow likely to above a
    Gr Pr of 1e7. There is no estimate.
    """
    unsteady = Estimate(is_broken=True, unknown=NUSSELT_AND_PRESSURE_DROP)
    if stream.name == "tube" and stream.solution.extras.get("flow_reversal"):
        return replace(unsteady, cause="The flow reverses, and a real one would be unsteady.")
    if unsteadiness := stream.case.pipe.passage.unsteadiness(stream.point.reynolds):
        cause, number = unsteadiness
        return replace(unsteady, cause=cause, numbers={"number": number})
    if stream.case.has_cross_flow:
        film = stream.real(stream.bulk + stream.excess / 2)
        local = cross_flow_rayleigh(stream, stream.density_difference(stream.bulk, stream.excess), film)
        rayleigh = stream.mean(local)
        if rayleigh > _UNSTEADY_RAYLEIGH:
            cause = "Gr Pr is {rayleigh}; above about 1e7 a real cross flow sheds plumes, and is not steady."
            return replace(unsteady, cause=cause, numbers={"rayleigh": rayleigh})
    return None
