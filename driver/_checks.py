"""Which cases of a sweep are solved on a second mesh, to put an error bar on all of them."""

from collections.abc import Hashable, Mapping

from nanopipe.cases._case import Case
from nanopipe.cases._conditions import conditions
from nanopipe.meshes._layout import mesh_family

# Three quarters of the cells each way give the sharper estimate, at half the cost of the case. Half of them cost
# under a quarter, and are taken where the checks would otherwise take more than a quarter of the run.
_NEAR, _FAR = 0.75, 0.5
_CHEAP_CHECKS = 4  # so many plain laminar cases cost little beside the start-up


def families(cases: Mapping[str, Case]) -> list[list[str]]:
    """Groups within which the error varies smoothly, so that the extreme cases speak for the rest."""
    groups: dict[Hashable, list[str]] = {}
    for name, case in cases.items():
        if case.numerics.tolerance is None:  # those have an estimate of their own
            groups.setdefault((mesh_family(case), case.wall.type), []).append(name)
    return list(groups.values())


def second_meshes(cases: Mapping[str, Case], groups: list[list[str]]) -> dict[str, Case]:
    """For each extreme case, by its id, the same case on a coarser mesh."""
    extremes = [name for group in groups for name in _extremes({name: cases[name] for name in group})]
    checks = {}
    for name in extremes:
        case = cases[name]
        is_cheap = case.mesh.is_default and case.is_graetz and not conditions(case).is_turbulent
        affordable = len(extremes) <= max(len(cases) / 8, _CHEAP_CHECKS * is_cheap)
        if case.mesh.file is None:
            checks[name] = case.with_refinement(_NEAR if affordable else _FAR)
        elif case.mesh.refinement >= 2:  # a user's mesh itself cannot be coarsened
            checks[name] = case.with_refinement(_FAR)
    return checks


def _extremes(cases: Mapping[str, Case]) -> list[str]:
    """The lowest and highest in Pe, Re, length and Biot number; ties go the same way in the others."""
    numbers = {}
    for name, case in cases.items():
        point = conditions(case)
        biot = case.wall_law.coefficient * case.pipe.diameter / point.properties.conductivity
        numbers[name] = (point.peclet, point.reynolds, -case.pipe.length_over_d, biot)
    keys = [lambda name, index=index: (numbers[name][index], numbers[name]) for index in range(4)]
    return list(dict.fromkeys(extreme(cases, key=key) for key in keys for extreme in (max, min)))
