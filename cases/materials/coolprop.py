"""Base fluids from CoolProp, which is imported only when one of them is used."""

import contextlib
import ctypes
import functools
import math
import os
import re
import sys
from collections.abc import Iterator
from dataclasses import astuple, replace
from typing import Any

from nanopipe.cases.errors import InputError
from nanopipe.cases.libraries import loading_libraries
from nanopipe.cases.materials.coolprop_names import meaning_of, other_fits_of
from nanopipe.cases.materials.liquids import GLYCOL_MOLAR_MASSES, Liquid, Properties
from nanopipe.cases.reading.dotted_keys import Raw, look_up
from nanopipe.cases.reading.keys import choose
from nanopipe.cases.reading.units import ZERO_CELSIUS

HEAT_TRANSFER_FLUIDS = {
    "therminol-vp1": "INCOMP::TVP1",
    "therminol-66": "INCOMP::T66",
    "syltherm-800": "INCOMP::S800",
    "dowtherm-q": "INCOMP::DowQ",
    "solar-salt": "INCOMP::NaK",
}
LIQUIDS = ["water", *GLYCOL_MOLAR_MASSES, *HEAT_TRANSFER_FLUIDS]  # that have a name of nanopipe's own
# CoolProp has no freezing point for these. The salt's is where it starts to crystallise.
_FREEZING = {"therminol-vp1": 12 + ZERO_CELSIUS, "solar-salt": 238 + ZERO_CELSIUS}
_NO_LIQUIDS = re.compile("Example.*|Food.*|Ice.*|Air")
_SOLUTION = re.compile(r"(?P<name>\w+)(-(?P<percent>\d+(\.\d+)?) ?%|\[(?P<fraction>0?\.\d+)\])")
_QUICK_IMPORT = "COOLPROP_DISABLE_SUPERANCILLARIES_ENTIRELY"
_NEAR_CRITICAL = 0.98  # beyond this share of its critical temperature, a fluid is too compressible for the solver


@contextlib.contextmanager
def _quick_and_quiet() -> Iterator[None]:
    """The setting saves seconds. CoolProp announces it from C++, which only the file descriptor can silence."""
    was_set = _QUICK_IMPORT in os.environ
    os.environ.setdefault(_QUICK_IMPORT, "1")
    sys.stdout.flush()
    flush_c_streams = functools.partial(ctypes.CDLL(None).fflush, None)  # into a pipe or a file, C keeps a buffer
    flush_c_streams()
    output = os.dup(1)
    try:
        with open(os.devnull, "w") as nowhere:  # noqa: PTH123
            os.dup2(nowhere.fileno(), 1)
        yield
    finally:
        flush_c_streams()
        os.dup2(output, 1)
        os.close(output)
        if not was_set:
            del os.environ[_QUICK_IMPORT]


@functools.cache
@loading_libraries()
def _library() -> Any:
    with _quick_and_quiet():
        from CoolProp import CoolProp

        CoolProp.get_global_param_string("FluidsList")
    return CoolProp


def _listed(what: str) -> list[str]:
    return _library().get_global_param_string(what).split(",")


@functools.cache
def coolprop_name(word: str) -> str | None:
    """The one spelling under which a case holds this fluid, or None if CoolProp does not have it."""
    backend, _, name = word.strip().lower().rpartition("::")
    if backend in ("", "heos"):
        for fluid in _listed("FluidsList"):
            aliases = [fluid, *_library().get_aliases(fluid)]
            if name in (alias.lower() for alias in aliases):
                return "water" if fluid == "Water" else fluid
    if backend not in ("", "incomp"):
        return None
    share = ""
    fluids = _listed("incompressible_list_pure")
    if solution := _SOLUTION.fullmatch(name):
        name = solution["name"]
        fraction = float(solution["fraction"] or float(solution["percent"]) / 100)
        share = f"[{fraction:.10g}]"
        fluids = _listed("incompressible_list_solution")
    own_names = {fluid: short for short, fluid in HEAT_TRANSFER_FLUIDS.items()}
    for fluid in fluids:
        if fluid.lower() == name and not _NO_LIQUIDS.fullmatch(fluid):
            spelling = f"INCOMP::{fluid}{share}"
            return own_names.get(spelling, spelling)
    return None


def on_liquid_names(data: Raw, axes: Raw) -> list[str]:
    """What CoolProp's names in a case file mean. They are taken as typed, since a case holds NaK as solar-salt."""
    remarks = []
    for key in ("fluid.base", "wall.fluid.base"):
        words = axes.get(key, [look_up(data, key)])
        for word in words if isinstance(words, list) else []:
            if isinstance(word, str) and (meaning := _meaning(word)):
                remarks.append(f'{key}: "{word}" is CoolProp\'s name for {meaning}.')
    return remarks


def _meaning(word: str) -> str | None:
    try:
        choose(word, LIQUIDS)
    except ValueError:
        name = coolprop_name(word) or ""
        return meaning_of(HEAT_TRANSFER_FLUIDS.get(name, name))
    return None  # nanopipe's own names say what they mean, and need no slow import of CoolProp


@functools.cache
def coolprop_liquid(name: str, pressure: float) -> Liquid:
    """Above boiling it is the saturated liquid, as water is. Raises ValueError if it cannot serve."""
    liquid = _liquid(name, pressure)
    other_fits = []
    for other in other_fits_of(HEAT_TRANSFER_FLUIDS.get(name, name)):
        with contextlib.suppress(ValueError):  # it covers other shares, or this version of CoolProp lacks it
            other_fits.append(_liquid(other, pressure))
    return replace(liquid, other_fits=tuple(other_fits))


def _liquid(name: str, pressure: float) -> Liquid:
    fluid = HEAT_TRANSFER_FLUIDS.get(name, name)
    is_fitted = fluid.startswith("INCOMP::")
    temperature_key = "T" if is_fitted else "T|liquid"

    @functools.lru_cache(maxsize=1024)
    def evaluate(temperature: float) -> Properties:
        state = temperature_key, temperature, "P", max(pressure, 1.001 * _vapour_pressure(fluid, temperature))
        where = f"{name} at {temperature - ZERO_CELSIUS:.4g} degC"
        remedy = "Give your own properties in fluid.base."
        try:
            properties = Properties(*(_library().PropsSI(key, *state, fluid) for key in "DCLV"))
        except ValueError as error:
            cause = str(error).partition(" : PropsSI")[0].strip(" .")
            raise InputError(f"CoolProp cannot give the properties of {where} ({cause}). {remedy}") from None
        # A fit that is missing comes out as 0, or as exactly 1 where it is of a logarithm.
        if not all(0 < value < math.inf and value != 1 for value in astuple(properties)):
            raise InputError(f"CoolProp lacks a property of {where}. {remedy}")
        return properties

    liquid = Liquid(name, evaluate, (_constant("Tmin", fluid), _constant("Tmax", fluid)))
    liquid = _with_limits_of_fit(liquid, fluid, pressure) if is_fitted else _with_phase_limits(liquid, pressure)
    try:
        liquid.at(sum(liquid.known) / 2)
    except InputError as error:
        raise ValueError(str(error)) from None
    return liquid


def _constant(key: str, fluid: str) -> float:
    return _library().PropsSI(key, "T", 0, "P", 0, fluid)


def _vapour_pressure(fluid: str, temperature: float) -> float:
    """Zero where a fit gives none: below the temperature at which it counts, and for many fits at all."""
    try:
        return _library().PropsSI("P", "T", temperature, "Q", 0, fluid)
    except ValueError:
        return 0.0


def _with_limits_of_fit(liquid: Liquid, fluid: str, pressure: float) -> Liquid:
    from scipy.optimize import brentq

    low, high = liquid.known
    freezing = _FREEZING.get(liquid.name)
    with contextlib.suppress(ValueError):  # only solutions have one
        if low <= (of_solution := _constant("T_freeze", fluid)) < high:
            freezing = of_solution
            low = of_solution + 1e-6
    boiling = None
    if _vapour_pressure(fluid, high) > pressure:
        boiling = brentq(lambda temperature: _vapour_pressure(fluid, temperature) - pressure, low, high)
    is_unknown = not _vapour_pressure(fluid, high) and liquid.name != "solar-salt"  # which decomposes before it boils
    return replace(liquid, known=(low, high), freezing=freezing, boiling=boiling, may_boil_unnoticed=is_unknown)


def _with_phase_limits(liquid: Liquid, pressure: float) -> Liquid:
    library = _library()
    state = library.AbstractState("HEOS", liquid.name)
    if pressure <= (lowest := state.trivial_keyed_output(library.iP_triple)):
        raise ValueError(f"{liquid.name} is never a liquid below {lowest / 1e5:.3g} bar. Raise fluid.pressure.")
    freezing = state.Ttriple()
    with contextlib.suppress(ValueError):  # few have a melting line
        freezing = state.melting_line(library.iT, library.iP, pressure)
    boiling = None
    if pressure < state.p_critical():
        boiling = library.PropsSI("T", "P", pressure, "Q", 0, liquid.name)
    low, high = liquid.known
    known = max(low, freezing) + 0.01, min(high, _NEAR_CRITICAL * state.T_critical())
    return replace(
        liquid, known=known, freezing=freezing, boiling=boiling, molar_mass=state.molar_mass(), may_be_a_gas=True
    )
