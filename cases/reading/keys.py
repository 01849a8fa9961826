"""What the tables of a case file are built from: a strict base class, and field types that take units."""

import functools
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Annotated, Any, Self, get_args, get_origin

from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    PlainSerializer,
    ValidationError,
    ValidationInfo,
    model_validator,
)

from nanopipe.cases.errors import InputError, suggest
from nanopipe.cases.reading import units
from nanopipe.cases.reading.unknown_keys import on_unknown_key

STORED = {"stored": True}
_ENTRIES_NAMED = 3


class KeyProblem(ValueError):
    """A fault that lies in one key, named relative to the table being checked."""

    def __init__(self, key: str, message: str) -> None:
        super().__init__(message)
        self.key = key


class CaseTable(BaseModel):
    """One table of a case file."""

    model_config = ConfigDict(frozen=True, defer_build=True)

    @model_validator(mode="before")
    @classmethod
    def _refuse_unknown_keys(cls, data: Any) -> Any:
        if not isinstance(data, dict | cls):
            raise ValueError(f"must be a table, with keys from: {', '.join(cls.model_fields)}.")
        if isinstance(data, dict):
            known = cls.model_fields
            for key in data:
                if key not in known:
                    raise KeyProblem(key, on_unknown_key(key, known))
        return data

    def model_copy(self, *, update: Mapping[str, Any] | None = None, deep: bool = False) -> Self:
        """Without the values of cached properties, which pydantic would copy though they no longer hold."""
        copy = super().model_copy(update=update, deep=deep)
        for name in vars(self).keys() - type(self).model_fields.keys():
            del vars(copy)[name]
        return copy

    def one_of(self, *keys: str, required: bool = True) -> None:
        """Refuse a table that gives the same thing in two ways, or not at all."""
        given = [key for key in keys if getattr(self, key) is not None]
        if len(given) > 1:
            raise KeyProblem(given[1], f"conflicts with {given[0]}. Keep only one of {', '.join(keys)}.")
        if required and not given:
            raise KeyProblem(keys[0], f"missing. Give one of {', '.join(keys)}.")


def explain(error: ValidationError | KeyProblem | InputError) -> list[str]:
    """One line for each fault: the dotted key, what is wrong and the remedy.

    Of the faulty entries of one list, the first few are named and the others counted.
    """
    if not isinstance(error, ValidationError):
        return [f"{error.key}: {error}" if isinstance(error, KeyProblem) else str(error)]
    by_key: dict[str, list[str]] = {}
    for fault in error.errors():
        path = [str(part) for part in fault["loc"] if not str(part).startswith("<")]  # "<tag>" names a union's arm
        cause = fault.get("ctx", {}).get("error")
        if isinstance(cause, KeyProblem):
            path.append(cause.key)
        if fault["type"] == "missing":
            cause = "missing. Add it; `nanopipe init` writes an example."
        if fault["type"] == "tuple_type":
            cause = "must be a list, in square brackets."
        key = ".".join(part for part in path if not part.isdecimal())
        by_key.setdefault(key, []).append(f"{'.'.join(path)}: {cause or fault['msg'] + '.'}")
    for key, lines in by_key.items():
        if len(lines) > _ENTRIES_NAMED + 1:
            lines[_ENTRIES_NAMED:] = [f"{key}: {len(lines) - _ENTRIES_NAMED:,} more entries are wrong."]
    return [line for lines in by_key.values() for line in lines]


def parser(kind: units.Kind, low: float, high: float) -> Callable[[object], float]:
    """A function that reads a quantity and holds it between generous physical bounds."""

    def parse(value: object) -> float:
        number, unit = units.split(value, kind.example)
        result = kind.in_si(number, unit)
        if kind is units.ANGLE and not unit and number:
            raise ValueError(f'a bare {number:g} could be in degrees or radians. Write "{number:g} deg".')
        if kind is units.TEMPERATURE and not unit and number < units.LOWEST_BARE_KELVIN:
            raise ValueError(f'a bare {number:g} would mean {number:g} K. Write "{number:g} degC" for Celsius.')
        if kind in units.FRACTIONS and not unit and number > (0.1 if high <= 0.4 else high):
            meant = f', or "{number * 100:g} %" if that is meant' if number * 100 <= high * 100 else ""
            raise ValueError(
                f'a bare {number:g} would mean {number * 100:g} %. For percent write "{number:g} %"{meant}.'
            )
        if result <= 0 < low:
            raise ValueError(f"must be positive, not {value!r}. Write it like {kind.example}.")
        if not low <= result <= high:
            raise ValueError(
                f"{value!r} is outside {kind.format(low)} to {kind.format(high)}. "
                f"Check the number and its unit (a bare number is SI), as in {kind.example}."
            )
        return result

    return parse


def quantity(kind: units.Kind, low: float, high: float) -> Any:
    """Field metadata for a float that is read and written with its unit."""
    field = Field()
    shown_as = units.FRACTION if kind in units.FRACTIONS else kind  # by mass or by volume matters only in reading
    field.metadata += [
        BeforeValidator(parser(kind, low, high)),
        PlainSerializer(kind.format, when_used="json"),
        shown_as,
    ]
    return field


@functools.cache
def unit_of(table: type[CaseTable], key: str) -> units.Kind | None:
    """The kind of quantity that a dotted key holds, if it holds one."""
    return next((part for part in parts_at(table, key) if isinstance(part, units.Kind)), None)


def holds_list(table: type[CaseTable], key: str) -> bool:
    """Whether a dotted key's one value is a list, so that a list given for it is no sweep."""
    types = [part for part in parts_at(table, key) if get_origin(part) is tuple or part is float]
    return bool(types) and get_origin(types[0]) is tuple


def parts_at(table: type[CaseTable], key: str) -> Iterator[Any]:
    """All the types and metadata within the annotation of a dotted key."""
    head, _, rest = key.partition(".")
    field = table.model_fields.get(head)
    if field is None:
        return
    for part in _parts(field.rebuild_annotation()):
        if not rest:
            yield part
        elif isinstance(part, type) and issubclass(part, CaseTable):
            yield from parts_at(part, rest)


def _parts(annotation: Any) -> Iterator[Any]:
    yield annotation
    for part in (*get_args(annotation), *getattr(annotation, "metadata", ())):
        yield from _parts(part)


def choose(word: object, choices: Iterable[str], key: str | None = None) -> str:
    """The choice that `word` spells, in any letter case, with hyphens, underscores or spaces. An error names `key`."""
    spellings = {_fold(choice): choice for choice in choices}
    if _fold(str(word)) not in spellings:
        message = f"{word!r} is not known. {suggest(str(word), spellings.values())}"
        raise KeyProblem(key, message) if key else ValueError(message)
    return spellings[_fold(str(word))]


def among(choices: Iterable[str]) -> BeforeValidator:
    """Field metadata for one name out of `choices`, which may be a registry that grows later."""

    def check(word: object, info: ValidationInfo) -> object:
        # A stored result must open even where the user's own model, which it names, is not registered.
        return word if info.context == STORED else choose(word, choices)

    return BeforeValidator(check)


def _fold(word: str) -> str:
    return word.strip().lower().replace("_", "-").replace(" ", "-")


def whole_number(value: object) -> int:
    number = units.NUMBER.parse(value)
    if number < 1 or number != int(number):
        raise ValueError(f"must be a whole number from 1 up, not {value!r}.")
    return int(number)


Count = Annotated[int, BeforeValidator(whole_number)]
Length = Annotated[float, quantity(units.LENGTH, 1e-6, 1e5)]
Temperature = Annotated[float, quantity(units.TEMPERATURE, 1, 3000)]
VolumeFraction = Annotated[float, quantity(units.VOLUME_FRACTION, 0, 0.4)]
MassFraction = Annotated[float, quantity(units.MASS_FRACTION, 0, 0.4)]
Density = Annotated[float, quantity(units.DENSITY, 1e-3, 3e4)]
HeatCapacity = Annotated[float, quantity(units.HEAT_CAPACITY, 10, 1e7)]
Conductivity = Annotated[float, quantity(units.CONDUCTIVITY, 1e-4, 1e7)]
Viscosity = Annotated[float, quantity(units.VISCOSITY, 1e-7, 1e3)]
HeatTransfer = Annotated[float, quantity(units.HEAT_TRANSFER, 1e-3, 1e12)]
