"""What the user sees while a command runs."""

import re
import sys
import textwrap
from collections.abc import Iterable
from typing import Any

WIDTH = 120
_ROWS_ON_A_SCREEN = 12


def note(text: str) -> None:
    print(text, file=sys.stderr, flush=True)


def wrapped(text: str, label: str = "") -> str:
    """Lines that fit the screen, indented past the `label`. No line ends within "key = value" or before a "%"."""
    joined = re.sub(r" = | %", lambda match: match[0].replace(" ", "\0"), text)
    indent = " " * len(label)
    lines = textwrap.wrap(
        joined, WIDTH, initial_indent=label, subsequent_indent=indent, break_long_words=False, break_on_hyphens=False
    )
    return "\n".join(lines).replace("\0", " ")


def print_table(rows: list[dict[str, Any]], width: int = 250) -> None:
    from rich import box
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    from nanopipe.postprocess.report.drawing.document import cell_text

    if rows:
        table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
        for heading, value in rows[0].items():
            is_text = isinstance(value, str) and not re.fullmatch(r"[-+]\S+ %", value)
            table.add_column(Text(heading), justify="left" if is_text else "right", overflow="fold")
        for row in rows:
            table.add_row(*(Text(cell_text(row.get(heading))) for heading in rows[0]))
        Console(width=None if sys.stdout.isatty() else width).print(table)


def print_a_few(rows: list[dict[str, Any]], file: str, show_all: bool, first: int = 0) -> None:
    """A long table is cut to its `first` rows and a few of the others. The `file` holds them all."""
    from nanopipe.postprocess.tables import a_few

    shown = rows if show_all or len(rows) <= _ROWS_ON_A_SCREEN else rows[:first] + a_few(rows[first:])
    print_table(shown)
    if more := len(rows) - len(shown):
        print(f"{more} more in {file}, or with --verbose.")


def warn(warnings: Iterable[str]) -> None:
    for warning in warnings:
        note(f"warning: {warning}")


def print_cautions(shown: Iterable[str], more: int) -> None:
    for text in shown:
        note(wrapped(text, "warning: "))
    if more:
        note(f"--verbose shows {more} further warning{'s' if more > 1 else ''}.")
