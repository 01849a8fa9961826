"""The statement of the equations that a case is solved with."""

import math
from collections.abc import Iterator

from nanopipe.cases.errors import listed
from nanopipe.cases.schema.case import Case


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
        heat = f"Pr_t = {case.flow.turbulent_prandtl:g}"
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
    yield (
        "The marched equations are parabolic: nothing acts upstream, and no heat is conducted along the pipe. Local "
        "h and Nu are the mean flux around the tube over the mean wall temperature's excess over the bulk."
    )


def _around_the_wall(case: Case) -> Iterator[str]:
    law = case.wall_law
    section = case.pipe.section
    if section and section.heated:
        yield f"The wall's condition acts on these sides: {listed(section.heated)}. The others are insulated."
    if law.losses:
        yield (
            "The given flux is what the wall absorbs. Its outer surface loses h (T - T_ambient) + emissivity sigma "
            "(T⁴ - T_ambient⁴) of that, at each place's own temperature; h and Nu are on what reaches the fluid."
        )
    if law.around:
        key = case.wall.driving_key
        yield f"The heat flux varies around the tube as wall.around gives it, with its mean from wall.{key}."
    if case.pipe.material and section:
        yield "The solid conducts within the section; the wall condition acts on its outside."
    elif case.pipe.material:
        yield "The solid wall conducts radially and around the tube; the wall condition acts on its outside."
    elif case.is_uniform_around:
        yield (
            "The thin wall has one temperature around each section, as if it conducted perfectly around the tube "
            '(wall.uniform_around = "temperature").'
        )
    elif law.flux and not (law.around or law.losses):
        yield (
            "The heat flux is the same all around the thin wall, whose temperature is free to vary "
            '(wall.uniform_around = "flux").'
        )
    elif not law.is_isothermal:
        yield "The thin wall conducts no heat around the tube."


def _single_phase(case: Case) -> str:
    properties = "that follow the local temperature" if case.is_local else "that are constant along the pipe"
    if case.fluid.flow_curve(case.inlet.temperature):
        properties += ", apart from the action of shear"
    return (
        f"The nanofluid is a single phase with effective properties {properties}; particles neither slip nor migrate."
    )
