"""Newton's method with a direct solver, for one equation or several coupled ones."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from mpi4py import MPI

from nanopipe.cases.arrays import Array
from nanopipe.cases.errors import SolveError
from nanopipe.solver.numerics.assembly import Equation, Linearised
from nanopipe.solver.numerics.progress import Tell, tell_nobody
from nanopipe.solver.numerics.teams import Breakdown

TOLERANCE = 1e-9  # on the error that is left, relative to 1 + |value| at every degree of freedom
ROUGH = 3e-3  # the same, for a solution that is only the start of another
_FAR = 0.5  # old factors are not trusted with a longer step
_SLOW = 0.35  # old factors serve for as long as each step is at most this fraction of the one before
_DIVERGED = 1e6
_QUICK, _PATIENT = 1, 6  # how often the steps may grow before a solve is given up; doubling counts twice
_NEARLY_SOLVED = 2e-3
_SMALLEST_INCREMENT = 1 / 200


class Stalled(SolveError):
    """Continuation found no solution beyond the share `reached` of its way."""

    def __init__(self, message: str, reached: float = 0.0) -> None:
        super().__init__(message)
        self.reached = reached


@dataclass(frozen=True)
class _Step:
    change: Array
    largest: float  # relative to 1 + |value|
    mean: float  # the root mean square of the same

    def leaves(self, previous: "_Step | None") -> float:
        """The error after this step, if the next ones shrink as it did, and no faster than tenfold."""
        if previous is None:
            return self.largest
        return self.largest * float(np.clip(2 * self.largest / previous.largest, 0.1, 1))


class Newton(Linearised):
    """The LU factors outlive a step and a solve, and are renewed only when they stop paying.

    Every decision rests on numbers that all ranks share, so all ranks raise `SolveError` together.
    """

    def __init__(self, equations: Sequence[Equation], has_diagonal: bool = False, tell: Tell = tell_nobody) -> None:
        super().__init__(equations, has_diagonal)
        self._tell = tell
        self._patience = _QUICK
        self._keeps_own_unknowns = any(equation.before_assembly for equation in equations)

    def solve(self, max_iterations: int, tolerance: float = TOLERANCE, share: float = 1.0) -> None:
        """`share` only says how far a continuation is."""
        on_the_way = f" at {share:.0%} of the way" if share < 1 else ""
        previous: _Step | None = None
        last_fresh, increases = np.inf, 0  # a step from old factors may be far too short to judge the next one by
        for iteration in range(max_iterations):
            self._tell(f"Newton step {iteration + 1}{on_the_way}")
            self._assemble_residual()
            step = self._step_from_old_factors(previous, tolerance)
            if step is None:
                self._factor()
                step = self._measured(self._back_substitute())
                if step.mean > last_fresh and not self._keeps_own_unknowns:
                    increases += 1 if step.mean < 2 * last_fresh else 2
                last_fresh = step.mean
            # A first pressure may be large.
            if step.largest == np.inf or (previous and step.largest > _DIVERGED) or increases > self._patience:
                raise SolveError("Newton's method diverged")
            self._take(step.change)
            if step.leaves(previous) <= tolerance:
                return
            previous = step
        raise SolveError(f"Newton's method did not converge within numerics.max_iterations = {max_iterations}")

    def solve_by_continuation(
        self, set_share: Callable[[float], None], max_iterations: int, tolerance: float = TOLERANCE
    ) -> None:
        """Solve at share 1 of a parameter; if that fails, get there in steps from the easy problem at share 0.

        A solve whose steps grow is given up at once. Only if that leads nowhere is it let wander, which takes longer
        but may get past a fold of the solutions.
        """
        start = self._copy_unknowns()
        try:
            self._continue(set_share, max_iterations, tolerance)
        except Stalled:
            self._restore(start)
            self._patience = _PATIENT
            self._continue(set_share, max_iterations, tolerance)
        finally:
            self._patience = _QUICK

    def solve_by_homotopy(self, max_iterations: int, tolerance: float = TOLERANCE) -> None:
        """Continuation without a parameter: the residual of the present values is taken away in steps."""
        self._assemble_residual()
        initial = self._right_side.array.copy()

        def set_share(share: float) -> None:
            self._offset = (1 - share) * initial

        try:
            self.solve_by_continuation(set_share, max_iterations, tolerance)
        finally:
            self._offset = 0.0

    def _continue(self, set_share: Callable[[float], None], max_iterations: int, tolerance: float) -> None:
        reached = 0.0
        increment = 1.0
        slopes = [np.zeros_like(equation.unknown.x.array) for equation in self._equations]  # against the share
        while reached < 1:
            share = min(1.0, reached + increment)
            start = self._copy_unknowns()
            for equation, slope in zip(self._equations, slopes, strict=True):
                equation.unknown.x.array[:] += (share - reached) * slope
            set_share(share)
            try:
                self.solve(max_iterations, tolerance if share == 1 else ROUGH, share)
            except Breakdown:
                raise
            except SolveError as error:
                self._restore(start)
                increment = (share - reached) / 4
                if increment < max(_SMALLEST_INCREMENT, reached / 100):
                    raise Stalled(f"{error}; continuation got {reached:.0%} of the way", reached) from None
            else:
                if reached > 0:  # the first start may be no solution at all
                    pairs = zip(self._equations, start, strict=True)
                    slopes = [(equation.unknown.x.array - values) / (share - reached) for equation, values in pairs]
                reached = share
                increment *= 2

    def _copy_unknowns(self) -> list[Array]:
        return [equation.unknown.x.array.copy() for equation in self._equations]

    def _restore(self, unknowns: list[Array]) -> None:
        self.forget_factors()
        for equation, values in zip(self._equations, unknowns, strict=True):
            equation.unknown.x.array[:] = values

    def _step_from_old_factors(self, previous: _Step | None, tolerance: float) -> _Step | None:
        """None if there are no factors, or if they have stopped paying."""
        if not self._factored or (self._keeps_own_unknowns and previous and previous.largest > _NEARLY_SOLVED):
            return None
        step = self._measured(self._back_substitute())
        longest = _SLOW * min(previous.largest, _FAR) if previous else _FAR
        return step if step.largest <= max(longest, tolerance) else None

    def _measured(self, change: Array) -> _Step:
        relative = np.nan_to_num(np.abs(change) / (1 + np.abs(self._values())), nan=np.inf, posinf=np.inf)
        largest = self._comm.allreduce(float(relative.max(initial=0.0)), MPI.MAX)
        return _Step(change, largest, math.sqrt(self._comm.allreduce(relative @ relative) / self.unknowns))
