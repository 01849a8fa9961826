"""numerics.tolerance: refining, round by round, the cases whose error estimate is still too large.

Each round is an ordinary sweep, so it shares flows, spreads over the ranks and resumes like any other.
"""

import dataclasses
import itertools
from collections.abc import Callable, Collection

from nanopipe.cases.schema.case import Case
from nanopipe.cases.solution.identity import case_id
from nanopipe.cases.solution.record import Record
from nanopipe.parallel.ranks import Comm, on_root
from nanopipe.postprocess.report.wording.labels import percent
from nanopipe.postprocess.uncertainty.discretisation import estimate_errors
from nanopipe.running.checks import is_within_the_size_limit
from nanopipe.store.folder import Store

_LEVELS = [0.75, 1, 1.5, 2.25, 3.5, 5.25, 8, 12, 18, 27]
_LEVELS_OF_A_FILE = [1, 2, 4, 8, 16]

type SolveMissing = Callable[[dict[str, Case], Collection[str], Store], None]


def refine(
    cases: dict[str, Case], with_fields: Collection[str], store: Store, world: Comm, solve: SolveMissing
) -> None:
    """Leave a record of each case: that of its first mesh within the tolerance, or else of its finest."""
    # For each unfinished case, its ever finer meshes. Each round solves the first two and then drops the coarser one.
    pending = {name: _refinements(case) for name, case in cases.items()}

    def unfinished() -> list[str]:
        return [name for name, meshes in pending.items() if not _finish(name, cases[name], meshes, store)]

    while pending:
        wanted = {case_id(mesh) for name in pending if name in with_fields for mesh in pending[name][:2]}
        solve({case_id(mesh): mesh for meshes in pending.values() for mesh in meshes[:2]}, wanted, store.checks)
        pending = {name: pending[name][1:] for name in on_root(world, unfinished)}


def _refinements(case: Case) -> list[Case]:
    levels = _LEVELS_OF_A_FILE if case.has_own_mesh else _LEVELS
    allowed = [level for level in levels if level <= max(1, case.numerics.max_refinement)]
    return list(itertools.takewhile(is_within_the_size_limit, map(case.without_tolerance().with_refinement, allowed)))


def _finish(name: str, case: Case, meshes: list[Case], store: Store) -> bool:
    """Write the case's record, unless a finer mesh is both needed and allowed."""
    records = [store.checks.read(case_id(mesh)) or Record(case, None, "its record is damaged") for mesh in meshes[:2]]
    solved = [(mesh, record.solution) for mesh, record in zip(meshes, records, strict=False) if record.solution]
    if not solved:
        store.write(name, Record(case, None, records[-1].failure))
        return True
    refined, solution = solved[-1]
    errors = estimate_errors(refined, solution, *solved[0]) or {}
    tolerance = case.numerics.tolerance
    assert tolerance is not None
    if not errors or max(errors.values()) > tolerance:
        if len(meshes) > 2 and records[-1].solution:
            return False
        if records[-1].solution:
            reason = "Raise numerics.max_refinement."
        else:
            reason = f"A finer mesh failed: {records[-1].failure}"
        missed = f"The tolerance of {percent(tolerance)} could not be met. {reason}"
        solution = dataclasses.replace(solution, warnings=(*solution.warnings, missed))
    if fields := store.checks.read_fields(case_id(refined)):
        store.write_fields(name, fields)
    store.write(name, Record(case, solution, errors=errors))
    return True
