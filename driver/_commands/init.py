"""Write a commented case file to edit."""

import argparse
import shlex
from pathlib import Path

from nanopipe.cases._errors import InputError, suggest


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "file", nargs="?", type=Path, default=Path("case.toml"), metavar="FILE", help="default: case.toml"
    )
    parser.add_argument("--from", dest="study", metavar="STUDY", help="start from a shipped study")


def execute(arguments: argparse.Namespace) -> None:
    from nanopipe.cases import _atomic as atomic
    from nanopipe.cases._casefile import TEMPLATE, shipped_studies

    studies = shipped_studies()
    if arguments.study and arguments.study.lower() not in studies:
        raise InputError(f"--from: {arguments.study} is not a shipped study. {suggest(arguments.study, studies)}")
    if arguments.file.exists():
        raise InputError(f"{arguments.file}: exists already. Give another name, as in: nanopipe init other.toml")
    atomic.write(arguments.file, (studies[arguments.study.lower()] if arguments.study else TEMPLATE).read_bytes())
    print(f"Wrote {arguments.file}. Edit it, then: nanopipe run {shlex.quote(str(arguments.file))}")
