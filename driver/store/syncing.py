"""Waiting for the disk in the background, as that takes longer than solving a plain case."""

import contextlib
import queue
import threading
from collections.abc import Callable, Iterator

_MOST_WAITING = 8  # a file system serves the requests that wait together with one commit

type Task = Callable[[], None]


@contextlib.contextmanager
def in_the_background() -> Iterator[Callable[[Task], None]]:
    """Yields a function that starts a task. A task's error is raised by a later start, or when the block ends.

    The standard pool of threads will not do: it refuses all work once the main thread has ended.
    """
    tasks: queue.SimpleQueue[Task | None] = queue.SimpleQueue()
    free_places = threading.Semaphore(_MOST_WAITING)
    workers: list[threading.Thread] = []
    errors: list[Exception] = []

    def work() -> None:
        while task := tasks.get():
            try:
                task()
            except Exception as error:
                errors.append(error)
            free_places.release()

    def start(task: Task) -> None:
        if errors:
            raise errors[0]
        if len(workers) < _MOST_WAITING:
            with contextlib.suppress(RuntimeError):  # no thread is to be had
                worker = threading.Thread(target=work)
                worker.start()
                workers.append(worker)
        if workers:
            free_places.acquire()
            tasks.put(task)
        else:
            task()

    try:
        yield start
    finally:
        for _ in workers:
            tasks.put(None)
        for worker in workers:
            worker.join()
    if errors:
        raise errors[0]
