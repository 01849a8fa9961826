"""Which figures a study has, and drawing one of them."""

from nanopipe.cases.errors import InputError
from nanopipe.postprocess.report.drawing.document import Plot
from nanopipe.postprocess.report.drawing.style import styled
from nanopipe.postprocess.report.figures import along, fields, fluid, further_physics, means
from nanopipe.postprocess.report.figures.registry import FIGURES, Subject

_IN_ORDER = [module.__name__ for module in (along, further_physics, means, fluid, fields)]


def figure_names(subject: Subject) -> list[str]:
    """In the order of the report."""
    if not subject.rows:
        return []
    figures = sorted(FIGURES.values(), key=lambda item: _IN_ORDER.index(item.draw.__module__))
    return [item.name for item in figures if item.is_shown(subject)]


def draw(subject: Subject, name: str) -> Plot | None:
    """One of `figure_names`. None if its data turn out to be damaged."""
    with styled():
        drawn = FIGURES[name].draw(subject)
    if drawn is None:
        return None
    figure, caption = drawn
    return Plot(name, caption, figure)


def draw_on_request(subject: Subject, name: str) -> Plot:
    names = figure_names(subject)
    if name not in names:
        raise InputError(f'These results have no figure "{name}". They have: {", ".join(names) or "none"}.')
    plot = draw(subject, name)
    if plot is None:
        raise InputError(f'The files behind the figure "{name}" are damaged. `nanopipe report` names them.')
    return plot
