"""How keys, values and errors are worded for readers."""

from collections.abc import Iterable, Mapping
from typing import Any

from nanopipe.cases._case import Case
from nanopipe.cases._section import unit_of
from nanopipe.cases._units import FRACTION, ZERO_CELSIUS

_SYMBOLS = {
    "fluid.volume_fraction": "φ",
    "inlet.reynolds": "Re",
    "inlet.temperature": "T_in",
    "pipe.tape.twist_ratio": "H/D",
    "inlet.volume_flow": "flow",
}
# By SI unit: the unit that people use, and its factor and offset from SI.
_EVERYDAY = {"K": ("°C", 1, -ZERO_CELSIUS), "m^3/s": ("l/h", 3.6e6, 0), "kg/s": ("g/s", 1e3, 0)}


def everyday(key: str, value: Any) -> tuple[Any, str]:
    """A case key's SI value in its everyday unit."""
    kind = unit_of(Case, key)
    if kind is None or not isinstance(value, int | float):
        return value, ""
    if kind is FRACTION:
        return 100 * value, "%"
    if kind.unit == "m" and not key.endswith("length"):
        return (1e9 * value, "nm") if "particle" in key else (1e3 * value, "mm")
    unit, factor, offset = _EVERYDAY.get(kind.unit, (kind.unit.replace("^2", "²").replace("^3", "³"), 1, 0))
    return factor * value + offset, unit


def symbol(key: str) -> str:
    return _SYMBOLS.get(key, key if key.endswith((".temperature", ".type", ".model")) else key.removeprefix("fluid."))


def value_text(key: str, value: Any) -> str:
    value, unit = everyday(key, value)
    return f"{value:.5g} {unit}".strip() if isinstance(value, float) else str(value)


def describe(row: Mapping[str, Any], keys: Iterable[str]) -> str:
    """Such as "φ = 1 %, Re = 700"."""
    return ", ".join(f"{symbol(key)} = {value_text(key, row[key])}" for key in keys)


def percent(fraction: float | None, signed: bool = False) -> str:
    if fraction is None or fraction != fraction:
        return "n/a"
    value, sign = 100 * fraction, "+" if signed else ""
    return f"{value:{sign}.0f} %" if abs(value) >= 9.95 else f"{value:{sign}#.2g} %"


def span(values: Any, unit: str = "") -> str:
    values = [value for value in values if value == value]
    if not values:
        return "undefined"
    low, high = (f"{value:.0f}" if abs(value) >= 1e3 else f"{value:.4g}" for value in (min(values), max(values)))
    return f"{low if low == high else f'{low} to {high}'} {unit}".strip()


def counted(count: Any, noun: str) -> str:
    return f"{count} {noun}{'' if count == 1 else 'es' if noun.endswith('sh') else 's'}"
