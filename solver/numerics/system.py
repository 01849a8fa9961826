"""A weak form on one section, as a system of equations for Newton's method.

A section is small, so each rank has all of it. Some degrees of freedom are held and others share one unknown, such as
the pressure gradient of a channel or the temperature of a wall that is uniform around the tube. The matrix is assembled
in full, and folded onto the unknowns that remain.
"""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import ufl
from dolfinx import fem
from petsc4py import PETSc

from nanopipe.cases.arrays import Array, Indices
from nanopipe.cases.errors import SolveError
from nanopipe.solver.numerics.compiling import compile_form
from nanopipe.solver.numerics.linear import DirectSolver

_SLOW = 0.3  # old factors serve for as long as each step is at most this fraction of the one before
_NEARLY_SOLVED = 1e3


class System:
    def __init__(
        self, state: Any, residual: ufl.Form, held: Indices, tied: Sequence[Indices], linear: bool = False
    ) -> None:
        """The degrees of freedom in each array of `tied` change together."""
        self.state, self.is_linear = state, linear
        self.load = np.zeros_like(state.x.array)  # it is taken from the residual
        self._residual, self._jacobian = compile_form(residual), compile_form(ufl.derivative(residual, state))
        self._full_vector, self._full_matrix = np.zeros_like(self.load), fem.create_matrix(self._jacobian)
        self._number, self.unknowns = _numbers(len(self.load), held, tied)
        starts, columns = self._fold()
        self._entries = np.zeros(len(columns))  # the matrix works on this very array
        self._matrix = PETSc.Mat().createAIJWithArrays(
            self.unknowns, (starts, columns, self._entries), comm=PETSc.COMM_SELF
        )
        self._solution, self._right_side = self._matrix.createVecRight(), self._matrix.createVecLeft()
        self._lu = DirectSolver(self._matrix, is_scaled=False)
        self._is_factored = False
        self._contraction = 0.0
        # Of a form that keeps unknowns of its own. Until it is nearly solved, old factors mislead and steps may grow.
        self.before_assembly: Callable[[], None] | None = None

    def forget_factors(self) -> None:
        self._is_factored = False

    def close(self) -> None:
        self._lu.close()
        for handle in (self._matrix, self._solution, self._right_side):
            handle.destroy()

    def solve(self, size_of: Callable[[Array], float], max_iterations: int) -> None:
        """Newton's method from the present state, until the `size_of` what is left to correct is below 1."""
        previous, refreshed = np.inf, 0
        last_fresh = np.inf  # a step from old factors may be far too short to judge the next one by
        for _ in range(max_iterations):
            residual = self._assemble_residual()
            is_rough = self.before_assembly is not None and refreshed > 0 and previous > _NEARLY_SOLVED
            step = self._step(residual) if self._is_factored and not is_rough else None
            size = np.inf if step is None else size_of(step)
            if step is None or not _is_quick_enough(size, previous):
                self._factorise()
                step, refreshed = self._step(residual), refreshed + 1
                size = size_of(step)
                is_lost, last_fresh = not size < 3 * last_fresh or refreshed > 8, size
                if not np.isfinite(size) or (is_lost and not self.before_assembly):
                    self.forget_factors()
                    raise SolveError("Newton's method diverged")
            elif previous < np.inf:
                self._contraction = size / previous
            self.state.x.array[:] -= step
            if self.is_linear or size * (self._contraction if previous < np.inf else 1) < 1:
                return
            previous = size
        self.forget_factors()
        raise SolveError(f"Newton's method did not converge within numerics.max_iterations = {max_iterations}")

    def _assemble_residual(self) -> Array:
        if self.before_assembly:
            self.before_assembly()
        self._full_vector[:] = -self.load
        fem.assemble_vector(self._full_vector, self._residual)
        return np.bincount(self._number, self._full_vector, self.unknowns + 1)[:-1]

    def _step(self, residual: Array) -> Array:
        self._right_side.array[:] = residual
        try:
            self._lu.solve(self._right_side, self._solution)
        except SolveError:
            self.forget_factors()
            raise
        return np.append(self._solution.array_r, 0.0)[self._number]

    def _fold(self) -> tuple[Indices, Indices]:
        """Work out where each entry of the full matrix goes. Returns the folded one's row starts and columns."""
        matrix, count = self._full_matrix, self.unknowns
        rows = np.repeat(self._number, np.diff(matrix.indptr))
        columns = self._number[matrix.indices]
        nowhere = count**2
        places = np.where((rows < count) & (columns < count), rows * count + columns, nowhere)
        places, destinations = np.unique(np.append(places, nowhere), return_inverse=True)
        self._destinations = destinations[:-1].astype(np.int32)
        starts = np.searchsorted(places[:-1] // count, np.arange(count + 1))
        return starts.astype(PETSc.IntType), (places[:-1] % count).astype(PETSc.IntType)

    def _factorise(self) -> None:
        """The solver does it by itself at its next use, as it sees that the matrix has changed."""
        self._full_matrix.data[:] = 0
        fem.assemble_matrix(self._full_matrix, self._jacobian)
        self._entries[:] = np.bincount(self._destinations, self._full_matrix.data, len(self._entries) + 1)[:-1]
        self._matrix.stateIncrease()
        self._is_factored, self._contraction = True, _SLOW


def _is_quick_enough(size: float, previous: float) -> bool:
    """New factors cost as much as ten steps, so slow ones are borne if a few more of them will do."""
    contraction = size / previous
    return size <= 1 or contraction <= _SLOW or (contraction < 0.7 and size * contraction**3 < 1)


def _numbers(size: int, held: Indices, tied: Sequence[Indices]) -> tuple[Indices, int]:
    """The unknown of each degree of freedom, and their count. All that are held get that count for a number."""
    leader = np.arange(size)
    for group in tied:
        leader[np.isin(leader, leader[group])] = leader[group].min()
    leader[np.isin(leader, leader[held])] = size
    numbers = np.unique(np.append(leader, size), return_inverse=True)[1]
    return numbers[:-1], int(numbers[-1])
