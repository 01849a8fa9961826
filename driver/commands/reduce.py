"""Turn the readings of a heated tube or a double-pipe exchanger into Q, h, Nu, Re, Pr and f, with uncertainties."""

import argparse
from pathlib import Path

from nanopipe.cases.errors import InputError
from nanopipe.commands import add_case, add_table_options, add_verbose, claim_files, overrides, table_options
from nanopipe.parallel.console import print_a_few, warn

_SHOWN = {
    "reynolds": "Re",
    "prandtl": "Pr",
    "heat_rate_W": "Q (W)",
    "heat_balance": "heat balance",
    "h_W_m2K": "h (W/m²K)",
    "nusselt": "Nu",
    "overall_coefficient_W_m2K": "U (W/m²K)",
    "nusselt_overall": "U D/k",
    "friction_factor": "f",
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_case(parser)
    parser.add_argument("readings", type=Path, metavar="READINGS", help="a CSV, TSV or xlsx table; see init --readings")
    parser.add_argument("--out", type=Path, metavar="DIR", help="where to write reduced.csv")
    parser.add_argument("--overwrite", action="store_true", help="replace a file of that name")
    add_table_options(parser)
    add_verbose(parser)


def execute(arguments: argparse.Namespace) -> None:
    from nanopipe.cases.studies.rig import load_rig
    from nanopipe.postprocess.laboratory.reduction import reduce_readings
    from nanopipe.postprocess.tables import from_rows, write_csv

    rig = load_rig(arguments.case, overrides(arguments))
    reduction = reduce_readings(arguments.readings, rig, table_options(arguments))
    rows = reduction.rows
    warn(reduction.warnings)
    shown = [key for key in _SHOWN if any(key in row for row in rows)]
    if not shown:
        raise InputError(f"{arguments.readings}: no row could be reduced. Mend those named above.")
    if arguments.out:
        claim_files(arguments.out, ["reduced.csv"], arguments.overwrite)
        write_csv(arguments.out / "reduced.csv", from_rows(rows, leading=sorted(rows, key=len)[-1]))
    cells = [
        {_SHOWN[key]: f"{row[key]:.4g} ± {row[f'{key}_uncertainty']:.2g}" if key in row else "" for key in shown}
        for row in rows
    ]
    labels = ["row", *(key for key in ("particle", "fluid.base") if any(key in row for row in rows))]
    table = [{key: row.get(key, "") for key in labels} | values for row, values in zip(rows, cells, strict=True)]
    print_a_few(table, "reduced.csv", arguments.verbose or not arguments.out)
    uncertainties = rig.uncertainty.model_dump(mode="json")
    if rig.instruments.sensors != "outside":
        del uncertainties["wall_thickness"], uncertainties["wall_conductivity"]
    assumed = ", ".join(f"{key} {value}" for key, value in uncertainties.items())
    print(f"± is one standard uncertainty, from [uncertainty]: {assumed}.")
    for sentence in reduction.choices:
        print(sentence)
    for reason, keys in reduction.unused.items():
        print(f"Not used: {', '.join(keys)} ({reason}).")
