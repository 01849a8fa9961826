"""Weighing every assumption on solutions."""

import itertools
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

from nanopipe.cases.schema.case import Case
from nanopipe.cases.solution.profiles import Solution
from nanopipe.cases.solution.record import Record
from nanopipe.postprocess.errors import assumptions, assumptions_on_buoyancy, assumptions_on_phase  # noqa: F401
from nanopipe.postprocess.errors.stakes import ASSUMPTIONS, Stake
from nanopipe.postprocess.errors.streams import SolvedStream, streams_of


def weigh(case: Case, solution: Solution) -> list[Stake]:
    """What is at stake in every assumption that the case makes, for each of its streams."""
    return weigh_all([Record(case, solution)])[0]


def weigh_all(records: Sequence[Record]) -> list[list[Stake]]:
    """The same for each record. Taking them assumption by assumption saves an eighth of the time."""
    streams = [streams_of(record.case, record.solution) if record.solution else [] for record in records]
    stakes: dict[SolvedStream, list[Stake]] = defaultdict(list)
    for item in ASSUMPTIONS.values():
        for stream in itertools.chain(*streams):
            if stake := item.rule(stream):
                stake = stake if stream.name == "tube" else _on_the_overall_coefficient(stream, stake)
                stakes[stream].append(replace(stake, assumption=item.name, stream=stream.name))
    return [[stake for stream in of_record for stake in stakes[stream]] for of_record in streams]


def _on_the_overall_coefficient(annulus: SolvedStream, stake: Stake) -> Stake:
    """The annulus's h is only one of the resistances in U, and its pressure drop is not reported."""
    if "nusselt" in stake.unknown:
        return replace(stake, effects={}, unknown=("overall_coefficient",))
    effects = {}
    if "nusselt" in stake.effects and annulus.outer_resistance is not None and annulus.h.any():
        heat = abs(annulus.flux) * annulus.areas
        share = heat @ (1 / (1 + annulus.outer_resistance * annulus.h)) / heat.sum()
        effects["overall_coefficient"] = float(1 / (1 - share + share / (1 + stake.effects["nusselt"])) - 1)
    return replace(stake, effects=effects, unknown=(), unchecked_kind="")
