"""What a case file says about a test rig. The readings give the operating point, so only [pipe] is required."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated, Any, Self

from pydantic import Discriminator, Tag, ValidationError, model_validator

from nanopipe.cases.errors import InputError
from nanopipe.cases.materials.fluid import Fluid
from nanopipe.cases.reading.dotted_keys import Raw, assign, assign_all, look_up
from nanopipe.cases.reading.keys import CaseTable, KeyProblem, among, explain
from nanopipe.cases.schema.case import Case
from nanopipe.cases.schema.pipe import Pipe
from nanopipe.cases.schema.presentation import Instruments, Uncertainty
from nanopipe.cases.schema.walls import WALLS, FluxProfile, HeatFlux, Power
from nanopipe.cases.studies.study import Source, drafted, values_of_axis

_CONCENTRATION_KEYS = {"fluid.volume_fraction", "fluid.mass_fraction"}
_Flux = Annotated[
    Annotated[HeatFlux, Tag("<value>")] | Annotated[FluxProfile, Tag("<table>")],
    Discriminator(lambda value: "<table>" if isinstance(value, dict) else "<value>"),
]


class RigWall(CaseTable):
    """The keys of [wall] that can bear on readings. None of them is required."""

    type: Annotated[str, among(WALLS)] | None = None
    direction: Annotated[str, among(["counterflow", "parallel"])] | None = None
    fluid: Fluid = Fluid.model_construct()
    heat_flux: _Flux | None = None
    power: Power | None = None

    @model_validator(mode="after")
    def _has_one_load_at_most(self) -> Self:
        self.one_of("heat_flux", "power", required=False)
        return self

    @property
    def load_key(self) -> str:
        return "heat_flux" if self.power is None else "power"


class _Tables(CaseTable):
    pipe: Pipe
    fluid: Fluid = Fluid.model_construct()
    wall: RigWall = RigWall.model_construct()
    rig: Instruments = Instruments.model_construct()
    uncertainty: Uncertainty = Uncertainty.model_construct()


@dataclass(frozen=True)
class Rig:
    """A swept key holds its first value here. Whoever uses a key must see to it that it is not swept."""

    source: str  # how messages name the file
    pipe: Pipe
    fluid: Fluid
    wall: RigWall
    instruments: Instruments
    uncertainty: Uncertainty
    given: tuple[str, ...]  # each "table.key" in the file that could bear on a result
    swept: tuple[str, ...]  # the dotted keys that have several values
    data: Raw
    remarks: tuple[str, ...]  # on how its files were read

    def sweeps(self, key: str) -> bool:
        """Whether this key, a key within it or a table around it has several values."""
        return any(f"{axis}.".startswith(f"{key}.") or key.startswith(f"{axis}.") for axis in self.swept)

    def with_keys(self, keys: Raw) -> "Rig":
        """With a row's own values, by dotted key."""
        data = assign_all(self.data, keys)
        try:
            return Rig(self.source, *_checked(data), self.given, self.swept, data, self.remarks) if keys else self
        except ValidationError as error:
            raise InputError(" ".join(explain(error))) from None

    def error(self, key: str, message: str) -> InputError:
        return InputError(f"{self.source}: {key}: {message}")

    @property
    def gives_concentration(self) -> bool:
        return not _CONCENTRATION_KEYS.isdisjoint(self.given)

    @property
    def is_by_mass(self) -> bool:
        return self.fluid.mass_fraction is not None


def load_rig(source: Source, overrides: Mapping[str, Any] | None = None) -> Rig:
    with drafted(source, overrides) as draft:
        data = draft.data
        swept = []
        for key, axis in draft.axes.items():
            values = values_of_axis(key, axis)
            if "." not in key:
                raise KeyProblem(f'sweep."{key}"', 'must be a table and a key, like "inlet.reynolds".')
            data = assign(data, key, values[0])
            if len(values) > 1:
                swept.append(key)
        return Rig(draft.source, *_checked(data), _keys(data), tuple(swept), data, tuple(draft.remarks))


def _checked(data: Raw) -> tuple[Pipe, Fluid, RigWall, Instruments, Uncertainty]:
    if look_up(data, "fluid.particle") is not None and _CONCENTRATION_KEYS.isdisjoint(_keys(data)):
        data = assign(data, "fluid.volume_fraction", 0)  # the readings must then give it
    tables = _Tables.model_validate(_rig_tables(data))
    return tables.pipe, tables.fluid, tables.wall, tables.rig, tables.uncertainty


def _rig_tables(data: Raw) -> Raw:
    """Without the wall's keys that only the solver reads. A misspelt key stays, and is refused."""
    tables = {name: table for name, table in data.items() if name in _Tables.model_fields}
    for wall in WALLS.values():
        for key in wall.model_fields.keys() - RigWall.model_fields.keys():
            tables = assign(tables, f"wall.{key}", None)
    return tables


def _keys(data: Raw) -> tuple[str, ...]:
    tables = [name for name in (*Case.model_fields, "rig") if isinstance(data.get(name), dict)]
    return tuple(f"{table}.{key}" for table in tables for key in data[table])
