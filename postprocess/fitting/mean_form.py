"""The plain power law of the mean Nu, as a paper would print it."""

import numpy as np

from nanopipe.cases.arrays import Array
from nanopipe.postprocess.fitting.forms import Form, Prediction, factor_text, variance_inflation
from nanopipe.postprocess.tables import Table, length, varies

MEAN_SYMBOLS = {
    "reynolds": ("Re", r"\mathrm{Re}"),
    "prandtl": ("Pr", r"\mathrm{Pr}"),
    "volume_fraction": ("(1 + phi)", r"(1 + \phi)"),
    "length_over_d": ("(L/D)", "(L/D)"),
    "twist_ratio": ("(H/D)", "(H/D)"),
}
# Of variables that move together the first is kept. Pr comes last: in most sweeps it only follows the concentration.
_PREFERENCE = ["volume_fraction", "reynolds", "length_over_d", "twist_ratio", "prandtl"]
_LARGEST_INFLATION = 10


def mean_power_law(points: Table) -> Form | None:
    """Nu = C Re^a Pr^b (1 + phi)^c (L/D)^d (H/D)^e, with only the variables that vary and can be told apart."""
    names = [name for name in _PREFERENCE if name in points and varies(points[name])]
    logarithms = {name: _logarithm(name, points) for name in names}
    kept: list[str] = []
    for name in names:
        if variance_inflation(logarithms, name, kept) < _LARGEST_INFLATION:
            kept.append(name)
    if "prandtl" in kept[1:] and not _last_is_determined([logarithms[name] for name in kept], points["observed"]):
        kept.remove("prandtl")  # it varied too little, and would only take up the form's misfit
    if not kept:
        return None
    free = [name for name in MEAN_SYMBOLS if name in kept]

    def logarithm(table: Table) -> Prediction:
        design = np.array([np.ones(length(table)), *(_logarithm(name, table) for name in free)])
        return lambda values: [np.log(values["coefficient"]), *(values[f"exponents.{name}"] for name in free)] @ design

    def formula(values: dict[str, float], latex: bool) -> str:
        text = f"{values['coefficient']:.5g}"
        for name in free:
            plain, typeset = MEAN_SYMBOLS[name]
            text += factor_text(typeset if latex else plain, values[f"exponents.{name}"], latex)
        return text

    start = {"coefficient": 1.0} | {f"exponents.{name}": 0.0 for name in free}
    details = {"quantity": "mean Nu", "moves_with_the_others": [name for name in names if name not in kept]}
    return Form(logarithm, start, {"coefficient"}, formula, details=details, further=("length_over_d",))


def _last_is_determined(logarithms: list[Array], observed: Array) -> bool:
    """Whether the 95 % interval of the last variable's exponent excludes 0."""
    from scipy.special import stdtrit

    design = np.array([np.ones(len(observed)), *logarithms]).T
    freedom = len(observed) - design.shape[1]
    if freedom < 1:
        return False
    inverse = np.linalg.pinv(design)
    exponents = inverse @ np.log(observed)
    scatter = np.linalg.norm(design @ exponents - np.log(observed)) / np.sqrt(freedom)
    return bool(abs(exponents[-1]) > stdtrit(freedom, 0.975) * scatter * np.linalg.norm(inverse[-1]))


def _logarithm(name: str, points: Table) -> Array:
    return np.log1p(points[name]) if name == "volume_fraction" else np.log(points[name])
