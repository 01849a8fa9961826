"""Terms: the pieces of physics that a case can add to forced convection, and all that the rest must know of each.

Refusals, the reuse of meshes and forms, like cases and the single-phase reference follow from what is declared here.
Each term's weak form is in `solver/terms`.
"""

from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from nanopipe.cases.materials.fluid import MIGRATION_SCALES
from nanopipe.cases.schema.combinations import COLUMNS, FEATURES, ROUND, Feature

if TYPE_CHECKING:
    from nanopipe.cases.schema.case import Case


@dataclass(frozen=True, eq=False)
class Term(Feature):
    # The values that switch it off in the single-phase reference case. Empty if the reference keeps the term.
    off: Mapping[str, Any]
    # Its part in the equations, if that is not simply `is_used`: false for none. Equal values share their weak forms.
    variant: Callable[["Case"], Hashable] | None = None
    # Of a term that the reference drops: its inputs that bear on Nu. Cases that differ in them share no fitted formula.
    inputs: Callable[["Case"], Hashable] = lambda case: True
    depends_on_the_load: bool = False  # whether its effect on Nu depends on how strongly the wall heats
    couples: bool = False  # whether it lets the temperature act on the flow
    heat_column: str | None = None  # if it generates heat, the column of summary.csv that gives how much
    is_laminar_only: bool = False

    def variant_in(self, case: "Case") -> Hashable:
        return self.variant(case) if self.variant else bool(self.is_used(case))


TERMS: list[Term] = []


def add_term(term: Term) -> Term:
    TERMS.append(term)
    FEATURES.append(term)
    return term


BUOYANCY = add_term(Term("buoyancy", "flow.buoyancy", lambda case: case.is_buoyant, COLUMNS, off={}, couples=True))

LOSSES = add_term(
    Term("losses to the surroundings", "wall.losses", lambda case: case.wall_law.losses, COLUMNS[1:], off={})
)

VISCOUS_HEATING = add_term(
    Term(
        "viscous heating",
        "flow.viscous_heating",
        lambda case: case.flow.viscous_heating,
        COLUMNS,
        off={"flow.viscous_heating": False},
        depends_on_the_load=True,
        heat_column="viscous_heat_W",
    )
)

RHEOLOGY = add_term(
    Term(
        "rheology, in laminar flow",
        "fluid.rheology",
        lambda case: case.fluid.rheology,
        COLUMNS,
        off={"fluid.rheology": None},
        variant=lambda case: case.fluid.rheology and case.fluid.rheology.model,
        inputs=lambda case: case.fluid.rheology,
        is_laminar_only=True,
    )
)

_OF_MIGRATION = ("migration", *MIGRATION_SCALES, "particle", "particle_diameter", "maximum_packing")
MIGRATION = add_term(
    Term(
        "migration, in laminar flow",
        "fluid.migration",
        lambda case: case.fluid.migration != "none",  # even without particles, as at the start of a sweep over them
        (ROUND,),
        off={"fluid.migration": "none"} | {f"fluid.{key}": 1.0 for key in MIGRATION_SCALES},
        variant=lambda case: case.fluid.migrates,
        inputs=lambda case: tuple(getattr(case.fluid, key) for key in _OF_MIGRATION),
        depends_on_the_load=True,
        couples=True,
        is_laminar_only=True,
    )
)
