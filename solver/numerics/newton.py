"""Newton's method with a direct solver, for one equation or several coupled ones."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import ufl
from dolfinx import fem, la
from dolfinx.fem import petsc
from mpi4py import MPI
from petsc4py import PETSc

from nanopipe.cases.arrays import Array, Indices
from nanopipe.cases.errors import SolveError
from nanopipe.solver.numerics.compiling import compile_form
from nanopipe.solver.numerics.linear import DirectSolver
from nanopipe.solver.numerics.progress import Tell, tell_nobody
from nanopipe.solver.numerics.teams import Breakdown

TOLERANCE = 1e-9  # on the error that is left, relative to 1 + |value| at every degree of freedom
ROUGH = 3e-3  # the same, for a solution that is only the start of another
_FAR = 0.5  # old factors are not trusted with a longer step
_SLOW = 0.35  # old factors serve for as long as each step is at most this fraction of the one before
_DIVERGED = 1e6
_NEARLY_SOLVED = 2e-3
_SMALLEST_INCREMENT = 1 / 200


class Stalled(SolveError):
    """Continuation found no solution beyond the share `reached` of its way."""

    def __init__(self, message: str, reached: float = 0.0) -> None:
        super().__init__(message)
        self.reached = reached


@dataclass(frozen=True)
class Equation:
    """residual(unknown) = 0, with the `fixed` degrees of freedom held at the values they have."""

    unknown: Any
    residual: ufl.Form
    fixed: Indices
    # Of an equation that keeps unknowns of its own. Until it is nearly solved, old factors mislead and steps may grow.
    before_assembly: Callable[[], None] | None = None


def assemble(form: Any, into: Any) -> Array:
    """Assemble a compiled linear form into a vector, ghosts included, and return its array."""
    into.array[:] = 0
    fem.assemble_vector(into.array, form)
    into.scatter_reverse(la.InsertMode.add)
    into.scatter_forward()
    return into.array


def new_vector(space: Any) -> Any:
    return la.vector(space.dofmap.index_map, space.dofmap.index_map_bs)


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


class Newton:
    """The LU factors outlive a step and a solve, and are renewed only when they stop paying.

    Every decision rests on numbers that all ranks share, so all ranks raise `SolveError` together.
    """

    def __init__(self, equations: Sequence[Equation], has_diagonal: bool = False, tell: Tell = tell_nobody) -> None:
        self._tell = tell
        self._equations = equations
        spaces = [equation.unknown.function_space for equation in equations]
        self._comm = spaces[0].mesh.comm
        self._owned = [space.dofmap.index_map.size_local * space.dofmap.index_map_bs for space in spaces]
        self.residuals = [new_vector(space) for space in spaces]
        self._forms = [compile_form(equation.residual) for equation in equations]
        blocks = [[_jacobian(row, column) for column in equations] for row in equations]
        self.jacobian = blocks if len(equations) > 1 else blocks[0][0]
        self._whole_matrix = petsc.create_matrix(self.jacobian)
        is_fixed = [np.isin(np.arange(owned), eq.fixed) for eq, owned in zip(equations, self._owned, strict=True)]
        self._free = np.flatnonzero(~np.concatenate(is_fixed))
        rows = self._whole_matrix.getOwnershipRange()[0] + self._free
        self._free_rows = PETSc.IS().createGeneral(rows.astype(PETSc.IntType), self._comm)
        self._matrix = PETSc.Mat()  # the free rows and columns, once there are any
        self._step, self._right_side = (PETSc.Vec().createMPI((len(rows), None), comm=self._comm) for _ in range(2))
        self._lu = DirectSolver(self._matrix, has_diagonal)
        self._factored = False
        self._keeps_own_unknowns = any(equation.before_assembly for equation in equations)
        self._offset: Array | float = 0.0
        self.unknowns: int = self._whole_matrix.getSize()[0]

    def forget_factors(self) -> None:
        """Before a problem that is no neighbour of the last."""
        self._factored = False

    def solve_linear(self) -> None:
        """Solve an equation that is linear in its unknown. Afterwards `residuals` hold the reactions."""
        before = self._assemble_residual()
        self._factor()
        self._take(self._back_substitute())
        if not self._assemble_residual() <= 1e-8 * before:
            raise SolveError("the linear solver left a large residual")

    def reactions(self) -> Array:
        """The first equation's residual at the present values, on its fixed degrees of freedom too."""
        self._assemble_residual()
        return self.residuals[0].array

    def correction(self, residual: Array) -> Array:
        """The step that the last factors would take. On one rank."""
        self._right_side.array[:] = residual[self._free]
        return self._back_substitute()

    def solve(self, max_iterations: int, tolerance: float = TOLERANCE, share: float = 1.0) -> None:
        """`share` only says how far a continuation is."""
        on_the_way = f" at {share:.0%} of the way" if share < 1 else ""
        previous: _Step | None = None
        increases = 0
        for iteration in range(max_iterations):
            self._tell(f"Newton step {iteration + 1}{on_the_way}")
            self._assemble_residual()
            step = self._step_from_old_factors(previous, tolerance)
            if step is None:
                self._factor()
                step = self._measured(self._back_substitute())
                if previous and step.mean > previous.mean and not self._keeps_own_unknowns:
                    increases += 1 if step.mean < 2 * previous.mean else 2
            # A first pressure may be large.
            if step.largest == np.inf or (previous and step.largest > _DIVERGED) or increases > 1:
                raise SolveError("Newton's method diverged")
            self._take(step.change)
            if step.leaves(previous) <= tolerance:
                return
            previous = step
        raise SolveError(f"Newton's method did not converge within numerics.max_iterations = {max_iterations}")

    def solve_by_continuation(
        self, set_share: Callable[[float], None], max_iterations: int, tolerance: float = TOLERANCE
    ) -> None:
        """Solve at share 1 of a parameter; if that fails, get there in steps from the easy problem at share 0."""
        reached = 0.0
        increment = 1.0
        slopes = [np.zeros_like(equation.unknown.x.array) for equation in self._equations]  # against the share
        while reached < 1:
            share = min(1.0, reached + increment)
            start = [equation.unknown.x.array.copy() for equation in self._equations]
            for equation, slope in zip(self._equations, slopes, strict=True):
                equation.unknown.x.array[:] += (share - reached) * slope
            set_share(share)
            try:
                self.solve(max_iterations, tolerance if share == 1 else ROUGH, share)
            except Breakdown:
                raise
            except SolveError as error:
                self._factored = False
                for equation, values in zip(self._equations, start, strict=True):
                    equation.unknown.x.array[:] = values
                increment = (share - reached) / 4
                if increment < max(_SMALLEST_INCREMENT, reached / 100):
                    raise Stalled(f"{error}; continuation got {reached:.0%} of the way", reached) from None
            else:
                if reached > 0:  # the first start may be no solution at all
                    pairs = zip(self._equations, start, strict=True)
                    slopes = [(equation.unknown.x.array - values) / (share - reached) for equation, values in pairs]
                reached = share
                increment *= 2

    def solve_by_homotopy(self, max_iterations: int, tolerance: float = TOLERANCE) -> None:
        """Continuation without a parameter: the residual of the present values is taken away in steps."""
        self._assemble_residual()
        initial = self._right_side.array.copy()

        def set_share(share: float) -> None:
            self._offset = (1 - share) * initial

        try:
            self.solve_by_continuation(set_share, max_iterations, tolerance=tolerance)
        finally:
            self._offset = 0.0

    def close(self) -> None:
        """Collective. Left to the garbage collector, ranks would do this at different times, and deadlock."""
        self._lu.close()
        for handle in (self._whole_matrix, self._free_rows, self._matrix, self._step, self._right_side):
            handle.destroy()

    def _assemble_residual(self) -> float:
        for equation in self._equations:
            if equation.before_assembly:
                equation.before_assembly()
        parts = [
            assemble(form, vector)[:owned]
            for form, vector, owned in zip(self._forms, self.residuals, self._owned, strict=True)
        ]
        self._right_side.array[:] = np.concatenate(parts)[self._free] - self._offset
        return self._right_side.norm()

    def _factor(self) -> None:
        self._whole_matrix.zeroEntries()
        petsc.assemble_matrix(self._whole_matrix, self.jacobian)
        self._whole_matrix.assemble()
        self._whole_matrix.createSubMatrix(self._free_rows, self._free_rows, submat=self._matrix)

    def _back_substitute(self) -> Array:
        self._factored = False  # unless the solve returns
        self._lu.solve(self._right_side, self._step)
        self._factored = True
        step = np.zeros(sum(self._owned))
        step[self._free] = self._step.array_r
        return step

    def _values(self) -> Array:
        return np.concatenate(
            [eq.unknown.x.array[:owned] for eq, owned in zip(self._equations, self._owned, strict=True)]
        )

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

    def _take(self, step: Array) -> None:
        for equation, part in zip(self._equations, np.split(step, np.cumsum(self._owned)[:-1]), strict=True):
            equation.unknown.x.array[: len(part)] -= part
            equation.unknown.x.scatter_forward()


def _jacobian(row: Equation, column: Equation) -> Any:
    if column.unknown not in row.residual.coefficients():
        return None
    return compile_form(ufl.derivative(row.residual, column.unknown))
