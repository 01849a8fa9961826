"""A study's figures: those whose data have changed are drawn, and the ranks share them."""

import json
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from nanopipe.postprocess.report.drawing.document import Plot
from nanopipe.postprocess.report.drawing.saving import fingerprint, save, saved_caption
from nanopipe.postprocess.report.drawing.style import styled
from nanopipe.postprocess.report.figures.catalogue import draw, figure_names
from nanopipe.postprocess.report.figures.registry import Subject
from nanopipe.postprocess.tables import csv_chunks
from nanopipe.store.folder import Store


@dataclass(frozen=True)
class FigureFiles:
    """The figures that a study shows, and those of them whose files are outdated. It can be sent to another rank."""

    subject: Subject
    folder: Path
    names: list[str]
    drawn_from: str
    outdated: list[str]

    def draw_share(self, rank: int = 0, ranks: int = 1) -> None:
        for name in self.outdated[rank::ranks]:
            if plot := draw(self.subject, name):
                with styled():
                    save(plot.figure, self.folder, name, plot.caption, self.drawn_from)

    def plots(self) -> Iterator[Plot]:
        """Once all shares are drawn. One that this rank cannot find yet, as on a network disk, is drawn again."""
        for name in self.names:
            caption = saved_caption(self.folder, name, self.drawn_from)
            if caption is not None:
                yield Plot(name, caption, None, self.drawn_from)
            elif plot := draw(self.subject, name):
                yield plot


def figure_files(store: Store, subject: Subject) -> FigureFiles:
    folder = store.path / "figures"
    names = figure_names(subject)
    drawn_from = fingerprint(_sources(store, subject))
    outdated = [name for name in names if saved_caption(folder, name, drawn_from) is None]
    return FigureFiles(subject, folder, names, drawn_from, outdated)


def _sources(store: Store, subject: Subject) -> Iterator[bytes]:
    """A case's id and its rows stand for its record."""
    for table in (subject.results.summary, subject.results.local):
        for name, column in table.items():
            yield name.encode()
            yield repr(column.tolist()).encode() if column.dtype == object else column.tobytes()
    if subject.measured:
        yield repr(subject.measured.label).encode()
        yield from csv_chunks(subject.measured.pairs)
    companions = store.plan().companions
    yield json.dumps([subject.results.swept, companions]).encode()
    for name in sorted({name for of_role in companions.values() for name in of_role.values()}):
        record = store.companions.read(name)
        yield record.solution.wall_excess.tobytes() if record and record.solution else b""
    yield repr([subject.cases_with_fields, subject.fields[0] if subject.fields else None]).encode()
