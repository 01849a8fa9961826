"""All property models side by side, for one fluid."""

import math

from nanopipe.cases.materials.fluid import PROPERTIES, Fluid, ratio_of
from nanopipe.cases.materials.models import MODELS
from nanopipe.cases.reading.keys import KeyProblem
from nanopipe.postprocess.tables import Row

OWN = "this case"
_UNITS = {"density": "kg/m^3", "conductivity": "W/m/K", "viscosity": "Pa s", "heat_capacity": "J/kg/K"}


def survey(fluid: Fluid, temperature: float, fractions: list[float]) -> list[Row]:
    """The rows of properties.csv: one for each model and concentration."""
    rows = []
    for quantity, models in MODELS.items():
        base = getattr(fluid.liquid().at(temperature), quantity)
        for model in models.values():
            for fraction in fractions:
                mix = fluid.with_volume_fraction(fraction).suspension(temperature)
                remark = "" if mix is None or fluid.is_in_range(model, mix) else "out of range"
                try:
                    ratio = ratio_of(model, mix) if mix else 1.0
                except KeyProblem as problem:
                    ratio = math.nan
                    remark = f"needs {problem.key}"
                ratio = ratio if ratio > 0 else math.nan
                names = {"quantity": quantity, "model": model.name, "volume_fraction": fraction}
                rows.append(names | {"ratio": ratio, "value": ratio * base, "unit": _UNITS[quantity], "remark": remark})
    return rows + _own_rows(fluid, temperature, fractions)


def _own_rows(fluid: Fluid, temperature: float, fractions: list[float]) -> list[Row]:
    """The case's tables and formulas, each without the others, whose ranges may be shorter."""
    rows = []
    for quantity in PROPERTIES:
        if isinstance(getattr(fluid, quantity), float | None):
            continue
        alone = fluid.model_copy(update={name: None for name in PROPERTIES if name != quantity})
        base = getattr(fluid.liquid().at(temperature), quantity)
        for fraction in fractions:
            mixed = alone.with_volume_fraction(fraction)
            mix = mixed.suspension(temperature)
            try:
                value = mixed.effective(quantity, mix) if mix else base
                remark = " ".join(mixed.warnings_on_own_properties(temperature))
            except KeyProblem:
                value = math.nan
                remark = "out of range"
            names = {"quantity": quantity, "model": OWN, "volume_fraction": fraction}
            rows.append(names | {"ratio": value / base, "value": value, "unit": _UNITS[quantity], "remark": remark})
    return rows
