"""The compiled part of `extremes`; see `machine_code`."""

from typing import Any

import numpy as np

_MAGNITUDE, _QUIET_NAN = np.int32(0x7FFFFFFF), np.int32(0x7FC00000)
_TOP, _BOTTOM = np.int32(0x7F800000), np.int32(~0x7F800000)  # the keys of inf and −inf


def extremes_of_singles(words: Any, count: int, found: Any) -> None:
    """On the bits of float32, since the compiler vectorises only the extremes of integers.

    Flipping the magnitude of the negative ones gives keys in their numbers' order.
    """
    low, high = _TOP, _BOTTOM
    for i in range(count):
        word = words[i]
        key, counts = np.int32(word ^ (word >> 31 & _MAGNITUDE)), word & _MAGNITUDE < _QUIET_NAN
        least, most = key if counts else _TOP, key if counts else _BOTTOM
        low, high = least if least < low else low, most if most > high else high
    found[0], found[1] = low ^ (low >> 31 & _MAGNITUDE), high ^ (high >> 31 & _MAGNITUDE)
