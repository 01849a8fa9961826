"""The stream function of the cross flow, whose contours show it."""

from typing import Any

import ufl
from dolfinx import fem

from nanopipe.cases.arrays import Array
from nanopipe.meshes.tools.tagged import NO_SLIP
from nanopipe.solver.numerics.system import Equation, System
from nanopipe.solver.physics.frames import SectionFrame
from nanopipe.solver.section.constraints import pairs_on


class StreamFunction:
    """Of the motion within the section as its frame sees it, less the part that the developing flow displaces."""

    def __init__(self, frame: SectionFrame, flow_space: fem.FunctionSpace) -> None:
        domain = frame.domain
        self._flow, self._psi = (
            fem.Function(flow_space),
            fem.Function(fem.functionspace(domain.mesh, domain.element(2))),
        )
        space, test = self._psi.function_space, ufl.TestFunction(self._psi.function_space)

        def curl(scalar: Any) -> Any:
            return ufl.as_vector([scalar.dx(1), -scalar.dx(0)])

        mismatch = ufl.dot(curl(self._psi) - frame.relative(ufl.split(self._flow)[0]), curl(test))
        seams = pairs_on(domain, space, "seam")
        held = domain.dofs(space, *NO_SLIP, "mirror", "solid")
        self._system = System([Equation(self._psi, domain.within("fluid", mismatch, 5), held, tied=seams)])

    def of(self, flow: Array) -> tuple[fem.FunctionSpace, Array]:
        self._flow.x.array[:] = flow
        self._system.step_once()
        return self._psi.function_space, self._psi.x.array

    def close(self) -> None:
        self._system.close()
