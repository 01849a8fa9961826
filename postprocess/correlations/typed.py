"""A user's own formula for Nu or f, as a correlation."""

import inspect
from typing import Any

from nanopipe.cases.errors import InputError, suggest
from nanopipe.cases.formulas import Node, parse_expression
from nanopipe.postprocess.correlations.correlation import INPUTS, USERS_SOURCE, Correlation
from nanopipe.postprocess.fitting.user_form import with_ratios_named

_SHORT_NAMES = {"re": "reynolds", "pr": "prandtl", "phi": "volume_fraction", "gr": "grashof"}


def parse_formula(text: str, definition: str | None) -> Correlation:
    """From "Nu = ..." or "f = ...". `definition` says which Nu or f; by default local or length-mean, or apparent."""
    left, _, right = text.rpartition("=")
    used: set[str] = set()
    try:
        if left.strip().lower() not in ("", "nu", "f"):
            raise ValueError('It must start with "Nu =" or "f =".')
        root = parse_expression(
            with_ratios_named(right), lambda name: _variable(name.lower(), used), "Nu = 0.4*Re^0.5*Pr^(1/3)"
        )
    except ValueError as error:
        raise InputError(f'--formula "{text[:80]}": {error}') from None

    def formula(**inputs: Any) -> Any:
        return root(inputs)

    formula.__doc__ = text
    parameters = [inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY) for name in sorted(used)]
    formula.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    if left.strip().lower() == "f":
        predicts = "developed f" if definition == "developed" else "apparent f"
    elif "x_over_d" in used:
        predicts = "local Nu"
    else:
        predicts = f"{definition or 'length-mean'} Nu"
    return Correlation(text.strip(), formula, predicts, USERS_SOURCE, regime=None, passages=None)


def _variable(name: str, used: set[str]) -> Node:
    if name == "pe":
        used |= {"reynolds", "prandtl"}
        return lambda inputs: inputs["reynolds"] * inputs["prandtl"]
    key = _SHORT_NAMES.get(name, name)
    if key not in INPUTS:
        raise ValueError(f'"{name}" is not known. {suggest(name, ["Re", "Pr", "Pe", "Gr", "phi", *INPUTS[3:]])}')
    used.add(key)
    return lambda inputs: inputs[key]
