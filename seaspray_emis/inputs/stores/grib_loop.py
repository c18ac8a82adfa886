"""The compiled unpacking of GRIB's simple packing in 16 bits; see `machine_code`."""

from typing import Any

import numpy as np


def unpack_pairs(
    data: Any, edges: Any, runs: int, scale: float, reference: float, out: Any
) -> None:
    """Fill each run of `out`, whose start and end `edges` has, from the next pairs of bytes."""
    at, factor, least = 0, np.float32(scale), np.float32(reference)
    for k in range(runs):
        start, length = edges[2 * k], edges[2 * k + 1] - edges[2 * k]
        for i in range(length):
            number = np.int32(np.int32(data[at + 2 * i]) << 8 | data[at + 2 * i + 1])
            out[start + i] = np.float32(number) * factor + least
        at += 2 * length
