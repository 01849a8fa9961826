"""The range in which a published model holds, as data."""

from collections.abc import Mapping

type Ranges = Mapping[str, tuple[float, float]]

_SLACK = 1e-9  # an end of the range counts as inside, however it was rounded


def outside(ranges: Ranges, values: Mapping[str, float]) -> list[str]:
    """The names of the given values that lie outside their range."""
    return [
        name
        for name, (low, high) in ranges.items()
        if name in values and not low * (1 - _SLACK) <= values[name] <= high * (1 + _SLACK)
    ]


def describe(ranges: Ranges) -> str:
    return ", ".join(f"{name} {low:g} to {high:g}" for name, (low, high) in ranges.items())
