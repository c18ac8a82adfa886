"""The cells for which fluxes are computed: those of the wind's grid that hold any ocean."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from seaspray_emis.arrays import Array
from seaspray_emis.errors import refusal
from seaspray_emis.grids.grid import Grid
from seaspray_emis.grids.mesh import Mesh
from seaspray_emis.grids.nearest import nearest_usable
from seaspray_emis.stretches import Stretches

_MOST_BEYOND_RIM, _MOST_OUTSIDE = 0.02, 0.4  # shares of the ocean


@dataclass(frozen=True)
class Domain:
    grid: Grid
    cells: Array
    ocean: Array  # float32 share of each cell
    area: Array  # m² of each cell; 1 where the grid has no areas

    @classmethod
    def of(cls, grid: Grid, ocean: Array, cells: Array | None = None) -> "Domain":
        cells = np.flatnonzero(ocean > 0) if cells is None else cells
        area = np.ones(len(cells)) if grid.area is None else grid.area[cells]
        return cls(grid, cells, ocean[cells], area)

    @cached_property
    def ocean_area(self) -> Array:
        return self.area * self.ocean

    @cached_property
    def stretches(self) -> Stretches:
        return Stretches(self.cells)

    def share(self, index: Array) -> float:
        """The part of the ocean that lies in these of its cells."""
        total = np.einsum("c,c->", self.area, self.ocean)
        return float((self.area[index] * self.ocean[index]).sum() / total) if total else 0.0

    def check_reach(self, source: Grid, reached: Array, key: str, subject: object) -> None:
        """Refuse an input whose grid leaves out more than a rim of the ocean."""
        outside = np.flatnonzero(~reached)
        if isinstance(source, Mesh) and source.is_scattered:
            raise refusal(
                key,
                f"{subject} holds {source.size} separate columns, not a grid",
                "use a gridded field, or give one column's number as `value`",
            )
        if (share := self.share(outside)) <= _MOST_BEYOND_RIM:
            return
        everywhere = np.ones(source.size, bool)
        distance, _ = nearest_usable(source, everywhere, *self.grid.centres(self.cells[outside]))
        rim = 0.75 * source.spacing + max(source.spacing, self.grid.spacing)
        if share > _MOST_OUTSIDE or self.share(outside[distance > rim]) > _MOST_BEYOND_RIM:
            raise refusal(
                key,
                f"{subject} does not cover {share:.1%} of the wind's ocean: it has {source}",
                "use a data set that covers the wind's domain, or a number as `fill` for the rest",
            )
