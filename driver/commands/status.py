"""Show how many cases of a result folder are done, failed and pending."""

import argparse
import json
from pathlib import Path

from nanopipe.parallel.console import warn

_FAILURES_SHOWN = 20


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", type=Path, metavar="DIR", help="a result folder")
    parser.add_argument("--json", action="store_true", help="list every case by its state")


def execute(arguments: argparse.Namespace) -> None:
    from nanopipe.postprocess.report.wording.labels import describe
    from nanopipe.running.planning import status_of
    from nanopipe.store.folder import Store

    store = Store(arguments.folder)
    plan = store.plan()
    state = status_of(store, plan)
    warn(f"{path} is damaged, so its case is pending." for path in sorted(store.damaged))
    if arguments.json:
        print(json.dumps(vars(state)))
        return
    print(f"{plan.name}: {state}")
    for case, cause in list(state.failed.items())[:_FAILURES_SHOWN]:
        print(f"  {case} {describe(plan.swept[case], plan.swept[case])}: {cause}")
    if len(state.failed) > _FAILURES_SHOWN:
        print("  and more; --json lists all.")
    if state.failed or state.pending:
        print("Run the study again to solve what is not done.")
