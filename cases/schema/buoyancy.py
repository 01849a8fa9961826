"""The numbers that say how strong buoyancy is."""

from nanopipe.cases.materials.liquids import ConstantLiquid
from nanopipe.cases.schema.case import Case
from nanopipe.cases.schema.conditions import GRAVITY, Conditions


def buoyancy_numbers(case: Case, point: Conditions, wall: float, bulk: float) -> dict[str, float]:
    """Gr and Gr/Re^2, on the densities at the mean wall and bulk temperatures. Particles do not expand."""
    fluid, liquid = case.fluid, case.fluid.liquid()
    if not isinstance(fluid.base, ConstantLiquid):
        at_wall, in_bulk = liquid.density_near(wall), liquid.density_near(bulk)
        density_difference = (in_bulk - at_wall) * (1 - point.volume_fraction) / point.properties.density
    elif (expansion := point.expansion_of(fluid)) is not None:
        density_difference = expansion * (wall - bulk)
    else:
        return {}
    richardson = float(GRAVITY * abs(density_difference) * case.pipe.diameter / point.velocity**2)
    return {"grashof": richardson * point.reynolds**2, "richardson": richardson}


def expected_rayleigh(case: Case, point: Conditions) -> float:
    """Gr Pr before anything is solved, good to a factor of about three. It chooses the mesh."""
    law, properties, diameter = case.wall_law, point.properties, case.pipe.diameter
    difference = case.typical_flux * diameter / properties.conductivity / 10
    if law.temperatures:
        difference = max((imposed - case.inlet.temperature for imposed in law.temperatures), key=abs)
    expansion = point.expansion_of(case.fluid) or 0.0
    per_kelvin = GRAVITY * diameter**3 * (properties.density / properties.viscosity) ** 2 * point.prandtl
    rayleigh = per_kelvin * abs(expansion * difference)
    if case.is_local:  # a warm layer is both lighter and thinner than the inlet's properties say
        inlet = case.inlet.temperature
        rayleigh = 1.5 * buoyancy_numbers(case, point, inlet + difference, inlet)["grashof"] * point.prandtl
    return rayleigh
