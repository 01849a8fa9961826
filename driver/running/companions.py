"""Further cases that a study's own are compared with. They are solved beside the sweep, and add no row."""

import functools
import math
from collections.abc import Mapping

from nanopipe.cases.errors import InputError
from nanopipe.cases.materials.fluid import Fluid
from nanopipe.cases.rheology.pipe_flow import reynolds_at_power, velocity_at
from nanopipe.cases.schema.case import Case
from nanopipe.cases.schema.conditions import TURBULENT_LIMIT, Conditions, conditions
from nanopipe.cases.schema.inflow import FLOW_KEYS
from nanopipe.cases.studies.study import Study
from nanopipe.meshes.layout import layout
from nanopipe.postprocess.comparing.model_band import corners_of
from nanopipe.postprocess.comparing.plain_tubes import plain_tube_for
from nanopipe.postprocess.quantities.duty import SIMILAR_REACH, is_similar
from nanopipe.postprocess.results.baseline import BASE, BASE_NEARBY
from nanopipe.postprocess.results.passage_gain import PLAIN_TUBE
from nanopipe.postprocess.results.single_phase import SINGLE_PHASE, SINGLE_PHASE_TWIN, single_phase_of

type Companions = dict[str, dict[str, Case]]

_OF_THE_LIQUID = ("base", "glycol_fraction", "temperature", "pressure")
_STEP = math.log(1.25)  # the base fluid's other flows lie whole steps in ln Re away, so that cases share them
_SHORT_STEP = 0.005  # for a trace of particles; so near, an axisymmetric solve starts from its neighbour's solution
_MARGIN = 0.1  # in ln Re, for the error of the estimate of where the pumping power is equal
_POWER_EXPONENT = {False: 2.0, True: 2.75}  # by whether it is turbulent, n in power ~ Re^n for developed flow


def companions(study: Study, cases: Mapping[str, Case]) -> Companions:
    """By their role, and then by the id of the case that they go with."""
    found = {"forced": _without_buoyancy(cases)}
    if study.presentation.output.baseline:
        points = {name: conditions(case) for name, case in cases.items() if case.fluid.particle is not None}
        found |= _base_fluids(cases, points)
        tubes = {name: plain_tube_for(case) for name, case in cases.items()}
        found[PLAIN_TUBE] = {name: tube for name, tube in tubes.items() if tube and _conditions_if_allowed(tube)}
        if not {"fluid.conductivity_model", "fluid.viscosity_model"} & set(study.sweep):
            found |= _extreme_models(cases, points)
    return found


def single_phase_cases(study: Study, cases: Mapping[str, Case], twins: Mapping[str, Case]) -> Companions:
    """For each case with rheology, migration or viscous heating, and for its twin on the second mesh."""
    if not study.presentation.output.baseline:
        return {}
    found: Companions = {}
    for role, own in ((SINGLE_PHASE, cases), (SINGLE_PHASE_TWIN, twins)):
        for name, case in own.items():
            if case.is_newtonian_and_even or (plain := single_phase_of(case)) is None:
                continue
            point = _conditions_if_allowed(plain)
            if point and point.is_turbulent == conditions(case).is_turbulent:
                found.setdefault(role, {})[name] = plain
    return found


def _without_buoyancy(cases: Mapping[str, Case]) -> dict[str, Case]:
    """For the first and the last case in which buoyancy drives a cross flow."""
    names = [name for name, case in cases.items() if case.has_cross_flow]
    return {name: cases[name].without_tolerance().without_buoyancy() for name in names[:1] + names[-1:]}


def _base_fluids(cases: Mapping[str, Case], points: Mapping[str, Conditions]) -> Companions:
    """A case without particles is its own base fluid, and serves the others at its Re."""
    pure = {_base_at(cases[name], point.reynolds): name for name, point in points.items() if not point.volume_fraction}

    @functools.cache  # most cases of a large sweep share their companions
    def shared(base: Case) -> tuple[Case, Conditions] | None:
        point = _conditions_if_allowed(base)
        if point is None:
            return None
        return cases[pure[base]] if base in pure else base, point

    found: Companions = {BASE: {}, BASE_NEARBY: {}}
    for name, point in points.items():
        case = cases[name]
        if not point.volume_fraction:
            found[BASE][name] = case
        elif base := shared(_base_at(case, point.reynolds)):
            found[BASE][name], base_point = base
            reynolds = _nearby_reynolds(case, point, base_point)
            if reynolds and (nearby := shared(_base_at(case, reynolds))):
                found[BASE_NEARBY][name] = nearby[0]
    return found


def _base_at(case: Case, reynolds: float) -> Case:
    """The liquid alone, with nothing left of the particles, so that all of them and all concentrations share it."""
    liquid = _liquid_of(case.fluid)
    flow = {"reynolds": reynolds}
    if case.fluid.temperature == "mean" and case.inlet.reynolds is None:
        # A given Re would hold at the mean temperature, where the nanofluid's is not known yet. Match the inlet's.
        properties = liquid.properties(case.inlet.temperature)
        velocity = reynolds * properties.viscosity / (properties.density * case.pipe.diameter)
        if curve := liquid.flow_curve(case.inlet.temperature):
            velocity = velocity_at(curve, reynolds, properties.density, case.pipe.diameter)
        key = case.inlet.flow_key
        per_velocity = {"velocity": 1, "volume_flow": case.pipe.flow_area}
        flow = {key: velocity * per_velocity.get(key, properties.density * case.pipe.flow_area)}
    flows = dict.fromkeys(FLOW_KEYS) | {key: float(f"{value:.12g}") for key, value in flow.items()}
    return case.model_copy(update={"fluid": liquid, "inlet": case.inlet.model_copy(update=flows)})


@functools.lru_cache(maxsize=256)  # the cases of a sweep share their fluids
def _liquid_of(fluid: Fluid) -> Fluid:
    liquid = Fluid.model_construct(**{key: getattr(fluid, key) for key in _OF_THE_LIQUID})
    return liquid.model_copy(update={"rheology": fluid.rheology_of_base}) if fluid.rheology_of_base else liquid


def _nearby_reynolds(case: Case, point: Conditions, base: Conditions) -> float | None:
    """Near where the base fluid takes the case's pumping power, within its regime. None if similarity gets there."""
    ours = point.properties
    theirs = base.properties
    power_ratio = (ours.viscosity / theirs.viscosity) ** 3 / (ours.density / theirs.density) ** 2
    distance = math.log(power_ratio) / _POWER_EXPONENT[point.is_turbulent]
    if rheology := case.fluid.rheology_of_base:
        effort = ours.viscosity * point.velocity**2
        distance = math.log(
            reynolds_at_power(rheology.at(0), effort, theirs.density, case.pipe.diameter) / base.reynolds
        )
    if is_similar(case, base) and SIMILAR_REACH[0] + _MARGIN <= distance <= SIMILAR_REACH[1] - _MARGIN:
        return None
    step = _SHORT_STEP if abs(distance) < _SHORT_STEP and not case.is_marched else _STEP
    steps = round(distance / step)
    if steps == 0:  # one side serves all small distances
        steps = 1 if distance > -step / 4 else -1
    lowest, highest = 0.0, math.floor(point.laminar_limit)
    if point.is_turbulent:
        lowest, highest = highest + 1, TURBULENT_LIMIT
    reynolds = min(max(point.reynolds * math.exp(steps * step), lowest), highest)
    if abs(math.log(reynolds / point.reynolds)) < step / 4:  # too near the end of the regime to give a slope
        return point.reynolds * math.exp(-math.copysign(step, steps))
    return reynolds


def _extreme_models(cases: Mapping[str, Case], points: Mapping[str, Conditions]) -> Companions:
    """At the highest concentration and Re; and at the lowest Re too, where a further solve costs next to nothing."""
    highest = max((cases[name].fluid.concentration for name in points), default=0)
    if not highest:
        return {}
    densest = [name for name in points if cases[name].fluid.concentration == highest]
    ends = [max(densest, key=lambda name: points[name].reynolds)]
    slowest = min(densest, key=lambda name: points[name].reynolds)
    if cases[slowest].is_graetz and not points[slowest].is_turbulent:
        ends.insert(0, slowest)
    found: Companions = {}
    for name in ends:
        corners = corners_of(cases[name])
        others = [_conditions_if_allowed(corner) for corner in corners.values()]
        if all(other and other.is_turbulent == points[name].is_turbulent for other in others):
            for role, corner in corners.items():
                found.setdefault(role, {})[name] = corner
    return found


def _conditions_if_allowed(case: Case) -> Conditions | None:
    """Another fluid or flow may break a limit that the user's own case keeps."""
    try:
        point = conditions(case)
        layout(case, point)
    except InputError:
        return None
    return point
