"""Evaluate a published correlation, or list them all."""

import argparse
import json

from nanopipe.cases.errors import InputError
from nanopipe.parallel.console import print_table, warn


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("name", nargs="?", metavar="NAME", help="leave it out for the list")
    parser.add_argument(
        "inputs", nargs="*", metavar="KEY=VALUE", help="such as reynolds=1500; volume_fraction is a fraction"
    )
    parser.add_argument("--json", action="store_true", help='print {"value": ..., "in_range": ...}')


def execute(arguments: argparse.Namespace) -> None:
    from nanopipe.postprocess.correlations.catalogue import CORRELATIONS
    from nanopipe.postprocess.correlations.lookup import evaluate, named

    if arguments.name is None:
        rows = [
            {"name": item.name, "gives": item.predicts, "wall": item.wall or "any", "needs": ", ".join(item.parameters)}
            for item in CORRELATIONS.values()
        ]
        if arguments.json:
            print(json.dumps(rows))
        else:
            print_table(rows)
        return
    for word in arguments.inputs:
        if "=" not in word:
            raise InputError(f"{word}: not key=value. Write it like reynolds=1500.")
    correlation = named(arguments.name)
    inputs = dict(word.split("=", 1) for word in arguments.inputs)
    value, in_range, remarks = evaluate(correlation, inputs)
    warn(remarks)
    if arguments.json:
        print(json.dumps({"value": value, "in_range": in_range}))
    else:
        print(f"{correlation.predicts} = {value:.6g}", correlation.description, sep="\n")
