"""Handing out batches through the result folder, so that no rank needs an answer from another.

A message, and across nodes even one-sided MPI, is answered only when its target next calls MPI, which is after its
solve. The file server answers at once.
"""

import bisect
import contextlib
import itertools
import shutil
import threading
import time
import uuid
from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path

from nanopipe.cases.errors import SetupError
from nanopipe.parallel.progress import Count
from nanopipe.parallel.ranks import Comm, on_all, on_root

_RECOUNT_SECONDS = 0.25
_KINDS = ("cases", "further")


class Claims:
    """Team n starts with batch n. Each later batch goes to the team that creates the file with its number.

    The files' folder serves one sweep of one job, so shards and reruns never meet its claims. That of a killed job
    goes the way of all `.partial-` files.
    """

    def __init__(self, parent: Path, world: Comm, teams: int) -> None:
        """Collective. A single team needs no files."""
        self._world = world
        self._teams = teams
        self.team_number = world.rank * teams // world.size
        self._own_done: Counter[str] = Counter()
        self._others_done: Counter[str] = Counter()
        self._noting = threading.Lock()
        self._counted_at = time.monotonic()
        self._folder = parent
        if teams > 1:
            self._folder = on_root(world, lambda: _new_folder(parent))
            on_all(world, lambda: _require_shared(self._folder, world.rank))

    def take(self, queue: Sequence[list[str]], team: Comm) -> Iterator[str]:
        """This team's cases, a batch at a time, until the queue is empty."""
        index = self.team_number
        while index < len(queue):
            yield from queue[index]
            claimed = self._claim(max(index + 1, self._teams), len(queue)) if team.rank == 0 else None
            index = team.bcast(claimed)

    def note_done(self, is_further: bool = False) -> None:
        """For any thread of a team's first rank.

        A byte stands for a case; a file has one writer, as NFS cannot share appends.
        """
        kind = "further" if is_further else "cases"
        with self._noting:
            self._own_done[kind] += 1
            if self.team_number > 0:
                with contextlib.suppress(OSError), self._tally(kind, self.team_number).open("ab") as tally:
                    tally.write(b".")  # only for show

    def count_done(self) -> Count:
        """For rank 0. The others' share may lag a little."""
        if time.monotonic() - self._counted_at > _RECOUNT_SECONDS:
            self._others_done.clear()
            for kind, number in itertools.product(_KINDS, range(1, self._teams)):
                with contextlib.suppress(OSError):
                    self._others_done[kind] += self._tally(kind, number).stat().st_size
            self._counted_at = time.monotonic()
        return Count(*(self._own_done[kind] + self._others_done[kind] for kind in _KINDS))

    def close(self) -> None:
        """Once all teams have ended."""
        if self._teams > 1 and self._world.rank == 0:
            shutil.rmtree(self._folder, ignore_errors=True)

    def _claim(self, index: int, end: int) -> int:
        """The first free batch from `index` on, or `end`."""
        if self._teams == 1:
            return index
        with _writing_in(self._folder):
            # Another job may have removed the folder: after a day without a new claim, it looks like a killed job's.
            self._folder.mkdir(exist_ok=True)
            while True:
                # Batches go in order, so bisection spares the file server a request for each. A stale cache can only
                # make a batch look free, and creating its file then tells the truth.
                index = bisect.bisect_left(range(end), True, lo=index, key=self._looks_free)
                if index == end or self._create_claim(index):
                    return index
                index += 1

    def _looks_free(self, index: int) -> bool:
        return not (self._folder / str(index)).exists()

    def _create_claim(self, index: int) -> bool:
        """By O_EXCL. Unlike mkdir, it gives the right answer even when NFS has to repeat the request."""
        try:
            (self._folder / str(index)).touch(exist_ok=False)
        except FileExistsError:
            return False
        return True

    def _tally(self, kind: str, team_number: int) -> Path:
        return self._folder / f"done-{kind}-{team_number}"


def _new_folder(parent: Path) -> Path:
    folder = parent / f".partial-claims-{uuid.uuid4().hex[:12]}"
    with _writing_in(parent):
        folder.mkdir(parents=True)
    return folder


def _require_shared(folder: Path, rank: int) -> None:
    """Trying to make the folder again asks the file server, where looking for it might ask a cache."""
    with _writing_in(folder.parent):
        try:
            folder.mkdir(parents=True)
        except FileExistsError:
            return
        folder.rmdir()
    raise SetupError(
        f"--out: rank {rank} does not see what rank 0 writes in {folder.parent}. Choose a folder that all nodes share."
    )


@contextlib.contextmanager
def _writing_in(folder: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise SetupError(
            f"{folder}: cannot be written ({error.strerror or error}). "
            "Free some space or choose a writable --out, and run again; finished cases are kept."
        ) from None
