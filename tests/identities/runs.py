"""Running a case through the public API, and holding two numbers against each other.

A case is a dictionary by dotted key, with its numbers in SI.
"""

import json
import math
import warnings
from dataclasses import dataclass

import numpy as np

import nanopipe

ITERATIONS = 1e-5  # what the iterations leave in any result: docs/ratios.md
LAMINAR_SOLVERS, TURBULENT_SOLVERS = 0.003, 0.01  # between a marched and an axisymmetric tube: docs/verification.md
NUSSELT, HEAT, PRESSURE = "nusselt_mean", "heat_rate_W", "pressure_drop_Pa"
ERROR_BARS = {NUSSELT: "nusselt_mean_error", HEAT: "heat_rate_error", PRESSURE: "pressure_drop_error"}
QUANTITIES = {NUSSELT: "nusselt", HEAT: "heat_rate", PRESSURE: "pressure_drop"}  # as the effects' columns name them
FLOW_RATES = ["inlet.reynolds", "inlet.velocity", "inlet.mass_flow", "inlet.volume_flow"]


def has(case, key):
    """Whether the case gives this key, or any in the table of this name."""
    return any(f"{own}.".startswith(f"{key}.") for own in case)


def without(case, *keys):
    return {own: value for own, value in case.items() if not any(has([own], key) for key in keys)}


def at_flow(case, key, value):
    return without(case, *FLOW_RATES) | {f"inlet.{key}": value}


def load(case, sweep=None):
    tables = {"sweep": sweep} if sweep else {}
    for key, value in case.items():
        *names, last = key.split(".")
        table = tables
        for name in names:
            table = table.setdefault(name, {})
        table[last] = value
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        return nanopipe.load(tables)


def case_file(case):
    return "\n".join(f"{key} = {json.dumps(value)}" for key, value in sorted(case.items()))


class NotSolved(Exception):
    def __init__(self, case, message):
        super().__init__(message)
        self.case = case


class Row(dict):
    """A row of the summary, with its `case` and its `local` table. A column that it lacks is empty."""

    def __init__(self, case, results, index):
        super().__init__({name: column[index] for name, column in results.summary.items()})
        self.case = case
        local = results.local
        self.local = {name: column[local["case"] == self["case"]] for name, column in local.items()}
        if self["status"] != "ok":
            raise NotSolved(case, self["failure"])

    def __missing__(self, name):
        return math.nan

    def or_zero(self, name):
        return float(np.nan_to_num(self[name]))

    def error_bar(self, column):
        return self.or_zero(ERROR_BARS[column])

    @property
    def is_marched(self):
        return math.isfinite(self["hottest_wall_temperature_K"])


class Runs:
    """Each case has a result folder of its own, so it is solved once, and never as another's neighbour."""

    def __init__(self, folder):
        self._folder, self._folders, self._results = folder, {}, {}

    def row(self, case, *, error_bars=True, baseline=False):
        # A model that is swept, if only over one value, spares the four solves of the band of property models.
        sweep = {"fluid.conductivity_model": [case.get("fluid.conductivity_model", "maxwell")]} if baseline else None
        (row,) = self._run(case | {"output.error_estimate": error_bars, "output.baseline": baseline}, sweep, case)
        return row

    def swept(self, case, key, values):
        """A row for each value, without error bars."""
        rest = without(case, key) | {"output.error_estimate": False, "output.baseline": False}
        return self._run(rest, {key: values}, [rest, key, values])

    def _run(self, case, sweep, solved):
        folder = self._folders.setdefault(json.dumps(solved, sort_keys=True), self._folder / str(len(self._folders)))
        name = folder, case["output.error_estimate"], case["output.baseline"]
        if name not in self._results:
            study = load(case | {"output.fields": "none"}, sweep)
            self._results[name] = nanopipe.run(study, folder, report=False, quiet=True)
        return [Row(case, self._results[name], index) for index in range(len(self._results[name].summary["case"]))]


@dataclass(frozen=True)
class Check:
    """`found` must lie within `tolerance` of `expected`, or both be empty. `rows` are the runs that they come from."""

    what: str
    found: float
    expected: float
    tolerance: float
    rows: tuple

    @property
    def holds(self):
        both_empty = math.isnan(self.found) and math.isnan(self.expected)
        return both_empty or abs(self.found - self.expected) <= self.tolerance

    def __str__(self):
        return f"{self.what}: {self.found:.7g} against {self.expected:.7g}, where {self.tolerance:.2g} is allowed"


def close(what, found, expected, share, *rows):
    """A check with a relative tolerance."""
    return Check(what, float(found), float(expected), float((share + ITERATIONS) * abs(expected)), rows)


def axial_diffusion(column, *rows):
    """What diffusion along the pipe and upstream of it may change: twice the runs' own estimates.

    Unless the flux is given, the heat rate changes too, by no more than h does.
    """
    quantities = {QUANTITIES[column]}
    if column == HEAT and rows[0].case["wall.type"] != "heat_flux":
        quantities.add("nusselt")
    names = ["parabolic_equations", "no_upstream_conduction"]
    columns = [f"{name}_effect_on_{quantity}" for name in names for quantity in quantities]
    return 2 * sum(max(abs(row.or_zero(name)) for row in rows) for name in columns)


def limits_of_marching(column, ours, theirs):
    """They count if only one of the two is marched. Either solver gives a given flux its heat rate."""
    if ours.is_marched == theirs.is_marched:
        return 0.0
    is_given = column == HEAT and ours.case["wall.type"] == "heat_flux"
    between_solvers = 0 if is_given else LAMINAR_SOLVERS if theirs["regime"] == "laminar" else TURBULENT_SOLVERS
    return between_solvers + axial_diffusion(column, ours, theirs)


def same_results(what, ours, theirs, *, allowed=0.0, other_inlet=False):
    """Mean Nu, heat rate and pressure drop agree within both error bars.

    With `other_inlet`, heat can pass upstream in only one of the two.
    """
    for column in ERROR_BARS:
        share = ours.error_bar(column) + theirs.error_bar(column) + allowed
        share += axial_diffusion(column, ours, theirs) if other_inlet else limits_of_marching(column, ours, theirs)
        yield close(f"{what}, {column}", ours[column], theirs[column], share, ours, theirs)
