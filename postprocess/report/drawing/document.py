"""A self-contained HTML page, built from a few kinds of block. Figures and tables are also saved for reuse."""

import base64
import codecs
import math
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from nanopipe.cases import atomic
from nanopipe.postprocess.report.drawing.latex import tabular
from nanopipe.postprocess.report.drawing.leftovers import remove_figures, remove_tables
from nanopipe.postprocess.report.drawing.saving import is_wide, save, saved_caption
from nanopipe.postprocess.report.drawing.style import styled
from nanopipe.postprocess.tables import csv_chunks, from_rows

_ROWS_SHOWN = 60


@dataclass(frozen=True)
class Text:
    text: str


@dataclass(frozen=True)
class Bullets:
    items: list[str]
    alert: bool = False

    def __bool__(self) -> bool:
        return bool(self.items)


@dataclass(frozen=True)
class FormulaBlock:
    latex: str
    plain: str


@dataclass(frozen=True)
class TableBlock:
    """Saved as tables/NAME.csv and .tex, if it has a name. Each row maps column headings to numbers or text."""

    name: str
    caption: str
    rows: list[dict[str, Any]]


@dataclass(frozen=True)
class Plot:
    """Saved as figures/NAME.png and .pdf."""

    name: str
    caption: str
    figure: Any  # None if it is saved already
    drawn_from: str = ""  # its fingerprint; with one, files that have the same are left as they are


@dataclass(frozen=True)
class Facts:
    """Short statements, each after its label."""

    heading: str
    items: list[tuple[str, str]]

    def __bool__(self) -> bool:
        return bool(self.items)


@dataclass(frozen=True)
class Links:
    """To files beside the page."""

    text: str
    names: list[str]


@dataclass(frozen=True)
class Fold:
    """Blocks that the reader opens with a click. A long table folds itself."""

    summary: str
    blocks: list["Block"]

    def __bool__(self) -> bool:
        return any(self.blocks)


type Block = Text | Bullets | FormulaBlock | TableBlock | Plot | Facts | Links | Fold


def write_document(
    path: Path,
    title: str,
    sections: Mapping[str, Iterable[Block]],
    optional: Collection[str] = (),
    opening: Sequence[list[Block]] = (),
) -> None:
    """Write the page, without empty lists and empty sections. A section that is a generator draws in our style.

    `optional` names the figures and tables that such a page may have. The files of those that it lacks are removed.
    `opening` holds the columns of the first screen, which stand above the contents.
    """
    import jinja2

    folder = path.parent
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).with_name("templates")),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {
        "kind": lambda block: type(block).__name__,
        "cell": cell_text,
        "typeset": _typeset,
        "is_wide": lambda plot: is_wide(folder / "figures" / f"{plot.name}.png"),
        "saved_plot": lambda plot: _save_plot(plot, folder / "figures"),
        "saved_rows": lambda grid: _save_grid(grid, folder / "tables"),
    }
    with styled():
        shown = {heading: list(filter(None, blocks)) for heading, blocks in sections.items()}
        page = environment.get_template("page.html").render(title=title, opening=opening, sections=shown)
    atomic.write(path, page)
    blocks = [block for part in (*opening, *shown.values()) for block in _unfolded(part)]
    figures = {block.name for block in blocks if isinstance(block, Plot)}
    tables = {block.name for block in blocks if isinstance(block, TableBlock) and block.rows}
    remove_figures(folder / "figures", set(optional) - figures)
    remove_tables(folder / "tables", set(optional) - tables)


def _unfolded(blocks: list[Block]) -> Iterator[Block]:
    for block in blocks:
        yield from _unfolded(block.blocks) if isinstance(block, Fold) else [block]


def cell_text(value: Any) -> str:
    if value is None:
        return ""
    if not isinstance(value, int | float):
        return str(value)
    if math.isnan(value):
        return ""
    if 1e4 <= abs(value) < 1e7:
        return f"{value:.0f}"
    return f"{value:.5g}"


def _save_plot(plot: Plot, folder: Path) -> str:
    is_saved = plot.figure is None or (plot.drawn_from and saved_caption(folder, plot.name, plot.drawn_from))
    if not is_saved:
        save(plot.figure, folder, plot.name, plot.caption, plot.drawn_from)
    return "data:image/png;base64," + base64.b64encode((folder / f"{plot.name}.png").read_bytes()).decode()


def _save_grid(grid: TableBlock, folder: Path) -> list[dict[str, Any]]:
    """Save the whole table, and return the rows that the page shows."""
    if not grid.name:
        return grid.rows
    # Without the byte order mark, Excel reads the file in the system's old code page.
    atomic.write(folder / f"{grid.name}.csv", [codecs.BOM_UTF8, *csv_chunks(from_rows(grid.rows))])
    first = grid.rows[0]
    texts = [[cell_text(row.get(heading)) for heading in first] for row in grid.rows]
    alignment = "".join("l" if isinstance(value, str) else "r" for value in first.values())
    atomic.write(folder / f"{grid.name}.tex", tabular(list(first), texts, alignment))
    return grid.rows[:_ROWS_SHOWN]


def _typeset(latex: str) -> str:
    """As MathML, which the browser sets. It goes into the page unescaped, so it must hold no text of the user's."""
    from latex2mathml.converter import convert

    return convert(latex)
