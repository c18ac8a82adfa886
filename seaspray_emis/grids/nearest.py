"""The nearest usable cell on the sphere."""

import numpy as np

from seaspray_emis.arrays import Array
from seaspray_emis.grids.grid import Grid
from seaspray_emis.grids.mesh import Mesh, search_tree
from seaspray_emis.grids.rectilinear import Rectilinear
from seaspray_emis.grids.sphere import to_vectors
from seaspray_emis.machine_code import Loop

_NORTH, _EAST = 7e-4, 2e-3  # of a cell: more than rounding, and unlike, so that they break any tie
_search = Loop("grids.nearest_loop", "nearest_in_rows", "u1* i8 i8 f8* f8* f8* i8* i8 i4* u1* i8*")


def nearest_cells(grid: Grid, usable: Array, lat: Array, lon: Array) -> Array:
    """Of cells equally near, the eastern is taken, then the northern, however they are stored."""
    step = np.degrees(grid.spacing)
    top = 90 - 0.05 * step  # cells centred on a pole still differ in longitude
    lat, lon = np.clip(lat, -top, top) + _NORTH * step, lon + _EAST * step
    if isinstance(grid, Rectilinear):
        return _on_axes(grid, np.clip(grid.lat, -top, top), usable, lat, lon)
    assert isinstance(grid, Mesh)
    candidates = np.flatnonzero(usable & grid.real)
    y, x = grid.centres(candidates)
    tree = search_tree(to_vectors(np.clip(y, -top, top), x))
    return candidates[tree.query(to_vectors(lat, lon))[1]]


def nearest_usable(grid: Grid, usable: Array, lat: Array, lon: Array) -> tuple[Array, Array]:
    """The distance to each point's nearest usable cell, and that cell."""
    cells = nearest_cells(grid, usable, lat, lon)
    return np.linalg.norm(grid.vectors(cells) - to_vectors(lat, lon), axis=-1), cells


def _on_axes(grid: Rectilinear, own_lat: Array, usable: Array, lat: Array, lon: Array) -> Array:
    def sines(*angles: Array) -> Array:
        return np.stack(
            [f(np.radians(a, dtype=float)) for a in angles for f in (np.sin, np.cos)], 1
        )

    # Rows without a usable cell, as in the polar night, are left out of the search.
    columns, usable = grid.shape[1], usable.reshape(grid.shape)
    rows, found = np.flatnonzero(usable.any(axis=1)), np.empty(len(lat), np.int64)
    if len(lat) and not rows.size:
        raise ValueError("no cell is usable")
    own_lat, usable = own_lat[rows], usable[rows]
    east = np.searchsorted(grid.lon, (lon - grid.lon[0]) % 360 + grid.lon[0])
    starts = np.stack([np.searchsorted(own_lat, lat), east], axis=1).astype(np.int64)
    scratch = np.empty(2 * usable.size, np.int32), np.zeros(len(rows), np.uint8)
    axes = len(rows), columns, sines(own_lat), sines(grid.lon)
    _search(usable.view(np.uint8), *axes, sines(lat, lon), starts, len(lat), *scratch, found)
    if (found < 0).any():
        raise ValueError("a point has no place on the sphere")
    row, column = np.divmod(found, columns)
    return rows[row] * columns + column
