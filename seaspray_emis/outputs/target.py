"""The grid that the files are written on, and how the domain's cells get there."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

import numpy as np

from seaspray_emis.arrays import Array
from seaspray_emis.config.load import Config
from seaspray_emis.config.locations import is_special
from seaspray_emis.errors import refusal
from seaspray_emis.grids.boxes import with_box_areas
from seaspray_emis.grids.conservative import Conservative
from seaspray_emis.grids.grid import Grid, globe_share, is_global, on_axes, places_in, same_cells
from seaspray_emis.grids.mesh import Mesh
from seaspray_emis.grids.presets import GRID_PRESETS, lattice
from seaspray_emis.grids.rectilinear import Rectilinear
from seaspray_emis.grids.regions import box_share
from seaspray_emis.inputs.space.coordinates import GridFinder
from seaspray_emis.inputs.space.domain import Domain
from seaspray_emis.inputs.stores.formats import AnyFile
from seaspray_emis.outputs.format import Format
from seaspray_emis.stretches import Stretches

MAX_OUTPUT_CELLS = 30_000_000
_KEY = "output.grid"


@dataclass(frozen=True)
class Target:
    grid: Grid
    regrid: Conservative | None
    places: Array  # without regridding: where the domain's cells lie in the grid
    lends_areas: bool = False  # the wind is on this mesh, whose file knows its cells best

    def globe_share(self, domain: Domain) -> float | None:
        """What the totals cover; None where cells have no area."""
        if self.lends_areas:
            return globe_share(self.grid)
        if domain.grid.area is None:
            return None
        return min(globe_share(domain.grid), globe_share(self.grid))

    def kept_area(self, domain: Domain) -> Array:
        """Of each of the domain's cells, as far as it lies in this grid."""
        if self.lends_areas:
            assert self.grid.area is not None
            return self.grid.area[self.places]
        return domain.area * self.regrid.kept if self.regrid else domain.area

    def box_share(
        self, domain: Domain, lat: tuple[float, float], lon: tuple[float, float]
    ) -> Array:
        """The share of each cell's kept area that lies in a box."""
        share = box_share(domain.grid, domain.cells, lat, lon)
        if self.regrid is None:
            return share
        kept, (source, cells) = self.regrid.kept, on_axes(domain.grid, domain.cells)
        cut = (kept > 0) & (kept < 1)
        if isinstance(source, Rectilinear):
            cut &= (share > 0) & (share < 1)
        if not cut.any():
            return share
        if isinstance(self.grid, Rectilinear):
            parts = _parts_within(self.grid, lat, lon)
            inside = sum(Conservative(source, cells[cut], part).kept for part in parts)
        elif isinstance(source, Rectilinear):
            inside = _kept_in_box(source, self.grid, lat, lon)[cells[cut]]
        else:
            return share
        share[cut] = np.minimum(inside / kept[cut], 1)
        return share

    def spread(self, values: Array) -> Array:
        """Values for each m² of the domain's cells, as a flat map that is zero elsewhere."""
        if self.regrid:
            return self.regrid(values)
        field = np.zeros(self.grid.size)
        field[self.places] = values
        return field

    def paint(self, flux: Array, factor: float, canvas: Array) -> None:
        """Put fluxes (bin, cell) on float32 maps that are zero wherever there is no ocean."""
        values = self.regrid(flux.T).T if self.regrid else flux
        with np.errstate(over="raise"):
            single = np.multiply(
                values, factor, out=np.empty(values.shape, np.float32), casting="unsafe"
            )
        if self.regrid:
            canvas[:] = single
        else:
            self._stretches.put(single, canvas)

    @cached_property
    def _stretches(self) -> Stretches:
        return Stretches(self.places)


def _parts_within(
    grid: Rectilinear, lat: tuple[float, float], lon: tuple[float, float]
) -> Iterator[Rectilinear]:
    """The grid cut to a box, in two parts where the box crosses the grid's seam."""
    assert grid.lat_bounds is not None and grid.lon_bounds is not None
    start, width = grid.lon_bounds[0, 0], (lon[1] - lon[0]) % 360 or 360
    first = (lon[0] - start) % 360 + start
    for west in (first - 360, first):
        clipped = np.clip(grid.lat_bounds, *lat), np.clip(grid.lon_bounds, west, west + width)
        rows, columns = (bounds[bounds[:, 1] - bounds[:, 0] > 1e-9] for bounds in clipped)
        if rows.size and columns.size:
            yield Rectilinear(rows.mean(axis=1), columns.mean(axis=1), rows, columns)


def _kept_in_box(
    source: Rectilinear, mesh: Mesh, lat: tuple[float, float], lon: tuple[float, float]
) -> Array:
    """The share of each source cell that lies both in a box and in the mesh."""
    inside, whole = np.zeros(source.size), replace(source, given_area=None).area
    for part in _parts_within(source, lat, lon):
        pieces = np.arange(part.size)
        area = Conservative(part, pieces, mesh).kept * part.area
        inside += np.bincount(source.containing(*part.centres(pieces)), area, source.size)
    assert whole is not None
    return inside / whole


def like_file(config: Config) -> list[Path]:
    wanted = config.output.grid
    return [config.resolve(wanted.like, f"{_KEY}.like")] if wanted and wanted.like else []


def find_target(form: Format, domain: Domain, notes: list[str]) -> Target:
    source = domain.grid
    if form.config.output.grid is None:
        grid = form.grid(source, notes)
        places = domain.cells if grid is source else same_cells(source, domain.cells, grid)
        assert places is not None
        return Target(grid, None, places)
    grid = form.grid(_wanted_grid(form, source), notes)
    if isinstance(grid, Mesh) and (places := places_in(grid, source, domain.cells)) is not None:
        return Target(grid, None, places, lends_areas=True)
    _require_areas(source)
    regrid = Conservative(source, domain.cells, grid)
    if domain.cells.size and not regrid.kept.any():
        cause = f"it does not overlap the wind's ocean: it has {grid}"
        raise refusal(_KEY, cause, "choose a grid over the same region")
    if (regrid.kept < 1).any():
        share = (regrid.kept * domain.ocean_area).sum() / domain.ocean_area.sum()
        notes.append(
            f"The output grid covers only part of the wind's ocean ({share:.2%}). The files and "
            "the totals hold that part alone."
        )
    return Target(grid, regrid, domain.cells)


def _require_areas(source: Grid) -> None:
    if source.area is None:
        cause = f"the wind's cells have no area ({source}), so fluxes cannot be regridded"
        raise refusal(_KEY, cause, "remove it, or use wind with cell bounds or areas")


def _wanted_grid(form: Format, source: Grid) -> Grid:
    wanted = form.config.output.grid
    assert wanted is not None
    if wanted.preset:
        return GRID_PRESETS[wanted.preset].grid()
    grid: Grid
    if wanted.resolution:
        _require_areas(source)
        resolution = wanted.resolution[0], wanted.resolution[-1]
        grid = lattice(resolution, source, form.needs_whole_globe or is_global(source))
    else:
        grid = _grid_of(like_file(form.config)[0], form.config.output.format)
    if grid.size > MAX_OUTPUT_CELLS:
        cause = f"it has {grid.size:,} cells, and the limit is {MAX_OUTPUT_CELLS:,}"
        raise refusal(_KEY, cause, "choose a coarser grid")
    return grid


def _grid_of(path: Path, format_name: str) -> Grid:
    if is_special(path):
        raise refusal(f"{_KEY}.like", f"{path} is a pipe or device", "name a netCDF file")
    key = f"{_KEY}.like"
    with AnyFile(path).inspect(key) as file:
        grid = GridFinder(most_cells=MAX_OUTPUT_CELLS).of_file(file, key)
    if grid.area is None or (isinstance(grid, Mesh) and (grid.corners is None or grid.voronoi)):
        cause = f"{path} gives the centres of its cells, but not their corners: it has {grid}"
        remedy = "name the model's SCRIP or ESMF mesh file, or another file with the cells' bounds"
        raise refusal(key, cause, remedy)
    if isinstance(grid, Mesh) and grid.separable and format_name != "cf":
        return grid.separable.grid  # a model on a lat-lon grid wants its axes
    if isinstance(grid, Mesh) and format_name == "hemco":
        cause = f"format: hemco needs latitude and longitude axes, and {path} has {grid}"
        remedy = "use `grid: geos_05x0625` or the like, which the model regrids; or format: cf"
        raise refusal(key, cause, remedy)
    return with_box_areas(grid) if isinstance(grid, Mesh) else grid
