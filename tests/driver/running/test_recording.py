"""Records are written several at a time, and none counts as done before it is on the disk."""

from dataclasses import replace

import pytest

from helpers import make_case
from nanopipe.cases.solution.record import Record
from nanopipe.running.recording import Entry, recording
from nanopipe.store.folder import Store


@pytest.fixture(scope="module")
def solved(solver):
    case = make_case()
    return Record(case, solver.solve(case))


def test_a_case_counts_as_done_only_once_it_is_on_the_disk(tmp_path, monkeypatch, solved):
    store, synced, done = Store(tmp_path), set(), {}
    monkeypatch.setattr(Store, "sync", lambda _, name: synced.add(name))
    with recording() as keep:
        for name in "abcdefghij":
            record = replace(solved, seconds=0.03)
            keep(Entry(store, name, record, lambda name=name: done.update({name: (name in synced, store.read(name))})))
    assert sorted(done) == list("abcdefghij")
    assert all(is_synced and record.solution for is_synced, record in done.values())


@pytest.mark.parametrize(("seconds", "written"), [([0.02] * 4, 0), ([0.04] * 4, 3), ([0.02, 3], 2), ([3, 0.02], 1)])
def test_at_most_a_tenth_of_a_second_of_work_waits_to_be_written(tmp_path, solved, seconds, written):
    store = Store(tmp_path)
    with recording() as keep:
        for number, own in enumerate(seconds):
            keep(Entry(store, str(number), replace(solved, seconds=own), lambda: None))
        assert sum(store.read(str(number)) is not None for number in range(len(seconds))) == written


def test_a_solution_that_loses_half_its_heat_is_recorded_as_a_failure(tmp_path, solved):
    store, leaking = Store(tmp_path), replace(solved, solution=replace(solved.solution, energy_imbalance=0.5))
    with recording() as keep:
        keep(Entry(store, "leaking", leaking, lambda: None))
        keep(Entry(store, "sound", solved, lambda: None))
    assert store.read("sound").solution is not None
    assert store.read("leaking").solution is None
    assert "too coarse" in store.read("leaking").failure
