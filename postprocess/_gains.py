"""Gain factors of a nanofluid over its base fluid, after Parise: for pumping power, k, h and heat rate."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from nanopipe.cases._case import Case
from nanopipe.cases._conditions import Conditions, conditions
from nanopipe.cases._errors import InputError, SolveError
from nanopipe.cases._inflow import FLOW_KEYS
from nanopipe.postprocess._catalogue import CORRELATIONS

BASES = {"velocity": "velocity", "reynolds": "Re", "mass-flow": "mass flow", "pumping-power": "pumping power"}
_POWER_TOLERANCE = 1e-5


@dataclass(frozen=True)
class Performance:
    conditions: Conditions
    pumping_power: float
    h: float
    heat_rate: float
    in_range: bool = True  # of the correlations behind a closed form


type Evaluate = Callable[[Sequence[Case]], list[Performance]]


def closed_form(cases: Sequence[Case], as_parise: bool = False) -> list[Performance]:
    """Parise's Eqs. 2 to 22. He takes Velagapudi's constant for the nanofluid and Sieder and Tate's for the base."""
    return [_closed_form(case, as_parise) for case in cases]


def _closed_form(case: Case, as_parise: bool) -> Performance:
    point, pipe, law = conditions(case), case.pipe, case.wall_law
    inputs = {"reynolds": point.reynolds, "prandtl": point.prandtl, "length_over_d": pipe.length_over_d}
    names = ("hagen-poiseuille", "velagapudi" if as_parise else "sieder-tate")
    if point.is_turbulent:
        names = ("colebrook", "gnielinski")
    if tape := pipe.fitted_tape:
        names = ("manglik-bergles-f", "manglik-bergles-nu" if law.coefficient else "hong-bergles")
        inputs |= {"twist_ratio": tape.twist_ratio, "thickness_over_d": pipe.in_diameters(tape.thickness)}
    friction, nusselt = (float(CORRELATIONS[name](inputs)) for name in names)
    in_range = all(CORRELATIONS[name].in_range(inputs) for name in names)
    h, area = nusselt * point.properties.conductivity / pipe.diameter, math.pi * pipe.diameter * pipe.length
    heat_rate, capacity_rate = law.flux * area, point.mass_flow * point.properties.heat_capacity
    if law.temperature is not None:
        transfer_units = area / (1 / h + 1 / law.coefficient) / capacity_rate
        heat_rate = -capacity_rate * math.expm1(-transfer_units) * (law.temperature - case.inlet.temperature)
    return Performance(
        point, friction * pipe.length_over_d * point.mass_flow * point.velocity**2 / 2, h, heat_rate, in_range
    )


def base_of(case: Case) -> Case:
    """The pure fluid, at the flow that the case gives."""
    return case.model_copy(update={"fluid": case.fluid.with_volume_fraction(0.0)})


def compare(cases: Sequence[Case], basis: str, evaluate: Evaluate) -> list[tuple[Performance, Performance]]:
    """For each case its base fluid's performance and its own, with the `basis` made equal."""
    bases = evaluate([base_of(case) for case in cases])
    key = "velocity" if basis == "pumping-power" else basis.replace("-", "_")
    flows = [getattr(base.conditions, key) for base in bases]
    if basis == "pumping-power":  # a first guess from developed laminar flow, where power goes as mu U^2
        thicker = [
            _viscosity(case, base) / base.conditions.properties.viscosity
            for case, base in zip(cases, bases, strict=True)
        ]
        flows = [flow / math.sqrt(ratio) for flow, ratio in zip(flows, thicker, strict=True)]
    for _ in range(30):
        try:
            own = evaluate([_at_flow(case, key, flow) for case, flow in zip(cases, flows, strict=True)])
        except InputError as error:
            raise InputError(f"at equal {BASES[basis]}: {error}") from None
        excess = [ours.pumping_power / base.pumping_power for ours, base in zip(own, bases, strict=True)]
        if basis != "pumping-power" or all(abs(ratio - 1) < _POWER_TOLERANCE for ratio in excess):
            return list(zip(bases, own, strict=True))
        # Power goes as U^2 in developed laminar flow, and as U^2.75 in turbulent flow.
        flows = [
            flow if abs(ratio - 1) < _POWER_TOLERANCE else flow * ratio ** (-1 / 2.2)
            for flow, ratio in zip(flows, excess, strict=True)
        ]
    raise SolveError("no flow was found that takes the base fluid's pumping power")


def _viscosity(case: Case, base: Performance) -> float:
    return case.fluid.properties(base.conditions.temperature).viscosity


def _at_flow(case: Case, key: str, flow: float) -> Case:
    if not case.fluid.concentration:
        return base_of(case)
    flows = dict.fromkeys(FLOW_KEYS) | {key: float(f"{flow:.12g}")}
    return case.model_copy(update={"inlet": case.inlet.model_copy(update=flows)})


def gain_rows(cases: Sequence[Case], basis: str, simulate: Evaluate | None) -> list[dict[str, Any]]:
    """The rows of gains.csv."""
    for case in cases:
        refused = {
            "an exchanger": case.exchanger,
            "a vertical pipe": case.is_buoyant,
            "a wall table": case.wall_law.profile,
        }
        for what in (what for what, is_used in refused.items() if is_used):
            raise InputError(
                f"gains: not supported for {what}. Use `nanopipe run`, whose report compares the concentrations."
            )
    same = compare(cases, basis, closed_form)
    rows: list[dict[str, Any]] = []
    for case, (base, own) in zip(cases, same, strict=True):
        (parise,) = closed_form([_at_flow(case, "velocity", own.conditions.velocity)], as_parise=True)
        gains = _gains(base, parise)
        conductivity = own.conditions.properties.conductivity / base.conditions.properties.conductivity
        rows.append(
            {"volume_fraction": own.conditions.volume_fraction, "xi_p": gains["xi_p"], "xi_k": conductivity} | gains
        )
        rows[-1] |= {"basis": basis} | {f"{key}_same_correlation": _gains(base, own)[key] for key in ("xi_h", "xi_q")}
    if simulate:
        for row, pair in zip(rows, compare(cases, basis, simulate), strict=True):
            row |= {f"{key}_simulated": value for key, value in _gains(*pair).items()}
    for row, case, pair in zip(rows, cases, compare(cases, "pumping-power", simulate or closed_form), strict=True):
        # At a fixed flux the heat rate is given; what a better fluid buys then is a cooler wall.
        row["gain_at_equal_pumping_power"] = _gains(*pair)["xi_q" if case.wall_law.coefficient else "xi_h"]
    return rows


def _gains(base: Performance, own: Performance) -> dict[str, float]:
    return {
        "xi_p": own.pumping_power / base.pumping_power,
        "xi_h": own.h / base.h,
        "xi_q": own.heat_rate / base.heat_rate,
    }
