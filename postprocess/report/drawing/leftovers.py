"""Removing the figures and tables that an earlier version of a page had, and never a file of the user's own."""

import codecs
import contextlib
import csv
from collections.abc import Iterable
from pathlib import Path

from nanopipe.postprocess.report.drawing.latex import escaped
from nanopipe.postprocess.report.drawing.saving import saved_files


def remove_figures(folder: Path, names: Iterable[str]) -> None:
    """A figure that the user has restyled and saved under the same name stays."""
    for name in names:
        _remove(saved_files(folder, name)[0])


def remove_tables(folder: Path, names: Iterable[str]) -> None:
    """Ours are known by their pairs: a CSV file with a byte order mark, and a LaTeX file with the same headings."""
    for name in names:
        table, typeset = folder / f"{name}.csv", folder / f"{name}.tex"
        with contextlib.suppress(OSError, ValueError, csv.Error):
            content = table.read_bytes()
            headings = next(csv.reader(content.decode("utf-8-sig").splitlines()), [])
            if content.startswith(codecs.BOM_UTF8) and " & ".join(map(escaped, headings)) in typeset.read_text("ascii"):
                _remove([table, typeset])


def _remove(paths: Iterable[Path]) -> None:
    for path in paths:
        with contextlib.suppress(OSError):
            path.unlink()
