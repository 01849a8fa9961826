"""What a modelling assumption is: a function that estimates, from a solution, how much rests on it."""

from collections.abc import Callable
from dataclasses import dataclass, field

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
