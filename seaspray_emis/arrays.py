"""What every folder uses of arrays: the names of their types, and their distinct values."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
Fields = Mapping[str, Array]


def distinct(*ordered: Array) -> Array:
    """`np.unique` of arrays that are largely in order, in a fraction of its time and memory."""
    values = np.concatenate(ordered)
    values.sort(kind="stable")
    is_new = np.ones(len(values), bool)
    is_new[1:] = values[1:] != values[:-1]
    return values[is_new]
