"""Local and mean quantities of one solution."""

import functools
import math

import numpy as np

from nanopipe.cases._case import Case
from nanopipe.cases._conditions import Conditions
from nanopipe.cases._solution import Array, Indices, Solution
from nanopipe.postprocess._graetz import mean_nusselt

# Wall minus bulk temperature decays along a long pipe. Below this fraction of its largest value it is noise.
NOISE = 1e-7
NOISE_WARNING = (
    "Far down the pipe the fluid has reached the wall's temperature, so h and Nu would be noise and are left empty "
    "there. The mean continues their last value."
)
SIGN_WARNING = "The wall both heats and cools the fluid. Where that turns, h is infinite, so its mean is left empty."
# On the inlet plane h is infinite, and its integral would depend on the mesh. Over this first stretch (in
# diameters) it follows the boundary-layer laws instead: x^-1/2 for a uniform inlet and x^-1/3 for a developed one.
_FIRST_STRETCH = 0.1
_INLET_EXPONENT = {"uniform": 1 / 2, "developed": 1 / 3, "developing": 1 / 3}
_GAUSS = np.polynomial.legendre.leggauss(3)


def local_values(case: Case, solution: Solution, stations: Array) -> dict[str, Array]:
    """The columns of local.csv at these x/D."""
    point = solution.conditions
    profiles = [solution.bulk_temperature, solution.wall_excess, solution.wall_heat_flux, solution.wall_shear_stress]
    bulk, excess, flux, shear = interpolate(solution.x_over_d, np.array(profiles), stations)
    density, conductivity = point.properties.density, point.properties.conductivity
    if solution.bulk_density is not None and solution.bulk_conductivity is not None:
        density, conductivity = interpolate(
            solution.x_over_d, np.array([solution.bulk_density, solution.bulk_conductivity]), stations
        )
    resolved = (solution.x_over_d[1] <= stations) & (stations <= resolved_length(solution))
    h = np.divide(flux, excess, out=np.full_like(flux, np.nan), where=resolved & (excess != 0))
    return {
        "x_over_d": stations,
        "nusselt": h * case.pipe.diameter / conductivity,
        "h_W_m2K": h,
        "wall_temperature_K": bulk + excess,
        "bulk_temperature_K": bulk,
        "wall_heat_flux_W_m2": flux,
        "friction_factor": 8 * shear * density / (point.properties.density * point.velocity) ** 2,
    }


def mean_values(case: Case, solution: Solution) -> dict[str, float]:
    """The results in summary.csv."""
    point, pipe = solution.conditions, case.pipe
    density = point.properties.density
    to_nusselt = pipe.diameter / solution.extras.get("conductivity_mean_W_mK", point.properties.conductivity)
    inlet, outlet = case.inlet.temperature, solution.bulk_temperature[-1]
    places, weights = _quadrature(solution.x_over_d)
    walls = interpolate(solution.x_over_d, solution.bulk_temperature + solution.wall_excess, places)
    wall = float(np.average(walls, weights=weights))
    flux = solution.heat_rate / (math.pi * pipe.diameter * pipe.length)
    h = float(running_h(case, solution, solution.x_over_d)[-1])
    pressure_drop = solution.pressure[0] - solution.pressure[-1]
    quarters = local_values(case, solution, pipe.length_over_d * np.array([0.25, 0.5, 0.75, 1]))
    is_resolved = resolved_length(solution) == np.inf
    return {
        "nusselt_mean": h * to_nusselt,
        "h_mean_W_m2K": h,
        "heat_rate_W": solution.heat_rate,
        "outlet_temperature_K": outlet,
        "pressure_drop_Pa": pressure_drop,
        "energy_imbalance": solution.energy_imbalance,
        "mass_imbalance": solution.mass_imbalance,
        "pumping_power_W": pressure_drop * point.mass_flow / density,
        "friction_factor_apparent": pressure_drop / (pipe.length_over_d * density * point.velocity**2 / 2),
        "entrance_length_over_d": _entrance_length(solution) if case.is_graetz and not point.is_turbulent else math.nan,
        "wall_temperature_mean_K": wall,
        "nusselt_log_mean": to_nusselt * flux / log_mean(wall - inlet, wall - outlet) if is_resolved else math.nan,
        "nusselt_arithmetic_mean": to_nusselt * flux / (wall - (inlet + outlet) / 2),
        # As Sundar and Sharma measure it, with wall thermocouples at the quarter points.
        "nusselt_quarter_points": to_nusselt
        * flux
        / (quarters["wall_temperature_K"][:3].mean() - (inlet + outlet) / 2),
        "nusselt_outlet": quarters["nusselt"][-1],
        "friction_factor_outlet": quarters["friction_factor"][-1],
        # Over the second half of the pipe. Near zero, the values at the outlet are the developed ones.
        "nusselt_drift": abs(quarters["nusselt"][1] / quarters["nusselt"][-1] - 1),
        "friction_factor_drift": abs(quarters["friction_factor"][1] / quarters["friction_factor"][-1] - 1),
        **solution.extras,
        **_exchanger_values(case, solution, flux, to_nusselt),
        **_tape_values(case, point, h * to_nusselt, quarters["friction_factor"][-1]),
    }


def _exchanger_values(case: Case, solution: Solution, flux: float, to_nusselt: float) -> dict[str, float]:
    """U is on the area of the bore."""
    if case.exchanger is None:
        return {}
    tube = case.inlet.temperature, float(solution.bulk_temperature[-1])
    shell = case.exchanger.inlet_temperature, solution.extras["shell_outlet_temperature_K"]
    beside = shell[::-1] if case.exchanger.direction == "counterflow" else shell
    differences, largest = [other - own for other, own in zip(beside, tube, strict=True)], shell[0] - tube[0]
    difference = log_mean(*differences) if min(map(abs, differences)) > 1e3 * NOISE * abs(largest) else math.nan
    change = max(abs(tube[1] - tube[0]), abs(shell[1] - shell[0]))  # that of the stream with the smaller capacity
    return {
        "log_mean_difference_K": abs(difference),
        "overall_coefficient_W_m2K": flux / difference,
        "nusselt_overall": to_nusselt * flux / difference,
        "effectiveness": change / abs(largest),
        "transfer_units": change / abs(difference),
    }


def _tape_values(case: Case, point: Conditions, nusselt: float, friction: float) -> dict[str, float]:
    """Against the plain tube that takes the same pumping power, which goes as f Re^3, if that stayed laminar."""
    if (tape := case.pipe.tape) is None:
        return {}
    values = {"twist_ratio": tape.twist_ratio, "thickness_over_d": case.pipe.in_diameters(tape.thickness)}
    if tape.twist_ratio:
        reynolds = point.reynolds * math.sqrt(friction * point.reynolds / 64)
        biot = case.wall_law.coefficient * case.pipe.diameter / point.properties.conductivity
        plain = mean_nusselt(case.pipe.length_over_d / (reynolds * point.prandtl), biot)
        values |= {"plain_reynolds_at_equal_power": reynolds, "tape_gain_at_equal_power": nusselt / plain}
    return values


def log_mean(first: float, second: float) -> float:
    """The log-mean of two temperature differences; NaN unless they have the same sign."""
    if not first * second > 0:
        return math.nan
    excess = first / second - 1
    return second * excess / math.log1p(excess) if excess else second


def resolved_length(solution: Solution) -> float:
    """The x/D up to which h stands above the noise; infinite if it does so all along."""
    excess = np.abs(solution.wall_excess)
    last = np.flatnonzero(excess > NOISE * excess.max())[-1]
    return math.inf if last == len(excess) - 1 else float(solution.x_over_d[last])


def interpolate(x: Array, profiles: Array, places: Array) -> Array:
    """Piecewise cubics in ln x, the variable in which entrance flows are smooth. Skips the singular x = 0."""
    stencil, weights = _stencils(x.tobytes(), places.astype(float).tobytes())
    return np.sum(profiles[..., stencil] * weights, axis=-1)


@functools.lru_cache(maxsize=16)  # the cases of a sweep share their mesh and their stations
def _stencils(x_bytes: bytes, places_bytes: bytes) -> tuple[Indices, Array]:
    x, places = np.frombuffer(x_bytes), np.frombuffer(places_bytes)
    nodes, targets = np.log(x[1:]), np.log(np.clip(places, x[1], x[-1]))
    stencil = np.clip(np.searchsorted(nodes, targets) - 2, 0, len(nodes) - 4)[:, None] + np.arange(4)
    own, others = nodes[stencil][:, :, None], nodes[stencil][:, [[1, 2, 3], [0, 2, 3], [0, 1, 3], [0, 1, 2]]]
    return stencil + 1, np.prod((targets[:, None, None] - others) / (own - others), axis=2)


def _quadrature(ends: Array) -> tuple[Array, Array]:
    widths = np.diff(ends)[:, None]
    return (ends[:-1, None] + widths * (_GAUSS[0] + 1) / 2).ravel(), (widths * _GAUSS[1] / 2).ravel()


def running_h(case: Case, solution: Solution, ends: Array) -> Array:
    """The integral of h from the inlet, over the pipe's length, by Gauss's rule between `ends`. It ends at the mean."""
    places, weights = _quadrature(np.concatenate([[_FIRST_STRETCH], ends[ends > _FIRST_STRETCH]]))
    places = np.concatenate([[_FIRST_STRETCH], places]).clip(solution.x_over_d[1], resolved_length(solution))
    preheated = case.pipe.entry_length and case.pipe.material  # the solid carries heat upstream, so h stays finite
    weights = np.concatenate(
        [[_FIRST_STRETCH / (1 - (0 if preheated else _INLET_EXPONENT[case.heated_inlet]))], weights]
    )
    h = local_values(case, solution, places)["h_W_m2K"]
    return np.cumsum(weights * np.where(changes_sign(solution), np.nan, h)) / ends[-1]


def changes_sign(solution: Solution) -> bool:
    """Whether the wall is warmer than the bulk in one place and colder in another. In between, h is infinite."""
    excess = solution.wall_excess[solution.x_over_d >= _FIRST_STRETCH]
    return bool(min(excess.max(), -excess.min()) > 1e-3 * np.abs(excess).max())


def _entrance_length(solution: Solution) -> float:
    """Where the velocity on the axis reaches 99 % of Poiseuille's; NaN if not within the pipe."""
    x, target = solution.x_over_d, 0.99 * 2 * solution.conditions.velocity
    reached = np.flatnonzero(solution.axis_velocity >= target)
    if not len(reached) or reached[0] == 0:
        return 0.0 if len(reached) else math.nan
    places = np.linspace(x[reached[0] - 1], x[reached[0]], 50)
    return float(np.interp(target, interpolate(x, solution.axis_velocity, places), places))
