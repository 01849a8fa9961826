"""One module for each command, and the arguments that they share. Imports stay inside functions, for a quick --help."""

import argparse
import contextlib
import os
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

from nanopipe.cases.errors import InputError

if TYPE_CHECKING:
    from nanopipe.cases.studies.study import Study
    from nanopipe.cases.tables.options import ReadOptions
    from nanopipe.parallel.ranks import Comm


def add_case(parser: argparse.ArgumentParser, default: str | None = None) -> None:
    parser.add_argument(
        "case",
        metavar="CASE",
        nargs="?" if default else None,
        default=default,
        help="a TOML file, or the name of a shipped study",
    )
    parser.add_argument(
        "--set",
        action="extend",
        nargs="+",
        default=[],
        metavar="KEY=VALUE",
        help='override a key, as in "pipe.length=2 m"; a list sweeps it, and an empty value removes it',
    )
    _add_column(parser)


def _add_column(parser: argparse.ArgumentParser) -> None:
    if parser.get_default("column") is None:  # `reduce` takes both a case and a table
        parser.add_argument(
            "--column",
            action="append",
            default=[],
            type=_column,
            metavar="NAME=HEADING",
            help='which column of a table holds what, as in T_in="Hot Inlet"; add a missing unit in brackets',
        )


def _column(text: str) -> tuple[str, str]:
    name, _, heading = text.partition("=")
    if not name.strip() or not heading.strip():
        raise argparse.ArgumentTypeError(f'must be NAME=HEADING, like T_in="Hot Inlet", not {text!r}')
    return name.strip(), heading.strip()


def add_run_options(parser: argparse.ArgumentParser) -> None:
    add_case(parser)
    parser.add_argument(
        "--out", type=Path, metavar="DIR", help="the result folder; default: results/ and the case's name"
    )
    parser.add_argument("--no-report", action="store_true", help="write the tables and fits only")
    parser.add_argument("--ranks-per-case", type=positive_integer, metavar="N", help="split each mesh among N ranks")
    parser.add_argument("--overwrite", action="store_true", help="write into a folder that holds something else")


def add_verbose(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--verbose", action="store_true", help="print every finding and warning, not one screen")


def add_table_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--decimal", choices=[".", ","], metavar="MARK", help="the table's decimal mark, if it is ambiguous"
    )
    parser.add_argument("--sheet", metavar="NAME", help="the workbook's sheet, if several hold tables")
    parser.add_argument("--data-set", metavar="NAME", help="read only this one of the table's data sets")
    _add_column(parser)


def table_options(arguments: argparse.Namespace) -> "ReadOptions":
    from nanopipe.cases.tables.options import ReadOptions

    return ReadOptions(arguments.decimal, arguments.sheet, tuple(arguments.column), arguments.data_set)


def overrides(arguments: argparse.Namespace) -> dict[str, Any]:
    from nanopipe.cases.reading.dotted_keys import parse_override
    from nanopipe.cases.reading.keys import KeyProblem

    try:
        return dict(map(parse_override, arguments.set))
    except KeyProblem as problem:
        raise InputError(f"{problem.key}: {problem}") from None


def load_case(arguments: argparse.Namespace) -> "Study":
    from nanopipe.cases.studies.study import load_study
    from nanopipe.parallel.console import warn
    from nanopipe.parallel.launcher import launcher

    study = load_study(arguments.case, overrides(arguments), tuple(arguments.column))
    if launcher().rank == 0:
        warn(study.remarks)
    return study


def result_folder(arguments: argparse.Namespace, study: "Study") -> Path:
    return arguments.out or Path("results", study.name)


def positive_integer(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"must be a whole number from 1 up, not {text!r}")
    return int(text)


@contextlib.contextmanager
def job[T](load: Callable[[], T]) -> Iterator[tuple["Comm", T]]:
    """The MPI job of a command that solves, and its input. A signal, or an unexpected error on any rank, ends it."""
    from nanopipe.parallel.launcher import launcher
    from nanopipe.parallel.ranks import connect, ending_job_on_error, on_all
    from nanopipe.parallel.signals import stop_on_signals

    message = "nanopipe: stopped. Finished cases are kept; to resume, run the same command again."
    with stop_on_signals(message, launcher().rank):
        early = [load()] if launcher().size == 1 else []  # a lone process refuses bad input before MPI starts
        world = connect()
        with ending_job_on_error(world, expected_are_shared=True):
            yield world, early.pop() if early else on_all(world, load)  # popped, so that the command can free it


def claim_files(folder: Path, names: list[str], overwrite: bool) -> None:
    """Refuse to replace these files in `folder` unless a hidden marker shows that this command wrote them."""
    from nanopipe.cases import atomic

    marker = folder / f".nanopipe-{Path(names[0]).stem}"
    for name in names:
        if os.path.lexists(folder / name) and not (overwrite or marker.exists()):
            raise InputError(f"--out: {folder / name} exists already. Choose another folder, or add --overwrite.")
    atomic.write(marker, "\n".join([*names, "figures", "tables"]))
