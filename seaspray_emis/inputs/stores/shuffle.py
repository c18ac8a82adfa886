"""Put inflated chunks together into one array, undoing HDF5's shuffle filter on the way."""

import itertools
import math
import sys
from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from seaspray_emis.arrays import Array
from seaspray_emis.machine_code import Loop

Shape = tuple[int, ...]
_unshuffle = Loop("inputs.stores.shuffle_loop", "unshuffle_words", "u1* i8 i8 i8* i8 u4* i8")


def are_shuffled_words(dtype: np.dtype, shuffled: bool) -> bool:
    return shuffled and dtype.itemsize == 4 and sys.byteorder == "little"


class ShuffledLayers(NamedTuple):
    """An inflated chunk of words. Unshuffling one map at a time keeps it in the cache."""

    planes: bytearray
    chunk: Shape
    starts: Array  # of each record's layer in a plane
    extent: Shape  # the rows and columns that lie within the variable
    dtype: np.dtype

    def put(self, first: int, maps: Array, corner: tuple[int, ...]) -> None:
        pieces = np.empty((len(maps), 4), np.int64)
        pieces[:, 0], pieces[:, 1:3] = self.starts[first + np.arange(len(maps))], self.extent
        pieces[:, 3] = np.ravel_multi_index((np.arange(len(maps)), *corner), maps.shape)
        planes, words = np.frombuffer(self.planes, np.uint8), maps.view(np.uint32)
        size, width = math.prod(self.chunk), self.chunk[-1]
        _unshuffle(planes, size, width, pieces, len(pieces), words, maps.shape[-1])


def assembled(
    chunks: Sequence[bytearray], shape: Shape, whole: Shape, dtype: np.dtype, shuffled: bool
) -> Array:
    """`chunks` of that `shape` come in C order, and cover `whole` from its first corner."""
    out = np.empty(whole, dtype)
    if are_shuffled_words(dtype, shuffled) and len(shape) > 1:
        planes = np.frombuffer(chunks[0] if len(chunks) == 1 else b"".join(chunks), np.uint8)
        pieces, words = _pieces(shape, whole), out.view(np.uint32)
        _unshuffle(planes, math.prod(shape), shape[-1], pieces, len(pieces), words, whole[-1])
        return out
    for chunk, place in zip(chunks, chunk_boxes(shape, whole), strict=True):
        raw = np.frombuffer(chunk, np.uint8)
        values = (_unshuffled(raw, dtype.itemsize) if shuffled else raw).view(dtype).reshape(shape)
        out[place] = values[tuple(slice(part.stop - part.start) for part in place)]
    return out


def chunk_boxes(shape: Shape, whole: Shape) -> Iterator[tuple[slice, ...]]:
    cuts = (
        [slice(start, min(start + size, length)) for start in range(0, length, size)]
        for size, length in zip(shape, whole, strict=True)
    )
    return itertools.product(*cuts)


@lru_cache(32)
def _pieces(shape: Shape, whole: Shape) -> Array:
    """Each two-dimensional layer of each chunk, as the compiled loop wants it."""
    pieces = []
    for number, place in enumerate(chunk_boxes(shape, whole)):
        *layers, rows, columns = (part.stop - part.start for part in place)
        for layer in np.ndindex(*layers):
            start = 4 * number * math.prod(shape) + np.ravel_multi_index((*layer, 0, 0), shape)
            corner = [part.start + i for part, i in zip(place, (*layer, 0, 0), strict=True)]
            pieces.append((start, rows, columns, np.ravel_multi_index(corner, whole)))
    return np.array(pieces, np.int64)


def _unshuffled(raw: Array, width: int) -> Array:
    out = np.empty((len(raw) // width, width), np.uint8)
    for byte, plane in enumerate(raw.reshape(width, -1)):
        out[:, byte] = plane
    return out.ravel()
