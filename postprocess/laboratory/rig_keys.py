"""Which keys of a case bear on a table of readings. Each of the others is named, with the reason."""

import math

from nanopipe.cases.materials.fluid import MIGRATION_SCALES, PROPERTIES
from nanopipe.cases.schema.conditions import GRAVITY
from nanopipe.cases.studies.rig import Rig
from nanopipe.postprocess.laboratory.readings import Readings

ROUND_WALLS_ONLY = "the drop across the wall is known for a round tube, but not with pipe.section"
_MEASURED = "the readings take their place"
_SOLVER_ONLY = "only a simulation needs them"
_OPERATING_POINT = ("temperature", "inlet_temperature", "reynolds", "velocity", "mass_flow", "volume_flow")
_SLOPE = ("pipe.orientation", "pipe.inclination")
_WALL = ("pipe.material", "pipe.wall_thickness", "pipe.outer_diameter")


def takes_flux_from_case(rig: Rig, readings: Readings) -> bool:
    """Whether wall.heat_flux or wall.power stands in for the heater's power."""
    key = rig.wall.load_key
    if readings.is_exchanger or readings.has("power", "heat_flux") or rig.sweeps(f"wall.{key}"):
        return False
    return getattr(rig.wall, key) is not None and rig.wall.type == "heat_flux" and not rig.sweeps("wall.type")


def unused_keys(rig: Rig, readings: Readings) -> dict[str, list[str]]:
    """The keys that are not used, by reason."""
    unused: dict[str, list[str]] = {}
    for key in rig.given:
        if reason := _why_unused(key, rig, readings):
            unused.setdefault(reason, []).append(key)
    return unused


def _why_unused(key: str, rig: Rig, readings: Readings) -> str | None:
    """None for a key that is used. A key that is not known here counts as unused, so that it is never passed over."""
    table, _, name = key.partition(".")
    if readings.has(key):
        return _MEASURED
    if key in ("pipe.diameter", "pipe.section", "pipe.length", "rig.heat_balance_limit"):
        return None
    if table == "fluid":
        return _why_fluid_key_unused(name, rig, readings)
    if table in ("inlet", "wall") and name in _OPERATING_POINT:
        return _MEASURED
    if table == "wall":
        return _why_wall_key_unused(name, rig, readings)
    if key in (*_WALL, "rig.sensors"):
        if readings.is_exchanger:
            return "U includes the wall, and is on the area of the bore"
        if key == "rig.sensors" or rig.instruments.sensors == "outside":
            return None
        return "the wall temperatures are taken as the bore's"
    if key in (*_SLOPE, "rig.static_head", "rig.tap_distance"):
        if not readings.has("pressure_drop"):
            return "the readings have no pressure drop"
        if key in _SLOPE and rig.instruments.static_head != "included":
            return "no static head is taken off the pressure drop"
        return None
    if key == "pipe.entry_length":
        return "h is on the heated length, and f on the length between the taps"
    if key == "pipe.coil":
        return "Re, Nu and f are on the bore and the length of the centre line, as in a simulation"
    if key == "pipe.tape":
        return "Re, Nu and f are on the empty tube, as in a simulation"
    return _SOLVER_ONLY


def _why_fluid_key_unused(name: str, rig: Rig, readings: Readings) -> str | None:
    if name in ("migration", *MIGRATION_SCALES):
        return _SOLVER_ONLY
    if name in ("volume_fraction", "mass_fraction") and readings.concentration:
        return _MEASURED
    if name == "temperature" and rig.fluid.temperature == "local" and not rig.sweeps("fluid.temperature"):
        return 'readings give no "local" temperatures, so properties are at the mean bulk temperature'
    return None


def _why_wall_key_unused(name: str, rig: Rig, readings: Readings) -> str | None:
    if name == "type":
        return "the columns of the readings tell the kind of rig" if rig.sweeps("wall.type") else None
    if name in ("heat_flux", "power"):
        if takes_flux_from_case(rig, readings):
            return None
        return _MEASURED if readings.has("power", "heat_flux") else "a heat balance needs one flux on a heated tube"
    if name in ("around", "uniform_around"):
        return "h is on the mean flux and the mean of the wall's sensors"
    if name in ("direction", "fluid") and not readings.is_exchanger:
        return "the readings are those of a heated tube"
    if name == "direction":
        return _MEASURED if readings.has("arrangement") and rig.sweeps("wall.direction") else None
    if name == "fluid":
        return None if readings.has("shell_mass_flow", "shell_volume_flow") else "the readings have no shell flow"
    return _SOLVER_ONLY


def refuse_unfit_case(rig: Rig, readings: Readings) -> None:
    """Raises an InputError where the case cannot tell how to reduce these readings."""
    used_axes = [axis for axis in rig.swept if not _why_unused(".".join(axis.split(".")[:2]), rig, readings)]
    if used_axes:
        axis = used_axes[0]
        raise rig.error(axis, f"is swept, but a rig has one value. Choose it: --set {axis}=VALUE")
    if rig.pipe.section and readings.is_exchanger:
        raise rig.error("pipe.section", "is not supported with an exchanger's readings. Give pipe.diameter instead.")
    if rig.pipe.section and rig.instruments.sensors == "outside":
        raise rig.error("rig.sensors", f'{ROUND_WALLS_ONLY}. Correct the readings yourself, and set it to "bore".')
    if rig.instruments.sensors == "outside" and not readings.is_exchanger and rig.pipe.material is None:
        raise rig.error("pipe.material", 'missing, though rig.sensors is "outside". Add it and pipe.wall_thickness.')
    has_particle = rig.fluid.particle is not None or readings.has("fluid.particle")
    if readings.concentration is None:
        if has_particle and not rig.gives_concentration:
            raise rig.error(
                "fluid.volume_fraction",
                "missing, and the readings have no concentration. Give it or mass_fraction, or add a column phi (%).",
            )
        return
    concentrations = {value for value in readings.table.columns[readings.concentration] if value > 0}
    if concentrations and not has_particle:
        raise rig.error("fluid.particle", "missing, though the readings give a concentration. Add it to the case.")
    fixed = [name for name in PROPERTIES if isinstance(getattr(rig.fluid, name), float)]
    if fixed and len(concentrations) > 1:
        raise rig.error(
            f"fluid.{fixed[0]}",
            "one value cannot hold for the readings' several concentrations. Give a table or a formula.",
        )


def doubts(rig: Rig, readings: Readings) -> list[str]:
    """Warnings where the case and the readings disagree, or leave open something that changes a result."""
    warnings = [*_doubts_on_the_kind_of_rig(rig, readings), *_doubts_on_the_pressure_drop(rig, readings)]
    if not readings.is_exchanger and rig.instruments.sensors is None and rig.pipe.outer > rig.pipe.diameter:
        warnings.append(
            "rig.sensors: not given, though the pipe has a wall. The wall temperatures are taken as the bore's, and "
            f"the wall ({', '.join(key for key in _WALL if key in rig.given)}) is not used. If the sensors are on its "
            f'outside, h is too low{_wall_drop(rig)}. Set rig.sensors = "outside" or "bore".'
        )
    if rig.sweeps("pipe.tape.twist_ratio") and not readings.has("twist_ratio"):
        warnings.append(
            "pipe.tape.twist_ratio: is swept, so the rows are not labelled with it. "
            "Add a column twist_ratio, or choose it: --set pipe.tape.twist_ratio=VALUE"
        )
    return [f"{rig.source}: {warning}" for warning in warnings]


def _wall_drop(rig: Rig) -> str:
    pipe = rig.pipe
    if pipe.wall_conductivity is None or pipe.section or any(rig.sweeps(key) for key in _WALL):
        return ""
    resistance = math.log(pipe.outer / pipe.diameter) / (2 * math.pi * pipe.wall_conductivity * pipe.length)
    return f": the wall takes {1000 * resistance:.2g} K for each kW"


def _doubts_on_the_kind_of_rig(rig: Rig, readings: Readings) -> list[str]:
    kind = rig.wall.type
    if kind is None or rig.sweeps("wall.type") or readings.is_exchanger == (kind == "exchanger"):
        return []
    if readings.is_exchanger:
        return [
            f'wall.type: is "{kind}", but the readings have a shell\'s temperatures. They are reduced as an '
            "exchanger's, to U and not h. Check that the case belongs to them."
        ]
    return [
        'wall.type: is "exchanger", but the readings have no shell temperatures. They are reduced as a heated '
        "tube's, to h and not U. For U, add the columns T_shell_in and T_shell_out."
    ]


def _doubts_on_the_pressure_drop(rig: Rig, readings: Readings) -> list[str]:
    if not readings.has("pressure_drop"):
        return []
    pipe = rig.pipe
    instruments = rig.instruments
    warnings = []
    is_swept = any(rig.sweeps(key) for key in _SLOPE)
    if instruments.static_head is None and (pipe.slope or is_swept):
        head_of_water = GRAVITY * (instruments.tap_distance or pipe.length)  # in kPa, at 1000 kg/m^3
        head = f"up to {head_of_water:.3g}" if is_swept else f"{head_of_water * abs(math.sin(pipe.slope)):.3g}"
        cause = "pipe.orientation is vertical" if pipe.inclination is None else "there is a pipe.inclination"
        warnings.append(
            f"rig.static_head: not given, though {cause}. The pressure drop is taken as friction "
            f"alone. If it holds the static head ({head} kPa of water), f is wrong. "
            'Set rig.static_head = "included" or "excluded".'
        )
    if instruments.tap_distance is None and (pipe.entry_length or rig.sweeps("pipe.entry_length")):
        warnings.append(
            "rig.tap_distance: not given, though there is a pipe.entry_length. The pressure drop is taken over "
            "pipe.length alone. If the taps span the entry too, f is too high. Give their distance."
        )
    return warnings
