"""That the liquid neither boils nor freezes, and stays where its properties are known."""

import math

import numpy as np

from nanopipe.cases.reading.units import ZERO_CELSIUS
from nanopipe.postprocess.uncertainty.estimates import NUSSELT_AND_PRESSURE_DROP, Estimate, assumption, for_want_of
from nanopipe.postprocess.uncertainty.streams import SolvedStream

_PHASE_MARGIN = 0.05  # K; keeps rounding from tipping a wall that is held at just the boiling or freezing point
_DATA_MARGIN = 0.5  # K


@assumption("no_boiling", "boiling", "The model is single-phase. Heat less, or raise fluid.pressure.")
def no_boiling(stream: SolvedStream) -> Estimate | None:
    """Where the wall is above the boiling point, its superheat is limited to that of Jens and Lottes for water."""
    liquid, hottest = stream.fluid.liquid(), stream.extremes[1]
    if liquid.boiling is None and not isinstance(stream.fluid.base, str):
        return for_want_of("fluid.base.boiling_temperature")
    if liquid.boiling is None or hottest <= liquid.boiling + _PHASE_MARGIN:
        return None
    superheat = 25 * (np.abs(stream.flux) / 1e6) ** 0.25 * math.exp(-stream.fluid.pressure / 62e5)
    limit = np.maximum(liquid.boiling - stream.bulk, 0) + superheat
    factor = np.divide(stream.excess, limit, out=np.ones_like(limit), where=limit > 0).clip(1)
    numbers = {"hottest": hottest - ZERO_CELSIUS, "boiling": liquid.boiling - ZERO_CELSIUS}
    cause = f"The {liquid.name} would boil: it reaches {{hottest}} degC, and boils at {{boiling}} degC."
    return Estimate({"nusselt": stream.change_of_mean_h(factor)}, numbers, cause, is_broken=True)


@assumption("no_freezing", "freezing", "The model is single-phase. Cool less.")
def no_freezing(stream: SolvedStream) -> Estimate | None:
    """Where the wall is below the freezing point, a solid layer holds the liquid's boundary at that point."""
    liquid, coldest = stream.fluid.liquid(), stream.extremes[0]
    if liquid.freezing is None or coldest >= liquid.freezing - _PHASE_MARGIN:
        return None
    is_iced = (stream.wall < liquid.freezing) & (stream.excess < 0)
    factor = np.divide(liquid.freezing - stream.bulk, stream.excess, out=np.ones_like(stream.h), where=is_iced)
    numbers = {"coldest": coldest - ZERO_CELSIUS, "freezing": liquid.freezing - ZERO_CELSIUS}
    cause = f"The {liquid.name} would freeze: it reaches {{coldest}} degC, and freezes at {{freezing}} degC."
    return Estimate({"nusselt": stream.change_of_mean_h(factor.clip(0.01, 1))}, numbers, cause, is_broken=True)


@assumption(
    "known_properties",
    "properties beyond their known range",
    "Keep the fluid within that range, at the wall too, or give properties that cover it.",
)
def known_properties(stream: SolvedStream) -> Estimate | None:
    """The coldest and the hottest place in the fluid, on the wall too, are held against the temperatures that its
    property data cover, whatever `fluid.temperature` is. There is no estimate.
    """
    liquid, (coldest, hottest) = stream.fluid.liquid(), stream.extremes
    low, high = liquid.known
    if coldest < low - _DATA_MARGIN or hottest > high + _DATA_MARGIN:
        reached = hottest if hottest - high > low - coldest else coldest
        known = f"{low - ZERO_CELSIUS:.4g} to {high - ZERO_CELSIUS:.4g} degC"
        cause = f"The {liquid.name} reaches {{reached}} degC, but its properties are known only from {known}."
        return Estimate(
            {}, {"reached": reached - ZERO_CELSIUS}, cause, is_broken=True, unknown=NUSSELT_AND_PRESSURE_DROP
        )
    ends = np.clip([coldest, hottest], low, high).tolist()
    on_tables = dict.fromkeys(text for end in ends for text in stream.fluid.warnings_on_own_properties(end))
    if new := [text for text in on_tables if text not in stream.solution.warnings]:
        numbers = {"coldest": coldest - ZERO_CELSIUS, "hottest": hottest - ZERO_CELSIUS}
        cause = " ".join(["The fluid is {coldest} degC at its coldest and {hottest} degC at its hottest.", *new])
        return Estimate({}, numbers, cause, is_broken=True)
    return None
