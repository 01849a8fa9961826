"""Sharing a sweep's cases among colours, dashes and panels, so that none is left out."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from nanopipe.cases.errors import listed
from nanopipe.postprocess.report.wording.labels import in_words, is_named, key_in_words, span
from nanopipe.postprocess.results.gathering import CONCENTRATION_KEYS, DOTTED_FLOW_KEYS
from nanopipe.postprocess.tables import Row, grouped_by

MAX_PANELS = 12
MAX_DASHES = 3
_NOMINAL_FLOW = 1.12  # logged flows within this factor were meant to be the same

type Curve = list[Row]


@dataclass(frozen=True)
class Arrangement:
    colour_key: str | None
    dash_key: str | None
    panels: list[tuple[str, list[Curve]]]  # with their titles
    note: str = ""  # for the caption


def grouped(rows: list[Row], keys: Sequence[str]) -> list[list[Row]]:
    return list(grouped_by(rows, lambda row: repr([row[key] for key in keys])).values())


def values_of(rows: list[Row], key: str) -> list[Any]:
    """Numbers in rising order, and then names in the order of the sweep."""
    values = [group[0][key] for group in grouped(rows, [key])]
    numbers = sorted(value for value in values if not is_category(key, value))
    return numbers + [value for value in values if is_category(key, value)]


def is_category(key: str, value: Any) -> bool:
    """A name, or the gap in a case that lacks the key."""
    return is_named(key, value) or value != value


def arrange(
    rows: list[Row], swept_keys: Sequence[str], along: Sequence[str] = (), dashes: bool = True, compact: bool = False
) -> Arrangement:
    """A curve joins the cases that differ only in the keys `along` the axis.

    Colour goes to the concentration where the other keys then fit into panels; if `compact`, to whichever key
    leaves the fewest panels.
    """
    keys = [key for key in swept_keys if key not in along and len(grouped(rows, [key])) > 1]
    curves = grouped(rows, keys)
    if not keys:
        return Arrangement(None, None, [("", curves)])
    names = [key for key in keys if any(is_category(key, row[key]) for row in rows)]
    candidates = sorted(keys, key=lambda key: (key not in CONCENTRATION_KEYS, key not in names))
    if compact:
        candidates.sort(key=lambda key: -len(values_of(rows, key)))
    for colour_key in candidates:
        if len(keys) > 1 and len(values_of(rows, colour_key)) > len(curves) / 2:
            continue  # its values hardly recur, as in a log, so colours would group nothing
        few = [key for key in names if key != colour_key and len(values_of(rows, key)) <= MAX_DASHES]
        for dash_key in [None, *few] if dashes else [None]:
            panel_keys = [key for key in keys if key not in (colour_key, dash_key)]
            panels = grouped(rows, panel_keys)
            # In a log every row has conditions of its own, and a panel for each would compare nothing.
            if len(panels) <= min(MAX_PANELS, len(curves) / 2):
                titled = [(in_words(panel[0], panel_keys), grouped(panel, keys)) for panel in panels]
                return Arrangement(colour_key, dash_key, titled)
    return _crowded(rows, keys, names)


def _crowded(rows: list[Row], keys: list[str], names: list[str]) -> Arrangement:
    """Panels for names and for ranges of Re, in which several curves may have one colour."""
    colour_key = min(keys, key=lambda key: (key not in CONCENTRATION_KEYS, key not in names))
    panel_keys: list[str] = []
    for key in names:
        if key != colour_key and len(grouped(rows, [*panel_keys, key])) <= MAX_PANELS:
            panel_keys.append(key)
    kinds = grouped(rows, panel_keys)
    by_flow = any(key in DOTTED_FLOW_KEYS and key != colour_key for key in keys)
    panels = []
    unlike: set[str] = set()
    for kind in kinds:
        curves = grouped(kind, keys)
        room = max(1, min(MAX_PANELS // len(kinds), len(curves) // 2))
        for members in _by_reynolds(curves, room) if by_flow else [curves]:
            cases = [row for curve in members for row in curve]
            title = [in_words(kind[0], panel_keys)] if panel_keys else []
            if by_flow:
                title.append(f"Re = {span(row['reynolds'] for row in cases)}")
            panels.append((", ".join(title), members))
            for alike in grouped(cases, [colour_key]):
                unlike.update(key for key in keys if len(grouped(alike, [key])) > 1)
    note = ""
    if unlike:
        note = (
            f" Cases of one colour in a panel differ in {listed([key_in_words(key) for key in keys if key in unlike])}."
        )
    return Arrangement(colour_key, None, panels, note)


def _by_reynolds(curves: list[Curve], room: int) -> list[list[Curve]]:
    """The curves in at most `room` ranges of Re, each as narrow as that allows."""
    width = _NOMINAL_FLOW
    while True:
        ranges: list[list[Curve]] = []
        for curve in sorted(curves, key=lambda curve: curve[0]["reynolds"]):
            if ranges and curve[0]["reynolds"] <= width * ranges[-1][0][0]["reynolds"]:
                ranges[-1].append(curve)
            else:
                ranges.append([curve])
        if len(ranges) <= room:
            return ranges
        width **= 1.3
