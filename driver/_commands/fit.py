"""Fit correlations to a result folder again, without solving."""

import argparse
from pathlib import Path

from nanopipe._commands import warn


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", type=Path, metavar="DIR", help="a result folder")


def execute(arguments: argparse.Namespace) -> None:
    from nanopipe._outputs import closing_summary, write_tables
    from nanopipe._store import Store

    analysis = write_tables(Store(arguments.folder))
    warn(analysis.warnings)
    print(closing_summary(analysis))
