"""Dotted keys: `--set` overrides and the [sweep] table."""

import contextlib
import tomllib
from typing import Any

from nanopipe.cases.reading import units
from nanopipe.cases.reading.keys import KeyProblem, choose, whole_number

type Raw = dict[str, Any]

MAX_CASES = 100_000


def assign(data: Raw, key: str, value: Any) -> Raw:
    """A copy of `data` with the dotted `key` set, or removed if `value` is None."""
    head, dot, rest = key.partition(".")
    if dot:
        inner = data.get(head)
        if value is None and not isinstance(inner, dict):
            return data
        value = assign(inner if isinstance(inner, dict) else {}, rest, value)
    return {name: entry for name, entry in (data | {head: value}).items() if entry is not None}


def assign_all(data: Raw, values: Raw) -> Raw:
    for key, value in values.items():
        data = assign(data, key, value)
    return data


def look_up(data: Any, key: str) -> Any:
    for part in key.split("."):
        data = data.get(part) if isinstance(data, dict) else None
    return data


def quantity_at(data: Raw, key: str, kind: units.Kind) -> float | None:
    """In SI. None if the key is missing or cannot be read: the case's own check reports that later."""
    with contextlib.suppress(ValueError):
        return kind.parse(look_up(data, key))
    return None


def parse_override(text: str) -> tuple[str, Any]:
    """The key and value of `key=value`. The value is TOML or else plain text; an empty one removes the key."""
    key, equals, value = text.partition("=")
    if not equals or not key.strip():
        raise KeyProblem(f"--set {text}", 'is not key=value. Write it like --set "pipe.length=2 m".')
    try:
        return key, tomllib.loads(f"value = {value}")["value"]
    except (ValueError, RecursionError):
        if value.lstrip().startswith(("[", "{")):
            raise KeyProblem(key, f'{value} is not a TOML list or table. Quote text: ["1 %", "2 %"].') from None
        return key, value.strip() or None


def is_range(value: Any) -> bool:
    return isinstance(value, dict) and not {"from", "to", "count"}.isdisjoint(value)


def flatten(sweep: Raw, prefix: str = "") -> Raw:
    """The sweep's axes by dotted key, whether or not the keys were quoted in the file."""
    axes: Raw = {}
    for key, value in sweep.items():
        if isinstance(value, dict) and not is_range(value):
            axes |= flatten(value, f"{prefix}{key}.")
        else:
            axes[prefix + key] = value
    return axes


def expand(values: Any) -> list[Any]:
    """The values of a list, or of a range { from, to, count, spacing = "linear" or "log" }."""
    if isinstance(values, list) and values:
        return values
    if not is_range(values) or set(values) - {"spacing"} != {"from", "to", "count"}:
        raise ValueError("must be a list of values, or a range like { from = 700, to = 2050, count = 10 }.")
    count = whole_number(values["count"])
    if count > MAX_CASES:
        raise ValueError(f"a count of {count:,} is above the limit of {MAX_CASES:,}. Lower it.")
    start, end, unit = _common_unit(values["from"], values["to"])
    if count == 1 and start != end:
        raise ValueError("one value cannot span a range. Raise count, or give a list.")
    shares = [index / max(count - 1, 1) for index in range(count)]
    if choose(values.get("spacing", "linear"), ["linear", "log"]) == "linear":
        numbers = [start + (end - start) * share for share in shares]
    elif min(start, end) > 0:
        numbers = [start * (end / start) ** share for share in shares]
    else:
        raise ValueError('a "log" range needs positive ends. Change from, or use "linear" spacing.')
    return [f"{number:.12g} {unit}" if unit else float(f"{number:.12g}") for number in numbers]


def _common_unit(start: Any, end: Any) -> tuple[float, float, str]:
    first, unit = units.split(start, "700")
    last, other_unit = units.split(end, "2050")
    if unit == other_unit:
        return first, last, unit
    # From "1 %" to "3 wt%", keep "wt%", so that volume_fraction can refuse a fraction by mass.
    common = other_unit if not unit or (unit in units.FRACTION.factors and other_unit) else unit
    for kind in units.KINDS:
        if kind in (units.NUMBER, units.FRACTION, units.CONCENTRATION):  # these would mix mass with volume
            continue
        with contextlib.suppress(ValueError):
            factor, offset = kind.conversion(common)
            return (kind.parse(start) - offset) / factor, (kind.parse(end) - offset) / factor, common
    raise ValueError(f"{start!r} and {end!r} are different kinds of quantity. Give both the same unit.")
