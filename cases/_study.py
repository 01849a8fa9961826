"""A study: the cases of one file's sweep, all checked before any is solved."""

import itertools
import math
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

from pydantic import BeforeValidator, ValidationError

from nanopipe.cases import _units as units
from nanopipe.cases._case import Case
from nanopipe.cases._casefile import lower_keys, read_case_file
from nanopipe.cases._conditions import conditions
from nanopipe.cases._errors import InputError, suggest
from nanopipe.cases._section import KeyProblem, Section, among, explain, parser
from nanopipe.cases._sweep import MAX_CASES, Raw, assign, expand, flatten, is_range, look_up
from nanopipe.cases._walls import foreign_keys

MAX_STATIONS = 2000


def _stations(values: Any) -> tuple[float, ...]:
    listed = expand(values if isinstance(values, list | dict) else [values])
    if len(listed) > MAX_STATIONS:
        raise ValueError(f"{len(listed):,} stations are above the limit of {MAX_STATIONS:,}. List fewer.")
    return tuple(sorted(set(map(parser(units.NUMBER, 1e-3, 1e6), listed))))


class Output(Section):
    x_over_d: Annotated[tuple[float, ...], BeforeValidator(_stations)] | None = None
    fields: Annotated[str, among(["ends", "all", "none"])] = "ends"
    error_estimate: bool = True


class Presentation(Section):
    """The part of a case file that has no bearing on any solution."""

    title: str = ""
    notes: tuple[str, ...] = ()
    output: Output = Output.model_construct()


@dataclass(frozen=True)
class Study:
    name: str
    source: str  # how messages name the file
    data: Raw  # the file after overrides, without its sweep and presentation
    sweep: dict[str, list[Any]]
    presentation: Presentation
    cases: list[Case]

    def swept_values(self, case: Case) -> Raw:
        """The case's value of each swept key, in SI."""
        dump = case.model_dump() if self.sweep else {}
        return {key: look_up(dump, key) for key in self.sweep}

    def resolved(self) -> Raw:
        """A case file for the same study, in SI and with all defaults spelt out."""
        data = self.presentation.model_dump(mode="json", exclude_none=True)
        data |= self.cases[0].model_dump(mode="json", exclude_none=True)
        if "wall.type" in self.sweep:
            data["wall"] = self.data.get("wall", {}) | data["wall"]
        return data | ({"sweep": self.sweep} if self.sweep else {})


def load_study(source: str | Path | Mapping[str, Any], overrides: Mapping[str, Any] | None = None) -> Study:
    """Read a case file, a shipped study's name or a dictionary, and apply overrides by dotted key."""
    if isinstance(source, Mapping):
        name, label, folder, data = "case", "case", Path(), dict(source)
    else:
        path, data = read_case_file(source)
        name, label, folder = path.stem, str(source), path.parent
    try:
        return _build(name, label, folder, lower_keys(data), overrides or {})
    except KeyProblem as problem:
        faults = [f"{problem.key}: {problem}"]
    except ValidationError as error:
        faults = explain(error)
    except InputError as error:
        faults = [str(error)]
    raise InputError("\n".join(f"{label}: {fault}" for fault in faults))


def _build(name: str, label: str, folder: Path, data: Raw, overrides: Mapping[str, Any]) -> Study:
    overrides = lower_keys({key.replace('"', "").replace("'", ""): value for key, value in overrides.items()})
    data, axes = _override(data, overrides)
    for key in data:
        if key not in (known := [*Case.model_fields, *Presentation.model_fields, "sweep"]):
            raise KeyProblem(key, f"unknown key. Is its [table] line missing? {suggest(key, known)}")
    presentation = Presentation.model_validate({key: data.pop(key) for key in Presentation.model_fields if key in data})
    sweep = _expand_axes(axes)

    # A mesh named in the file lies beside the file; one named on the command line, in the working folder.
    folder = Path() if "mesh.file" in overrides else folder
    if isinstance(mesh_file := look_up(data, "mesh.file"), str):
        data = assign(data, "mesh.file", str((folder / mesh_file).resolve()))
    if "mesh.file" in sweep:
        sweep["mesh.file"] = [str((folder / str(file)).resolve()) for file in sweep["mesh.file"]]

    retyped = "wall.type" in sweep or "wall.type" in overrides
    cases = [_case(data, dict(zip(sweep, row, strict=True)), retyped) for row in itertools.product(*sweep.values())]
    resized = "output.x_over_d" not in overrides and any(key.startswith("pipe.") for key in overrides)
    presentation = _fit_stations(presentation, max(case.pipe.length_over_d for case in cases), resized)
    return Study(name, label, data, sweep, presentation, list(dict.fromkeys(cases)))


def _override(data: Raw, overrides: Raw) -> tuple[Raw, Raw]:
    """Split off the sweep and apply overrides: one value ends a key's sweep, a list or range starts one."""
    if not isinstance(sweep := data.get("sweep", {}), dict):
        raise KeyProblem("sweep", 'must be a table with lines like "inlet.reynolds" = [700, 1400].')
    data, axes = assign(data, "sweep", None), flatten(sweep)
    for key, value in overrides.items():
        several = isinstance(value, list) or is_range(value)
        if key == "sweep" and (value is None or isinstance(value, dict)):
            axes = flatten(value or {})
        elif key.startswith("sweep.") and value is not None:
            axes[key.removeprefix("sweep.")] = value if several else [value]
        elif key.startswith("sweep."):
            axes.pop(key.removeprefix("sweep."), None)
        elif several and key.split(".")[0] in Case.model_fields:
            axes[key] = value
        else:
            axes = {axis: values for axis, values in axes.items() if not f"{axis}.".startswith(f"{key}.")}
            data = assign(data, key, value)
    return data, axes


def _expand_axes(axes: Raw) -> dict[str, list[Any]]:
    sweep = {}
    for key, values in axes.items():
        try:
            if (table := key.split(".")[0]) not in Case.model_fields:
                raise ValueError(f'must start with a table, like "inlet.reynolds". {suggest(table, Case.model_fields)}')
            sweep[key] = expand(values)
        except ValueError as error:
            raise KeyProblem(f'sweep."{key}"', str(error)) from None
        if (count := math.prod(map(len, sweep.values()))) > MAX_CASES:
            raise KeyProblem("sweep", f"{count:,} or more cases; the limit is {MAX_CASES:,}. Split the study.")
    return sweep


def _case(data: Raw, swept: Raw, retyped: bool) -> Case:
    for key, value in swept.items():
        data = assign(data, key, value)
    if retyped:  # the keys of the file's own wall type are no mistake then
        try:
            stale = foreign_keys(data["wall"])
        except (KeyError, ValueError):
            stale = []
        data = data | {"wall": {key: value for key, value in data.get("wall", {}).items() if key not in stale}}
    case = Case.model_validate(data)
    conditions(case)
    return case


def _fit_stations(presentation: Presentation, longest: float, resized: bool) -> Presentation:
    """Refuse stations beyond the pipe, unless an override has shortened the pipe under them."""
    stations = presentation.output.x_over_d or ()
    inside = tuple(station for station in stations if station <= longest * (1 + 1e-4))
    if inside == stations:
        return presentation
    if not resized:
        raise KeyProblem("output.x_over_d", f"{stations[-1]:g} lies beyond the outlet at {longest:.6g}. Remove it.")
    output = presentation.output.model_copy(update={"x_over_d": inside or None})
    return presentation.model_copy(update={"output": output})
