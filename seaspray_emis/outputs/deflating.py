"""HDF5's shuffle and deflate filters, without searching noise for patterns.

The low bytes of a flux are noise over the sea and zeros over land. Storing the one and skipping the
other gives an ordinary zlib stream, hardly larger, in a fraction of the time.
"""

import zlib
from functools import cache

import numpy as np
from isal import isal_zlib

from seaspray_emis.arrays import Array
from seaspray_emis.machine_code import Loop

_shuffle = Loop("outputs.deflating_loops", "shuffle", "u4* i8 u1*")
_find = Loop("outputs.deflating_loops", "find_stretches", "u4* i8 i8 i8*")
_store = Loop("outputs.deflating_loops", "store_between_zeros", "u1* i8* i8 i8* u1* i8*")
_SHORTEST_RUN, _FEWEST_WORDS, _SAMPLE = 12, 50_000, 1024


def compress(maps: Array, level: int) -> bytes:
    words = np.ascontiguousarray(maps, "<f4").view("<u4").ravel()
    if level == 0:
        return words.tobytes()
    if len(words) < _FEWEST_WORDS:
        planes = np.ascontiguousarray(words.view(np.uint8).reshape(-1, 4).T)
    else:
        _shuffle(words, len(words), planes := np.empty((4, len(words)), np.uint8))
    if level > 1:
        return zlib.compress(planes.data, level)
    noisy = 0
    while noisy < 3 and len(words) >= _FEWEST_WORDS and _is_noise(planes[noisy]):
        noisy += 1
    if not noisy:
        return isal_zlib.compress(planes.data, 1)
    edges, end = _stretches(words), np.zeros(1, np.int64)
    # A run of zeros takes fewer bytes than it stands for, with the next block's header.
    out = np.empty(noisy * (len(words) + len(words) // 1000 + 16), np.uint8)
    for plane in planes[:noisy]:
        _store(plane, edges, len(edges) // 2, _matches(), out, end)
    rest = isal_zlib.compress(planes[noisy:].data, 1, wbits=-15)
    checksum = isal_zlib.adler32(planes.data).to_bytes(4, "big")
    return b"".join([b"\x78\x01", out[: end[0]].data, rest, checksum])


def _is_noise(plane: Array) -> bool:
    starts = ((len(plane) - _SAMPLE) * k // 9 for k in range(1, 9))
    sample = np.concatenate([plane[start : start + _SAMPLE] for start in starts])
    sample = sample[sample != 0]
    return len(sample) > _SAMPLE and len(isal_zlib.compress(sample.data, 1)) > 0.98 * len(sample)


def _stretches(words: Array) -> Array:
    """The start and end of each stretch between long runs of zeros."""
    edges = np.empty(2 * (len(words) // _SHORTEST_RUN) + 3, np.int64)
    _find(words, len(words), _SHORTEST_RUN, edges)
    return edges[1 : 1 + edges[0]]


@cache
def _matches() -> Array:
    """RFC 1951, §3.2.5 and §3.2.6. Codes go highest bit first, and all else lowest first."""
    table = np.zeros((259, 2), np.int64)
    for length in range(3, 259):
        extra = max((length - 3).bit_length() - 3, 0) * (length < 258)
        symbol = 285 if length == 258 else 257 + 4 * extra + (length - 3 >> extra)
        code = f"{symbol - 256:07b}" if symbol < 280 else f"{symbol - 280 + 0xC0:08b}"
        rest = (length - 3) % 2**extra
        table[length] = int(code[::-1], 2) | rest << len(code), len(code) + extra + 5
    return table
