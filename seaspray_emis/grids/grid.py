"""What holds for every kind of grid."""

import numpy as np

from seaspray_emis.arrays import Array
from seaspray_emis.grids.mesh import Mesh, leeway
from seaspray_emis.grids.rectilinear import Rectilinear
from seaspray_emis.grids.sphere import GLOBE_AREA

Grid = Rectilinear | Mesh


def globe_share(grid: Grid) -> float:
    return 0.0 if grid.area is None else float(grid.area.sum() / GLOBE_AREA)


def is_global(grid: Grid) -> bool:
    """True also for grids that stop short of a pole, as ocean models' do at Antarctica."""
    return globe_share(grid) > 0.98


def on_axes(grid: Grid, cells: Array) -> tuple[Grid, Array]:
    """The same cells of a lat-lon grid, if this is one that was saved with 2-D coordinates."""
    if isinstance(grid, Mesh) and grid.separable:
        return grid.separable.grid, grid.separable.cell[cells]
    return grid, cells


def same_cells(target: Grid, cells: Array, source: Grid) -> Array | None:
    """The target's cells as indices into the source, if the source has those very cells."""
    if target is source or (isinstance(target, Mesh) and target.same_as(source)):
        return cells
    if isinstance(source, Mesh) and source.separable:
        found = same_cells(target, cells, source.separable.grid)
        return None if found is None else source.separable.stored[found]
    target, cells = on_axes(target, cells)
    order = target.within(source) if isinstance(target, Rectilinear) else None
    return None if order is None else order.flat(cells)


def places_in(mesh: Mesh, source: Grid, cells: Array) -> Array | None:
    """Where these cells lie in a mesh, if it has just the source's cells, in whatever order."""
    own = np.flatnonzero(source.real) if isinstance(source, Mesh) else np.arange(source.size)
    if len(own) != mesh.real.sum() or not np.isin(cells, own).all():
        return None
    points, found = source.vectors(own), np.flatnonzero(mesh.real)

    def fit(found: Array) -> bool:
        moved = np.linalg.norm(points - mesh.vectors(found), axis=-1)
        return bool((moved < leeway(mesh.reach[found])).all())

    if not fit(found):
        found = mesh.nearest(points)[1][:, 0]
        if not fit(found) or len(np.unique(found)) < len(found):
            return None
    if source.area is not None and mesh.area is not None:
        sizes = np.median(source.area[own] / np.maximum(mesh.area[found], 1))
        if not 0.9 < sizes < 1.1:  # other cells about the same centres
            return None
    return found[np.searchsorted(own, cells)]
