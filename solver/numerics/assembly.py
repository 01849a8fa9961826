"""Weak forms as one system of equations: its residual, its matrix and the factors of that."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import ufl
from dolfinx import fem, la
from dolfinx.fem import petsc
from petsc4py import PETSc

from nanopipe.cases.arrays import Array, Indices
from nanopipe.cases.errors import SolveError
from nanopipe.solver.numerics.compiling import compile_form
from nanopipe.solver.numerics.linear import DirectSolver


@dataclass(frozen=True)
class Equation:
    """residual(unknown) = 0, with the `fixed` degrees of freedom held at the values they have."""

    unknown: Any
    residual: ufl.Form
    fixed: Indices
    # Of an equation that keeps unknowns of its own. Until it is nearly solved, old factors mislead and steps may grow.
    before_assembly: Callable[[], None] | None = None
    scale: float = 1.0  # Newton's progress is judged against this plus the unknown's own size


def assemble(form: Any, into: Any) -> Array:
    """Assemble a compiled linear form into a vector, ghosts included, and return its array."""
    into.array[:] = 0
    fem.assemble_vector(into.array, form)
    into.scatter_reverse(la.InsertMode.add)
    into.scatter_forward()
    return into.array


def new_vector(space: Any) -> Any:
    return la.vector(space.dofmap.index_map, space.dofmap.index_map_bs)


class Linearised:
    """Equations, linearised at the values that their unknowns have. Fixed degrees of freedom stay out of the matrix.

    A step is one array of all the degrees of freedom that this rank owns, equation by equation.
    """

    def __init__(self, equations: Sequence[Equation], has_diagonal: bool = False) -> None:
        self._equations = equations
        spaces = [equation.unknown.function_space for equation in equations]
        self._comm = spaces[0].mesh.comm
        self._owned = [space.dofmap.index_map.size_local * space.dofmap.index_map_bs for space in spaces]
        self.residuals = [new_vector(space) for space in spaces]
        self._forms = [compile_form(equation.residual) for equation in equations]
        blocks = [[_jacobian(row, column) for column in equations] for row in equations]
        self.jacobian = blocks if len(equations) > 1 else blocks[0][0]
        is_fixed = [np.isin(np.arange(owned), eq.fixed) for eq, owned in zip(equations, self._owned, strict=True)]
        self._free = np.flatnonzero(~np.concatenate(is_fixed))
        self._matrix = _empty_matrix(spaces, self._owned, self._free)
        self._step, self._right_side = self._matrix.createVecs()
        self._lu = DirectSolver(self._matrix, has_diagonal)
        self._factored = False
        self._offset: Array | float = 0.0  # it is taken from the residual
        self.unknowns: int = self._comm.allreduce(sum(self._owned))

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

    def close(self) -> None:
        """Collective. Left to the garbage collector, ranks would do this at different times, and deadlock."""
        self._lu.close()
        for handle in (self._matrix, self._step, self._right_side):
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
        self._matrix.zeroEntries()
        petsc.assemble_matrix(self._matrix, self.jacobian)
        self._matrix.assemble()

    def _back_substitute(self) -> Array:
        self._factored = False  # unless the solve returns
        self._lu.solve(self._right_side, self._step)
        self._factored = True
        step = np.zeros(sum(self._owned))
        step[self._free] = self._step.array_r
        return step

    def _values(self) -> Array:
        pairs = zip(self._equations, self._owned, strict=True)
        return np.concatenate([equation.unknown.x.array[:owned] for equation, owned in pairs])

    def _take(self, step: Array) -> None:
        for equation, part in zip(self._equations, np.split(step, np.cumsum(self._owned)[:-1]), strict=True):
            equation.unknown.x.array[: len(part)] -= part
            equation.unknown.x.scatter_forward()


def _empty_matrix(spaces: Sequence[Any], owned: list[int], free: Indices) -> Any:
    """With a row and a column for each `free` degree of freedom, counted through the owned ones of all the spaces.

    The others get the number -1, whose entries PETSc drops as they are assembled. The spaces are scalar or mixed.
    """
    comm = spaces[0].mesh.comm
    size = len(free), comm.allreduce(len(free))
    near, far = (entries[free].astype(PETSc.IntType) for entries in _most_entries(spaces))
    room = near.clip(max=size[0]), far.clip(max=size[1] - size[0])
    matrix: Any = PETSc.Mat().createAIJ((size, size), nnz=room, comm=comm)
    matrix.setOption(matrix.Option.NEW_NONZERO_ALLOCATION_ERR, True)  # else a rank without rows falls out of step
    numbers = np.full(sum(owned), -1)
    numbers[free] = np.arange(*matrix.getOwnershipRange())
    with_ghosts = []
    for space, own in zip(spaces, np.split(numbers, np.cumsum(owned)[:-1]), strict=True):
        vector = new_vector(space)
        vector.array[: len(own)] = own
        vector.scatter_forward()
        with_ghosts.append(vector.array.astype(PETSc.IntType))
    numbering = PETSc.LGMap().create(np.concatenate(with_ghosts).tolist(), comm=comm)
    matrix.setLGMap(numbering, numbering)
    numbering.destroy()
    return matrix


def _most_entries(spaces: Sequence[Any]) -> tuple[Array, Array]:
    """For each owned row, bounds on its entries in this rank's columns and in others', from the cells that hold it."""
    dofmaps = [space.dofmap for space in spaces]
    per_cell = sum(dofmap.list.shape[1] for dofmap in dofmaps)
    has_ghosts = np.any([(dofmap.list >= dofmap.index_map.size_local).any(axis=1) for dofmap in dofmaps], axis=0)

    def from_cells(space: Any, cells: Any) -> Array:
        vector = new_vector(space)
        np.add.at(vector.array, space.dofmap.list[cells], per_cell)
        vector.scatter_reverse(la.InsertMode.add)
        return vector.array[: space.dofmap.index_map.size_local].copy()

    near = np.concatenate([from_cells(space, slice(None)) for space in spaces])
    return near, np.concatenate([from_cells(space, has_ghosts) for space in spaces])


def _jacobian(row: Equation, column: Equation) -> Any:
    if column.unknown not in row.residual.coefficients():
        return None
    return compile_form(ufl.derivative(row.residual, column.unknown))
