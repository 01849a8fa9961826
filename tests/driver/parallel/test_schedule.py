"""Sharing out a sweep with shared memory off, as between nodes. A job that hangs fails by its time-out."""

import os
import random
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace

import pytest
from mpi4py import MPI

from helpers import ROOT, assert_same_tables, launch, run, sabotaged, sweep
from nanopipe.cases.errors import SetupError
from nanopipe.parallel import claims

MPICH_OVER_TCP = {"MPIR_CVAR_NOLOCAL": "1", "MPIR_CVAR_CH4_NETMOD": "ofi", "FI_PROVIDER": "tcp", "FI_TCP_IFACE": "lo"}
OPEN_MPI_OVER_TCP = {"pml": "ob1", "btl": "tcp,self", "btl_tcp_if_include": "lo", "oob_tcp_if_include": "lo"}

# One flow, which a fixed split would leave to one rank.
TWELVE_CASES = [*sweep(2, 12), "inlet.reynolds=700", "output.error_estimate=false", "output.fields=none"]

# Rank 0's first case lasts until the other eleven are done. It spends that time in one C call that holds the GIL.
HOLD_RANK_0 = """
    import ctypes
    from mpi4py import MPI
    solve = Solver.solve
    def held(self, case):
        os.write(1, f"solved {MPI.COMM_WORLD.rank} on {MPI.get_vendor()[0]}\\n".encode())
        if MPI.COMM_WORLD.rank == 0:
            ctypes.PyDLL(None).system(b"until [ $(ls out/records | wc -l) = 11 ]; do sleep 0.02; done")
        return solve(self, case)
    Solver.solve = held
"""
# DOLFINx's wheel is built for MPICH. Under Open MPI, the solutions of an earlier run stand in for it.
REPLAYING_SOLVER = """
    import contextlib, pathlib, sys, types
    from nanopipe.cases.solution.identity import case_id
    from nanopipe.running import runner
    from nanopipe.store.folder import Store
    class Solver(contextlib.nullcontext):
        def __init__(self, *arguments):
            super().__init__(self)
        def solve(self, case):
            return Store(pathlib.Path("earlier")).read(case_id(case)).solution
    sys.modules["nanopipe.solver.solver"] = types.SimpleNamespace(Solver=Solver)
    runner._load_solver = dict
"""


def assert_rank_1_took_the_rest(result, folder, vendor):
    assert result.returncode == 0, result.stderr
    solved = Counter(line for line in result.stdout.splitlines() if line.startswith("solved"))
    assert solved == {f"solved 0 on {vendor}": 1, f"solved 1 on {vendor}": 11}
    assert result.stderr.count("12/12 cases done") == 1
    assert not list(folder.rglob(".partial-*"))


def test_on_mpich_no_rank_waits_for_the_solve_of_rank_0(tmp_path):
    code = "\n    from nanopipe.solver.solver import Solver" + HOLD_RANK_0
    words = sabotaged(code, "run", *TWELVE_CASES, "--out", "out", ranks=2)
    assert_rank_1_took_the_rest(run(words, cwd=tmp_path, env=os.environ | MPICH_OVER_TCP), tmp_path, "MPICH")


@pytest.mark.slow
def test_on_open_mpi_no_rank_waits_for_the_solve_of_rank_0(tmp_path):
    assert run([ROOT / "scripts/system-packages.sh", "openmpi-bin"], timeout=900).returncode == 0
    assert launch("run", *TWELVE_CASES, "--out", tmp_path / "earlier").returncode == 0
    settings = {f"OMPI_MCA_{name}": value for name, value in OPEN_MPI_OVER_TCP.items()}
    words = ["mpirun.openmpi", "--allow-run-as-root", "--oversubscribe", "-n", 2]
    words += sabotaged(REPLAYING_SOLVER + HOLD_RANK_0, "run", *TWELVE_CASES, "--out", "out")
    result = run(words, cwd=tmp_path, env=os.environ | settings | {"MPI4PY_MPIABI": "openmpi"})
    assert_rank_1_took_the_rest(result, tmp_path, "Open MPI")
    assert_same_tables(tmp_path / "earlier", tmp_path / "out", tolerance=0)


ALONE = SimpleNamespace(rank=0, bcast=lambda value: value)


def teams_of_one_job(folder, count):
    """What each rank of a job would hold, in this one process."""
    first = claims.Claims(folder, MPI.COMM_SELF, count)
    teams = [first]
    for number in range(1, count):
        team = claims.Claims(folder, SimpleNamespace(rank=0, size=1), 1)
        vars(team).update(_teams=count, _folder=first._folder, team_number=number)
        teams.append(team)
    return teams


@pytest.mark.parametrize("stale_share", [0, 0.5, 1])
@pytest.mark.parametrize(("teams", "batches"), [(2, 1), (3, 3), (7, 200)])
def test_racing_teams_take_each_batch_once_even_through_a_stale_cache(
    tmp_path, monkeypatch, teams, batches, stale_share
):
    chance, looks_free = random.Random(14), claims.Claims._looks_free
    monkeypatch.setattr(claims.Claims, "_looks_free", lambda *own: chance.random() < stale_share or looks_free(*own))
    queue = [[number] for number in range(batches)]
    with ThreadPoolExecutor(teams) as pool:
        shares = pool.map(lambda team: list(team.take(queue, ALONE)), teams_of_one_job(tmp_path, teams))
        assert sorted(case for share in shares for case in share) == list(range(batches))


def test_jobs_in_one_folder_never_meet_the_claims_of_another(tmp_path):
    killed, running = teams_of_one_job(tmp_path, 2), teams_of_one_job(tmp_path, 2)
    assert list(killed[0].take(["a", "b", "c", "d"], ALONE)) == ["a", "c", "d"]
    assert list(running[1].take(["a", "b", "c", "d"], ALONE)) == ["b", "c", "d"]


def test_rank_0_counts_the_cases_of_all_teams(tmp_path, monkeypatch):
    monkeypatch.setattr(claims, "_RECOUNT_SECONDS", -1)
    teams = teams_of_one_job(tmp_path, 3)
    for number in (0, 1, 1, 2):
        teams[number].note_done()
    teams[2].note_done(is_further=True)
    assert vars(teams[0].count_done()) == {"cases": 4, "further": 1}


def test_a_folder_that_the_nodes_do_not_share_is_refused(tmp_path):
    with pytest.raises(SetupError, match="all nodes share"):
        claims._require_shared(tmp_path / "made on another node", rank=1)
