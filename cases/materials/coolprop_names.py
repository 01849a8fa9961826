"""What the short names of CoolProp's fitted liquids mean. Some mislead: its NaK is a salt, and its MEA is ethanol."""

import functools
import re
import tomllib
from pathlib import Path

_SPELLING = re.compile(r"INCOMP::(?P<name>\w+)(\[(?P<fraction>.+)\])?")


@functools.cache
def _catalogue() -> dict[str, tuple[str, str, list[str]]]:
    """By name: the basis of a solution's share, what the liquid is, and the names of all its fits."""
    tables = tomllib.loads(Path(__file__).with_suffix(".toml").read_text(encoding="utf-8"))
    return {
        name: (basis, liquid, names) for basis in tables for liquid, names in tables[basis].items() for name in names
    }


def meaning_of(fluid: str) -> str | None:
    """Of a name like "INCOMP::MEA[0.3]". None for a fluid that goes by its chemical name."""
    spelling = _SPELLING.fullmatch(fluid)
    if not spelling or spelling["name"] not in _catalogue():
        return None
    basis, liquid, _ = _catalogue()[spelling["name"]]
    if not spelling["fraction"]:
        return liquid
    return f"{liquid} in water, {100 * float(spelling['fraction']):g} % {basis.replace('_', ' ')}"


def other_fits_of(fluid: str) -> list[str]:
    """The names of CoolProp's other fits of the same liquid, at the same share."""
    spelling = _SPELLING.fullmatch(fluid)
    if not spelling or spelling["name"] not in _catalogue():
        return []
    this_fit = spelling["name"]
    return [fluid.replace(f"::{this_fit}", f"::{name}") for name in _catalogue()[this_fit][2] if name != this_fit]
