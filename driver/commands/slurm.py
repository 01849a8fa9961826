"""Write a SLURM batch script for a study: one MPI job, or an array with a last step that gathers and fits."""

import argparse
import re
import shlex
import subprocess
import sys
from collections.abc import Callable
from pathlib import Path

from nanopipe.cases.errors import InputError
from nanopipe.commands import add_run_options, load_case, positive_integer, result_folder
from nanopipe.commands.run import MAX_SHARDS

_SCRIPT = """\
#!/bin/bash
{directives}

# Submit this with sbatch. If it is stopped at its time limit, submit it again: finished cases are kept.
set -euo pipefail
# Load here the modules that your DOLFINx needs, if it is the site's own.

{body}
"""
_ONE_JOB = """\
cd {folder}
exec {run}"""
_ARRAY = """\
# Tasks from 1 up solve a shard each; their numbers must stay below the site's MaxArraySize.
# The first of them submits this script again as task 0, which gathers and fits if all have ended well.
if [ "$SLURM_ARRAY_TASK_ID" != 0 ] && [ "$SLURM_ARRAY_TASK_ID" = "$SLURM_ARRAY_TASK_MIN" ]; then
    options=(--array=0 --dependency="afterok:$SLURM_ARRAY_JOB_ID" --kill-on-invalid-dep=yes --chdir="$PWD")
    # The lines at the top hold for it too. These options may have been given on sbatch's command line instead.
    keep() {{ case "$2" in "" | "(null)") ;; *) options+=("$1=$2") ;; esac; }}
    ask() {{ squeue --noheader --jobs="${{SLURM_ARRAY_JOB_ID}}_$SLURM_ARRAY_TASK_ID" --format="$1" || true; }}
    keep --account "${{SLURM_JOB_ACCOUNT:-}}"
    keep --partition "${{SLURM_JOB_PARTITION:-}}"
    keep --qos "${{SLURM_JOB_QOS:-}}"
    keep --reservation "${{SLURM_JOB_RESERVATION:-}}"
    keep --job-name "${{SLURM_JOB_NAME:-}}"
    keep --mem-per-cpu "${{SLURM_MEM_PER_CPU:-}}"
    keep --time "$(ask %l)"
    keep --constraint "$(ask %f)"
    sbatch "${{options[@]}}" "$0" ||
        echo "Could not queue the last step. When the array has ended, submit this script with --array=0." >&2
fi

cd {folder}
run=({run})
if [ "$SLURM_ARRAY_TASK_ID" = 0 ]; then
    exec "${{run[@]}}"
fi
# Status 1 is for a case without a solution, which must not keep the others from being gathered.
"${{run[@]}}" --shard "$SLURM_ARRAY_TASK_ID/{shards}" || [ $? = 1 ]"""
_USUAL_MAX_ARRAY_SIZE = 1001


def add_arguments(parser: argparse.ArgumentParser) -> None:
    name = _matching(r"[\w.,@+-]+", "letters, digits and . , @ + -")
    add_run_options(parser)
    parser.add_argument(
        "--ntasks",
        "--ranks",
        type=positive_integer,
        metavar="N",
        help="MPI ranks; default: 8, or 1 for each task of an array",
    )
    parser.add_argument("--array", type=positive_integer, metavar="N", help="split the sweep into an array of N tasks")
    parser.add_argument("--time", type=_matching(r"(\d+-)?\d+(:\d+){0,2}", "like 01:30:00"), default="01:00:00")
    parser.add_argument("--mem-per-cpu", type=_matching(r"\d+[KMGT]?", "like 2G"), default="1G")
    parser.add_argument("--partition", type=name)
    parser.add_argument("--account", type=name)
    parser.add_argument("--script", type=Path, metavar="FILE", help="write the script here instead of printing it")


def execute(arguments: argparse.Namespace) -> None:
    from nanopipe.cases import atomic
    from nanopipe.parallel.ranks import own_launcher
    from nanopipe.parallel.schedule import count_teams
    from nanopipe.running.runner import Options, preview
    from nanopipe.store.folder import Store

    study = load_case(arguments)
    out = result_folder(arguments, study)
    ranks = arguments.ntasks or arguments.ranks_per_case or (1 if arguments.array else 8)
    count_teams(ranks, 1, arguments.ranks_per_case)
    preview(study, Store(out), ranks, Options(overwrite=arguments.overwrite))  # fails now, not after hours in the queue
    if arguments.array and arguments.array > min(len(study.cases), MAX_SHARDS):
        raise InputError(f"--array: more tasks than the {len(study.cases)} cases, or than {MAX_SHARDS}. Lower it.")
    if arguments.array:
        _check_array_size(arguments.array)

    # -P keeps modules in the working folder from shadowing a library's.
    words = [own_launcher() or "mpirun", "-n", ranks, sys.executable, "-P", "-m", "nanopipe", "run"]
    words += [f"./{arguments.case}" if arguments.case.startswith("-") else arguments.case, f"--out={out}"]
    words += [f"--set={setting}" for setting in arguments.set]
    words += [f"--column={name}={heading}" for name, heading in arguments.column]
    if arguments.ranks_per_case:
        words.append(f"--ranks-per-case={arguments.ranks_per_case}")
    if arguments.no_report:
        words.append("--no-report")
    if arguments.overwrite:
        words.append("--overwrite")
    run = shlex.join(map(str, words))

    job_name = re.sub(r"[^A-Za-z0-9_.-]", "_", f"nanopipe-{study.name}")
    resources = {"job-name": job_name, "ntasks": ranks, "time": arguments.time, "mem-per-cpu": arguments.mem_per_cpu}
    resources |= {"partition": arguments.partition, "account": arguments.account}
    options = [f"--{key}={value}" for key, value in resources.items() if value]
    folder = shlex.quote(str(Path.cwd()))
    if arguments.array:
        body = _ARRAY.format(folder=folder, run=run, shards=arguments.array)
        options.append(f"--array=1-{arguments.array}")
    else:
        body = _ONE_JOB.format(folder=folder, run=run)
    script = _SCRIPT.format(directives="\n".join(f"#SBATCH {option}" for option in options), body=body)

    if arguments.script is None:
        print(script, end="")
    elif arguments.script.exists() and not arguments.overwrite:
        raise InputError(f"--script: {arguments.script} exists already. Give another name, or add --overwrite.")
    else:
        atomic.write(arguments.script, script)
        print(f"Wrote {arguments.script}. Submit it with: sbatch {shlex.quote(str(arguments.script))}")


def _check_array_size(tasks: int) -> None:
    """Against the site's limits where SLURM can be asked for them, and else against its default."""
    from nanopipe.parallel.console import warn

    try:
        settings = subprocess.run(["scontrol", "show", "config"], capture_output=True, text=True, timeout=10).stdout
    except (OSError, subprocess.TimeoutExpired):
        settings = ""
    size = re.search(r"^MaxArraySize\s*=\s*(\d+)", settings, re.MULTILINE)
    count = re.search(r"max_array_tasks=(\d+)", settings)
    remedy = "Lower --array; --ntasks gives each task more ranks."
    if size and int(size[1]) <= 1:
        raise InputError(f"--array: this cluster runs no arrays (MaxArraySize is {size[1]}). Use --ntasks instead.")
    if size and tasks >= int(size[1]):
        raise InputError(f"--array: this cluster's MaxArraySize allows up to {int(size[1]) - 1} tasks. {remedy}")
    if count and tasks > int(count[1]):
        raise InputError(f"--array: this cluster's max_array_tasks allows up to {count[1]} tasks. {remedy}")
    if not size and tasks >= _USUAL_MAX_ARRAY_SIZE:
        limit = _USUAL_MAX_ARRAY_SIZE - 1
        warn([f"sbatch will refuse more than {limit} tasks, unless your site has raised MaxArraySize. {remedy}"])


def _matching(pattern: str, wording: str) -> Callable[[str], str]:
    """#SBATCH lines have no quoting to rely on, so their values are held to plain characters."""

    def check(text: str) -> str:
        if not re.fullmatch(pattern, text):
            raise argparse.ArgumentTypeError(f"must be {wording}, not {text!r}")
        return text

    return check
