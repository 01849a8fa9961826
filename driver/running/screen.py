"""The text that a command ends on: the answer on one screen, or with --verbose every finding and warning."""

from collections.abc import Sequence

from nanopipe.parallel.console import WIDTH, print_cautions, print_table, warn, wrapped
from nanopipe.postprocess.correlations.catalogue import CORRELATIONS
from nanopipe.postprocess.fitting.fits import Fit
from nanopipe.postprocess.report.wording.answer import answer_of
from nanopipe.postprocess.report.wording.findings import Analysis, findings
from nanopipe.postprocess.report.wording.labels import percent


def print_findings(analysis: Analysis, verbose: bool) -> None:
    if verbose:
        warn(analysis.warnings)
        print(closing_summary(analysis), end="\n\n")
        return
    answer = answer_of(analysis)
    print(wrapped(answer.title), end="\n\n")
    print_table(answer.table, WIDTH)
    if answer.table_note:
        print(answer.table_note)
    print("", *map(wrapped, answer.sentences), sep="\n")
    if answer.refit:
        print()
        _print_labelled(answer.refit)
    if answer.trust:
        print("\nHow far to trust it")
        _print_labelled(answer.trust, indent="  ")
    print()
    print_cautions(answer.cautions, answer.more_cautions)


def _print_labelled(rows: Sequence[tuple[str, str]], indent: str = "") -> None:
    for label, text in rows:
        print(wrapped(text, indent + label.ljust(3 + max(len(label) for label, _ in rows))))


def closing_summary(analysis: Analysis) -> str:
    lines = [analysis.results.title, "", *findings(analysis), "", *fit_lines(analysis.fits)]
    for comparison in analysis.published:
        row = comparison.row()
        correlation = CORRELATIONS[row["name"]]
        remark = f" ({row['remark']})" if row["remark"] else ""
        lines.append(
            f"{correlation.source}: worst {percent(row['worst_deviation'])}, mean {percent(row['mean_deviation'])}"
            f"{remark}\n  {correlation.equation}"
        )
    return "\n".join(lines)


def fit_lines(fits: list[Fit]) -> list[str]:
    lines = []
    for fit in fits:
        errors = f"worst {percent(fit.max_error)}, mean {percent(fit.mean_error)}"
        if fit.holdout_max_error is not None:
            errors += f", worst on cases left out {percent(fit.holdout_max_error)}"
        lines.append(f"{fit.title} [{fit.name}]: {errors}\n  {fit.formula}")
    return lines
