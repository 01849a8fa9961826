"""The statement of the equations that a case is solved with."""

import math
from collections.abc import Iterator, Sequence

from nanopipe.cases.errors import listed
from nanopipe.cases.schema.case import Case


def statements_on(cases: Sequence[Case]) -> list[str]:
    """Each once, for the report and for the methods section."""
    statements = [list(model_statements(case)) for case in cases]
    return [
        text if all(text in of_case for of_case in statements) else f"In some cases: {text}"
        for text in dict.fromkeys(text for of_case in statements for text in of_case)
    ]


def model_statements(case: Case) -> Iterator[str]:
    if case.pipe.passage.statement:
        yield case.pipe.passage.statement
    if case.is_marched:
        yield from _marched_flow(case)
        yield from _around_the_wall(case)
    else:
        yield _axisymmetric_flow(case)
    if not case.fluid.migrates:
        yield _single_phase(case)
    for term in case.terms:
        yield from term.statements(case)


def _regime(case: Case) -> str:
    heat = "Pirozzoli's eddy diffusivity"
    if case.flow.turbulent_prandtl:
        heat = f"a turbulent Prandtl number of {case.flow.turbulent_prandtl:g}"
    turbulent = f"turbulent (Spalart-Allmaras, resolved to the wall, with {heat})"
    regimes = {
        "laminar": "laminar",
        "turbulent": turbulent,
        "auto": f"laminar up to Re {math.floor(case.pipe.passage.transition[0])} and {turbulent} above",
    }
    return regimes[case.flow.model]


def _axisymmetric_flow(case: Case) -> str:
    buoyancy = "with" if case.is_buoyant else "without"
    return f"The flow is steady, axisymmetric and {_regime(case)}, with axial conduction and {buoyancy} buoyancy."


def _what_the_turbulence_model_lacks(case: Case) -> Iterator[str]:
    if case.pipe.passage.turbulence_lacks:
        yield case.pipe.passage.turbulence_lacks
    if case.is_buoyant:
        yield "the action of buoyancy on the turbulence"
    if case.wall_law.around:
        yield "the faster spread of heat around the wall than away from it, so that the hottest place errs high"


def _marched_flow(case: Case) -> Iterator[str]:
    buoyancy = "with" if case.is_buoyant else "without"
    if case.marches_flow:
        yield (
            f"The flow is steady and {_regime(case)}, {buoyancy} buoyancy. Velocity and temperature are solved on the "
            "cross-section and marched along the pipe."
        )
    else:
        yield (
            f"The flow is steady, {_regime(case)} and developed, without buoyancy. Temperature is solved on the "
            "cross-section and marched along the pipe."
        )
    lacking = list(_what_the_turbulence_model_lacks(case))
    if lacking and case.flow.model != "laminar":
        yield f"The turbulence model has one isotropic eddy viscosity. It lacks {listed(lacking)}."
    yield "The marched equations are parabolic: nothing acts upstream, and no heat is conducted along the pipe."
    yield "Local h and Nu are based on the wall's flux and temperature, each averaged around the section."


def _around_the_wall(case: Case) -> Iterator[str]:
    law = case.wall_law
    section = case.pipe.section
    if section and section.heated:
        yield f"The wall's condition acts on these sides: {listed(section.heated)}. The others are insulated."
    if law.losses:
        yield "The wall loses a part of the flux that it absorbs; h and Nu are based on what reaches the fluid."
    if law.around:
        yield "The heat flux varies around the tube."
    if case.pipe.material and section:
        yield "The solid conducts within the section; the wall condition acts on its outside."
    elif case.pipe.material:
        yield "The solid wall conducts radially and around the tube; the wall condition acts on its outside."
    elif case.is_uniform_around:
        yield "The thin wall has one temperature around each section, as if it conducted perfectly around the tube."
    elif law.flux and not (law.around or law.losses):
        yield "The heat flux is the same all around the thin wall, whose temperature is free to vary."
    elif not law.is_isothermal:
        yield "The thin wall conducts no heat around the tube."


def _single_phase(case: Case) -> str:
    properties = "that follow the local temperature" if case.is_local else "that are constant along the pipe"
    if case.fluid.flow_curve(case.inlet.temperature):
        properties += ", apart from the action of shear"
    if case.fluid.particle is None:
        return f"The fluid has properties {properties}."
    return (
        f"The nanofluid is a single phase with effective properties {properties}; particles neither slip nor migrate."
    )
