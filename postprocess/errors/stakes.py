"""What a modelling assumption is: a function that estimates, from a solution, how much rests on it."""

from array import array
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from nanopipe.postprocess.errors.streams import SolvedStream

MATTERS = 0.05  # a smaller effect is tabulated, but not warned of


@dataclass(frozen=True, slots=True)
class Stake:
    """What lifting one assumption would change in one stream.

    `effects` are relative changes, of "nusselt", "pressure_drop", "heat_rate" or "overall_coefficient". `cause` is a
    sentence with a {place} for each of `numbers`, so that a sweep can give it once, with their ranges.
    """

    effects: dict[str, float] = field(default_factory=dict)
    cause: str = ""
    numbers: dict[str, float] = field(default_factory=dict)
    is_broken: bool = False  # it fails outright, however small or unknown the effects are
    unchecked_for: str = ""  # what the case would have to give for an estimate
    assumption: str = ""
    stream: str = "tube"

    @property
    def largest(self) -> float:
        return max(self.effects.values(), key=abs, default=0.0)

    @property
    def matters(self) -> bool:
        return bool(self.is_broken or abs(self.largest) >= MATTERS)


class _Wording(NamedTuple):
    """All of a `Stake` but the values of its effects and numbers."""

    effects: tuple[str, ...]
    cause: str
    numbers: tuple[str, ...]
    is_broken: bool
    unchecked_for: str
    assumption: str
    stream: str

    @classmethod
    def of(cls, stake: Stake) -> "_Wording":
        rest = stake.is_broken, stake.unchecked_for, stake.assumption, stake.stream
        return cls(tuple(stake.effects), stake.cause, tuple(stake.numbers), *rest)

    def with_values(self, values: Iterator[float]) -> Stake:
        effects = {name: next(values) for name in self.effects}
        numbers = {name: next(values) for name in self.numbers}
        return Stake(effects, self.cause, numbers, self.is_broken, self.unchecked_for, self.assumption, self.stream)


class StakesByCase(Mapping[str, list[Stake]]):
    """By case id. The cases share their wording, which takes a large sweep's stakes down to a tenth of the memory."""

    def __init__(self) -> None:
        self._wordings: dict[tuple[_Wording, ...], tuple[_Wording, ...]] = {}
        self._cases: dict[str, tuple[tuple[_Wording, ...], array[float]]] = {}

    def add(self, case: str, stakes: Sequence[Stake]) -> None:
        wordings = tuple(map(_Wording.of, stakes))
        values = [value for stake in stakes for value in (*stake.effects.values(), *stake.numbers.values())]
        self._cases[case] = self._wordings.setdefault(wordings, wordings), array("d", values)

    def __getitem__(self, case: str) -> list[Stake]:
        wordings, values = self._cases[case]
        remaining = iter(values)
        return [wording.with_values(remaining) for wording in wordings]

    def __iter__(self) -> Iterator[str]:
        return iter(self._cases)

    def __len__(self) -> int:
        return len(self._cases)


type Estimate = Callable[[SolvedStream], Stake | None]


@dataclass(frozen=True)
class Assumption:
    name: str
    estimate: Estimate  # gives None where the case does not make the assumption
    lifted: str  # the subject of "... would raise the mean Nu"
    remedy: str


ASSUMPTIONS: dict[str, Assumption] = {}


def assumption(name: str, lifted: str, remedy: str) -> Callable[[Estimate], Estimate]:
    """Register a function. The first paragraph of its docstring tells the manual how it estimates."""

    def register(estimate: Estimate) -> Estimate:
        ASSUMPTIONS[name] = Assumption(name, estimate, lifted, remedy)
        return estimate

    return register


def stake_columns(stakes: list[Stake]) -> dict[str, float | str]:
    """For summary.csv."""
    columns: dict[str, float | str] = {}
    if estimated := [stake for stake in stakes if stake.effects]:
        worst = max(estimated, key=lambda stake: abs(stake.largest))
        columns |= {"largest_assumption": worst.assumption, "largest_assumption_effect": worst.largest}
    for stake in estimated:
        columns |= {f"{stake.assumption}_effect_on_{quantity}": effect for quantity, effect in stake.effects.items()}
    return columns
