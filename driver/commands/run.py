"""Solve a case or sweep, fit it and write the report. A rerun solves only what is missing."""

import argparse
import re

from nanopipe.commands import add_run_options, add_verbose, job, load_case, result_folder

MAX_SHARDS = 10_000


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_run_options(parser)
    add_verbose(parser)
    parser.add_argument("--dry-run", action="store_true", help="show the plan, and write nothing")
    parser.add_argument(
        "--shard", type=_shard, metavar="I/N", help="solve only part I of N, from 1, and write no tables"
    )


def execute(arguments: argparse.Namespace) -> int:
    if arguments.dry_run:
        return _dry_run(arguments)
    with job(lambda: load_case(arguments)) as (world, study):
        from nanopipe.parallel.ranks import on_root
        from nanopipe.running.outputs import finish_folder
        from nanopipe.running.planning import status_of
        from nanopipe.running.runner import Options, solve_study
        from nanopipe.store.folder import Store

        store = Store(result_folder(arguments, study))
        options = Options(arguments.ranks_per_case, arguments.overwrite, shard=arguments.shard)
        cases = solve_study(study, store, world, options)
        del study  # the tables of a large sweep can use the memory of its cases
        if not arguments.shard:
            failures = finish_folder(store, world, report=not arguments.no_report, show=True, verbose=arguments.verbose)
            return 1 if failures else 0
        state = on_root(world, lambda: status_of(store, store.plan(), cases))
        if world.rank == 0:
            print(f"This shard: {state}. When all have ended, run without --shard to gather and fit.")
        return 1 if state.failed else 0


def _dry_run(arguments: argparse.Namespace) -> int:
    from nanopipe.parallel.launcher import launcher
    from nanopipe.running.runner import Options, preview
    from nanopipe.store.folder import Store

    study = load_case(arguments)
    options = Options(arguments.ranks_per_case, arguments.overwrite, shard=arguments.shard)
    plan = preview(study, Store(result_folder(arguments, study)), launcher().size, options)
    if launcher().rank == 0:
        print(plan)
    return 0


def _shard(text: str) -> tuple[int, int]:
    match = re.fullmatch(r"(\d+)/(\d+)", text)
    if not match or not 1 <= int(match[1]) <= int(match[2]) <= MAX_SHARDS:
        raise argparse.ArgumentTypeError(f"must be like 3/8, from 1/N to N/N with N up to {MAX_SHARDS}, not {text!r}")
    return int(match[1]), int(match[2])
