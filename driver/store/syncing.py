"""Waiting for the disk in the background, as that takes longer than solving a plain case."""

import contextlib
import threading
from collections import deque
from collections.abc import Callable, Iterator

_MOST_WAITING = 8  # a file system serves the requests that wait together with one commit

type Task = Callable[[], None]


@contextlib.contextmanager
def in_the_background() -> Iterator[Callable[[Task], None]]:
    """Yields a function that starts a task. A task's error is raised by a later start, or when the block ends.

    The standard pool of threads will not do: it refuses all work once the main thread has ended.
    """
    threads: deque[threading.Thread] = deque()
    errors: list[Exception] = []

    def work(task: Task) -> None:
        try:
            task()
        except Exception as error:
            errors.append(error)

    def start(task: Task) -> None:
        if errors:
            raise errors[0]
        if len(threads) == _MOST_WAITING:
            threads.popleft().join()
        thread = threading.Thread(target=work, args=[task])
        try:
            thread.start()
            threads.append(thread)
        except RuntimeError:  # no thread is to be had
            task()

    try:
        yield start
    finally:
        for thread in threads:
            thread.join()
    if errors:
        raise errors[0]
