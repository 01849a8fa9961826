"""Naming some of a sweep's cases, by the swept values that set them apart from the rest."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from nanopipe.cases.errors import listed
from nanopipe.postprocess.fitting.fits import ALL_CASES
from nanopipe.postprocess.report.wording.labels import symbol, values_text
from nanopipe.postprocess.tables import Table, distinct

MAX_SENTENCES = 6  # on one subject; with more groups of cases than this, one sentence gives the range over them all


def name_subset(cases: Table, rows: Any, swept_keys: Sequence[str], by_regime: bool = True) -> str:
    """Such as "laminar flow, wall.type = heat_flux". `rows` is a mask over `cases`."""
    if rows.all():
        return ALL_CASES
    parts = []
    peers = np.ones(len(rows), dtype=bool)
    if by_regime:
        regimes = distinct(cases["regime"][rows])
        peers = np.isin(cases["regime"], regimes)
        if not peers.all():
            parts.append(f"{listed(regimes)} flow")
    for key in swept_keys:
        values = distinct(cases[key][rows])
        if values and len(values) < len(distinct(cases[key][peers])):
            parts.append(f"{symbol(key)} = {values_text(key, values, 'or')}")
    if parts:
        return ", ".join(parts)
    groups = [f"{group:g}" for group in distinct(cases["group"][rows])]
    return f"group {listed(groups)}"


def differences(cases: Table, swept_keys: Sequence[str]) -> list[str]:
    """What makes the cases unlike: the regime, and the swept keys whose values differ from group to group."""
    found = ["regime"] if len(distinct(cases["regime"])) > 1 else []
    for key in swept_keys:
        values_by_group: dict[tuple[str, float], set[str]] = {}
        for regime, group, value in zip(cases["regime"], cases["group"].tolist(), cases[key].tolist(), strict=True):
            values_by_group.setdefault((regime, group), set()).add(repr(value))
        variants = {(regime, frozenset(values)) for (regime, _), values in values_by_group.items()}
        if len(variants) > len({regime for regime, _ in variants}):
            found.append(symbol(key))
    return found
