"""Add a table's rows to the sums, a tile of cells at a time, through the compiled loops."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from seaspray_emis.arrays import Array, Fields
from seaspray_emis.machine_code import Loop
from seaspray_emis.physics.kernel.sums import Steps, Sums
from seaspray_emis.physics.kernel.tables import LANES, POINTS, Axis, Rows, Table, aligned

TILE = 1 << 17  # values handled at once: the temporaries then stay in the processor's cache
_LOOPS, _USES = "physics.kernel.loops", ("physics.kernel.lanes", "physics.kernel.tables")
_locate_loop = Loop(_LOOPS, "locate", "f4* i8 f4* i8 i4* i8 i4* f4*")
_add_weights = Loop(_LOOPS, "add_weights", "f4* i8 f8* i8 i8* i8* f8* i8")
_accumulate = Loop(
    _LOOPS,
    "accumulate",
    "f4* i8 i8 i8 i8 i4* f4* f4* f4* u1* f8* i8 i8* f8* i8* f8* f8* i8 i8 f8* f8*",
    _USES,
)


@dataclass(frozen=True)
class Destination:
    """Where the points of a tile go."""

    sums: Sums
    steps: Steps
    cells: Array
    area: Array
    first_record: Array | int = 0


class Tile:
    """Some cells of a batch. What is derived from them is kept, for terms and models to share."""

    def __init__(self, fields: Fields, shape: tuple[int, int]) -> None:
        self.fields, self.shape = fields, shape
        self._kept: dict[object, Any] = {}

    def once(self, key: object, compute: Callable[[], Any]) -> Any:
        if key not in self._kept:
            self._kept[key] = compute()
        return self._kept[key]

    def full(self, values: Array | float, dtype: type) -> Array:
        if isinstance(values, np.ndarray) and values.shape == self.shape:
            return np.ascontiguousarray(values, dtype)
        return np.full(self.shape, values, dtype)


class Lookup:
    """Where a tile's points lie in one table. `values` are theirs along each of its axes."""

    def __init__(
        self,
        table: Table,
        values: Sequence[Array],
        tile: Tile,
        weight: Array,
        outside: Array,
        target: Destination,
    ) -> None:
        places = [
            tile.once(id(axis), partial(_locate, axis, along))
            for axis, along in zip(table.axes, values, strict=True)
        ]
        row = places[0][0]
        for axis, (index, _) in zip(table.axes[1:], places[1:], strict=True):
            row = row * len(axis.nodes) + index
        # The kernel interpolates along the last two axes; each further axis doubles its calls.
        self._corners = [(row, weight)]
        for position, (_, share) in enumerate(places[:-2]):
            stride = int(np.prod([len(axis.nodes) for axis in table.axes[position + 1 :]]))
            self._corners = [
                corner
                for row, weight in self._corners
                for corner in ((row, weight * (1 - share)), (row + stride, weight * share))
            ]
        self._inner = tile.full(places[-1][1], np.float32)
        self._outer = tile.full(places[-2][1], np.float32) if len(places) > 1 else self._inner
        self._stride = len(table.axes[-1].nodes) if len(places) > 1 else 0
        self._outside = tile.full(outside.view(np.uint8), np.uint8)
        self._first_bin, self._tile, self._target = table.first_bin, tile, target

    def add(self, rows: Rows, part: Array | None, sums: Array, excess: Array) -> None:
        """Add `part` of the interpolated rows to `sums`, (record, bin, quantity, cell)."""
        (_, _, quantities, cells), tile, target = sums.shape, self._tile, self._target
        first, steps = self._first_bin * quantities, target.steps
        slot = target.first_record * sums[0].size + first * cells + target.cells
        for row, weight in self._corners:
            scaled = tile.full(weight if part is None else weight * part, np.float32)
            _accumulate(
                *(rows.values, rows.values.shape[1], rows.columns, self._stride, len(slot)),
                *(tile.full(row, np.int32), self._outer, self._inner, scaled, self._outside),
                *(steps.share, len(steps.seconds), steps.starts, steps.seconds),
                *(slot, target.area, sums, sums[0].size, cells),
                *(excess.ravel()[first:], aligned(POINTS * LANES, np.float64)),
            )


def add_strengths(index: int, weight: Array, outside: Array, target: Destination) -> None:
    """For a table whose rows are all the same: `index` is its place among `Sums.shapes`."""
    sums, steps = target.sums, target.steps
    per_record, cells = sums.strengths[0].size, sums.strengths.shape[2]
    slot = target.first_record * per_record + index * cells + target.cells
    _add_weights(
        *(weight, len(slot), steps.share, len(steps.seconds), steps.starts),
        *(slot, sums.strengths, per_record),
    )
    if outside.any():
        seconds = steps.share * np.repeat(steps.seconds, np.diff(steps.starts))
        strayed = np.einsum("t,tc->c", seconds, weight * outside)
        sums.excess += sums.shapes[index] * np.einsum("c,c->", strayed, target.area)


def _locate(axis: Axis, values: Array) -> tuple[Array, Array]:
    flat = np.ascontiguousarray(values, np.float32)
    index, share = np.empty(values.shape, np.int32), np.empty(values.shape, np.float32)
    nodes, guide = axis.nodes, axis.guide
    _locate_loop(flat, flat.size, nodes, len(nodes) - 1, guide, len(guide) - 1, index, share)
    return index, share
