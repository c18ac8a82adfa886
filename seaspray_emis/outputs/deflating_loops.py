"""The compiled parts of `deflating`; see `machine_code`."""

from typing import Any

import numpy as np

_LONGEST_MATCH, _LONGEST_STORED = 258, 65535


def shuffle(words: Any, count: int, planes: Any) -> None:
    for i in range(count):
        word = words[i]
        planes[i], planes[count + i] = np.uint8(word), np.uint8(word >> 8)
        planes[2 * count + i], planes[3 * count + i] = np.uint8(word >> 16), np.uint8(word >> 24)


def find_stretches(words: Any, count: int, shortest: int, edges: Any) -> None:
    """`edges` gains their own number, then each stretch's start and end."""
    edges[1], found, probe = 0, 2, shortest - 1
    while probe < count:  # a run that is long enough covers one of these
        end = probe
        if words[probe] == 0:
            start = probe
            while start > 0 and words[start - 1] == 0:
                start -= 1
            while end < count and words[end] == 0:
                end += 1
            if end - start >= shortest:
                edges[found], edges[found + 1], found = start, end, found + 2
        probe = end + shortest
    edges[0], edges[found] = found, count


def store_between_zeros(
    plane: Any,
    edges: Any,  # by turns, where a stretch to be stored and a run of zeros begin; then the end
    stretches: int,
    matches: Any,  # (length, 2): the bits of a match one byte back, and how many they are
    out: Any,
    end: Any,  # where in `out` to begin; afterwards, where it ends
) -> None:
    """Deflate blocks (RFC 1951), none of them final, which end on a whole byte."""
    at, bits, filled = end[0], 0, 0
    for k in range(stretches):
        start, stop = edges[2 * k], edges[2 * k + 1]
        while True:
            length = stop - start if stop - start < _LONGEST_STORED else _LONGEST_STORED
            filled += 3  # a stored block's header is zeros, as is its padding
            while filled > 0:
                out[at], at, bits, filled = bits, at + 1, bits >> 8, filled - 8
            out[at], out[at + 1] = length, length >> 8
            out[at + 2], out[at + 3] = ~length, ~length >> 8
            for i in range(length):
                out[at + 4 + i] = plane[start + i]
            at, start, filled = at + 4 + length, start + length, 0
            if start == stop:
                break
        if k + 1 < stretches:
            bits, filled = 0b010 | 0b00001100 << 3, 11  # a block of fixed codes, and one zero
            left = edges[2 * k + 2] - stop - 1
            while left:
                length = left if left <= _LONGEST_MATCH else _LONGEST_MATCH
                length -= 3 * (0 < left - length < 3)  # no match is shorter than three
                bits, filled = (
                    bits | matches[2 * length] << filled,
                    filled + matches[2 * length + 1],
                )
                left -= length
                while filled >= 8:
                    out[at], at, bits, filled = bits, at + 1, bits >> 8, filled - 8
            filled += 7  # the code that ends a block is zeros too
    end[0] = at
