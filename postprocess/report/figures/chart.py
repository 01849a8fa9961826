"""The panels of an arrangement, with the look of each case and the key to it."""

import math
from collections.abc import Iterator
from typing import Any

from nanopipe.postprocess.report.drawing.sheet import Sheet
from nanopipe.postprocess.report.drawing.style import look
from nanopipe.postprocess.report.figures.arrangement import Arrangement, Curve, is_category, values_of
from nanopipe.postprocess.report.wording.labels import everyday, in_words, key_in_words
from nanopipe.postprocess.tables import Row

_MAX_LISTED = 8  # more numbers than this get a colour bar
_DASHES = ["-", "--", ":"]
_MEASURED = {"ls": "", "marker": "o", "ms": 4.5, "mfc": "none", "mew": 0.9, "zorder": 3}
_BESIDE = {"ls": "", "marker": "+", "ms": 5, "mew": 0.8, "zorder": 4}


class Chart:
    """`study` holds all the solved cases, so that a value has the same colour in every figure."""

    def __init__(
        self,
        arrangement: Arrangement,
        study: list[Row],
        markers: bool = False,
        solid: bool = False,
        sheet: Sheet | None = None,
    ) -> None:
        self.arrangement = arrangement
        self.sheet = sheet or Sheet([title for title, _ in arrangement.panels])
        self.notes = arrangement.note  # sentences that follow the caption
        self.has_counterparts = False  # simulated values that stand beside measured ones, off the curves
        self._markers = markers
        # Unless dashes stand for something else, each colour gets its own, to show curves that coincide or are in grey.
        self._is_solid = solid or arrangement.dash_key is not None
        self._looks: dict[str, dict[str, Any]] = {}
        self._dashes: dict[str, str] = {}
        self._place = {row["case"]: (axes, row) for axes, curve in self.curves() for row in curve}
        if arrangement.colour_key:
            self._choose_colours(arrangement.colour_key, study)
        if key := arrangement.dash_key:
            for value, dashes in zip(values_of(self._rows(), key), _DASHES, strict=False):
                self._dashes[repr(value)] = dashes
                self.sheet.explain(in_words({key: value}, [key]), color="0.3", linestyle=dashes)

    def curves(self) -> Iterator[tuple[Any, Curve]]:
        for axes, (_, curves) in zip(self.sheet.panels, self.arrangement.panels, strict=True):
            for curve in curves:
                yield axes, curve

    def look(self, row: Row) -> dict[str, Any]:
        colour_key = self.arrangement.colour_key
        style = self._looks[repr(row[colour_key])] if colour_key else look(0, self._markers)
        if dash_key := self.arrangement.dash_key:
            return style | {"linestyle": self._dashes[repr(row[dash_key])]}
        return style

    def mark(self, pair: Row, x: float, curve_value: float | None = None, level: float = 0) -> None:
        """Draw a measured value. If the curve has other conditions, add the value simulated at the measured ones."""
        axes, row = self._place[pair["case"]]
        colour = self.look(row)["color"]
        measured = pair["measured"] - level
        if math.isfinite(pair["uncertainty"]):
            ends = [measured - pair["uncertainty"], measured + pair["uncertainty"]]
            axes.plot([x, x], ends, color=colour, linewidth=0.6)
        axes.plot(x, measured, color=colour, **_MEASURED)
        self.sheet.explain(pair["label"], color="0.3", **_MEASURED)
        is_on_curve = curve_value is None or math.isclose(curve_value - level, pair["simulated"] - level, rel_tol=2e-3)
        if pair["basis"] != "case" or not is_on_curve:
            axes.plot(x, pair["simulated"] - level, color=colour, **_BESIDE)
            self.has_counterparts = True
            self.sheet.explain("simulated as measured", color="0.3", **_BESIDE)

    def horizontal_line(self, level: float) -> None:
        for axes in self.sheet.panels:
            axes.axhline(level, color="0.3", linewidth=0.6)

    def finish(self, x_label: str, y_label: str, caption: str, log: str = "") -> tuple[Any, str]:
        """The figure and its whole caption."""
        return self.sheet.finish(x_label, y_label, log), caption + self.notes

    def _rows(self) -> list[Row]:
        return [row for _, row in self._place.values()]

    def _choose_colours(self, key: str, study: list[Row]) -> None:
        values = values_of(study, key)
        numbers = [value for value in values if not is_category(key, value)]
        if len(numbers) > _MAX_LISTED:
            shown = [everyday(key, value)[0] for value in numbers]
            unit = everyday(key, numbers[0])[1]
            colours = self.sheet.colour_bar(shown, f"{key_in_words(key)} ({unit})" if unit else key_in_words(key))
            for value, colour in zip(numbers, colours, strict=True):
                self._looks[repr(value)] = {"color": colour, "marker": "o" if self._markers else ""}
            values = values[len(numbers) :]
        present = {repr(row[key]) for row in self._rows()}
        for index, value in enumerate(values):
            style = look(index, self._markers)
            if self._is_solid:
                style["linestyle"] = "-"
            if self._markers and all(len(curve) == 1 for _, curve in self.curves()):  # as the rows of a log are
                style["linestyle"] = ""
            self._looks[repr(value)] = style
            if repr(value) in present:
                self.sheet.explain(in_words({key: value}, [key]) or f"no {key_in_words(key)}", **style)
