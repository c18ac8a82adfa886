"""A Zarr group as a store, local or remote."""

import math
import zlib
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import cached_property, partial
from pathlib import Path
from typing import Any, NamedTuple

import cftime
import numpy as np

from seaspray_emis.arrays import Array
from seaspray_emis.errors import refusal
from seaspray_emis.inputs.stores.base import Header, Index, Reader, Store, Use, Variable, lower_keys
from seaspray_emis.inputs.stores.marks import Mark, name_within
from seaspray_emis.inputs.stores.zarr_arrays import Place, ZarrArray
from seaspray_emis.inputs.stores.zarr_metadata import read_group
from seaspray_emis.inputs.stores.zarr_sources import Folder, Piece, Source, Unreadable

_MEANING = ("units", "calendar", "scale_factor", "add_offset", "_fillvalue", "missing_value")
_COSTLY, _HOPELESS = 2e9, 50e9  # bytes that must be unpacked to get at one map
_SAMPLES, _SAMPLE_BYTES = 8, 4096


class _Contents(NamedTuple):
    attrs: dict[str, Any]
    arrays: dict[str, ZarrArray]
    groups: tuple[str, ...]
    valid: dict[str, range]  # for a dimension of which only a part has data
    axes: dict[str, Array]  # those read so far


@dataclass(frozen=True)
class ZarrStore(Store):
    source: Source

    def __str__(self) -> str:
        return str(self.source)

    @property
    def is_remote(self) -> bool:
        return self.source.is_remote

    @property
    def local_paths(self) -> list[Path]:
        return [self.source.path] if isinstance(self.source, Folder) else []

    @cached_property
    def _contents(self) -> _Contents:
        """It travels to the workers, so that all see one state of a store that is growing."""
        try:
            group = read_group(self.source)
            arrays = {n: ZarrArray(self.source, n, meta) for n, meta in group.arrays.items()}
        except (KeyError, TypeError, ValueError, AttributeError, ZeroDivisionError) as error:
            cause = f"the metadata of {self} is damaged, or of an unknown kind ({error!r:.80})"
            raise Unreadable(cause, "write the store again with xarray") from None
        contents = _Contents(lower_keys(group.attrs), arrays, group.groups, {}, {})
        for name, axis in arrays.items() if self.is_remote else ():
            if axis.dims == (name,):
                self.source.foresee(filter(None, axis.pieces(axis.places([range(axis.shape[0])]))))
        limits = [contents.attrs.get(f"valid_time_{end}") for end in ("start", "stop")]
        if any(limits) and (time := arrays.get("time")) and time.dims == ("time",):
            contents.axes["time"] = time.read([range(time.shape[0])])
            contents.valid["time"] = _valid_times(time, contents.axes["time"], *limits)
        return contents

    def _spans(self, array: ZarrArray) -> list[range]:
        valid = self._contents.valid
        return [valid.get(dim, range(n)) for dim, n in zip(array.dims, array.shape, strict=True)]

    def read(self, name: str, index: Any) -> Array:
        array, axes = self._contents.arrays[name], self._contents.axes
        spans = self._spans(array)
        if array.dims == (name,):
            if name not in axes:
                axes[name] = array.read([range(array.shape[0])])
            return axes[name][spans[0].start : spans[0].stop][index]
        index = index if isinstance(index, tuple) else (index,)
        if not all(
            isinstance(i, int | np.integer) or (isinstance(i, slice) and i.step is None)
            for i in index
        ):
            return array.read(spans)[index]
        picked = [*(span[i] for span, i in zip(spans, index, strict=False)), *spans[len(index) :]]
        values = array.read([p if isinstance(p, range) else range(p, p + 1) for p in picked])
        return values.reshape([len(p) for p in picked if isinstance(p, range)])

    @contextmanager
    def inspect(self, key: str) -> Iterator[Header]:
        with _explained(key):
            contents = self._contents
            variables = {name: self._variable(array) for name, array in contents.arrays.items()}
            yield Header(self, variables, contents.attrs, contents.groups)

    def _variable(self, array: ZarrArray) -> Variable:
        try:
            dtype, attrs = array.dtype, array.attrs
        except (TypeError, ValueError, KeyError):  # a type that zarr lacks, which no input has
            dtype, attrs = np.dtype("O"), {}
        return Variable(
            name=array.name,
            dims=array.dims,
            shape=tuple(map(len, self._spans(array))),
            dtype=dtype,
            attrs=attrs,
            read=partial(self.read, array.name),
            chunks=array.chunks or None,
        )

    def new_reader(self, key: str) -> Reader:
        return _Reader(key)

    def check_chunks(self, variable: Variable, time: str | None, cells: int, key: str) -> list[str]:
        if not time or not variable.chunks:
            return []
        along = variable.dims.index(time)
        depth = min(variable.chunks[along], variable.shape[along])
        size = depth * cells * variable.dtype.itemsize
        if depth == 1 or size < _COSTLY or not (self.is_remote or size > _HOPELESS):
            return []
        cause = (
            f"'{variable.name}' in {self} is chunked for time series "
            f"({' × '.join(map(str, variable.chunks))}), so a single map takes unpacking "
            f"{size / 1e9:.0f} GB"
        )
        remedy = "use the provider's copy that is chunked for maps, or rechunk the part you need"
        if size > _HOPELESS:
            raise refusal(f"{key}.path", cause, remedy)
        return [f"{key}: {cause}. If that is too slow, {remedy}."]

    def _places(self, use: Use, fixed: Mapping[str, int]) -> list[Place]:
        array = self._contents.arrays[use.variable]
        along: list[Any] = []
        for dim, span in zip(array.dims, self._spans(array), strict=True):
            own: list[Any] = use.positions.tolist() if dim == use.time else [fixed.get(dim)]
            along.append(span if own == [None] else [span[i] for i in own])
        return array.places(along)

    def foresee(self, use: Use, fixed: Mapping[str, int]) -> None:
        array = self._contents.arrays[use.variable]
        with _explained("inputs"):
            self.source.foresee(filter(None, array.pieces(self._places(use, fixed))))

    def mark(self, folder: Path, uses: Sequence[Use]) -> Mark:
        """Of these records alone, so that it stays the same while the store grows."""
        with _explained("inputs"):
            facts = [fact for use in uses for fact in (*self._frame(use), *self._samples(use))]
        if isinstance(self.source, Folder):
            name = name_within(self.source.path, folder)
        else:  # little is known of its values, so its place on the server counts too
            name = str(self)
            facts.append(name.split("/", 3)[-1] if name.startswith("http") else name)
        checksum = 0
        for fact in facts:
            checksum = zlib.crc32(fact if isinstance(fact, bytes) else str(fact).encode(), checksum)
        return Mark(name, 0, 0, f"{checksum:08x}")

    def _frame(self, use: Use) -> Iterator[object]:
        """What the numbers mean, and where and when they are."""
        arrays = self._contents.arrays
        for name in (use.variable, *arrays[use.variable].dims):
            if array := arrays.get(name):
                yield name, [str(array.attrs.get(attribute)) for attribute in _MEANING]
                if array.dims == (name,):
                    values = self.read(name, use.positions if name == use.time else ...)
                    yield values.tolist() if values.dtype == object else values.tobytes()

    def _samples(self, use: Use) -> Iterator[object]:
        """From the middle of the map. A chunk that also holds other times may yet be added to."""
        array = self._contents.arrays[use.variable]
        spans = dict(zip(array.dims, self._spans(array), strict=True))
        middle = {dim: len(span) // 2 for dim, span in spans.items() if dim != use.time}
        places = self._places(use, middle)
        if use.time and (depth := array.chunks[along := array.dims.index(use.time)]) > 1:
            chunks = (use.positions + spans[use.time].start) // depth
            numbers, counts = np.unique(chunks, return_counts=True)
            whole = set(numbers[counts == depth].tolist())
            places = [place for place in places if place[along] in whole]
            for i in {*use.positions[:1], *use.positions[-1:]} if not self.is_remote else ():
                line = {**middle, use.time: i}
                if (last := array.dims[-1]) != use.time:
                    start = middle[last] // array.chunks[-1] * array.chunks[-1]
                    line[last] = slice(start, start + array.chunks[-1])
                yield self.read(use.variable, tuple(line[dim] for dim in array.dims)).tobytes()
        if self.is_remote:
            yield array.sizes(list(dict.fromkeys([*places[:1], *places[-1:]])))
            return
        yield (sizes := array.sizes(places))
        step = -(-len(places) // _SAMPLES) or 1
        for piece, size in zip(array.pieces(places[::step]), sizes[::step], strict=True):
            if piece and size:
                length = min(size // 2, _SAMPLE_BYTES)
                yield self.source.get(Piece(piece.key, piece.start + size // 2, length))


class _Reader(NamedTuple):
    key: str

    def read(self, store: Any, name: str, index: Index, chunk: tuple[int, ...] | None) -> Array:
        with _explained(self.key):
            return store.read(name, index)

    def close(self) -> None:
        """Nothing is held open."""


@contextmanager
def _explained(key: str) -> Iterator[None]:
    try:
        yield
    except Unreadable as error:
        raise refusal(key, *error.args) from None


def _valid_times(time: ZarrArray, values: Array, start: Any, stop: Any) -> range:
    """Google's ERA5 has an axis from long before its data to long after. A date is a whole day."""

    def position(text: Any, is_stop: bool) -> int:
        date, whole_day = datetime.fromisoformat(str(text)), is_stop and len(str(text)) <= 10
        zone = date.utcoffset() or timedelta()
        date = date.replace(tzinfo=None) - zone + timedelta(days=whole_day)
        number = cftime.date2num(date, time.attrs["units"], time.attrs.get("calendar", "standard"))
        return int(np.searchsorted(values, number, "right" if is_stop != whole_day else "left"))

    try:
        valid = range(
            position(start, False) if start else 0,
            position(stop, True) if stop else math.prod(values.shape),
        )
    except (ValueError, KeyError):
        valid = range(0)
    if not valid or (np.diff(values) < 0).any():
        raise Unreadable(
            f"the times of {time.source} do not fit its attributes valid_time_start and "
            f"valid_time_stop ({start} and {stop})",
            "mend or remove them",
        )
    return valid
