"""Quantities with units, to and from SI floats.

Everyday spellings are looked up in a table, which keeps start-up quick and reads "J/kg K" as engineers mean it.
Other units are put together from the names that an engineer uses, and what is unclear is refused with the reason.
"""

import functools
import math
import re
from dataclasses import dataclass, field

from nanopipe.cases.reading.shares import basis_of, labelled_share
from nanopipe.cases.reading.unit_text import Unclear, factor_to, refuse_unclear_names, tidy

ZERO_CELSIUS = 273.15
LOWEST_BARE_KELVIN = 200  # a lower temperature without a unit was probably meant in degC

_NUMBER_AND_UNIT = re.compile(r"\s*([-+]?(?:\d[\d.,]*|[.,]\d+)(?:[eE][-+]?\d+)?)\s*(.*?)\s*", re.DOTALL)
_COMMA_AND_THREE_DIGITS = re.compile(r"[-+]?[1-9]\d{0,2},\d{3}")


@dataclass(frozen=True, eq=False)
class Kind:
    """A kind of quantity: its SI unit, and the factors to SI of its everyday units."""

    name: str
    unit: str
    example: str
    factors: dict[str, float] = field(default_factory=dict)
    offsets: dict[str, float] = field(default_factory=dict)
    mistaken_for: dict[str, str] = field(default_factory=dict)  # another quantity's SI unit, and what to say then

    def parse(self, value: object) -> float:
        """The SI value of a number, or of text such as "6 mm". Raises ValueError with the remedy."""
        return self.in_si(*split(value, self.example))

    def in_si(self, number: float, unit: str) -> float:
        factor, offset = self.conversion(unit)
        # Rounding makes "6 mm" and 0.006 the same float, and so the same case.
        return float(f"{number * factor + offset:.12g}") + 0.0

    def format(self, value: float) -> str | float:
        """What `parse` reads back as `value`."""
        if self in FRACTIONS:
            return f"{value * 100:.12g} %"
        return f"{value:.12g} {self.unit}" if self.unit else value

    @functools.cache  # noqa: B019 - kinds live as long as the module
    def conversion(self, unit: str) -> tuple[float, float]:
        """The factor and offset that take `unit` to SI."""
        try:
            found = self._look_up(unit) or self._work_out(unit)
        except Unclear as reason:
            raise ValueError(f'"{unit}" is not a unit of {self.name}: {reason}.') from None
        if found is None:
            raise ValueError(f'"{unit}" is not a unit of {self.name}. Write it like {self.example}.')
        return found

    def _look_up(self, unit: str, any_case: bool = False) -> tuple[float, float] | None:
        wanted = _spelling(unit)
        for name, factor in ({"": 1.0, self.unit: 1.0} | self.factors).items():
            spelling = _spelling(name)
            if spelling == wanted or (any_case and spelling.lower() == wanted.lower()):
                return factor, self.offsets.get(name, 0.0)
        return None

    def _work_out(self, unit: str) -> tuple[float, float] | None:
        """As it is written, if that makes sense, and else with no regard to capitals."""
        everyday = self._look_up(unit, any_case=True)
        if everyday and unit.isupper():  # "ML/MIN" says nothing of mega or milli
            return everyday
        refuse_unclear_names(unit)
        if self.offsets:  # a point on a temperature scale is no product of units
            return everyday
        factor = factor_to(unit, self.unit)
        if factor and everyday and factor > 1e6 * everyday[0]:
            raise Unclear("a capital M is mega, a million. Write a small m for milli")
        if factor is None and everyday:
            return everyday
        if not factor:
            factor = factor_to(unit, self.unit, any_case=True)
        if factor:
            return factor, 0.0
        for other_unit, reason in self.mistaken_for.items():
            if factor_to(unit, other_unit, any_case=True):
                raise Unclear(reason)
        return None


@dataclass(frozen=True, eq=False)
class Concentration(Kind):
    """A share of a mixture. Its unit may say whether it is by mass or by volume, and must then agree with `basis`."""

    basis: str | None = None  # None where either will do

    def _work_out(self, unit: str) -> tuple[float, float] | None:
        basis = basis_of(unit)
        if basis == "mass" and self.basis == "volume":
            raise Unclear("it counts by mass. Give it as mass_fraction, or convert it to a share by volume")
        if basis == "volume" and self.basis == "mass":
            raise Unclear("it counts by volume. Convert it to a share by mass, or give particles as volume_fraction")
        if labelled := labelled_share(unit):
            return labelled[1], 0.0
        return super()._work_out(unit)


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
    numerator, slash, denominator = re.sub(r"[\s()^*.]|(?<=\w)-(?=\s*[^\W\d])", "", tidy(unit)).partition("/")
    return numerator + slash + denominator.replace("/", "")


NUMBER = Kind("a plain number", "", "700")
_PERCENT = {"%": 0.01, "percent": 0.01}
FRACTION = Kind("a fraction", "", '"1 %" or 0.01', _PERCENT)
VOLUME_FRACTION = Concentration("volume fraction", "", '"1 %" or 0.01', _PERCENT, basis="volume")
MASS_FRACTION = Concentration("mass fraction", "", '"1 %" or 0.01', _PERCENT, basis="mass")
CONCENTRATION = Concentration("concentration", "", '"1 vol%" or "1 wt%"', _PERCENT)
FRACTIONS = (FRACTION, VOLUME_FRACTION, MASS_FRACTION, CONCENTRATION)
BASES = {"volume_fraction": VOLUME_FRACTION, "mass_fraction": MASS_FRACTION}  # the two keys of a concentration
MESH_UNITS = {"m": 1.0, "cm": 1e-2, "mm": 1e-3, "um": 1e-6, "in": 0.0254}  # in which a user's mesh may be drawn
LENGTH = Kind("length", "m", '"6 mm"', MESH_UNITS | {"nm": 1e-9})
TEMPERATURE = Kind(
    "temperature",
    "K",
    '"25 degC" or "298.15 K"',
    {"degC": 1, "C": 1, "degF": 5 / 9, "F": 5 / 9, "degR": 5 / 9, "R": 5 / 9, "mK": 1e-3, "millikelvin": 1e-3},
    {"degC": ZERO_CELSIUS, "C": ZERO_CELSIUS, "degF": 459.67 * 5 / 9, "F": 459.67 * 5 / 9},
)
_DEGREE = math.pi / 180
ANGLE = Kind("angle", "rad", '"30 deg"', {"deg": _DEGREE, "degree": _DEGREE, "degrees": _DEGREE})
VELOCITY = Kind("velocity", "m/s", '"0.2 m/s"', {"cm/s": 1e-2, "mm/s": 1e-3})
MASS_FLOW = Kind(
    "mass flow",
    "kg/s",
    '"5 g/s"',
    {"g/s": 1e-3, "kg/min": 1 / 60, "kg/h": 1 / 3600},
    mistaken_for={"m^3/s": "it is a volume flow. Give it as volume_flow"},
)
VOLUME_FLOW = Kind(
    "volume flow",
    "m^3/s",
    '"50 l/h"',
    {
        "l/s": 1e-3,
        "l/min": 1e-3 / 60,
        "l/h": 1e-3 / 3600,
        "ml/min": 1e-6 / 60,
        "m^3/h": 1 / 3600,
        "lpm": 1e-3 / 60,
        "lph": 1e-3 / 3600,
    },
    mistaken_for={"kg/s": "it is a mass flow. Give it as mass_flow"},
)
# On a pressure gauge, kg and lb stand for their weights.
_WEIGHT_PER_AREA = {"kg/cm^2": 98066.5, "lb/in^2": 6894.757293168}
PRESSURE = Kind(
    "pressure", "Pa", '"1 bar"', {"kPa": 1e3, "MPa": 1e6, "mbar": 1e2, "bar": 1e5, "atm": 101325, **_WEIGHT_PER_AREA}
)
_PER_MOLE = "it is per mole. Give it per mass, as NIST's WebBook does if you choose kg/m3 and kJ/kg"
DENSITY = Kind("density", "kg/m^3", '"998 kg/m^3"', {"g/cm^3": 1e3}, mistaken_for={"mol/m^3": _PER_MOLE})
HEAT_CAPACITY = Kind(
    "specific heat capacity",
    "J/kg/K",
    '"4182 J/kg/K"',
    {"kJ/kg/K": 1e3, "J/kg/degC": 1},
    mistaken_for={"J/mol/K": _PER_MOLE},
)
CONDUCTIVITY = Kind("thermal conductivity", "W/m/K", '"0.6 W/m/K"', {"W/m/degC": 1, "W/K/m": 1})
VISCOSITY = Kind(
    "dynamic viscosity",
    "Pa s",
    '"1 mPa s"',
    {"mPa s": 1e-3, "cP": 1e-3, "kg/m/s": 1},
    mistaken_for={"m^2/s": "it is a kinematic viscosity. Multiply by the density, and give mPa s"},
)
CONSISTENCY = Kind("consistency", "Pa s^n", '"0.02 Pa s^n"', {"mPa s^n": 1e-3, "Pa s": 1, "mPa s": 1e-3})
SHEAR_RATE = Kind("shear rate", "1/s", '"100 1/s"', {"/s": 1, "1/sec": 1})
TIME = Kind("time", "s", '"0.5 s"', {"ms": 1e-3})
KINEMATIC_VISCOSITY = Kind("kinematic viscosity", "m^2/s", '"1 mm^2/s"', {"mm^2/s": 1e-6, "cSt": 1e-6})
HEAT_FLUX = Kind("heat flux", "W/m^2", '"10 kW/m^2"', {"kW/m^2": 1e3, "W/cm^2": 1e4})
HEAT_TRANSFER = Kind("heat transfer coefficient", "W/m^2/K", '"3000 W/m^2/K"', {"kW/m^2/K": 1e3, "W/m^2/degC": 1})
INTERFACE_RESISTANCE = Kind("interface resistance", "m^2*K/W", '"1e-8 m^2*K/W"')
EXPANSION = Kind("thermal expansion", "1/K", '"2e-4 1/K"', {"/K": 1, "1/degC": 1})
MOLAR_MASS = Kind("molar mass", "kg/mol", '"18 g/mol"', {"g/mol": 1e-3})
POWER = Kind("power", "W", '"500 W"', {"kW": 1e3})
VOLTAGE = Kind("voltage", "V", '"230 V"')
CURRENT = Kind("current", "A", '"2 A"', {"mA": 1e-3})
TEMPERATURE_DIFFERENCE = Kind("temperature difference", "K", '"0.1 K"', {"degC": 1, "C": 1, "degF": 5 / 9, "F": 5 / 9})

KINDS = [kind for kind in list(globals().values()) if isinstance(kind, Kind)]
