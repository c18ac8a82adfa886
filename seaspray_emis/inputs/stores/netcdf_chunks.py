"""Read one box of stored numbers from a file, by the quickest way that is safe."""

import itertools
import math
import os
import weakref
from collections import OrderedDict
from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import deflate
import h5py
import numpy as np

from seaspray_emis.arrays import Array
from seaspray_emis.cache import Cache
from seaspray_emis.inputs.stores.base import Index, Layers
from seaspray_emis.inputs.stores.netcdf_failures import unreadable
from seaspray_emis.inputs.stores.netcdf_library import LOCK, open_raw
from seaspray_emis.inputs.stores.shuffle import Shape, ShuffledLayers, are_shuffled_words, assembled

_OPEN_FILES = 16
_DEFLATE, _SHUFFLE = h5py.h5z.FILTER_DEFLATE, h5py.h5z.FILTER_SHUFFLE
# A chunk is unwritten or damaged: the netCDF library fills it in, or fails too.
_NOT_TO_BE_HAD = OSError, IndexError, ValueError, deflate.DeflateError


class _Handles:
    """The most recently used netCDF datasets, and their variables. Hold LOCK while using it."""

    def __init__(self) -> None:
        self._files: OrderedDict[Path, tuple[Any, dict[str, Any]]] = OrderedDict()

    def variable(self, path: Path, name: str) -> Any:
        if path not in self._files:
            self._files[path] = open_raw(path), {}
            if len(self._files) > _OPEN_FILES:
                self._files.popitem(last=False)[1][0].close()
        self._files.move_to_end(path)
        file, known = self._files[path]
        if name not in known:
            known[name] = file.variables[name]
            if isinstance(known[name].chunking(), list):
                known[name].set_var_chunk_cache(size=0)  # each chunk is read once
        return known[name]

    def close(self) -> None:
        while self._files:
            self._files.popitem()[1][0].close()


class _ChunkTable(NamedTuple):
    places: Array  # (*chunk number, 2): offset and length in the file; zeros if not to be had
    dtype: np.dtype
    shuffled: bool


class _RawChunks:
    """One variable's deflated chunks. HDF5 only lists them, so threads read side by side."""

    def __init__(self, path: Path, name: str) -> None:
        self._descriptor = os.open(path, os.O_RDONLY)
        weakref.finalize(self, os.close, self._descriptor)  # once no thread is reading
        self._table: _ChunkTable | None = None
        self._repeated: dict[Shape, tuple[bytes, bytearray]] = {}
        # Through a Python file, HDF5 takes no flock and shares nothing with other openers.
        with (
            open(self._descriptor, "rb", buffering=0, closefd=False) as stream,
            LOCK,
            suppress(OSError, RuntimeError, KeyError, ValueError),
            h5py.File(stream, "r") as file,
        ):
            self._table = _chunk_table(file, name)

    def box(self, index: Index, shape: Shape) -> Array | None:
        """None if the library has to do it. `shape` is the chunks'."""
        if self._table is None:
            return None
        dtype, shuffled = self._table.dtype, self._table.shuffled
        spans = _spans(index)
        numbers = (range(a // n, (b - 1) // n + 1) for (a, b), n in zip(spans, shape, strict=True))
        if (chunks := self._inflated(list(itertools.product(*numbers)), shape)) is None:
            return None
        covered = tuple(b - a // n * n for (a, b), n in zip(spans, shape, strict=True))
        within = (
            slice(i.start % n, None) if isinstance(i, slice) else i % n
            for i, n in zip(index, shape, strict=True)
        )
        return assembled(chunks, shape, covered, dtype, shuffled)[tuple(within)]

    def layers(self, index: Index, shape: Shape) -> Layers | None:
        if self._table is None or not are_shuffled_words(self._table.dtype, self._table.shuffled):
            return None
        spans, dtype = _spans(index), self._table.dtype
        number = tuple(a // n for (a, _), n in zip(spans, shape, strict=True))
        if (chunks := self._inflated([number], shape)) is None:
            return None
        within = np.ix_(*(np.arange(*s) % n for s, n in zip(spans[:-2], shape, strict=False)))
        starts = np.ravel_multi_index((*within, 0, 0), shape).ravel()
        return ShuffledLayers(chunks[0], shape, starts, tuple(b - a for a, b in spans[-2:]), dtype)

    def _inflated(self, numbers: list[Shape], shape: Shape) -> list[bytearray] | None:
        """Hourly files often hold each day's SST and ice 24 times, which are inflated once."""
        assert self._table
        places, size = self._table.places, math.prod(shape) * self._table.dtype.itemsize
        offsets, lengths = places[tuple(np.transpose(numbers))].T
        if not lengths.all():
            return None
        chunks = []
        for number, stored in zip(numbers, self._stored(offsets, lengths), strict=True):
            last, later = self._repeated.pop(number[1:], None), (number[0] + 1, *number[1:])
            if last is None or last[0] != stored:
                last = stored, deflate.zlib_decompress(stored, size)
            if later[0] < len(places) and places[(*later, 1)] == len(stored):
                self._repeated[number[1:]] = last
            chunks.append(last[1])
        return chunks if all(len(chunk) == size for chunk in chunks) else None

    def _stored(self, offsets: Array, lengths: Array) -> Iterator[bytes]:
        """Chunks that lie close together come in one call, as each call gives up the GIL."""
        start, span = offsets.min(), (offsets + lengths).max() - offsets.min()
        whole = os.pread(self._descriptor, span, start) if span < 1.5 * lengths.sum() else b""
        for offset, length in zip((offsets - start).tolist(), lengths.tolist(), strict=True):
            is_read = offset + length <= len(whole)
            yield (
                whole[offset : offset + length]
                if is_read
                else os.pread(self._descriptor, length, start + offset)
            )


class ChunkReader:
    def __init__(self, key: str) -> None:
        self._key = key
        self._netcdf = _Handles()
        self._raw: Cache[_RawChunks] = Cache(_OPEN_FILES)
        # Left to themselves, datasets would be closed by any thread, outside the lock.
        weakref.finalize(self, LOCK.when_free, self._netcdf.close)

    def close(self) -> None:
        self._raw.clear()
        with LOCK:
            self._netcdf.close()

    def read(self, store: Any, name: str, index: Index, chunk: Shape | None) -> Array:
        with suppress(*_NOT_TO_BE_HAD):
            if chunk and (data := self._chunks(store.path, name).box(index, chunk)) is not None:
                return data
        try:
            with LOCK:
                return np.asarray(self._netcdf.variable(store.path, name)[index or ...])
        except (OSError, RuntimeError) as error:
            raise unreadable(store.path, self._key, error, name, index) from None

    def layers(self, store: Any, name: str, index: Index, chunk: Shape) -> Layers | None:
        with suppress(*_NOT_TO_BE_HAD):
            return self._chunks(store.path, name).layers(index, chunk)
        return None

    def _chunks(self, path: Path, name: str) -> _RawChunks:
        return self._raw.get((path, name), partial(_RawChunks, path, name))


def _spans(index: Index) -> list[tuple[int, int]]:
    return [(i.start, i.stop) if isinstance(i, slice) else (i, i + 1) for i in index]


def _chunk_table(file: Any, name: str) -> _ChunkTable | None:
    if f"_nc4_non_coord_{name}" in file:  # a dimension has taken the variable's name
        return None
    dataset = file[name]
    creation = dataset.id.get_create_plist()
    filters = [creation.get_filter(i)[0] for i in range(creation.get_nfilters())]
    if filters not in ([_DEFLATE], [_SHUFFLE, _DEFLATE]) or not hasattr(dataset.id, "chunk_iter"):
        return None
    # Some releases of HDF5 list wrong places after a user block, or if a later axis is unlimited.
    if file.userblock_size or (dataset.maxshape[0] is not None and None in dataset.maxshape):
        return None
    rows: list[tuple[int, ...]] = []
    dataset.id.chunk_iter(
        lambda c: rows.append((*c.chunk_offset, c.byte_offset, 0 if c.filter_mask else c.size))
    )
    listed = np.array(rows, np.int64).reshape(-1, dataset.ndim + 2)
    places = np.zeros((*-(-np.array(dataset.shape) // dataset.chunks), 2), np.int64)
    places[tuple((listed[:, :-2] // dataset.chunks).T)] = listed[:, -2:]
    return _ChunkTable(places, dataset.dtype, _SHUFFLE in filters)
