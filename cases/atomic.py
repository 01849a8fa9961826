"""Writing a file so that it appears whole or not at all."""

import contextlib
import errno
import json
import os
import shutil
import time
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

from nanopipe.cases.errors import SetupError

_ORPHAN_SECONDS = 24 * 3600


@contextlib.contextmanager
def replacing(path: Path, synced: bool = True) -> Iterator[Path]:
    """A hidden path beside `path`, unique across nodes, that takes its place when the block ends well.

    Unless `synced`, the file outlives a kill, but a crash of the machine only once `sync` has returned.
    """
    partial = path.with_name(f".partial-{os.urandom(6).hex()}{path.suffix}")
    try:
        if not path.parent.is_dir():
            path.parent.mkdir(parents=True, exist_ok=True)
        yield partial
        if synced:
            _flush(partial)
        partial.replace(path)
    except BaseException as error:
        with contextlib.suppress(OSError):
            partial.unlink()
        if isinstance(error, OSError):
            raise _unwritable(path, error) from None
        raise


def sync(path: Path) -> None:
    """Wait until a written file is on the disk. One that does not get there is removed."""
    try:
        _flush(path)
    except OSError as error:
        with contextlib.suppress(OSError):
            path.unlink()
        raise _unwritable(path, error) from None


def _flush(path: Path) -> None:
    with path.open("rb", buffering=0) as file:
        os.fsync(file.fileno())  # a network file system reports a full disk no earlier than this


def _unwritable(path: Path, error: OSError) -> SetupError:
    full = error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
    remedy = "Free some space and run again; finished cases are kept." if full else "Choose a writable --out."
    return SetupError(f"{path}: cannot be written ({error.strerror or error}). {remedy}")


def remove_orphans(folder: Path) -> None:
    """Delete what killed jobs left half-written. Age tells that from the work of a job that is still running."""
    for orphan in folder.glob(".partial-*"):
        with contextlib.suppress(OSError):
            if time.time() - orphan.stat().st_mtime > _ORPHAN_SECONDS:
                if orphan.is_dir():
                    shutil.rmtree(orphan)
                else:
                    orphan.unlink()


def write(path: Path, content: str | bytes | Iterable[bytes], synced: bool = True) -> None:
    content = content.encode(errors="replace") if isinstance(content, str) else content
    with replacing(path, synced) as partial, partial.open("wb") as file:
        file.writelines([content] if isinstance(content, bytes) else content)


def write_json(path: Path, data: Any) -> None:
    write(path, json.dumps(data, indent=2, allow_nan=False) + "\n")
