"""A linear equation that is solved again and again, with only a few of its constants changed.

Its matrix and right side are linear in each constant, and its solutions lie close to a space of a few dimensions. So it
is projected on the space found so far. The factors of the first matrix turn what is left of the residual into an
estimate of the error, and into a further direction if that is too large.
"""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from dolfinx.fem import petsc
from petsc4py import PETSc

from nanopipe.cases.arrays import Array
from nanopipe.solver.numerics.assembly import Equation, Linearised

_MOST_DIRECTIONS = 30
_MARGIN = 0.3  # on an error that is only inferred from the residual
_SMALL = 20_000  # unknowns, up to which factors of its own pay


class Projection:
    """On one rank. `anchor` names a full solve as the one to project around.

    The equation is a sum of parts: the first holds none of the constants, and each other goes with one of them.
    """

    def __init__(
        self, equation: Equation, system: Linearised, constants: Sequence[Any], changing: Sequence[Any]
    ) -> None:
        """The part that goes with one of `changing` may differ from one anchor to the next, or before `follow`."""
        self._equation = equation
        self._system = system
        self._constants = list(constants)
        self._changing = [
            part for part, constant in enumerate(constants, start=1) if any(constant is own for own in changing)
        ]
        self._matrices: list[Any] = []  # of each part, without boundary conditions
        self._factors: _QuickFactors | None = None
        self._outdated: set[int] = set()  # the parts to assemble before the next solve
        self._count = 0  # of the directions
        self._amplification = math.inf  # from a residual to its error

    def anchor(self) -> None:
        self._origin = self._equation.unknown.x.array.copy()
        self._outdated = set(range(len(self._constants) + 1))

    def follow(self) -> bool:
        """Keep the anchor, though the changing parts have changed. False where a full solve is the quicker way."""
        self._outdated.update(self._changing)
        return self._factors is not None

    def solve(self, tolerance: float) -> bool:
        """Like `Linearised.solve_linear`, to this error at any node. False if the anchor is too far away."""
        weights = np.array([1.0, *(float(constant.value) for constant in self._constants)])
        if self._outdated:
            self._prepare(weights)
        at_the_origin = weights @ self._offsets
        while True:
            count = self._count
            amounts = np.linalg.solve(self._reduced[:count, :count] @ weights, -self._reduced_offsets[:count] @ weights)
            images = self._images[:count].reshape(-1, len(at_the_origin))
            reactions = at_the_origin + (amounts[:, None] * weights).ravel() @ images
            residual = reactions.copy()
            residual[self._equation.fixed] = 0
            size = np.abs(residual / self._scales).max()
            if size * self._amplification <= _MARGIN * tolerance:
                break
            correction = (self._factors or self._system).correction(residual)
            error = np.abs(correction).max()
            self._amplification = error / size
            if error <= tolerance:
                break
            if count == _MOST_DIRECTIONS or not np.isfinite(error):
                return False
            self._add(correction)
        self._equation.unknown.x.array[:] = self._origin + amounts @ self._directions[:count]
        self._system.residuals[0].array[:] = reactions
        return True

    def close(self) -> None:
        for matrix in self._matrices:
            matrix.destroy()
        if self._factors:
            self._factors.close()

    def _prepare(self, weights: Array) -> None:
        """Each part is the equation with its constant at 1, less that with none."""
        is_first = not self._matrices
        if is_first:
            self._allocate()
        self._equation.unknown.x.array[:] = self._origin
        for part in sorted(self._outdated):
            self._set_constants(np.eye(len(weights))[part])
            self._offsets[part] = self._system.reactions() - (self._offsets[0] if part else 0)
            if is_first or part in self._changing:
                self._assemble(part)
        self._set_constants(weights)
        self._scales = np.abs(self._matrices[0].getDiagonal().array) + 1e-300
        if self._factors:
            self._factors.renew(self._matrices, weights)
        self._outdated = set()
        self._count = 0
        self._amplification = math.inf

    def _allocate(self) -> None:
        parts, size = len(self._constants) + 1, len(self._origin)
        self._matrices = [petsc.create_matrix(self._system.jacobian) for _ in range(parts)]
        self._vector, self._image = self._matrices[0].createVecs()
        self._offsets = np.empty((parts, size))  # each part's residual at the origin
        self._directions = np.empty((_MOST_DIRECTIONS, size))
        self._images = np.empty((_MOST_DIRECTIONS, parts, size))  # each part's matrix times each direction
        self._reduced = np.empty((_MOST_DIRECTIONS, _MOST_DIRECTIONS, parts))
        self._reduced_offsets = np.empty((_MOST_DIRECTIONS, parts))
        if size <= _SMALL:
            self._factors = _QuickFactors(self._equation)

    def _set_constants(self, weights: Array) -> None:
        for constant, weight in zip(self._constants, weights[1:], strict=True):
            constant.value = weight

    def _assemble(self, part: int) -> None:
        matrix = self._matrices[part]
        matrix.zeroEntries()
        petsc.assemble_matrix(matrix, self._system.jacobian)
        matrix.assemble()
        if part:
            matrix.axpy(-1, self._matrices[0], matrix.Structure.SAME_NONZERO_PATTERN)

    def _add(self, direction: Array) -> None:
        count, directions = self._count, self._directions
        for _ in range(2):  # the second time removes the rounding of the first
            direction = direction - (directions[:count] @ direction) @ directions[:count]
        directions[count] = direction / np.linalg.norm(direction)
        self._vector.array[:] = directions[count]
        for part, matrix in enumerate(self._matrices):
            matrix.mult(self._vector, self._image)
            self._images[count, part] = self._image.array_r
        self._reduced[: count + 1, count] = directions[: count + 1] @ self._images[count].T
        self._reduced[count, :count] = self._images[:count] @ directions[count]
        self._reduced_offsets[count] = self._offsets @ directions[count]
        self._count += 1


class _QuickFactors:
    """PETSc's own LU, which back-substitutes a small matrix four times as fast as MUMPS.

    It does not pivot. That is safe here, as each of its steps is held against the true residual.
    """

    def __init__(self, equation: Equation) -> None:
        self._fixed = np.asarray(equation.fixed, dtype=PETSc.IntType)
        self._matrix: Any = None
        self._lu = PETSc.PC().create(PETSc.COMM_SELF)
        self._lu.setType("lu")
        self._lu.setFactorSolverType("petsc")

    def renew(self, matrices: list[Any], weights: Array) -> None:
        if self._matrix is None:
            self._matrix = matrices[0].duplicate()
            self._right_side, self._step = self._matrix.createVecs()
            self._lu.setOperators(self._matrix)
        self._matrix.zeroEntries()
        for matrix, weight in zip(matrices, weights, strict=True):
            self._matrix.axpy(weight, matrix, matrix.Structure.SAME_NONZERO_PATTERN)
        self._matrix.zeroRowsColumns(self._fixed)

    def correction(self, residual: Array) -> Array:
        self._right_side.array[:] = residual
        self._lu.apply(self._right_side, self._step)
        return self._step.array_r.copy()

    def close(self) -> None:
        self._lu.destroy()
        if self._matrix is not None:
            self._matrix.destroy()
