"""One module for each command, and the arguments that they share. Imports stay inside functions, for a quick --help."""

import argparse
import sys
from collections.abc import Iterable
from typing import TYPE_CHECKING

from nanopipe.cases._errors import InputError

if TYPE_CHECKING:
    from nanopipe.cases._study import Study


def add_case(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("case", metavar="CASE", help="a TOML file, or the name of a shipped study")
    parser.add_argument(
        "--set",
        action="extend",
        nargs="+",
        default=[],
        metavar="KEY=VALUE",
        help='override a key, as in "pipe.length=2 m"; a list sweeps it, and an empty value removes it',
    )


def load_case(arguments: argparse.Namespace) -> "Study":
    from nanopipe.cases._section import KeyProblem
    from nanopipe.cases._study import load_study
    from nanopipe.cases._sweep import parse_override

    try:
        overrides = dict(map(parse_override, arguments.set))
    except KeyProblem as problem:
        raise InputError(f"{problem.key}: {problem}") from None
    return load_study(arguments.case, overrides)


def positive_integer(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"must be a whole number from 1 up, not {text!r}")
    return int(text)


def warn(warnings: Iterable[str]) -> None:
    for warning in warnings:
        print(f"warning: {warning}", file=sys.stderr)
