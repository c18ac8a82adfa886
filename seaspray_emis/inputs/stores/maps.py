"""Read whole maps along a file's own chunks, so that each stored byte is inflated once."""

import itertools
import math
import tempfile
import threading
import weakref
from collections.abc import Callable, Hashable
from dataclasses import dataclass
from typing import IO, Any, NamedTuple

import numpy as np

from seaspray_emis.arrays import Array
from seaspray_emis.cache import Cache
from seaspray_emis.errors import SeasprayError
from seaspray_emis.inputs.stores.base import Index, LayerReader, Layers, Reader, Store, Use

Box = dict[str, slice]
_SMALL_CHUNK = 8192  # values; for smaller chunks, the library's own loop is quicker than ours


@dataclass(frozen=True)
class Layout:
    """How one variable lies in one store: which dimension is what."""

    store: Store
    name: str
    dims: tuple[str, ...]
    shape: tuple[int, ...]
    chunks: tuple[int, ...] | None
    time: str | None
    space: tuple[str, ...]
    # The position along every other dimension. There are several where ERA5 splits its final and
    # preliminary data along `expver`; the first that has a value wins.
    slices: tuple[dict[str, int], ...]

    def length(self, dim: str | None) -> int:
        return self.shape[self.dims.index(dim)] if dim else 1

    def chunk(self, dim: str | None) -> int:
        return self.chunks[self.dims.index(dim)] if dim and self.chunks else self.length(dim)

    def __str__(self) -> str:
        return f"'{self.name}' in {self.store}"


class _Spilled(NamedTuple):
    offset: int
    shape: tuple[int, ...]
    dtype: np.dtype


class _Slab:
    """All the maps that one chunk's span of time holds. Threads that need it share the work.

    A slab too large for memory goes to a temporary file, which has no name and so cannot be left.
    """

    def __init__(
        self, boxes: list[Box], read: Callable[[Box], Array | Layers], spill: bool
    ) -> None:
        self._boxes, self._read = boxes, read
        self._locks = [threading.Lock() for _ in boxes]
        self._pieces: list[Array | Layers | _Spilled | None] = [None] * len(boxes)
        self._file: IO[bytes] | None = None
        self._file_lock = threading.Lock()
        self.seen: set[int] = set()
        if spill:
            self._file = tempfile.TemporaryFile()  # noqa: SIM115
            weakref.finalize(self, self._file.close)

    def load(self) -> None:
        for wait in (False, True):
            for i, lock in enumerate(self._locks):
                if self._pieces[i] is None and lock.acquire(blocking=wait):
                    try:
                        if self._pieces[i] is None:
                            self._pieces[i] = self._kept(self._read(self._boxes[i]))
                    finally:
                        lock.release()

    def _kept(self, piece: Array | Layers) -> Array | Layers | _Spilled:
        if self._file is None or not isinstance(piece, np.ndarray):
            return piece
        piece = np.ascontiguousarray(piece)
        with self._file_lock:
            offset = self._file.seek(0, 2)
            self._file.write(piece.view(np.uint8).data)
        return _Spilled(offset, piece.shape, piece.dtype)

    def _rows(self, piece: Array | _Spilled, first: int, count: int) -> Array:
        if isinstance(piece, np.ndarray):
            return piece[first : first + count]
        assert self._file is not None
        size = math.prod(piece.shape[1:]) * piece.dtype.itemsize
        with self._file_lock:
            self._file.seek(piece.offset + first * size)
            data = self._file.read(count * size)
        return np.frombuffer(data, piece.dtype).reshape(count, *piece.shape[1:])

    def maps(self, layout: Layout, first: int, count: int) -> Array:
        self.load()
        self.seen.update(range(first, first + count))
        pieces = [piece for piece in self._pieces if piece is not None]
        if len(pieces) == 1 and isinstance(pieces[0], np.ndarray | _Spilled):
            return self._rows(pieces[0], first, count)
        out = np.empty((count, *map(layout.length, layout.space)), pieces[0].dtype)
        for box, piece in zip(self._boxes, pieces, strict=True):
            place = [box[dim] for dim in layout.space]
            if isinstance(piece, np.ndarray | _Spilled):
                out[:, *place] = self._rows(piece, first, count)
            else:
                piece.put(first, out, tuple(part.start for part in place))
        return out


class MapReader:
    def __init__(self, key: str, memory: int, workers: int) -> None:
        self._arguments = key, memory, workers
        self._readers: dict[type[Store], Reader] = {}
        self._largest_in_memory = memory // 16
        self._slabs: Cache[_Slab] = Cache(2 * workers + 2)

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), self._arguments

    def close(self) -> None:
        self._slabs.clear()
        for reader in self._readers.values():
            reader.close()

    def _reader(self, store: Store) -> Reader:
        return self._readers.get(type(store)) or self._readers.setdefault(
            type(store), store.new_reader(self._arguments[0])
        )

    def _layers(self, layout: Layout, which: int, box: Box) -> Layers | None:
        store, is_usual = layout.store.backend, layout.dims[-2:] == layout.space
        if is_usual and layout.chunks and isinstance(reader := self._reader(store), LayerReader):
            return reader.layers(store, layout.name, _index(layout, which, box), layout.chunks)
        return None

    def _box(self, layout: Layout, which: int, box: Box) -> Array:
        """The box as (time, *space)."""
        store, chunks = layout.store.backend, layout.chunks if _has_large_chunks(layout) else None
        data = self._reader(store).read(store, layout.name, _index(layout, which, box), chunks)
        kept = [dim for dim in layout.dims if dim in box]
        data = data.transpose([kept.index(dim) for dim in (layout.time, *layout.space) if dim])
        return data if layout.time else data[None]

    def read(self, layout: Layout, which: int, first: int, count: int) -> Array:
        """Stored numbers (record, cell in file order) of slice `which` of the layout."""
        depth = layout.chunk(layout.time) if layout.chunks else 1
        if depth == 1:
            box = {dim: slice(0, layout.length(dim)) for dim in layout.space}
            box |= {layout.time: slice(first, first + count)} if layout.time else {}
            return self._box(layout, which, box).reshape(count, -1)
        parts = []
        for start in range(first // depth * depth, first + count, depth):
            low, high = max(first, start), min(first + count, start + depth)
            try:
                parts.append(self._from_slab(layout, which, start, low - start, high - low))
            except OSError as error:
                raise SeasprayError(
                    f"{layout} is chunked along time, and unpacking it into "
                    f"{tempfile.gettempdir()} failed: {error.strerror}. "
                    "Set TMPDIR to a folder with more room."
                ) from None
        return (parts[0] if len(parts) == 1 else np.concatenate(parts)).reshape(count, -1)

    def read_ahead(self, layout: Layout, record: int) -> None:
        """Unpack the chunks that this record shares with others, which are kept."""
        if layout.chunks and (depth := layout.chunk(layout.time)) > 1:
            start = record // depth * depth
            if _depth(layout, start) > 1:
                self._slab(layout, 0, start, record).load()

    def _from_slab(self, layout: Layout, which: int, start: int, first: int, count: int) -> Array:
        slab = self._slab(layout, which, start, start + first)
        maps = slab.maps(layout, first, count)
        if len(slab.seen) == _depth(layout, start):
            self._slabs.discard(_key(layout, which, start))
        return maps

    def _slab(self, layout: Layout, which: int, start: int, record: int) -> _Slab:
        depth, large = _depth(layout, start), _has_large_chunks(layout)

        def create() -> _Slab:
            if layout.store.is_remote:
                use = Use(layout.name, layout.time, np.array([record]))
                layout.store.foresee(use, layout.slices[which])
            cuts = [_cuts(layout, dim, large or i == 0) for i, dim in enumerate(layout.space)]
            when = {layout.time: slice(start, start + depth)} if layout.time else {}
            boxes = [
                dict(zip(layout.space, c, strict=True)) | when for c in itertools.product(*cuts)
            ]
            size = 4 * depth * math.prod(map(layout.length, layout.space))
            spill = depth > 1 and size > self._largest_in_memory

            def read(box: Box) -> Array | Layers:
                layers = self._layers(layout, which, box) if large and not spill else None
                return layers or self._box(layout, which, box)

            return _Slab(boxes, read, spill)

        return create() if depth == 1 else self._slabs.get(_key(layout, which, start), create)


def _key(layout: Layout, which: int, start: int) -> Hashable:
    return layout.store, layout.name, tuple(layout.slices[which].items()), start


def _depth(layout: Layout, start: int) -> int:
    """How many maps the slab that begins at this record has."""
    return min(layout.chunk(layout.time), layout.length(layout.time) - start)


def _index(layout: Layout, which: int, box: Box) -> Index:
    return tuple(box[dim] if dim in box else layout.slices[which][dim] for dim in layout.dims)


def _has_large_chunks(layout: Layout) -> bool:
    return math.prod(layout.chunks or ()) >= _SMALL_CHUNK


def _cuts(layout: Layout, dim: str, by_chunk: bool) -> list[slice]:
    length = layout.length(dim)
    step = layout.chunk(dim) if by_chunk else length
    return [slice(start, min(start + step, length)) for start in range(0, length, step)]
