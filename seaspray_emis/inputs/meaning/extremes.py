"""The least and the greatest of stored numbers, leaving out NaN."""

import numpy as np

from seaspray_emis.arrays import Array
from seaspray_emis.machine_code import Loop

_of_singles = Loop("inputs.meaning.extremes_loop", "extremes_of_singles", "i4* i8 i4*")
_FEWEST = 500_000  # values; for fewer, loading the loop costs more than it saves
_UNBOUNDED = -np.inf, np.inf


def extremes(numbers: Array) -> tuple[float, float]:
    """Without any number, they are inf and −inf.

    A signalling NaN counts as beyond all bounds, so that it is replaced before any sum meets it.
    """
    if not numbers.size:
        return np.inf, -np.inf
    if numbers.dtype == np.float32 and numbers.size >= _FEWEST and numbers.flags.c_contiguous:
        _of_singles(numbers.view(np.int32), numbers.size, found := np.empty(2, np.int32))
        low, high = found.view(np.float32)
        return _UNBOUNDED if np.isnan(low) or np.isnan(high) else (float(low), float(high))
    if not np.isnan(low := numbers.min()):
        return float(low), float(numbers.max())
    try:
        with np.errstate(invalid="raise"):
            quiet = numbers * 1
    except FloatingPointError:
        return _UNBOUNDED
    low = np.fmin.reduce(quiet, axis=None, initial=np.inf)
    return float(low), float(np.fmax.reduce(quiet, axis=None, initial=-np.inf))
