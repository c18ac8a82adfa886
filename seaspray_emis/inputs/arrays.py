"""Inputs as the variables of one Dataset, whose steps are whatever lies across its maps."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
import xarray as xr

from seaspray_emis.arrays import Array
from seaspray_emis.config.sections import Compute, InputSpec
from seaspray_emis.errors import InputError, Problems, listing, refusal
from seaspray_emis.grids.grid import Grid
from seaspray_emis.grids.mesh import Mesh
from seaspray_emis.inputs.coasts import Coasts, mask_coasts
from seaspray_emis.inputs.feed import Inputs, gather
from seaspray_emis.inputs.meaning.decoding import Decoder
from seaspray_emis.inputs.meaning.dimensions import TIME_DIMS
from seaspray_emis.inputs.series import Part, Series
from seaspray_emis.inputs.space.coordinates import GridFinder, Placement
from seaspray_emis.inputs.space.masks import Coast
from seaspray_emis.inputs.space.ocean import built_in
from seaspray_emis.inputs.stored import Field
from seaspray_emis.inputs.stores.in_memory import DatasetStore, attributes
from seaspray_emis.inputs.stores.maps import MapReader
from seaspray_emis.physics.extra_sources.blowing_snow import BlowingSnow
from seaspray_emis.physics.recipe import Recipe
from seaspray_emis.quantities import EASTWARD, FOR_EXTRAS, MASKS, QUANTITIES

_LAT, _LON, _TIME = "lat(itude)?", "lon(gitude)?", "(valid_)?time(_counter)?"


@dataclass(frozen=True)
class Place:
    """Where a Dataset's maps lie."""

    placement: Placement
    coast: Coast  # the built-in one
    cell: Array  # for each place in a map, its cell of the grid; a seam may be repeated

    @classmethod
    def of(cls, dataset: xr.Dataset, given: Sequence[str]) -> "Place | None":
        """None for a Dataset without coordinates."""
        lat, lon = (
            next((dataset[n] for n in dataset.variables if re.fullmatch(form, str(n), re.I)), None)
            for form in (_LAT, _LON)
        )
        if lat is None or lon is None:
            try:
                return cls._on_grid(dataset, given, None)
            except InputError:
                return None
        if not _is_a_track(*xr.broadcast(lat, lon)):
            return cls._on_grid(dataset, [*given, str(lat.name), str(lon.name)], lon)
        lat, lon = xr.broadcast(lat, lon)
        y, x = (axis.values.astype(float).ravel() for axis in (lat, lon))
        known = np.isfinite(y + x)
        points = _points(np.where(known, y, 0), np.where(known, x, 0))
        ocean = (built_in().at(points.lat, points.lon) * known).astype(np.float32)
        placement = Placement(points, tuple(map(str, lat.dims)), None)
        return cls(placement, Coast(None, points, ocean, is_a_map=False), np.arange(points.size))

    @classmethod
    def nowhere(cls, count: int) -> "Place":
        """Points of open water without a position."""
        points = _points(np.zeros(count), np.zeros(count))
        coast = Coast(None, points, np.ones(count, np.float32), is_a_map=False)
        return cls(Placement(points, (), None), coast, np.arange(count))

    @classmethod
    def _on_grid(
        cls, dataset: xr.Dataset, names: Sequence[str], lon: xr.DataArray | None
    ) -> "Place":
        sizes = {str(dim): size for name in names for dim, size in dataset[name].sizes.items()}
        with DatasetStore(dataset).inspect("dataset") as header:
            wind = header.variables["wind"]
            every = replace(wind, dims=tuple(sizes), shape=tuple(sizes.values()))
            placement = GridFinder().place(header, every, None, "dataset")
        grid, order = placement.grid, placement.order
        cell = np.arange(grid.size)
        if order:
            column = np.zeros(order.width, int)
            if lon is not None and lon.shape == (order.width,):
                column = np.abs((lon.values[:, None] - grid.lon + 180) % 360 - 180).argmin(axis=1)
            column[order.columns] = np.arange(len(order.columns))
            cell = (np.argsort(order.rows)[:, None] * len(order.columns) + column).ravel()
        return cls(placement, Coast.built_in(grid), cell)

    @property
    def grid(self) -> Grid:
        return self.placement.grid

    def inputs(
        self,
        maps: Mapping[str, Array],
        attrs: Mapping[str, Mapping[str, object]],
        fills: Mapping[str, float],
        notes: list[str],
        extras: Sequence[str] = (),
    ) -> Inputs:
        """From (step, place) arrays, by the rules of a run."""
        shape = next(iter(maps.values())).shape
        store = DatasetStore(xr.Dataset({name: (("step", "place"), maps[name]) for name in maps}))
        specs = {name: InputSpec(path=(str(store),), fill=fills.get(name)) for name in maps}
        steps, series = np.arange(shape[0]), {}
        with store.inspect("dataset") as header:
            for name, spec in specs.items():
                variable = replace(header.variables[name], attrs=attrs[name])
                field = Field(
                    store=store,
                    name=name,
                    dims=variable.dims,
                    shape=shape,
                    chunks=None,
                    time="step",
                    space=("place",),
                    slices=({},),
                    order=self.placement.order,
                    decoder=Decoder.of(header, variable, QUANTITIES[name], spec, name),
                )
                reader = MapReader(f"inputs.{name}", Compute().memory_limit, 1)
                parts = {"0": Part([field], 0 * steps, steps)}
                series[name] = Series(name, spec, self.grid, None, parts, reader, [])

        def serving(_: Series) -> Array:
            return steps[:, None]

        coasts = Coasts.of(self.coast)
        for name in series.keys() & set(MASKS):
            coasts = mask_coasts(series[name], self.grid, serving, notes, self.coast.is_a_map)
        return gather(specs, series, coasts, serving, extras)


def check_alignment(name: str, maps: Array, wind: Array) -> None:
    """xarray pads a variable with whole rows and columns of NaN where its coordinates differ."""
    if not (missing := np.isnan(maps)).any():
        return
    for axis in (-1, -2):
        empty, calm = (np.asarray(gaps.all(axis=(0, axis))) for gaps in (missing, np.isnan(wind)))
        # Land, or water that an ice product omits, also empties rows; but not every few rows.
        breaks = np.count_nonzero(np.diff(empty[~calm]))
        alone = np.count_nonzero(empty[:-2] & ~empty[1:-1] & empty[2:])
        if breaks >= max(6, len(empty) / 6) and alone >= 3:
            raise refusal(
                f"inputs.{name}",
                "it is missing in whole rows or columns between its values, as when its "
                "coordinates differ from the wind's, if only by rounding",
                'give it the wind\'s, with `reindex_like(wind, method="nearest")`',
            )


def stated_attributes(array: xr.DataArray, name: str) -> dict[str, object]:
    """A variable without units is in the input's own."""
    return {"units": QUANTITIES[name].unit} | attributes(array.variable)


def _points(lat: Array, lon: Array) -> Mesh:
    return Mesh(("point",), lat.shape, lat, lon, np.ones(len(lat), bool), None, None)


def _is_a_track(lat: xr.DataArray, lon: xr.DataArray) -> bool:
    """Positions that move, or that are visited more than once, are no grid's cells."""
    timed = [dim for dim in lat.dims if TIME_DIMS.fullmatch(str(dim))]
    first = dict.fromkeys(timed, 0)
    if timed and any((np.abs(axis - axis.isel(first)) > 1e-4).any() for axis in (lat, lon)):
        return True
    if lat.ndim != 1 or timed:
        return False
    return len(np.unique(lat.values + 1j * lon.values)) < lat.size


def latitudes(dataset: xr.Dataset) -> list[xr.DataArray]:
    """One, or none."""
    return [dataset[n] for n in dataset.variables if re.fullmatch(_LAT, str(n), re.I)][:1]


def extra_source_notes(dataset: xr.Dataset, recipe: Recipe, place: Place | None) -> list[str]:
    notes, wind = [], dataset["wind"]
    unsaid = any(isinstance(x, BlowingSnow) and not x.hemisphere for x in recipe.extra_sources)
    if unsaid and not place and not latitudes(dataset):
        notes.append(
            "There is no latitude, so blowing_snow takes the north's salinities and snow age. "
            "Add a coordinate `lat`, or set its option `hemisphere`."
        )
    methods = str(wind.attrs.get("cell_methods", ""))
    for dim in wind.dims if recipe.extra_sources else ():
        index = wind.indexes.get(dim, ())
        if hasattr(index, "strftime") and len(index) > 1:
            hours = np.median(abs(index[1:] - index[:-1]).total_seconds()) / 3600
            is_mean = hours > 1 and re.search(r"time: *mean", methods)
            if is_mean or hours >= 24 * (28 if "time: point" in methods else 1):
                notes += recipe.mean_wind_cautions()
        elif dim in ("month", "season", "dayofyear", "year"):  # as `groupby` leaves them
            notes += recipe.mean_wind_cautions()
    return notes


def check_arrays(
    dataset: xr.Dataset, given: Sequence[str], has_extras: bool, problems: Problems
) -> list[str]:
    """Warnings; what is certainly wrong goes to `problems`."""
    dims = {str(dim) for name in given for dim in dataset[name].dims}
    for form in (_LAT, _LON, _TIME):
        if len(alike := sorted(d for d in dims if re.fullmatch(form, d, re.I))) > 1:
            cause = f"its inputs lie along different axes: {listing(alike)}"
            problems.add("dataset", cause, "interpolate them to the wind's, or use `run`")
    others = {str(name).lower(): name for name in dataset.data_vars if name not in given}
    if "wind" not in given and others.keys() & set(EASTWARD.names):
        problems.add("dataset", "it has wind components", "give their np.hypot as `wind`")
    return [
        f"The variable '{others[alias]}' is ignored. Rename it to '{name}' to have it used."
        for name, quantity in QUANTITIES.items()
        if name not in given and (has_extras or name not in FOR_EXTRAS)
        for alias in quantity.names
        if alias in others
    ]
