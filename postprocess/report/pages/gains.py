"""The page of `gains`: its verdicts, Parise's two figures, and the table of factors."""

import math
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

from nanopipe.cases.schema.conditions import conditions
from nanopipe.postprocess.comparing.equal_basis import BASES
from nanopipe.postprocess.report.drawing.document import Block, Bullets, Plot, TableBlock, Text, write_document
from nanopipe.postprocess.report.drawing.sheet import Sheet
from nanopipe.postprocess.report.drawing.style import look
from nanopipe.postprocess.report.figures.arrangement import arrange, grouped
from nanopipe.postprocess.report.figures.chart import Chart
from nanopipe.postprocess.report.wording.labels import counted, in_words
from nanopipe.postprocess.report.wording.verdicts import Entry, like_cases, notes, verdicts, warnings
from nanopipe.postprocess.results.gathering import CONCENTRATION_KEYS
from nanopipe.postprocess.tables import Row

_SYMBOLS = {"xi_p": "ξp", "xi_k": "ξk", "xi_h": "ξh", "xi_q": "ξq"}
_MAX_BARS = 24
_KINDS = {"": "", "_same_correlation": ", one correlation", "_simulated": ", simulated"}
_FRACTION_LABEL = "φ (% by volume)"
_EXPLANATION = (
    "Each ξ is the nanofluid's value over the base fluid's: pumping power (p), conductivity (k), heat transfer "
    "coefficient (h) and heat rate (q). In laminar flow Parise takes Nu = 1.98 Gz^(1/3) for the nanofluid and "
    "1.86 Gz^(1/3) for the base, whatever the wall, so his ξh is 1.065 without any particles. With one correlation "
    "for both, and in the simulation, it is 1. The verdict does not rest on his factors."
)


def readable(entries: list[Entry]) -> list[Row]:
    """The table for readers, without the factors that no case has."""
    rows = [entry.gains.columns() for entry in entries]
    headings = {
        name + suffix: symbol + kind
        for suffix, kind in _KINDS.items()
        for name, symbol in _SYMBOLS.items()
        if _has_values(rows, name + suffix)
    }
    has_settings = any(entry.setting for entry in entries)
    table = []
    for entry, row in zip(entries, rows, strict=True):
        line: Row = {"φ (%)": 100 * row["volume_fraction"]}
        if has_settings:
            line["case"] = entry.setting
        line |= {heading: round(row[column], 4) for column, heading in headings.items()}
        line["gain at the base fluid's pumping power"] = round(entry.gains.gain, 4)
        table.append(line | {"in": entry.gains.gained})
    return table


def write_gains_page(path: Path, title: str, entries: list[Entry]) -> None:
    basis = f"at equal {BASES[entries[0].gains.basis]}"
    remarks = Bullets(notes(entries) + warnings(entries), alert=True)
    sections: dict[str, Iterable[Block]] = {
        "Findings": [*map(Text, verdicts(entries)), remarks, Text(_EXPLANATION)],
        "Figures": _figures(entries, basis),
        "Factors": [TableBlock("gains", f"Gain factors {basis}.", readable(entries))],
    }
    write_document(path, f"Gains: {title}", sections, optional=["gain_at_equal_pumping_power"])


def _figures(entries: list[Entry], basis: str) -> Iterator[Block]:
    """First the gain that the verdict rests on, for all cases. Parise's figures have room for one setting."""
    if like_cases(entries):
        yield _all_gains(entries)
    setting = entries[0].setting
    shown = [entry.gains for entry in entries if entry.setting == setting]
    rows = [gains.columns() for gains in sorted(shown, key=lambda gains: gains.volume_fraction)]
    scope = f"{basis}, for {setting}." if setting else f"{basis}."
    if len(shown) < len(entries):
        scope += f" These are {len(shown)} of {len(entries)} cases; the table has all."
    if without := sum(math.isnan(row.get("xi_h_simulated", row["xi_h"])) for row in rows):
        scope += f" Factors are missing for {counted(without, 'case')}; the findings say why."
    yield Plot("gain_pumping_power", f"Gain in pumping power, {scope}", _factors(rows, ["xi_p"], "ξp"))
    figure = _factors(rows, ["xi_k", "xi_h", "xi_q"], "gain factor")
    yield Plot("gain_heat", f"Gains in k, h and heat rate, {scope}", figure)


def _all_gains(entries: list[Entry]) -> Plot:
    shown = [entry for group in like_cases(entries).values() for entry in group]
    keys = [key for key in entries[0].swept if key not in CONCENTRATION_KEYS]
    rows = [
        entry.row()
        | entry.swept
        | {"case": index, "reynolds": conditions(entry.gains.case).reynolds, "percent": 100 * (entry.gains.gain - 1)}
        for index, entry in enumerate(shown)
    ]
    gained = " or ".join(dict.fromkeys(entry.gains.gained for entry in shown))
    label = "gain at equal pumping power (%)"
    caption = f"Gain in {gained} over the base fluid at equal pumping power, on which the verdict rests."
    if len(grouped(rows, keys)) == len(rows) <= _MAX_BARS:
        figure = _bars(rows, list(entries[0].swept), label)
    else:
        chart = Chart(arrange(rows, keys), rows, markers=True)
        for axes, curve in chart.curves():
            for stretch in grouped(curve, ["regime"]):  # no line joins laminar to turbulent cases
                points = sorted((100 * row["volume_fraction"], row["percent"]) for row in stretch)
                axes.plot(*zip(*points, strict=True), **chart.look(curve[0]))
        chart.horizontal_line(0)
        figure, caption = chart.finish(_FRACTION_LABEL, label, caption)
    if without := sum(entry.gains.volume_fraction > 0 and math.isnan(entry.gains.gain) for entry in entries):
        caption += f" It is missing for {counted(without, 'case')}; the findings say why."
    return Plot("gain_at_equal_pumping_power", caption, figure)


def _bars(rows: list[Row], keys: list[str], label: str) -> Any:
    """For cases that make no curves, such as particles at one concentration. The best is at the top."""
    ordered = sorted(rows, key=lambda row: -row["percent"])
    sheet = Sheet([""], row_names=[in_words(row, keys) or "nanofluid" for row in ordered])
    sheet.panels[0].barh(range(len(rows)), [row["percent"] for row in ordered], 0.7, color=look(0)["color"], zorder=2)
    sheet.panels[0].axvline(0, color="0.3", linewidth=0.6)
    return sheet.finish(label, "")


def _factors(rows: list[Row], names: list[str], label: str) -> Any:
    sheet = Sheet()
    (axes,) = sheet.panels
    fractions = [100 * row["volume_fraction"] for row in rows]
    for index, name in enumerate(names):
        for (suffix, kind), dashes in zip(_KINDS.items(), ("-", ":", ""), strict=True):
            if not _has_values(rows, name + suffix):
                continue
            values = [row[name + suffix] for row in rows]
            style = look(index)
            is_whole_line = len(values) > 1 and not any(map(math.isnan, values))
            if dashes:  # closed forms are lines, with open markers where a line alone would hide a case
                style |= {"marker": ""} if is_whole_line else {"mfc": "none"}
            axes.plot(fractions, values, ls=dashes, label=_SYMBOLS[name] + kind, **style)
    return sheet.finish(_FRACTION_LABEL, label)


def _has_values(rows: list[Row], column: str) -> bool:
    return any(math.isfinite(row.get(column, math.nan)) for row in rows)
