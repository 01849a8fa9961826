"""The pipe and the fluid of a case file, for work that needs no inlet or wall."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from nanopipe.cases._fluid import Fluid
from nanopipe.cases._pipe import Pipe
from nanopipe.cases._presentation import Uncertainty
from nanopipe.cases._section import KeyProblem, Section
from nanopipe.cases._study import Source, drafted
from nanopipe.cases._sweep import assign, expand


class _Tables(Section):
    pipe: Pipe
    fluid: Fluid = Fluid.model_construct()
    uncertainty: Uncertainty = Uncertainty.model_construct()


@dataclass(frozen=True)
class Rig:
    name: str
    pipe: Pipe
    fluid: Fluid
    uncertainty: Uncertainty
    needs_concentration: bool  # the case file sweeps it, so the readings must say which


def load_rig(source: Source, overrides: Mapping[str, Any] | None = None) -> Rig:
    with drafted(source, overrides) as draft:
        data = {key: value for key, value in draft.data.items() if key in _Tables.model_fields}
        concentrations = {"fluid.volume_fraction", "fluid.mass_fraction"} & set(draft.axes)
        for key, values in draft.axes.items():
            if key in concentrations:
                data = assign(data, key, 0)
            elif key.startswith("fluid.") or key in ("pipe.diameter", "pipe.length"):
                raise KeyProblem(key, f"is swept, but a rig has one value. Choose it: --set {key}=VALUE")
            elif key.startswith("pipe."):
                data = assign(data, key, expand(values)[0])
        tables = _Tables.model_validate(data)
        return Rig(draft.name, tables.pipe, tables.fluid, tables.uncertainty, bool(concentrations))
