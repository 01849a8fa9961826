"""Reading the text of a unit as an engineer means it. pint does the arithmetic, and is imported on first use.

"Btu/hr-ft2-F" is split into names with powers, and each name is looked up. Text such as "mK" has two readings, a
millikelvin or a metre times a kelvin; the one with the dimension that is asked for is taken.
"""

import functools
import itertools
import math
import re
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from nanopipe.cases.libraries import loading_libraries
from nanopipe.cases.reading.unit_names import REFUSED, RUN_TOGETHER, SYMBOLS, WORD

_LONGEST_TEXT = 60
_MOST_NAMES = 8
_MOST_RUN_TOGETHER = 3
_MOST_READINGS = 200
_DEGREES = r"(?:°|(?i:deg(?:rees?)?))[ ._]*"
_REWRITES = [
    (r"[·⋅∙•×]", "*"),
    (r"Δ(?:°|deg|degree)([CF])\b", r" delta_deg\1"),
    (rf"(?<!delta_)(?:(?:{_DEGREES})?(?i:celsius|centigrade)|{_DEGREES}[Cc]\b|oC\b)", " degC"),
    (rf"(?<!delta_)(?:(?:{_DEGREES})?(?i:fahrenheit)|{_DEGREES}[Ff]\b|oF\b)", " degF"),
    (rf"(?:{_DEGREES})?(?i:rankine)|{_DEGREES}R\b", " degR"),
    (rf"{_DEGREES}(?i:kelvins?|k)\b|\b(?i:kelvins?)\b", " K"),
    (r"(?i)\b(mm|cm|m|in|ft)(?:ch|ches)?[ ._]*(?:of )?(?:h2o|w\.?[cgs]\b\.?|aq\b|water)", r"\1_water"),
    (r"(?i)\b(mm|cm|in|ft)(?:ch|ches)?[ .]*(?:of )?(?:hg|mercury)\b", r"\1Hg"),
    (r"(?i)\b(bar|psi|[km]?pa) ?\(g\)", r"\1g"),
    (r"(?i)\b(bar|psi|[km]?pa) ?\((?:a|abs)\)", r"\1"),
    (r"(?i)\b(?:uk|imp|imperial)[ .]*gal(?:lon)?s?\b", "imperial_gallon"),
    (r"(?i)\b(?:us[ .]*gal(?:lon)?s?|gals)\b", "gal"),
    (r"(?i)\bmetric tons?\b", "tonne"),
    (r"(?i)\bper\b(?! ?cent| ?mille)", "/"),
    (r"(?i)\b(?:square|sq)[ .]+([a-z]+)|\b([a-z]+) squared\b", r"\1\g<2>2"),
    (r"(?i)\b(?:cubic|cu)[ .]+([a-z]+)|\b([a-z]+) cubed\b", r"\1\g<2>3"),
    (r" *(?:\^|\*\*) *(?:[({](-?\d)[)}]|(-?\d))", r"^\1\2"),
]
# Powers have one digit: pint would otherwise evaluate any arithmetic, 9**9**9 included.
_TERM = re.compile(r"(?P<before>[ */().-]*)(?P<name>[^\W\d]+|[%‰°])(?:\^?(?P<power>-?[1-9]))?")
# Symbols that are also two symbols run together, as in W/mK, kg/ms and Btu/lbF.
_ALSO_TWO_SYMBOLS = ("mk", "ms", "lbf")


class Unclear(ValueError):
    """Why a unit is not read, and what to write in its place."""


@dataclass(frozen=True)
class Term:
    before: str  # the operators and brackets between it and the name before
    name: str
    power: int


@functools.lru_cache(maxsize=4096)
def tidy(unit: str) -> str:
    """One spelling for each sign, temperature scale and column of liquid."""
    unit = unit.replace("º", "°").replace("˚", "°").replace("ᵒ", "°")
    unit = unicodedata.normalize("NFKC", unit).replace("μ", "u").replace("−", "-").replace("–", "-")
    unit = " ".join(unit.split())
    for pattern, replacement in _REWRITES:
        unit = re.sub(pattern, replacement, unit)
    return unit.strip()


def terms_of(unit: str) -> list[Term]:
    """The names in a unit, with their powers. Empty if the text is anything but names and operators."""
    text = re.sub(r"^1 ?/", "/", tidy(unit)).rstrip(" .)")
    if len(text) > _LONGEST_TEXT:
        return []
    matches = list(_TERM.finditer(text))
    if "".join(match[0] for match in matches) != text or len(matches) > _MOST_NAMES:
        return []
    return [Term(match["before"], match["name"], int(match["power"] or 1)) for match in matches]


def refuse_unclear_names(unit: str) -> None:
    for term in terms_of(unit):
        for pattern, reason in REFUSED.items():
            if re.fullmatch(pattern, term.name) or re.fullmatch(pattern, f"{term.name}{term.power}"):
                raise Unclear(reason)


def factor_to(unit: str, target: str, any_case: bool = False) -> float | None:
    """The factor from `unit` to the SI unit `target`, or None if it has no reading of that dimension."""
    terms = terms_of(unit)
    meanings = [_meanings(term, any_case) for term in terms]
    if not terms or math.prod(map(len, meanings)) > _MOST_READINGS:
        return None
    factors = []
    for reading in itertools.product(*meanings):
        for expression in _groupings(terms, reading):
            if (factor := _ask_pint(expression, target)) is not None:
                factors.append(factor)
    if factors and not math.isclose(min(factors), max(factors)):
        raise Unclear(
            "it can be read in two ways. Mind the capitals (m is milli, M mega), and put spaces between units"
        )
    return factors[0] if factors else None


def _meanings(term: Term, any_case: bool) -> list[str]:
    """All that one name with its power can stand for, in pint's terms."""
    name = term.name
    readings = [[meaning] for meaning in _symbols(name, any_case)]
    if not readings and WORD.fullmatch(name.lower()):
        readings = [[name.lower()]]
    elif not readings and "_" in name.strip("_"):  # pint's own full names, such as short_ton, leave no doubt
        readings = [[name]]
    elif not _symbols(name, any_case=True) or name.lower() in _ALSO_TWO_SYMBOLS:
        readings += [parts for parts in _run_together(name, any_case, _MOST_RUN_TOGETHER) if len(parts) > 1]
    # In "Wm-2" the power belongs to the last symbol alone.
    return [" * ".join(f"({part})" for part in parts) + f" ** {term.power}" for parts in readings]


@functools.lru_cache(maxsize=4096)
def _symbols(name: str, any_case: bool) -> list[str]:
    """A name in mixed case, like "mW", is taken as written. With `any_case`, "mw" and "MW" may be either unit."""
    is_one_case = name.islower() or name.isupper()
    if name in SYMBOLS and not (any_case and is_one_case):
        return [SYMBOLS[name]]
    if any_case:
        return [meaning for symbol, meaning in SYMBOLS.items() if symbol.lower() == name.lower()]
    return []


def _run_together(name: str, any_case: bool, most: int) -> Iterator[list[str]]:
    """Each way to cut a name such as "kgK" into at most `most` symbols."""
    for symbol in sorted(RUN_TOGETHER):
        start, rest = name[: len(symbol)], name[len(symbol) :]
        if start != symbol and not (any_case and start.lower() == symbol.lower()):
            continue
        if not rest:
            yield [SYMBOLS[symbol]]
        elif most > 1:
            for others in _run_together(rest, any_case, most - 1):
                yield [SYMBOLS[symbol], *others]


def _groupings(terms: list[Term], reading: tuple[str, ...]) -> set[str]:
    """In "J/kg K" all that follows the slash divides, and in "N/m2 s" only the next name or bracket does."""
    all_divide, next_divides = "1", "1"
    after_slash, in_dividing_bracket = False, False
    for term, meaning in zip(terms, reading, strict=True):
        has_slash = "/" in term.before
        after_slash = after_slash or has_slash
        if ")" in term.before:
            in_dividing_bracket = False
        if has_slash and "(" in term.before:
            in_dividing_bracket = True
        all_divide += f" {'/' if after_slash else '*'} ({meaning})"
        next_divides += f" {'/' if has_slash or in_dividing_bracket else '*'} ({meaning})"
    return {all_divide, next_divides}


@functools.lru_cache(maxsize=4096)
def _ask_pint(expression: str, target: str) -> float | None:
    registry = _registry()
    try:
        return float(registry.Quantity(registry.parse_expression(expression)).to(target).magnitude)
    except Exception:  # pint's parser raises many kinds, its tokenizer's among them
        return None


@functools.cache
def _registry() -> Any:
    with loading_libraries():
        import pint

    try:
        return pint.UnitRegistry(cache_folder=":auto:")
    except Exception:  # an unwritable cache, or one that another rank is still writing
        return pint.UnitRegistry()
