"""Write a result folder's tables, fits and report again, without solving."""

import argparse
from pathlib import Path

from nanopipe.commands import add_verbose


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", type=Path, metavar="DIR", help="a result folder")
    add_verbose(parser)


def execute(arguments: argparse.Namespace) -> None:
    from nanopipe.running.outputs import write_report, write_tables
    from nanopipe.running.screen import print_findings
    from nanopipe.store.folder import Store

    store = Store(arguments.folder)
    analysis = write_tables(store)
    write_report(store, analysis)
    print_findings(analysis, arguments.verbose)
    print(f"Wrote {store.path / 'report.html'}")
