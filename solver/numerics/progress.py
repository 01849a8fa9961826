"""How a long solve says where it is."""

from collections.abc import Callable

type Progress = Callable[[str], None]  # takes a few words, like "x/D = 12 of 160"


def no_progress(_: str) -> None:
    pass
