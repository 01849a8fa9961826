"""What a tape, a duct or a coil does against the plain tube, and what a receiver keeps of its heat."""

from collections import Counter

import numpy as np

from nanopipe.cases.errors import listed
from nanopipe.cases.reading.units import ZERO_CELSIUS
from nanopipe.cases.schema.passages import LAMINAR_LIMIT, is_plain
from nanopipe.postprocess.comparing.passage_laws import against_their_own_laws
from nanopipe.postprocess.report.wording.labels import counted, percent, span
from nanopipe.postprocess.results.columns import GAIN, GAIN_REMARK
from nanopipe.postprocess.results.gathering import Gathered
from nanopipe.postprocess.tables import Table, distinct, length, select

FAR_OFF = 0.2
BASIS = (
    "The plain round tube has the same hydraulic diameter, length, fluid and wall, is heated on its whole "
    "circumference, and takes the same pumping power per wetted area."
)


def against_the_plain_tube(cases: Table, with_friction: bool = True) -> list[str]:
    if np.all(is_plain(cases)):
        return []
    passages = select(cases, ~is_plain(cases))
    subject = f"the {listed(distinct(passages['passage']), 'or')}"
    sentences = []
    laminar = select(passages, (passages["reynolds"] <= LAMINAR_LIMIT) & (passages["friction_factor_apparent"] > 0))
    if with_friction and length(laminar) == length(passages):
        ratios = laminar["friction_factor_apparent"] * laminar["reynolds"] / 64
        sentences.append(f"The apparent friction factor of {subject} is {span(ratios)} times 64/Re.")
    known = np.isfinite(passages[GAIN])
    if known.any():
        where = "" if known.all() else f", in {counted(known.sum(), 'case')}"
        sentences.append(
            f"At equal pumping power {subject} has {span(passages[GAIN])} times the plain tube's mean Nu{where}."
        )
    for (is_known, remark), count in Counter(zip(known.tolist(), passages[GAIN_REMARK], strict=True)).items():
        if remark and is_known:
            sentences.append(f"In {counted(count, 'case')} {remark}.")
        elif remark:
            sentences.append(f"No gain over the plain tube is given for {counted(count, 'case')}: {remark}.")
    return sentences


def basis_of_the_gain(solved: Table) -> list[str]:
    return [BASIS] if np.isfinite(solved.get(GAIN, np.nan)).any() else []


def receiver(cases: Table) -> list[str]:
    if not np.isfinite(cases.get("share_to_fluid", np.nan)).any():
        return []
    receivers = np.isfinite(cases["share_to_fluid"])
    hottest = cases["hottest_wall_temperature_K"][receivers] - ZERO_CELSIUS
    return [
        f"Of the heat that the wall takes, {span(100 * cases['share_to_fluid'], '%')} reaches the fluid after the "
        f"losses. The hottest place of the wall is at {span(hottest, '°C')}."
    ]


def far_from_their_laws(results: Gathered) -> list[str]:
    """Warnings where the turbulence model and a passage's classical law disagree."""
    warnings = []
    for comparison in against_their_own_laws(results):
        deviations = comparison.reference / comparison.compared - 1
        if count := np.count_nonzero(np.abs(deviations) > FAR_OFF):
            worst = percent(max(deviations, key=abs), signed=True)
            warnings.append(
                f"The simulated {comparison.quantity} is more than {percent(FAR_OFF)} off the correlation "
                f"{comparison.name} in {counted(count, 'turbulent case')}, at worst {worst}. The turbulence model "
                "lacks corner vortices and the action of swirl and curvature. Quote both values."
            )
    return warnings
