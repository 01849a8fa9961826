"""From the dimensionless profiles of a solved stream to its `Solution`."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from nanopipe.cases.arrays import Array
from nanopipe.cases.schema.buoyancy import buoyancy_numbers
from nanopipe.cases.schema.case import Case
from nanopipe.cases.solution.profiles import Solution
from nanopipe.solver.physics.stream import Stream


@dataclass(frozen=True)
class AlongThePipe:
    """Means over the section or around the wall. Stress and pressure are in units of rho U^2."""

    x: Array
    bulk: Array
    wall: Array
    flux: Array
    wall_stress: Array
    pressure: Array
    axis_velocity: Array


@dataclass(frozen=True)
class HeatBalance:
    """Each heat is given as the rise in the stream's enthalpy that it makes."""

    gain: float  # from the inlet to the outlet
    generated: float
    from_the_wall: float | None  # where the wall's law gives it
    unaccounted: float = 0.0

    def in_watts(self, stream: Stream) -> tuple[float, float]:
        """The parts of the gain that came through the wall, and that were generated within the stream.

        A little heat is conducted out through the inlet, or lost to the mesh. The larger part bears nearly all of
        that loss, so that a small one is not swamped by the error of the other.
        """
        generated = self.generated
        if generated and self.from_the_wall is not None:
            lost = self.from_the_wall + generated - self.gain
            generated -= lost * generated**2 / (generated**2 + self.from_the_wall**2)
        unit = stream.point.mass_flow * stream.point.properties.heat_capacity * stream.scales.scale
        return float(unit * (self.gain - generated)), float(unit * generated)


def solution_of(
    case: Case, stream: Stream, along: AlongThePipe, heat: HeatBalance, extras: dict[str, float], **rest: Any
) -> Solution:
    """`extras` are the strategy's own columns of summary.csv, and `rest` its own fields of the `Solution`."""
    point, scales, inlet = stream.point, stream.scales, stream.inlet_theta.value
    head = point.properties.density * point.velocity**2
    wall, bulk = (float(np.trapezoid(values, along.x) / along.x[-1]) for values in (along.wall, along.bulk))
    extras = buoyancy_numbers(case, point, scales.temperature(wall), scales.temperature(bulk)) | extras
    if stream.laws:
        extras |= stream.laws.mean_numbers(point, (inlet + along.bulk[-1]) / 2, wall)
        for name in ("density", "conductivity"):
            rest[f"bulk_{name}"] = getattr(point.properties, name) * stream.ratio(name, along.bulk)
    heat_rate, generated = heat.in_watts(stream)
    if case.heat_column:
        extras[case.heat_column] = generated
    # Where a wall first heats and then cools, the balance is on the most that the stream held on its way.
    most = np.abs(along.bulk - inlet).max()
    exchanged = abs(heat.gain) if abs(heat.gain) > most / 2 else most
    return Solution(
        conditions=point,
        x_over_d=along.x,
        bulk_temperature=scales.temperature(along.bulk),
        wall_excess=scales.scale * (along.wall - along.bulk),
        wall_heat_flux=scales.heat_flux * along.flux,
        wall_shear_stress=head * along.wall_stress,
        pressure=head * along.pressure,
        axis_velocity=point.velocity * along.axis_velocity,
        heat_rate=heat_rate,
        energy_imbalance=float(abs(heat.unaccounted) / max(exchanged, abs(heat.generated))),
        cells=len(stream.frame.domain.tagged.cells),
        extras=extras,
        **rest,
    )


def property_warnings(stream: Stream, coldest: float, hottest: float) -> list[str]:
    of_the_laws = stream.laws.warnings(stream.fluid, coldest, hottest) if stream.laws else []
    return of_the_laws + stream.fluid.range_warnings(stream.point.temperature)
