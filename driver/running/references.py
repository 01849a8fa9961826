"""Solving references at further flows, round by round, until each matches its case's velocity or pumping power."""

import dataclasses
import functools
from collections.abc import Callable, Mapping

from nanopipe.cases.errors import InputError
from nanopipe.cases.schema.case import Case
from nanopipe.cases.schema.conditions import conditions
from nanopipe.cases.solution.identity import case_id
from nanopipe.cases.solution.record import Record
from nanopipe.meshes.layout import layout
from nanopipe.parallel.ranks import Comm, on_root
from nanopipe.postprocess.quantities.means import mean_values
from nanopipe.postprocess.references.base_fluid import BASE
from nanopipe.postprocess.references.performance import Performance
from nanopipe.postprocess.references.planning import role_of_flow
from nanopipe.postprocess.references.solved import SolvedReferences
from nanopipe.store.folder import Plan, Store

type Companions = dict[str, dict[str, str]]


def refusal(case: Case) -> str | None:
    """Why it cannot be solved. Another fluid or flow may break a limit that the user's own case keeps."""
    try:
        layout(case, conditions(case))
    except InputError as error:
        return str(error)
    return None


def read_reference(store: Store, plan: Plan, name: str) -> Record | None:
    return store.read(name) if name in plan.swept else store.companions.read(name)


def match_references(
    plan: Plan, cases: Mapping[str, Case], store: Store, world: Comm, solve: Callable[[dict[str, Case]], None]
) -> Plan:
    """The plan, with the further flows that these cases have needed."""
    cases = {name: case for name, case in cases.items() if _may_lack_a_flow(plan, name, case)}
    while cases:
        companions, further, waiting = on_root(world, functools.partial(_next_round, plan, cases, store))
        plan = dataclasses.replace(plan, companions=companions)
        solve(further)
        cases = {name: cases[name] for name in waiting}
    return plan


def _may_lack_a_flow(plan: Plan, name: str, case: Case) -> bool:
    """A large sweep of classical cases is spared the reading of its records: similarity gives them every flow."""
    has_base = plan.companions.get(BASE, {}).get(name, name) != name
    has_second_flow = name in plan.companions.get(role_of_flow(BASE, 2), {})
    return not case.pipe.passage.is_plain or (has_base and (has_second_flow or not case.is_graetz))


def _next_round(plan: Plan, cases: Mapping[str, Case], store: Store) -> tuple[Companions, dict[str, Case], set[str]]:
    """The plan's companions with the next flows added, those flows by their ids, and the cases that wait for them."""
    solved = SolvedReferences(plan.companions, functools.partial(read_reference, store, plan))
    companions = {role: dict(ids) for role, ids in plan.companions.items()}
    further: dict[str, Case] = {}
    waiting = set()
    for name, case in cases.items():
        record = store.read(name)
        if record is None or record.solution is None:
            continue
        performance = Performance.of(case, record.solution.conditions, mean_values(case, record.solution))
        for role, reference in solved.lacking(name, performance).items():
            tried = solved.ids(name, role)
            if cause := refusal(reference):  # it is recorded like a failed solve, so that the tables can say why
                identity = f"{name}-refused-{role.split()[0]}-{len(tried)}"
                store.companions.write(identity, Record(reference, None, cause))
            elif (identity := case_id(reference)) not in plan.swept:
                further[identity] = reference
            if identity not in tried:
                companions.setdefault(role_of_flow(role, len(tried) + 1), {})[name] = identity
                waiting.add(name)
    return companions, further, waiting
