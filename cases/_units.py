"""Quantities with units, to and from SI floats.

Everyday spellings are looked up in a table, which keeps start-up quick and reads "J/kg K" as engineers mean it.
Everything else goes to pint.
"""

import functools
import math
import re
import unicodedata
from dataclasses import dataclass, field
from typing import Any

ZERO_CELSIUS = 273.15

_NUMBER_AND_UNIT = re.compile(r"\s*([-+]?(?:\d[\d.,]*|[.,]\d+)(?:[eE][-+]?\d+)?)\s*(.*?)\s*", re.DOTALL)
_COMMA_AND_THREE_DIGITS = re.compile(r"[-+]?[1-9]\d{0,2},\d{3}")
# Names with small powers only: pint would otherwise evaluate any arithmetic, 9**9**9 included.
_UNIT_EXPRESSION = re.compile(r"(?:[ */()]*(?:[^\W\d]|[°%])++(?:(?:\^|\*\*)?-?\d)?)+[ )]*")


@dataclass(frozen=True, eq=False)
class Kind:
    """A kind of quantity: its SI unit, and the factors to SI of its everyday units."""

    name: str
    unit: str
    example: str
    factors: dict[str, float] = field(default_factory=dict)
    offsets: dict[str, float] = field(default_factory=dict)

    def parse(self, value: object) -> float:
        """The SI value of a number, or of text such as "6 mm". Raises ValueError with the remedy."""
        return self.in_si(*split(value, self.example))

    def in_si(self, number: float, unit: str) -> float:
        factor, offset = self.conversion(unit)
        # Rounding makes "6 mm" and 0.006 the same float, and so the same case.
        return float(f"{number * factor + offset:.12g}") + 0.0

    def format(self, value: float) -> str | float:
        """What `parse` reads back as `value`."""
        if self is FRACTION:
            return f"{value * 100:.12g} %"
        return f"{value:.12g} {self.unit}" if self.unit else value

    @functools.cache  # noqa: B019 - kinds live as long as the module
    def conversion(self, unit: str) -> tuple[float, float]:
        """The factor and offset that take `unit` to SI."""
        table = {_spelling(name): (factor, self.offsets.get(name, 0.0)) for name, factor in self.factors.items()}
        table |= {"": (1.0, 0.0), _spelling(self.unit): (1.0, 0.0)}
        spelling = _spelling(unit)
        any_case = {name.lower(): entry for name, entry in table.items()}
        if found := table.get(spelling) or _ask_pint(unit, self.unit) or any_case.get(spelling.lower()):
            return found if self.offsets else (found[0], 0.0)
        raise ValueError(f'"{unit}" is not a unit of {self.name}. Write it like {self.example}.')


def split(value: object, example: str) -> tuple[float, str]:
    """A quantity's number and the text of its unit."""
    match = _NUMBER_AND_UNIT.fullmatch(str(value)) if isinstance(value, int | float | str) else None
    if not match:
        hint = " To run several values, list them under [sweep]." if isinstance(value, list | dict) else ""
        raise ValueError(f"{value!r} is not a finite number. Write it like {example}.{hint}")
    return parse_number(match[1]), match[2]


def parse_number(text: str) -> float:
    """A finite number with a decimal point or an unambiguous decimal comma."""
    if _COMMA_AND_THREE_DIGITS.fullmatch(text):
        raise ValueError(f"{text} is ambiguous. Write {text.replace(',', '')} or {text.replace(',', '.')}.")
    try:
        number = float(text.replace(",", "."))
    except ValueError:
        raise ValueError(f"{text} is not a number. Write it without thousands separators.") from None
    if not math.isfinite(number):
        raise ValueError(f"{text[:20]} is not a finite number. Give a smaller one.")
    return number


def _spelling(unit: str) -> str:
    """One spelling for W/m^2/K, W/(m² K) and W/m2.K: all that follows the first slash divides."""
    unit = unicodedata.normalize("NFKC", unit.replace("º", "°")).replace("μ", "u").replace("°", "deg")
    numerator, slash, denominator = re.sub(r"[\s()^*·.]", "", unit).partition("/")
    return numerator + slash + denominator.replace("/", "")


def _ask_pint(unit: str, target: str) -> tuple[float, float] | None:
    unit = unicodedata.normalize("NFKC", unit).replace("−", "-").replace("·", " ")
    if len(unit) > 60 or not _UNIT_EXPRESSION.fullmatch(unit):
        return None
    unit = re.sub(r"(?<=[^\W\d])(-?\d)", r"^\1", unit)
    try:
        zero, one = (float(_registry().Quantity(number, unit).to(target).magnitude) for number in (0.0, 1.0))
    except Exception:  # pint's parser raises many kinds, its tokenizer's among them
        return None
    return one - zero, zero


@functools.cache
def _registry() -> Any:
    import pint

    try:
        return pint.UnitRegistry(cache_folder=":auto:")
    except Exception:  # an unwritable cache, or one that another rank is still writing
        return pint.UnitRegistry()


NUMBER = Kind("a plain number", "", "700")
FRACTION = Kind("a fraction", "", '"1 %" or 0.01', {"%": 0.01, "percent": 0.01})
LENGTH = Kind("length", "m", '"6 mm"', {"cm": 1e-2, "mm": 1e-3, "um": 1e-6, "nm": 1e-9, "in": 0.0254})
TEMPERATURE = Kind(
    "temperature",
    "K",
    '"25 degC" or "298.15 K"',
    {"degC": 1, "C": 1, "degF": 5 / 9, "F": 5 / 9},
    {"degC": ZERO_CELSIUS, "C": ZERO_CELSIUS, "degF": 459.67 * 5 / 9, "F": 459.67 * 5 / 9},
)
VELOCITY = Kind("velocity", "m/s", '"0.2 m/s"', {"cm/s": 1e-2, "mm/s": 1e-3})
MASS_FLOW = Kind("mass flow", "kg/s", '"5 g/s"', {"g/s": 1e-3, "kg/min": 1 / 60, "kg/h": 1 / 3600})
VOLUME_FLOW = Kind(
    "volume flow",
    "m^3/s",
    '"50 l/h"',
    {"l/s": 1e-3, "l/min": 1e-3 / 60, "l/h": 1e-3 / 3600, "ml/min": 1e-6 / 60, "m^3/h": 1 / 3600},
)
PRESSURE = Kind("pressure", "Pa", '"1 bar"', {"kPa": 1e3, "MPa": 1e6, "mbar": 1e2, "bar": 1e5, "atm": 101325})
DENSITY = Kind("density", "kg/m^3", '"998 kg/m^3"', {"g/cm^3": 1e3})
HEAT_CAPACITY = Kind("specific heat capacity", "J/kg/K", '"4182 J/kg/K"', {"kJ/kg/K": 1e3, "J/kg/degC": 1})
CONDUCTIVITY = Kind("thermal conductivity", "W/m/K", '"0.6 W/m/K"', {"W/m/degC": 1})
VISCOSITY = Kind("dynamic viscosity", "Pa s", '"1 mPa s"', {"mPa s": 1e-3, "cP": 1e-3, "kg/m/s": 1})
HEAT_FLUX = Kind("heat flux", "W/m^2", '"10 kW/m^2"', {"kW/m^2": 1e3, "W/cm^2": 1e4})
HEAT_TRANSFER = Kind("heat transfer coefficient", "W/m^2/K", '"3000 W/m^2/K"', {"kW/m^2/K": 1e3, "W/m^2/degC": 1})
EXPANSION = Kind("thermal expansion", "1/K", '"2e-4 1/K"', {"/K": 1, "1/degC": 1})
MOLAR_MASS = Kind("molar mass", "kg/mol", '"18 g/mol"', {"g/mol": 1e-3})
POWER = Kind("power", "W", '"500 W"', {"kW": 1e3})
VOLTAGE = Kind("voltage", "V", '"230 V"')
CURRENT = Kind("current", "A", '"2 A"', {"mA": 1e-3})
TEMPERATURE_DIFFERENCE = Kind("temperature difference", "K", '"0.1 K"', {"degC": 1, "C": 1, "degF": 5 / 9})

KINDS = [kind for kind in list(globals().values()) if isinstance(kind, Kind)]
