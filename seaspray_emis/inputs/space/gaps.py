"""Fill missing cells of the ocean from their nearest neighbours on the sphere."""

import numpy as np

from seaspray_emis.arrays import Array
from seaspray_emis.cache import Cache
from seaspray_emis.grids.nearest import nearest_cells
from seaspray_emis.inputs.space.domain import Domain


class Gaps:
    def __init__(self, domain: Domain) -> None:
        self._domain = domain
        self._donors: Cache[Array] = Cache(4)

    def fill(self, values: Array, usable: Array, wanted: Array) -> None:
        """Give the `wanted` cells the value of the nearest `usable` one."""
        grid, cells = self._domain.grid, self._domain.cells
        # Most records repeat one pattern. Threads that search for the same cell find the same.
        pattern = np.packbits(usable).tobytes()
        donors = self._donors.get(pattern, lambda: np.full(len(cells), -1, np.int32))
        if (new := wanted[donors[wanted] < 0]).size:
            on_grid = np.zeros(grid.size, bool)
            self._domain.stretches.put(usable[None], on_grid[None])
            nearest = nearest_cells(grid, on_grid, *grid.centres(cells[new]))
            donors[new] = np.searchsorted(cells, nearest)
        values[wanted] = values[donors[wanted]]
