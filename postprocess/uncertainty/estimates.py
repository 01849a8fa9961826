"""A modelling assumption, and the estimate of what solving without it would change."""

import math
from array import array
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from operator import attrgetter
from typing import Any, NamedTuple, Self

from nanopipe.postprocess.uncertainty.streams import SolvedStream

MATTERS = 0.05  # a smaller effect is tabulated, but not warned of
SMALL = 0.03  # an effect that is known to be smaller needs no closer estimate
NUSSELT_AND_PRESSURE_DROP = ("nusselt", "pressure_drop")


@dataclass(frozen=True, slots=True)
class Estimate:
    """What lifting one assumption would change in one stream.

    `effects` are relative changes, of "nusselt", "pressure_drop", "heat_rate" or "overall_coefficient". `cause` is a
    sentence with a {place} for each of `numbers`, so that a sweep can give it once, with their ranges.
    """

    effects: dict[str, float] = field(default_factory=dict)
    numbers: dict[str, float] = field(default_factory=dict)
    cause: str = ""
    is_broken: bool = False  # it fails outright, however small the effects are
    unknown: tuple[str, ...] = ()  # the quantities for which there is no estimate
    unchecked_kind: str = ""  # because the rule has not been checked for this kind of case, such as "a duct"
    missing_input: str = ""  # or because the case does not give this
    assumption: str = ""
    stream: str = "tube"

    @property
    def largest(self) -> float:
        return max(self.effects.values(), key=abs, default=0.0)

    @property
    def matters(self) -> bool:
        """Whether the run warns of it."""
        return bool(self.is_broken or self.unchecked_kind or abs(self.largest) >= MATTERS)

    def withheld(self, quantity: str, unchecked: Sequence[str], bound: float) -> Self:
        """With no estimate for `quantity` if the case is of an `unchecked` kind, unless `bound` shows it is small."""
        if not unchecked or max(bound, abs(self.effects.get(quantity, 0))) < SMALL:
            return self
        effects = {name: effect for name, effect in self.effects.items() if name != quantity}
        kind = self.unchecked_kind or unchecked[0]
        return replace(self, effects=effects, unknown=(*self.unknown, quantity), unchecked_kind=kind)


def for_want_of(missing_input: str) -> Estimate:
    return Estimate(unknown=NUSSELT_AND_PRESSURE_DROP, missing_input=missing_input)


class _Wording(NamedTuple):
    """All of an `Estimate` but the values of its effects and numbers."""

    effects: tuple[str, ...]
    numbers: tuple[str, ...]
    other_fields: tuple[Any, ...]


_other_fields = attrgetter(*(item.name for item in fields(Estimate)[2:]))


class EstimatesByCase(Mapping[str, list[Estimate]]):
    """By case id. The cases share their wording, which saves nine tenths of the memory in a large sweep."""

    def __init__(self) -> None:
        self._wordings: dict[tuple[_Wording, ...], tuple[_Wording, ...]] = {}
        self._cases: dict[str, tuple[tuple[_Wording, ...], array[float]]] = {}

    def add(self, case: str, estimates: Sequence[Estimate]) -> None:
        wordings = tuple(_Wording(tuple(item.effects), tuple(item.numbers), _other_fields(item)) for item in estimates)
        values = [value for estimate in estimates for value in (*estimate.effects.values(), *estimate.numbers.values())]
        self._cases[case] = self._wordings.setdefault(wordings, wordings), array("d", values)

    def __getitem__(self, case: str) -> list[Estimate]:
        wordings, values = self._cases[case]
        remaining = iter(values)
        return [
            Estimate({name: next(remaining) for name in effects}, {name: next(remaining) for name in numbers}, *others)
            for effects, numbers, others in wordings
        ]

    def __iter__(self) -> Iterator[str]:
        return iter(self._cases)

    def __len__(self) -> int:
        return len(self._cases)


type Rule = Callable[[SolvedStream], Estimate | None]


@dataclass(frozen=True)
class Assumption:
    name: str
    rule: Rule  # gives None where the case does not make the assumption
    lifted: str  # the subject of "... would raise the mean Nu"
    remedy: str


ASSUMPTIONS: dict[str, Assumption] = {}


def assumption(name: str, lifted: str, remedy: str) -> Callable[[Rule], Rule]:
    """Register a function. Its docstring tells the manual how it estimates, and for which cases that is checked."""

    def register(rule: Rule) -> Rule:
        ASSUMPTIONS[name] = Assumption(name, rule, lifted, remedy)
        return rule

    return register


def estimate_columns(estimates: list[Estimate]) -> dict[str, float | str]:
    """For summary.csv."""
    columns: dict[str, float | str] = {}
    if estimated := [estimate for estimate in estimates if estimate.effects]:
        worst = max(estimated, key=lambda estimate: abs(estimate.largest))
        columns |= {"largest_assumption": worst.assumption, "largest_assumption_effect": worst.largest}
    no_estimate = []
    for estimate in estimates:
        prefix = f"{estimate.assumption}_effect_on_"
        no_estimate += [prefix + quantity for quantity in estimate.unknown]
        withheld = dict.fromkeys(estimate.unknown, math.nan) if estimate.unchecked_kind else {}
        columns |= {prefix + quantity: effect for quantity, effect in (estimate.effects | withheld).items()}
    return columns | {"no_estimate_for": " ".join(no_estimate)}
