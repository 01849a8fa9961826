"""Gain factors of a nanofluid over its base fluid, after Parise: for pumping power, k, h and heat rate."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from nanopipe.cases.schema.case import Case
from nanopipe.cases.schema.conditions import conditions
from nanopipe.postprocess.comparing.equal_basis import Evaluate, Pair, compare
from nanopipe.postprocess.comparing.parise import as_parises_nanofluid, has_parises_factors, with_one_correlation
from nanopipe.postprocess.references.performance import Gap, ratio, what_is_gained


@dataclass(frozen=True)
class Gains:
    """All comparisons of one case with its base fluid."""

    case: Case
    basis: str
    parise: Pair | Gap | None  # on the basis; None where his factors have no meaning
    simulated: Pair | Gap | None  # on the basis; None without the solver
    at_equal_power: Pair | Gap  # by the solver if there is `simulated`, and else by the closed form

    @property
    def volume_fraction(self) -> float:
        return conditions(self.case).volume_fraction

    @property
    def method(self) -> str:
        return "closed form" if self.simulated is None else "simulation"

    @property
    def gained(self) -> str:
        return {"h": "mean h", "heat_rate": "heat rate"}[what_is_gained(self.case)]

    @property
    def gain(self) -> float:
        """The ratio of what is gained, at equal pumping power; NaN if there is none."""
        return _factors(self.at_equal_power)["xi_h" if self.gained == "mean h" else "xi_q"]

    @property
    def on_basis(self) -> Pair | Gap | None:
        """The more trustworthy of the comparisons on the chosen basis."""
        return self.simulated or self.parise

    @property
    def has_failed(self) -> bool:
        return any(isinstance(pair, Gap) and pair.is_failure for pair in (self.simulated, self.at_equal_power))

    def columns(self) -> dict[str, Any]:
        """Its numbers in gains.csv."""
        point = conditions(self.case)
        same_correlation = _factors(self.parise)
        published = same_correlation
        if isinstance(self.parise, Pair):
            published = _factors(Pair(self.parise.base, as_parises_nanofluid(self.parise.nanofluid.case)))
        columns = {
            "volume_fraction": point.volume_fraction,
            "xi_p": published["xi_p"],
            "xi_k": point.properties.conductivity / self.case.fluid.liquid().at(point.temperature).conductivity,
            "xi_h": published["xi_h"],
            "xi_q": published["xi_q"],
            "basis": self.basis,
            "xi_h_same_correlation": same_correlation["xi_h"],
            "xi_q_same_correlation": same_correlation["xi_q"],
        }
        if self.simulated is not None:
            columns |= {f"{name}_simulated": value for name, value in _factors(self.simulated).items()}
        return columns | {"gain_at_equal_pumping_power": self.gain}


def gains_by_law(cases: Sequence[Case], basis: str, at_equal_power: Sequence[Pair | Gap]) -> list[Gains]:
    parise = _parises_pairs(cases, basis)
    return [Gains(case, basis, parise.get(case), None, pair) for case, pair in zip(cases, at_equal_power, strict=True)]


def gains_by_solver(cases: Sequence[Case], basis: str, simulate: Evaluate) -> list[Gains]:
    parise = _parises_pairs(cases, basis)
    on_basis = compare(cases, basis, simulate)
    at_equal_power = on_basis if basis == "pumping-power" else compare(cases, "pumping-power", simulate)
    return [
        Gains(case, basis, parise.get(case), simulated, pair)
        for case, simulated, pair in zip(cases, on_basis, at_equal_power, strict=True)
    ]


def _parises_pairs(cases: Sequence[Case], basis: str) -> dict[Case, Pair | Gap]:
    known = [case for case in cases if has_parises_factors(case)]
    return dict(zip(known, compare(known, basis, with_one_correlation), strict=True))


def _factors(pair: Pair | Gap | None) -> dict[str, float]:
    if not isinstance(pair, Pair):
        return dict.fromkeys(["xi_p", "xi_h", "xi_q"], math.nan)
    base = pair.base
    nanofluid = pair.nanofluid
    law = base.case.wall_law
    is_given = law.temperature is None and law.losses is None
    return {
        "xi_p": ratio(nanofluid.pumping_power, base.pumping_power),
        "xi_h": ratio(nanofluid.h, base.h),
        # A given flux without losses fixes the heat rate, even where heating and cooling cancel to mere rounding.
        "xi_q": 1.0 if is_given else ratio(nanofluid.heat_rate, base.heat_rate),
    }
