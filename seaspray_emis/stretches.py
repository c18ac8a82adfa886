"""Move values between whole maps and some of their cells, a stretch of neighbours at a time."""

import math

import numpy as np

from seaspray_emis.arrays import Array
from seaspray_emis.machine_code import Loop

_copy = Loop("stretches_loop", "copy_stretches", "u1* i8* u1* i8* i8* i8 i8")
_FEWEST_CELLS, _SHORTEST = 50_000, 8  # below these, numpy's own indexing is as quick


class Stretches:
    """Cells of a flat map that mostly follow each other, as the ocean's do along a row."""

    def __init__(self, cells: Array) -> None:
        self.cells = cells
        self._runs: tuple[Array, Array, Array] | None = None
        if len(cells) >= _FEWEST_CELLS:
            starts = np.append(0, 1 + np.flatnonzero(np.diff(cells) != 1))
            if len(starts) * _SHORTEST <= len(cells) and cells[starts].min() >= 0:
                lengths = np.diff(starts, append=len(cells))
                self._runs = cells[starts].astype(np.int64), starts, lengths
        self._reach = int((self._runs[0] + self._runs[2]).max()) if self._runs else math.inf

    def take(self, maps: Array, out: Array | None = None) -> Array:
        """`maps[:, cells]`."""
        shape = len(maps), len(self.cells)
        values = np.empty(shape, maps.dtype) if out is None else out
        is_plain = (values.shape, values.dtype) == (shape, maps.dtype) and values.flags.c_contiguous
        if not self._runs or not self._fits(maps) or not is_plain:
            return maps.take(self.cells, axis=1, out=values, mode="clip")
        in_map, in_values, lengths = self._runs
        _move(maps, in_map, values, in_values, lengths)
        return values

    def put(self, values: Array, maps: Array) -> None:
        """`maps[:, cells] = values`."""
        if not self._runs or not self._fits(maps) or values.shape[1:] != self.cells.shape:
            for field, row in zip(maps, values, strict=True):
                field[self.cells] = row
            return
        in_map, in_values, lengths = self._runs
        _move(np.ascontiguousarray(values, maps.dtype), in_values, maps, in_map, lengths)

    def _fits(self, maps: Array) -> bool:
        """The compiled loop checks no bounds."""
        return bool(maps.flags.c_contiguous and maps.shape[1] >= self._reach)


def _move(source: Array, origins: Array, target: Array, places: Array, lengths: Array) -> None:
    for one, other in zip(source.view(np.uint8), target.view(np.uint8), strict=True):
        _copy(one, origins, other, places, lengths, len(lengths), source.itemsize)
