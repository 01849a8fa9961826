"""The physical cause when flow and heat together have no steady solution."""

import numpy as np

from nanopipe.cases.schema.case import Case
from nanopipe.solver.axisymmetric.sampling import Profiles
from nanopipe.solver.axisymmetric.stream import ChannelStream
from nanopipe.solver.terms.buoyancy import Buoyancy


def coupling_failure(case: Case, streams: list[ChannelStream], uncoupled: list[Profiles], reached: float) -> str:
    """`reached` is the share of temperature's effect on the flow, and so about of the load, that was still solved."""
    load = _load(case, reached)
    if not case.is_buoyant:
        return (
            f"the properties vary too strongly with temperature: no steady flow was found beyond {load}. "
            "Heat or cool less, or raise mesh.refinement."
        )
    lifts = [_lift(stream, own) for stream, own in zip(streams, uncoupled, strict=True)]
    # Opposed flow separates from the wall at about a third of the Gr/Re at which aided flow reverses in the core.
    # Turbulent flow withstands far more.
    weights = [0.02 if stream.point.is_turbulent else 1 for stream in streams]
    worst = int(np.argmax([weight * max(lift, -3 * lift) for weight, lift in zip(weights, lifts, strict=True)]))
    name = "annulus" if streams[worst].channel.is_annulus else "tube"
    if lifts[worst] < 0:
        cause = f"buoyancy opposes the flow in the {name}, and turns it back at the wall"
        remedy = "reverse the flow"
    else:
        cause = f"buoyancy aids the flow at the wall of the {name}, and turns it back in the core"
        remedy = "raise Re"
    return (
        f"{cause}. Steady flow was lost at {load}, where Gr/Re is about {reached * abs(lifts[worst]):.0f}; real flow "
        f"is unsteady beyond it. Heat or cool less, or {remedy}."
    )


def _load(case: Case, share: float) -> str:
    law = case.wall_law
    if law.temperature is None:
        flux = float(f"{share * law.flux:.3g}")
        return f"about {share:.0%} of the heat flux, or {flux:,.12g} W/m²"
    difference = max((imposed - case.inlet.temperature for imposed in law.temperatures), key=abs)
    return f"about {share:.0%} of the temperature difference, or {share * abs(difference):.3g} K"


def _lift(stream: ChannelStream, profiles: Profiles) -> float:
    """The largest Gr/Re of the uncoupled solution. It is positive where buoyancy aids the flow."""
    buoyancy = stream.term(Buoyancy)
    assert buoyancy is not None
    stream.couple(1)
    force = stream.channel.direction * (buoyancy.lift(profiles.wall) - buoyancy.lift(profiles.bulk))[4:-4]
    lift = force[np.abs(force).argmax()] * stream.channel.hydraulic_diameter * stream.point.reynolds
    return float(lift)
