"""Stopping at SIGTERM and Ctrl-C. Every case reported done is on the disk, so nothing needs tidying first."""

import contextlib
import os
import signal
import subprocess
import threading
import time
from collections.abc import Iterator
from typing import IO

_SIGNALS = (signal.SIGINT, signal.SIGTERM)

# No Python runs during a factorisation, which takes minutes on the largest meshes. The shell covers that time: it
# reads the byte that Python's C-level handler writes, passes it on, and kills this process if it does not react.
# End of file on its input means that there is nothing left to guard.
_WATCHDOG = """
trap '' INT TERM
number=0
until [ "$number" -eq 2 ] || [ "$number" -eq 15 ]; do
    number=$(dd bs=1 count=1 2>/dev/null | od -An -tu1)
    [ -n "$number" ] || exit 0
done
timeout "$1" cat >/dev/null && exit 0
printf '%s\\n' "$2" >&2
echo $number
timeout 2 cat >/dev/null || kill -KILL "$PPID"
"""


@contextlib.contextmanager
def stop_on_signals(message: str, rank: int) -> Iterator[None]:
    """Within the block a signal prints `message` and ends the process, even while it waits in MPI or in a solver.

    Ranks other than 0 hold back for a moment, as the launcher ends them once rank 0 has spoken and gone.
    """
    os.environ["PETSC_OPTIONS"] = f"{os.environ.get('PETSC_OPTIONS', '')} -no_signal_handler"
    command = ["/bin/sh", "-c", _WATCHDOG, "nanopipe", "0.01" if rank == 0 else "2", message]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, bufsize=0) as watchdog:
        assert watchdog.stdin is not None
        os.set_blocking(watchdog.stdin.fileno(), False)
        earlier_pipe = signal.set_wakeup_fd(watchdog.stdin.fileno())
        earlier_handlers = {number: signal.signal(number, lambda *_: None) for number in _SIGNALS}
        listener = threading.Thread(target=_exit_when_told, args=[watchdog.stdout], daemon=True)
        listener.start()
        try:
            yield
        finally:
            for number, handler in earlier_handlers.items():
                signal.signal(number, handler)
            signal.set_wakeup_fd(earlier_pipe)
            watchdog.stdin.close()
            listener.join()


def _exit_when_told(watchdog: IO[bytes]) -> None:
    if number := watchdog.readline().strip():
        time.sleep(0.1)  # lets the launcher pass the message on
        os._exit(128 + int(number))
