"""Sharing cases among teams of ranks, with no rank set aside as a dispatcher."""

import itertools
from collections.abc import Mapping, Sequence

from nanopipe.cases.errors import InputError
from nanopipe.cases.schema.case import Case
from nanopipe.cases.schema.conditions import conditions
from nanopipe.meshes.layout import sharing_key
from nanopipe.postprocess.tables import grouped_by


def flow_groups(cases: Mapping[str, Case]) -> list[list[str]]:
    """The ids of cases that share a flow: mesh by mesh and in rising Re, so each flow starts from its neighbour."""
    groups = []
    for names in grouped_by(cases, lambda name: sharing_key(cases[name])).values():
        flows = grouped_by(names, lambda name: conditions(cases[name]).reynolds)
        groups += [flows[reynolds] for reynolds in sorted(flows)]
    return groups


def batches(groups: Sequence[list[str]], teams: int) -> list[list[str]]:
    """Groups stay whole while much is left, and are cut ever finer towards the end, so that teams finish together."""
    remaining = sum(map(len, groups))
    cut = []
    for group in groups:
        rest = iter(group)
        while batch := list(itertools.islice(rest, max(1, remaining // (4 * teams)))):
            cut.append(batch)
            remaining -= len(batch)
    return cut


def shard_of(cases: Mapping[str, Case], index: int, count: int) -> set[str]:
    """The ids of shard `index` of `count`, counted from 1. It depends on the study alone, not on what is done."""
    shares: list[list[str]] = [[] for _ in range(count)]
    for batch in batches(flow_groups(cases), count):
        min(shares, key=len).extend(batch)
    return set(shares[index - 1])


def count_teams(ranks: int, cases: int, ranks_per_case: int | None) -> int:
    """By default each rank is a team, unless there are more ranks than cases."""
    if ranks_per_case is None:
        return max(1, min(ranks, cases))
    if ranks % ranks_per_case:
        raise InputError(
            f"--ranks-per-case: {ranks_per_case} does not divide the job's {ranks} ranks. "
            f"Start a multiple of it with mpirun -n, or lower it."
        )
    return ranks // ranks_per_case
