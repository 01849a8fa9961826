"""What became of a case, as JSON data."""

import functools
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from nanopipe.cases.materials.liquids import Properties
from nanopipe.cases.reading.keys import STORED, CaseTable
from nanopipe.cases.schema.case import Case
from nanopipe.cases.schema.conditions import Conditions
from nanopipe.cases.solution.profiles import Solution

_MOST_TABLES = 1000


@dataclass(frozen=True)
class Record:
    """A case with its solution, or with the cause of its failure."""

    case: Case
    solution: Solution | None
    failure: str = ""
    seconds: float = 0.0
    errors: dict[str, float] | None = None  # its own estimate, if it was refined to a tolerance

    def to_json(self) -> dict[str, Any]:
        tables = {name: _table_as_json(name, getattr(self.case, name)) for name in Case.model_fields}
        data = {**vars(self), "case": tables}
        if self.solution is not None:
            data["solution"] = {name: _plain(value) for name, value in vars(self.solution).items()}
        return data

    @classmethod
    def from_json(cls, data: dict[str, Any], tables: dict[str, CaseTable] | None = None) -> Self:
        """Records that are read with the same `tables` share those of their cases, and so are read faster."""
        values: dict[str, Any] = dict(data, case=_case_from(data["case"], {} if tables is None else tables))
        if data["solution"]:
            values["solution"] = _solution_from(data["solution"])
        return cls(**values)


@functools.lru_cache(maxsize=_MOST_TABLES)  # the cases of a sweep share their tables
def _table_as_json(name: str, table: Any) -> dict[str, Any]:
    """As a part of a case: for a table on its own, pydantic would first have to build another schema."""
    return Case.model_construct(**{name: table}).model_dump(mode="json", exclude_none=True, include={name})[name]


def _case_from(data: dict[str, Any], tables: dict[str, CaseTable]) -> Case:
    if len(tables) > _MOST_TABLES:
        tables.clear()
    texts = {name: f"{name} {data[name]!r}" for name in data}
    case = Case.model_validate({name: tables.get(text, data[name]) for name, text in texts.items()}, context=STORED)
    tables.update({text: getattr(case, name) for name, text in texts.items()})
    return case


def _plain(value: Any) -> Any:
    if isinstance(value, Conditions | Properties):
        return {name: _plain(getattr(value, name)) for name in value.__slots__}
    return value.tolist() if isinstance(value, np.ndarray) else value


def _solution_from(data: dict[str, Any]) -> Solution:
    values: dict[str, Any] = {
        name: np.array(value) if isinstance(value, list) else value for name, value in data.items()
    }
    properties = Properties(**data["conditions"]["properties"])
    point = Conditions(**data["conditions"] | {"properties": properties})
    values.update(conditions=point, warnings=tuple(data["warnings"]))
    return Solution(**values)
