"""Rank published correlations against a result folder, and hold it against measurements."""

import argparse
import itertools
from pathlib import Path

from nanopipe.cases.errors import SetupError
from nanopipe.commands import add_table_options, table_options
from nanopipe.parallel.console import print_table, warn

DEFINITIONS = ["length-mean", "log-mean", "arithmetic-mean", "quarter-point", "local", "developed"]


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", type=Path, metavar="DIR", help="a result folder")
    parser.add_argument("--data", type=Path, metavar="FILE", help="measured Nu, h, temperatures or pressure drops")
    parser.add_argument("--definition", choices=DEFINITIONS, help="of the Nu in --data and --formula")
    parser.add_argument("--formula", action="append", default=[], help='your own, like "Nu = 0.4*Re^0.5*Pr^(1/3)"')
    parser.add_argument(
        "--include",
        action="append",
        default=[],
        metavar="NAME",
        help="compare this correlation even where it does not apply",
    )
    parser.add_argument("--no-report", action="store_true", help="write the tables only")
    add_table_options(parser)


def execute(arguments: argparse.Namespace) -> None:
    from nanopipe.postprocess.comparing.validation import compare
    from nanopipe.postprocess.report.drawing.document import write_document
    from nanopipe.postprocess.report.pages import validation as show
    from nanopipe.postprocess.report.wording.measured import against_measurements
    from nanopipe.postprocess.tables import from_rows, write_csv
    from nanopipe.running.outputs import open_results
    from nanopipe.store.folder import Store

    folder = arguments.folder
    results = open_results(Store(folder))
    found = compare(
        results, arguments.formula, arguments.include, arguments.data, arguments.definition, table_options(arguments)
    )
    _remove_earlier(folder, show.OPTIONAL_FILES)
    write_csv(folder / "validation.csv", from_rows(item.row() for item in found.all))
    if found.points is not None:
        write_csv(folder / "validation_points.csv", found.points)
    if found.readings:
        write_csv(folder / "validation_measured.csv", found.readings.pairs)
    if not arguments.no_report:
        measured = itertools.chain(
            show.measurement_blocks(found.measured), show.deviation_blocks(found.readings, show.PREFIX)
        )
        sections = {"Measurements": measured, "Correlations": show.correlation_blocks(found.correlations, show.PREFIX)}
        write_document(folder / "validation.html", f"Validation: {results.title}", sections)
    warn(results.warnings + found.remarks)
    print_table(show.ranking_rows(found.all))
    print("\nLeft out:", *show.left_out(found.correlations), sep="\n  ")
    for comparison in found.measured:
        print(show.measurement_finding(comparison))
    for sentence in against_measurements(found.readings):
        print(sentence)
    print(f"Results: {folder / ('validation.csv' if arguments.no_report else 'validation.html')}")


def _remove_earlier(folder: Path, names: list[str]) -> None:
    """What an earlier call wrote with other options would disagree with the new validation.csv."""
    for name in names:
        path = folder / name
        try:
            if path.exists():
                path.unlink()
        except OSError as error:
            raise SetupError(f"{path}: cannot be replaced ({error.strerror}). Work on a writable copy.") from None
