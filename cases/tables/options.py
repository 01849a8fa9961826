"""What a user may say about a table, where the file leaves it open."""

from collections.abc import Mapping
from dataclasses import dataclass

from nanopipe.cases.errors import InputError

type Choices = tuple[tuple[str, str], ...]  # pairs of a column's name and its heading in the file

IGNORE = "ignore"  # in place of a column's name, for a heading that is not to be read
ALL = "all"  # in place of a data set's name, to take them as one


@dataclass(frozen=True)
class ReadOptions:
    decimal: str | None = None  # "." or ","
    sheet: str | None = None
    columns: Choices = ()
    data_set: str | None = None

    @property
    def chosen(self) -> Choices:
        return tuple((name, heading) for name, heading in self.columns if name != IGNORE)

    @property
    def ignored(self) -> list[str]:
        return [heading for name, heading in self.columns if name == IGNORE]

    def __post_init__(self) -> None:
        if self.decimal not in (None, ".", ","):
            raise InputError(f'decimal: {self.decimal!r} is no decimal mark. Give "." or ",".')


def choices_from(columns: object) -> Choices:
    """From a mapping of names to a heading, a column's number, or a list of those."""
    if columns is None:
        return ()
    if not isinstance(columns, Mapping):
        raise InputError('columns: must be a table of names and headings, like { viscosity = "Visc. (cP)" }.')
    pairs = []
    for name, given in columns.items():
        for heading in given if isinstance(given, list | tuple) else [given]:
            if not isinstance(heading, str | int) or not str(heading).strip():
                raise InputError(f"columns.{name}: {heading!r} is no heading. Give it in quotes, or its number.")
            pairs.append((str(name), str(heading)))
    return tuple(pairs)
