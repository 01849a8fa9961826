"""Solve a case or sweep, fit it and write the report. A rerun solves only what is missing."""

import argparse
from pathlib import Path

from nanopipe._commands import add_case, load_case, positive_integer, warn


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_case(parser)
    parser.add_argument(
        "--out", type=Path, metavar="DIR", help="the result folder; default: results/ and the case's name"
    )
    parser.add_argument("--no-report", action="store_true", help="write the tables and fits only")
    parser.add_argument("--ranks-per-case", type=positive_integer, metavar="N", help="split each mesh among N ranks")
    parser.add_argument("--overwrite", action="store_true", help="write into a folder that holds something else")


def execute(arguments: argparse.Namespace) -> int:
    from nanopipe._parallel import connect, on_all, on_root

    world = connect()
    study = on_all(world, lambda: load_case(arguments))

    from nanopipe._outputs import closing_summary, write_report, write_tables
    from nanopipe._runner import Options, solve_study
    from nanopipe._store import Store

    store = Store(arguments.out or Path("results", study.name))
    solve_study(study, store, world, Options(arguments.ranks_per_case, arguments.overwrite))

    def finish() -> int:
        analysis = write_tables(store)
        if not arguments.no_report:
            write_report(store, analysis)
        warn(analysis.warnings)
        print(f"{closing_summary(analysis)}\n\nResults: {store.path / ('' if arguments.no_report else 'report.html')}")
        return int(len(analysis.results.failed["case"]) > 0)

    return on_root(world, finish)
