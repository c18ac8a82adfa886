"""Where an input's own cells lie with respect to the coast."""

from functools import cached_property

import numpy as np

from seaspray_emis.arrays import Array, distinct
from seaspray_emis.grids.grid import Grid
from seaspray_emis.grids.mesh import Mesh
from seaspray_emis.inputs.space.masks import Coast

SEA = 0.5  # a cell with less ocean than this is land to most products
_FINE_GRID = 4_000_000  # cells; beyond it, a cell is as good as its centre
_PROBES = 1000


class Shore:
    """The cells to read, and which of them are evidence of how a product treats land.

    `wanted` are the cells that the wind's ocean needs, with their share of ocean; None for all.
    The probes come from the whole grid either way, so that both ways find the same. They are
    read along with the wanted cells, and are given as places among those that are read.
    """

    def __init__(
        self, grid: Grid, coast: Coast, wanted: tuple[Array, Array] | None, sea_probes: int
    ) -> None:
        self._grid, self._coast, self._wanted = grid, coast, wanted
        self.is_mapped = coast.is_a_map and not (isinstance(grid, Mesh) and grid.is_scattered)
        if self.is_mapped:
            cells, after = _neighbours(grid)
            here, there = self._share_of(cells), self._share_of(after)
        else:
            cells = after = _spread(grid)
            here = there = np.ones(len(cells))
        land = here == 0 if (here == 0).any() else here < SEA
        sea = here == 1 if (here == 1).any() else here >= SEA
        # A product's coast lies at half ocean, or at the first or the last trace of it.
        coasts = [(here < SEA) != (there < SEA), (here == 0) != (there == 0)]
        pairs = [sea & (there >= SEA), *coasts] if land.any() else []
        groups = [
            _some(cells[land], _PROBES),
            _some(distinct(cells[sea]), sea_probes),
            *(_some(end[pair], _PROBES // 2) for pair in pairs for end in (cells, after)),
        ]
        self.sea_latitudes = grid.centres(groups[1])[0]
        self.cells: Array | None = None
        if wanted is not None:
            self.cells = np.concatenate([wanted[0], *groups])
            ends = np.cumsum([len(wanted[0]), *map(len, groups)])
            groups = [np.arange(ends[i], ends[i + 1]) for i in range(len(groups))]
        self.count = grid.size if wanted is None else len(wanted[0])
        self.land_probes, self.sea_probes = groups[:2]
        self.pairs = list(zip(groups[2::2], groups[3::2], strict=True))  # at sea, then coastal

    @cached_property
    def _whole(self) -> Array:
        return self._coast.on(self._grid)

    def _share_of(self, cells: Array) -> Array:
        if self._grid.size > _FINE_GRID:
            return self._coast.at(*self._grid.centres(cells))
        return self._whole[cells]

    @cached_property
    def share(self) -> Array:
        """Of ocean, in each wanted cell."""
        return self._whole if self._wanted is None else self._wanted[1]

    @cached_property
    def is_land(self) -> Array:
        return (self.share < SEA) & self.is_mapped

    @cached_property
    def is_coastal(self) -> Array:
        """Cells that hold any land, or lie next to land, where a product's own coast may be."""
        if not self.is_mapped:
            return np.zeros(self.count, bool)
        land = (self._whole < SEA).reshape(self._grid.shape)
        near = land.copy()
        for axis in range(land.ndim)[-2:] if land.ndim > 1 else ():
            padded = np.moveaxis(near, axis, 0)
            before = padded.copy()
            padded[1:] |= before[:-1]
            padded[:-1] |= before[1:]
            if axis == land.ndim - 1 and getattr(self._grid, "wraps", False):
                padded[[0, -1]] |= before[[-1, 0]]
        return (self.share < 1) | self._of_wanted(near.ravel())

    @cached_property
    def latitudes(self) -> Array:
        cells = self._of_wanted(np.arange(self._grid.size))
        return self._grid.centres(cells)[0].astype(np.float32)

    def _of_wanted(self, values: Array) -> Array:
        return values if self._wanted is None else values[self._wanted[0]]


def _some(cells: Array, count: int) -> Array:
    return cells[:: -(-len(cells) // count) or 1]


def _spread(grid: Grid) -> Array:
    cells = np.arange(0, grid.size, grid.size // 100_000 | 1)
    return cells[grid.real[cells]] if isinstance(grid, Mesh) else cells


def _neighbours(grid: Grid) -> tuple[Array, Array]:
    """Cells from all over the grid, and one next to each."""
    cells = _spread(grid)
    if isinstance(grid, Mesh) and len(grid.shape) == 1:
        cells = _some(cells, 20_000)
        return cells, grid.nearest(grid.vectors(cells), 2)[1][:, -1]
    rows, columns = grid.shape[-2:]
    row, column = cells // columns % rows, cells % columns
    east = cells + np.where(column + 1 < columns, 1, -1 if columns > 1 else 0)
    north = cells + np.where(row + 1 < rows, columns, -columns if rows > 1 else 0)
    return np.concatenate([cells, cells]), np.concatenate([east, north])
