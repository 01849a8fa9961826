"""Recognising the columns of a measured table, and their units, from the headings."""

import contextlib
import enum
import functools
import itertools
import re
import unicodedata
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

from nanopipe.cases.reading import units
from nanopipe.cases.reading.shares import labelled_share

BRACKETED = re.compile(r"(.*?)\s*[(\[]((?:[^()\[\]]|\([^()]*\))*)[)\]]")
BASE_FLUID = r"(?:(?:pure|distilled|di|deioni[sz]ed)[ -])?water|h2o|di?w|(?:base|pure)[ -]?fluid"
FLUID_WORDS = "liquid|liq|fluid|nanofluid|nf|water|oil|bulk"
_PLAIN_UNITS = {"-", "–", "1", "dimensionless", "fraction"}
_PERCENT_WORDS = {"pct", "percent"}
_FILLER_WORDS = (
    "of|the|at|mean|average|avg|ave|av|measured|meas|exp|experimental|local|reading|sensor|probe|thermocouple"
)
_CHANNEL = re.compile(r"(?i)^\d{3,4}\b(?= *[<(:])|(?<![a-z])(ch|chan|channel|ai|tc|tt|ft|rtd)[ _-]?\d+(?![\d.])")
_WORD_BREAK = re.compile(r"[\s_.,:<>()\[\]*#-]+|(?<=[a-z]{2})(?=[A-Z])")
_LABEL = rf"{BASE_FLUID}|(?:(?:phi|φ) *= *)?\d[\d.,]* *(?:vol|wt)?\.? *%[^()]*?"
_LABELLED = [
    re.compile(rf"(?i)(?P<name>.+?)[ _,(-]+(?P<label>{_LABEL})\)?(?P<unit> *[(\[].*)?"),
    re.compile(r"(?P<name>.+?)[ _.]?(?P<label>\d)(?<![\d^*/-]\d)(?P<unit> *[(\[].*)?"),
]
_MOST_WORDS = 4


@dataclass(frozen=True, eq=False)
class Column:
    """`spellings` and `symbols` are patterns for the heading in lower case, without spaces or punctuation."""

    name: str
    kind: units.Kind | None  # None for text
    spellings: str
    repeats: bool = False  # several may be given, as for thermocouples
    symbols: str = ""  # spellings that mean this column only beside a unit that fits
    filler_words: str = ""  # further words to skip in the heading, such as "liquid" in "liquid density"
    instead_of: str = ""  # it is read only from a table that lacks this other column
    axis: str = ""  # "x" or "y", if it is what a digitised figure has on that axis
    takes_label: bool = False  # its heading may name a data set, as in "Nu (1 % CuO)"
    bare_celsius: bool = False  # without a unit it is read in degC, with a remark
    words: Mapping[str, float] = field(default_factory=dict)  # what a cell may hold in place of a number

    @property
    def read_as(self) -> units.Kind | None:
        """A column named volume_fraction refuses a unit such as wt%, and one named mass_fraction refuses vol%."""
        return units.BASES.get(self.name, self.kind)


class Match(enum.IntEnum):
    """How a heading was tied to its column. Where several fit one column, the lowest is taken."""

    CHOSEN = enum.auto()
    SPELT = enum.auto()
    BY_MEANING = enum.auto()


@dataclass(frozen=True)
class Heading:
    column: Column
    text: str
    unit: str | None  # None where the heading gives none
    match: Match = Match.SPELT
    label: str = ""  # of its data set
    is_unit_assumed: bool = False

    @property
    def has_unfit_unit(self) -> bool:
        return self.unit is not None and _fitting_unit(self.column, self.unit) is None


@functools.lru_cache(maxsize=4096)
def recognise(text: str, columns: tuple[Column, ...]) -> Heading | None:
    """Reads "T_in (degC)", "Tin / K", "T_in_C" and "CH1: Fluid inlet temp., avg [°C]" alike."""
    if not 0 < len(text) < 100 or not re.search(r"[^\W\d]", text):
        return None
    if labelled := labelled_share(text):  # a heading such as "wt%" is name and unit in one
        named = [column for column in columns if column.name == f"{labelled[0]}_fraction"]
        return Heading(named[0], text, text) if named else None
    heading = _as_spelt(text, columns) or _with_label(text, columns) or _by_meaning(text, columns)
    return heading or _with_unfit_unit(text, columns)


def columns_called(name: str, columns: Sequence[Column]) -> list[Column]:
    """Those that a user may mean by `name`: "flow" is a mass flow or a volume flow, as its unit will tell."""
    spelling = fold(name)
    named = [column for column in columns if fold(column.name) == spelling]
    named += [column for column in columns if re.fullmatch(column.spellings, spelling)]
    return named or [column for column in columns if spelling and re.fullmatch(column.symbols, spelling)]


def as_chosen(text: str, candidates: Sequence[Column], unit: str | None) -> Heading:
    """A heading that the user has tied to a column. Only its unit is left to find, unless that is given too."""
    given = [unit] if unit else [tail for _, tail in reversed(_splits(text)) if tail]
    for tail, column in itertools.product(given, candidates):
        if (fitting := _fitting_unit(column, tail)) is not None:
            return Heading(column, text, fitting, Match.CHOSEN)
    column = candidates[0]
    if not unit and column.kind not in (None, units.NUMBER) and (bracketed := BRACKETED.fullmatch(text)):
        unit = bracketed[2]
    return Heading(column, text, unit, Match.CHOSEN)


def _splits(text: str) -> list[tuple[str, str | None]]:
    """Each way to cut a heading into a name and a unit."""
    # NIST's saturation tables put the phase before the unit: "Density (l, kg/m3)".
    text = re.sub(r"^(.*)\(l, *", r"\1(", text)
    text = re.sub(r"^(.*)\(v, *", r"vapour \1(", text)
    splits: list[tuple[str, str | None]] = [(text, None)]
    if bracketed := BRACKETED.fullmatch(text):
        splits.append((bracketed[1], bracketed[2]))
    cuts = [cut for cut in re.finditer(r"[\s_/,]+|(?=[%°])", text) if cut.start()]
    return splits + [(text[: cut.start()], text[cut.end() :]) for cut in reversed(cuts)]


def _as_spelt(text: str, columns: tuple[Column, ...]) -> Heading | None:
    for name, unit in _splits(text):
        spelling = fold(name)
        for column in columns:
            if heading := _heading(column, spelling, unit, text):
                return heading
    return None


def _by_meaning(text: str, columns: tuple[Column, ...]) -> Heading | None:
    """Matches the heading's words in any order, skipping filler words and a logger's channel number."""
    for name, unit in _splits(text):
        for column in columns:
            for spelling in _rewordings(name, column.filler_words):
                is_clear = unit is not None or len(spelling) > 1
                if is_clear and (heading := _heading(column, spelling, unit, text)):
                    return replace(heading, match=Match.BY_MEANING)
    return None


@functools.lru_cache(maxsize=4096)
def _rewordings(name: str, filler_words: str) -> list[str]:
    words = words_of(_CHANNEL.sub(" ", name))
    words = [word for word in words if not re.fullmatch(f"{_FILLER_WORDS}|{filler_words}|", word)]
    if not 0 < len(words) <= _MOST_WORDS:
        return []
    if all(len(word) == 1 for word in words):  # "D H" is not "H D"
        return ["".join(words)]
    return ["".join(order) for order in itertools.permutations(words)]


def _with_label(text: str, columns: tuple[Column, ...]) -> Heading | None:
    labelled = tuple(column for column in columns if column.takes_label)
    for pattern in _LABELLED:
        if (parts := pattern.fullmatch(text)) and (bare := _as_spelt(parts["name"] + (parts["unit"] or ""), labelled)):
            return Heading(bare.column, text, bare.unit, Match.BY_MEANING, parts["label"].strip())
    return None


def _with_unfit_unit(text: str, columns: tuple[Column, ...]) -> Heading | None:
    """A known name with a wrong unit, like "T_in (kg)". It is recognised, so that reading it fails with a message."""
    if not (bracketed := BRACKETED.fullmatch(_splits(text)[0][0])):
        return None
    spelling = fold(bracketed[1])
    unit = bracketed[2]
    dimensioned = [kind for kind in units.KINDS if kind.unit]
    if len(spelling) == 1 and plain_unit(unit) and any(_converts(kind, unit) for kind in dimensioned):
        return None  # one letter has many meanings: "P (bar)" is no power
    named = [column for column in columns if re.fullmatch(column.spellings, spelling)]
    return Heading(named[0], text, unit) if named else None


def _heading(column: Column, spelling: str, unit: str | None, text: str) -> Heading | None:
    is_spelt = re.fullmatch(column.spellings, spelling)
    if unit is None:
        return Heading(column, text, None) if is_spelt else None
    is_symbol = spelling and re.fullmatch(column.symbols, spelling) and plain_unit(unit)
    if (is_spelt or is_symbol) and (fitting := _fitting_unit(column, unit)) is not None:
        return Heading(column, text, fitting)
    return None


@functools.lru_cache(maxsize=4096)
def plain_unit(unit: str) -> str:
    """A heading's unit in a form that a quantity may have."""
    unit = unit.strip()
    unit = unit.removeprefix("(").removesuffix(")") if unit.startswith("(") else unit.strip("[] ")
    compact = unit.lower().replace(" ", "")
    if compact in _PLAIN_UNITS:
        return ""
    if compact in _PERCENT_WORDS:
        return "%"
    if labelled_share(unit):
        return unit
    return unit.replace("_", "/", 1).replace("_", " ")


def _fitting_unit(column: Column, unit: str) -> str | None:
    if column.kind is None or column.kind is units.NUMBER:
        return "" if plain_unit(unit) == "" else None
    # "phi (wt%)" must be recognised here, so that reading it fails with a message.
    kind = units.CONCENTRATION if column.kind in units.FRACTIONS else column.kind
    return next((reading for reading in _unit_readings(kind, unit) if _converts(kind, reading)), None)


def _unit_readings(kind: units.Kind, unit: str) -> Iterator[str]:
    """An underscore divides in kg_m3 and multiplies in mPa_s. A data sheet may give one unit twice: cP (mPa s)."""
    yield plain_unit(unit)
    yield plain_unit(unit.replace("_", " "))
    twice = BRACKETED.fullmatch(unit)
    if twice and twice[1] and all(_converts(kind, each) for each in twice.groups()):
        factors = {kind.in_si(1, each) for each in twice.groups()}
        if len(factors) == 1:
            yield twice[1]


def _converts(kind: units.Kind, unit: str) -> bool:
    with contextlib.suppress(ValueError):
        return bool(kind.conversion(unit))
    return False


def words_of(text: str) -> list[str]:
    return [fold(word) for word in _WORD_BREAK.split(text)]


def fold(name: str) -> str:
    name = unicodedata.normalize("NFKC", name).lower()
    name = name.translate(str.maketrans({"φ": "phi", "δ": "d", "∆": "d", "ṁ": "m"}))
    return re.sub(r"[\s_.,/#-]", "", name)
