"""The compiled part of `stretches`; see `machine_code`."""

from typing import Any


def copy_stretches(
    source: Any, origins: Any, target: Any, places: Any, lengths: Any, count: int, width: int
) -> None:
    """Both ends are bytes; the stretches are counted in values of `width` bytes."""
    for k in range(count):
        at, to = origins[k] * width, places[k] * width
        for i in range(lengths[k] * width):
            target[to + i] = source[at + i]
