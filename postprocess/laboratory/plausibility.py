"""Readings that cannot be physical, such as 410 typed for 41.0. Their rows give no h, and enter no comparison."""

from nanopipe.cases.reading.units import ZERO_CELSIUS
from nanopipe.cases.schema.passages import TURBULENT_FROM
from nanopipe.cases.studies.runs import far_above_boiling
from nanopipe.postprocess.laboratory.readings import Values
from nanopipe.postprocess.laboratory.rig_equations import Setting, wall_drop

BALANCE_LIMIT = 0.25  # unless rig.heat_balance_limit gives another
_MARGIN = 5.0  # K, for the sensors' errors and for heat that is conducted along the wall
_LEAST_SHARE = 0.1  # of a plain tube's developed Nu; the hottest place under a one-sided flux has more


def impossible_reading(setting: Setting, inputs: Values, results: Values, heat_may_turn: bool = False) -> str | None:
    """A message on the first impossible reading. If `heat_may_turn`, heat may cross the wall in both directions."""
    if "shell_outlet_temperature" in inputs and results["heat_rate_W"] and "temperature_difference_K" not in results:
        return "heat would flow from the colder stream to the hotter"
    drop = wall_drop(inputs, results["heat_rate_W"])
    walls = {f"T_wall_{name.rpartition('_')[2]}": inputs[name] for name in inputs if name.startswith("wall_temp")}
    inlet = inputs["inlet_temperature"]
    outlet = inputs["outlet_temperature"]
    for name, reading in ({"T_in": inlet, "T_out": outlet} | walls).items():
        if fault := far_above_boiling(setting.fluid, name, reading, drop if name in walls else 0):
            return fault
    if heat_may_turn:
        return None
    # The wall lies between the fluid's two ends, or beyond them by what the heat flux needs.
    excess = _largest_excess(setting, inputs, results) + drop
    lowest = min(inlet, outlet) + min(excess, 0) - _MARGIN
    highest = max(inlet, outlet) + max(excess, 0) + _MARGIN
    for name, reading in walls.items():
        if not lowest <= reading <= highest:
            return (
                f"{name} is {reading - ZERO_CELSIUS:.4g} degC, too {'hot' if reading > highest else 'cold'} for a "
                f"fluid that goes from {inlet - ZERO_CELSIUS:.4g} to {outlet - ZERO_CELSIUS:.4g} degC at this flow"
            )
    return None


def _largest_excess(setting: Setting, inputs: Values, results: Values) -> float:
    """The largest plausible T_wall - T_bulk = q D / (k Nu), with a tenth of 48/11 or of Dittus and Boelter's Nu."""
    reynolds = results["reynolds"]
    nusselt = 48 / 11 if reynolds < TURBULENT_FROM else 0.023 * reynolds**0.8 * results["prandtl"] ** 0.4
    # q D / k = (T_out - T_in) Pe D A / (P L), with the area A in D^2 and the perimeter P in D.
    rise = inputs["outlet_temperature"] - inputs["inlet_temperature"]
    shape = setting.passage.area / setting.passage.perimeter * inputs["diameter"] / inputs["length"]
    return rise * results["peclet"] * shape / (_LEAST_SHARE * nusselt)


def open_heat_balance(results: Values, limit: float | None) -> str | None:
    """A message if the balance is off by more than the limit and by more than three times its uncertainty."""
    balance = results.get("heat_balance", 0)
    if abs(balance) <= max(limit or BALANCE_LIMIT, 3 * results.get("heat_balance_uncertainty", 0)):
        return None
    return (
        f"the heat balance is off by {100 * balance:+.0f} %: the fluid takes up {results['heat_rate_W']:.4g} W of "
        f"{results['heat_supplied_W']:.4g} W (check the flow, the temperatures and the power, or raise "
        "rig.heat_balance_limit)"
    )
