"""The headings of a laboratory log, which `reduce` and [runs] read alike."""

import contextlib
import functools
import re

from nanopipe.cases.errors import InputError
from nanopipe.cases.materials.particles import PARTICLES
from nanopipe.cases.reading import units
from nanopipe.cases.reading.dotted_keys import Raw, look_up
from nanopipe.cases.schema.pipe import Tape
from nanopipe.cases.tables.columns import FLUID_WORDS, Column, Match, recognise
from nanopipe.cases.tables.measured import Measured

_T = "(t|temp(erature)?)"
_TUBE = "(tube(side)?|inner(tube|pipe)?)?"
_SHELL = "(shell(side)?|annulus|annular|jacket)"
_FLOW = "flow(rate)?"
_VOLUME = "(vol(ume|umetric)?)?"
_STREAMS = {
    "hot": "(hot|heating)(water|fluid|oil|side|stream)?",
    "cold": "(cold|cooling)(water|fluid|oil|side|stream)?",
}
_SHARE = "(frac(tion)?|conc(entration)?|loading)"
_PARTICLE = f"((nano)?particles?|nanofluid|np|{'|'.join(PARTICLES).lower()})?"


def _end(side: str, end: str) -> str:
    return f"{_T}{side}{end}|{_T}{end}{side}|{side}{end}{_T}?|{side}{_T}{end}"


def _stream(prefix: str, side: str, letter: str = "") -> list[Column]:
    """The flow and end temperatures of one stream. `letter` is its subscript, as in T_h,in."""
    inlet = _end(side, "(i|in|inlet|entry)")
    outlet = _end(side, "(o|out|outlet|exit)")
    mass_flow = f"{side}(mass)?{_FLOW}|(mass)?{_FLOW}{side}|m(dot)?{side}"
    volume_symbols = f"[qv](dot)?{side}"
    if letter:
        inlet += f"|t{letter}(i|in)"
        outlet += f"|t{letter}(o|out)"
        mass_flow += f"|m(dot)?{letter}"
        volume_symbols += f"|[qv](dot)?{letter}"
    column = functools.partial(Column, idle_words=FLUID_WORDS, bare_celsius=bool(letter))
    volume_flow = f"{side}{_VOLUME}{_FLOW}|{_VOLUME}{_FLOW}{side}|vdot{side}"
    return [
        column(f"{prefix}mass_flow", units.MASS_FLOW, mass_flow),
        column(f"{prefix}volume_flow", units.VOLUME_FLOW, volume_flow, symbols=volume_symbols),
        column(f"{prefix}inlet_temperature", units.TEMPERATURE, inlet),
        column(f"{prefix}outlet_temperature", units.TEMPERATURE, outlet),
    ]


_OF_A_STREAM = tuple(column.name for column in _stream("", ""))
READING_COLUMNS = [
    *_stream("", _TUBE),
    Column(
        "wall_temperature",
        units.TEMPERATURE,
        rf"({_T}(w|wall|s|surf|surface)|(wall|surface){_T}?)\d*",
        repeats=True,
        idle_words="tube|pipe|outer|inner|no",
    ),
    Column("voltage", units.VOLTAGE, "v|u|voltage", symbols="volts?", idle_words="heater|supply"),
    Column("current", units.CURRENT, "i|current", symbols="amps?|amperage", idle_words="heater|supply"),
    Column("power", units.POWER, "p|(heater|electric(al)?)?power", symbols="heatinput|pel", idle_words="input|heating"),
    Column(
        "pressure_drop",
        units.PRESSURE,
        "dp|deltap|pressuredrop",
        symbols="diff(erential)?press(ure)?|press(ure)?(drop|loss|diff(erence)?)",
    ),
    *_stream("shell_", _SHELL),
    *_stream("hot_", _STREAMS["hot"], "h"),
    *_stream("cold_", _STREAMS["cold"], "c"),
    Column("volume_fraction", units.VOLUME_FRACTION, f"phi(v|vol)?|{_PARTICLE}vol(ume|umetric)?{_SHARE}"),
    Column("mass_fraction", units.MASS_FRACTION, f"phi(m|w|wt|mass)|{_PARTICLE}(mass|weight|wt){_SHARE}"),
    Column(
        "concentration", units.CONCENTRATION, f"{_PARTICLE}(conc(entration)?|loading)|{'|'.join(PARTICLES).lower()}"
    ),
    Column("arrangement", None, "(flow)?(arrangement|direction|configuration)"),
    Column("twist_ratio", None, "twist(ratio)?|hd"),  # text, since it may be "straight"
]
_ARRANGEMENTS = {"parallel": "(parallel|cocurrent|concurrent|co)(flow)?", "counterflow": "counter(current)?(flow)?"}


def arrangement_of(text: str) -> str | None:
    """Either "parallel" or "counterflow", or None if the text says neither."""
    word = re.sub(r"[\s_-]", "", text.lower())
    return next((name for name, spellings in _ARRANGEMENTS.items() if re.fullmatch(spellings, word)), None)


def twist_ratio_of(text: str) -> float | str:
    """The number, or the text as it is if it gives none."""
    with contextlib.suppress(ValueError):
        return Tape.model_validate({"twist_ratio": text}).twist_ratio
    return text


def place_hot_and_cold(table: Measured, is_tube_hotter: bool | None) -> None:
    """Renames the columns of a hot and a cold stream to the tube's and the shell's."""
    names = tuple(f"{stream}_{name}" for stream in _STREAMS for name in _OF_A_STREAM)
    present = [stream for stream in _STREAMS if any(name.startswith(f"{stream}_") for name in table.columns)]
    if not present:
        return
    in_tube = _stream_in_tube_by_choice(table)
    if in_tube is None and "inlet_temperature" in table.columns:
        if len(present) > 1 or "wall_temperature" in table.columns or "shell_inlet_temperature" in table.columns:
            set_aside(table, names, "other columns give the rig's temperatures")
            return
        in_tube = _other(present[0])
        table.remarks.append(f"{table.path}: the {present[0]} stream is taken to be the shell's.")
    if in_tube is None and len(present) == 1:
        in_tube = present[0]
    if in_tube is None:
        in_tube = "cold" if is_tube_hotter is False else "hot"
        ground = "" if is_tube_hotter is None else ", as in the case"
        table.remarks.append(
            f"{table.path}: the {in_tube} stream is taken to be in the tube{ground}. If the {_other(in_tube)} one is, "
            "give the heading of its inlet temperature with --column T_in=HEADING."
        )
    for stream, prefix in ((in_tube, ""), (_other(in_tube), "shell_")):
        for name in _OF_A_STREAM:
            if f"{stream}_{name}" in table.columns and prefix + name not in table.columns:
                table.columns[prefix + name] = table.columns.pop(f"{stream}_{name}")
                table.headings[prefix + name] = table.headings[f"{stream}_{name}"]
    set_aside(table, names, "other columns give the same")


def _stream_in_tube_by_choice(table: Measured) -> str | None:
    """Whoever says that T_in is "Hot inlet" has said where both streams are."""
    for name, heading in table.headings.items():
        own = recognise(heading.text, tuple(READING_COLUMNS))
        if heading.match is Match.CHOSEN and own and name.removeprefix("shell_") in _OF_A_STREAM:
            stream = own.column.name.partition("_")[0]
            if stream in _STREAMS:
                return _other(stream) if name.startswith("shell_") else stream
    return None


def _other(stream: str) -> str:
    return "cold" if stream == "hot" else "hot"


def choose_flow(table: Measured) -> None:
    """Of a mass flow and a volume flow, the one with the plainer heading. "Water flow" may be another stream's."""
    if "mass_flow" not in table.columns or "volume_flow" not in table.columns:
        return
    by_mass = table.headings["mass_flow"]
    by_volume = table.headings["volume_flow"]
    if by_mass.match is by_volume.match is Match.BY_MEANING:
        raise InputError(
            f'{table.path}: "{by_mass.text}" or "{by_volume.text}" may be the flow in the tube. '
            "Say which with --column flow=HEADING."
        )
    if by_volume.match < by_mass.match:
        set_aside(table, ("mass_flow",), "volume_flow is given too")
    else:
        set_aside(table, ("volume_flow",), "mass_flow is given too")


def set_aside(table: Measured, names: tuple[str, ...], reason: str) -> None:
    present = [name for name in names if name in table.columns]
    for name in present:
        del table.columns[name]
    if present:
        table.remarks.append(f"{table.path}: columns not used: {', '.join(present)}, since {reason}.")


def tube_is_hotter(data: Raw) -> bool | None:
    with contextlib.suppress(ValueError):
        tube = units.TEMPERATURE.parse(look_up(data, "inlet.temperature"))
        return tube > units.TEMPERATURE.parse(look_up(data, "wall.inlet_temperature"))
    return None
