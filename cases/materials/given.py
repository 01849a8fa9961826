"""What a case may give in place of a property model: a value, a polynomial, a formula or a measured table."""

import functools
from typing import Annotated, Any, Self, TypeVar

import numpy as np
from pydantic import Discriminator, Tag, model_validator

from nanopipe.cases.errors import suggest
from nanopipe.cases.formulas import Node, parse_expression
from nanopipe.cases.materials import ranges
from nanopipe.cases.materials.models import Suspension
from nanopipe.cases.reading import units
from nanopipe.cases.reading.keys import CaseTable, KeyProblem, Temperature, VolumeFraction, quantity

_VARIABLES = {"phi": "volume_fraction", "φ": "volume_fraction", "t": "temperature", "d_p": "particle_diameter"}
_LOWEST_RATIO = 0.1


class Polynomial(CaseTable):
    """The ratio to the base fluid's value, c0 + c1 phi + c2 phi^2 + ..., with phi as a fraction."""

    polynomial: tuple[Annotated[float, quantity(units.NUMBER, -1e15, 1e15)], ...]

    @model_validator(mode="after")
    def _is_a_ratio(self) -> Self:
        if not self.polynomial or abs(self.polynomial[0] - 1) > 0.05:
            raise KeyProblem("polynomial", "is the ratio to the base fluid, so it must start near 1, like [1, 2.5].")
        return self


class Formula(CaseTable):
    """The ratio to the base fluid's value, in phi (a fraction), T (kelvin) and d_p (metres), and where it holds."""

    formula: str
    volume_fraction: tuple[VolumeFraction, ...] | None = None
    temperature: tuple[Temperature, ...] | None = None

    @model_validator(mode="after")
    def _can_be_read(self) -> Self:
        try:
            _parsed(self.formula)
        except ValueError as error:
            raise KeyProblem("formula", f'"{self.formula[:80]}": {error}') from None
        for key in ("volume_fraction", "temperature"):
            if (ends := getattr(self, key)) is not None and (len(ends) != 2 or ends[0] > ends[1]):
                raise KeyProblem(key, "must list the lowest and the highest value at which the formula holds.")
        return self

    def ratio(self, name: str, mix: Suspension) -> float:
        root, used = _parsed(self.formula)
        if "particle_diameter" in used and mix.particle_diameter is None:
            raise KeyProblem("fluid.particle_diameter", f"missing, and the formula of the {name} has d_p. Add it.")
        with np.errstate(all="ignore"):
            ratio = float(root(vars(mix)))
        if not _LOWEST_RATIO < ratio < np.inf:
            raise KeyProblem(
                f"fluid.{name}.formula",
                f"gives {ratio:.4g} at phi = {mix.volume_fraction:.4g} and T = {mix.temperature:.5g} K. It must be the "
                "ratio to the base fluid, with phi as a fraction, T in kelvin and d_p in metres.",
            )
        return ratio

    def warnings(self, name: str, mix: Suspension) -> list[str]:
        subject = f"The formula of the {name.replace('_', ' ')}"
        warnings = []
        valid = {key: tuple(ends) for key, ends in self.model_dump(exclude={"formula"}, exclude_none=True).items()}
        if not ranges.inside(valid, vars(mix)):
            warnings.append(f"{subject} is used outside its range ({ranges.describe(valid)}).")
        with np.errstate(all="ignore"):
            without_particles = _parsed(self.formula)[0](vars(mix) | {"volume_fraction": 0.0})
        if not abs(without_particles - 1) <= 0.05:
            warnings.append(
                f"{subject} is not near 1 at phi = 0. Check that it is the ratio to the base fluid, with T in kelvin."
            )
        return warnings


@functools.lru_cache(maxsize=256)
def _parsed(text: str) -> tuple[Node, set[str]]:
    """The formula, and the fields of a `Suspension` that it uses."""
    used = set()

    def variable(name: str) -> Node:
        if name.lower() not in _VARIABLES:
            raise ValueError(f'"{name}" is not known. {suggest(name, ["phi", "T", "d_p"])}')
        key = _VARIABLES[name.lower()]
        used.add(key)
        return lambda inputs: inputs[key]

    return parse_expression(text, variable, "1 + 7.3*phi + 123*phi^2"), used


def _arm(value: Any) -> str:
    if not isinstance(value, dict | CaseTable):
        return "<value>"
    keys = value if isinstance(value, dict) else type(value).model_fields
    for arm in ("polynomial", "formula"):
        if arm in keys:
            return f"<{arm}>"
    return "<table>"


_Value = TypeVar("_Value")
_Table = TypeVar("_Table")
Given = Annotated[
    Annotated[_Value, Tag("<value>")]
    | Annotated[_Table, Tag("<table>")]
    | Annotated[Polynomial, Tag("<polynomial>")]
    | Annotated[Formula, Tag("<formula>")],
    Discriminator(_arm),
]
