"""Shipped studies on one core against their targets, in units of OpenFOAM's one axisymmetric case."""

import tempfile
from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path

from large_sweep import sweep
from measure import Cost, median, new_folder, run_study, undisturbed
from versus_openfoam import UNIT, print_ratios, time_unit

ROUNDS = 5


@dataclass(frozen=True)
class Target:
    study: str
    units: float
    goal: float | None = None
    settings: tuple[str, ...] = ()
    report: bool = False
    megabytes: float = 400


TARGETS = {
    "the demo with its report": Target("davarnejad", units=2, report=True),
    "1,000 cases (40 Re x 25 phi)": Target("davarnejad", units=2.5, goal=1, settings=tuple(sweep(40))),
    "dhiaa": Target("dhiaa", units=12),
    "davarnejad-buoyant": Target("davarnejad-buoyant", units=20, goal=5),
}


def time_once(target: Target, root: Path) -> Cost:
    return undisturbed(lambda: run_study(target.study, new_folder(root), *target.settings, report=target.report))


def verdict(is_met: bool) -> str:
    return "meets" if is_met else "misses"


def main() -> None:
    trials, units = defaultdict(list), defaultdict(list)
    with tempfile.TemporaryDirectory() as name:
        root = Path(name)
        for target in TARGETS.values():  # one case of each, to compile the forms
            run_study(target.study, new_folder(root), "sweep=", report=target.report)
        for _ in range(ROUNDS):
            for label, target in TARGETS.items():  # a shared machine changes its pace by a fifth within minutes
                units[label].append(time_unit(new_folder(root)))
                trials[label].append(time_once(target, root))
    costs = {UNIT: median([cost for own in units.values() for cost in own])}
    costs |= {label: median(own) for label, own in trials.items()}
    print_ratios(costs)
    for label, target in TARGETS.items():
        ratios = [cost.seconds / unit.seconds for cost, unit in zip(trials[label], units[label], strict=True)]
        is_quick = costs[label].seconds <= target.units * costs[UNIT].seconds
        goal = f" The goal is {target.goal}." if target.goal else ""
        print(
            f"{label}: {verdict(is_quick)} its target of {target.units} units (single rounds took {min(ratios):.2f} to "
            f"{max(ratios):.2f}), and {verdict(costs[label].megabytes < target.megabytes)} that of "
            f"{target.megabytes} MB.{goal}"
        )
