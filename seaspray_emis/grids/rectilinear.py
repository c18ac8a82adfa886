"""Grids with one axis of latitude and one of longitude: regular, Gaussian or stretched."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from seaspray_emis.arrays import Array
from seaspray_emis.grids.spacing import between, bridge_a_hole, hair, holes, pairs
from seaspray_emis.grids.sphere import EARTH_RADIUS, to_vectors, wrap


class Order(NamedTuple):
    """Where a grid's rows and columns lie in an array of `width` columns."""

    rows: Array
    columns: Array
    width: int

    def flat(self, cells: Array) -> Array:
        in_order = (np.array_equal(one, np.arange(len(one))) for one in (self.rows, self.columns))
        if self.width == len(self.columns) and all(in_order):
            return cells
        if 4 * len(cells) > len(self.rows) * len(self.columns):  # dividing is the slower
            return np.add.outer(self.rows * self.width, self.columns).take(cells)
        row, column = np.divmod(cells, len(self.columns))
        return self.rows[row] * self.width + self.columns[column]

    def then(self, inner: "Order") -> "Order":
        return Order(inner.rows[self.rows], inner.columns[self.columns], inner.width)


@dataclass(frozen=True, eq=False)
class Rectilinear:
    """Both axes ascend. An axis of one cell has no bounds, unless its file gives them."""

    lat: Array
    lon: Array
    lat_bounds: Array | None
    lon_bounds: Array | None
    given_area: Array | None = None

    @classmethod
    def from_edges(cls, lat: Array, lon: Array) -> "Rectilinear":
        lat_bounds, lon_bounds = pairs(lat), pairs(lon)
        return cls(lat_bounds.mean(axis=1), lon_bounds.mean(axis=1), lat_bounds, lon_bounds)

    @property
    def dims(self) -> tuple[str, ...]:
        return "lat", "lon"

    @property
    def shape(self) -> tuple[int, ...]:
        return len(self.lat), len(self.lon)

    @property
    def size(self) -> int:
        return len(self.lat) * len(self.lon)

    @cached_property
    def area(self) -> Array | None:
        """m² for each cell, flat."""
        if self.given_area is not None or self.lat_bounds is None or self.lon_bounds is None:
            return self.given_area
        height = np.diff(np.sin(np.radians(self.lat_bounds)))
        return (EARTH_RADIUS**2 * height * np.radians(np.diff(self.lon_bounds)).T).ravel()

    @property
    def wraps(self) -> bool:
        """Whether its columns go all the way round, without a hole."""
        bounds = self.lon_bounds
        return bounds is not None and np.ptp(bounds) > 360 - 1e-3 and not holes(bounds).any()

    def without_holes(self) -> "Rectilinear":
        """With cells put into its holes, for readers that take an axis to be unbroken."""
        if not (holes(self.lat_bounds).any() or holes(self.lon_bounds).any()):
            return self
        lat, lat_bounds = _unbroken(self.lat, self.lat_bounds)
        lon, lon_bounds = _unbroken(self.lon, self.lon_bounds)
        return Rectilinear(lat, lon, lat_bounds, lon_bounds)

    @cached_property
    def spacing(self) -> float:
        """The larger side of a typical cell, in radians."""
        sides = [np.median(np.diff(b)) for b in (self.lat_bounds, self.lon_bounds) if b is not None]
        return float(np.radians(max(sides, default=0)))

    def centres(self, cells: Array) -> tuple[Array, Array]:
        row, column = np.divmod(cells, len(self.lon))
        return self.lat[row], self.lon[column]

    def vectors(self, cells: Array) -> Array:
        return to_vectors(*self.centres(cells))

    def containing(self, lat: Array, lon: Array) -> Array:
        """The cell in which each point lies, or −1."""
        if self.lat_bounds is None or self.lon_bounds is None:
            return np.full(np.shape(lat), -1)
        lon = (lon - self.lon_bounds[0, 0]) % 360 + self.lon_bounds[0, 0]
        row = np.searchsorted(self.lat_bounds[:, 0], lat, side="right") - 1
        column = np.searchsorted(self.lon_bounds[:, 0], lon, side="right") - 1
        inside = (row >= 0) & (lat <= self.lat_bounds[row, 1]) & (lon <= self.lon_bounds[column, 1])
        return np.where(inside, row * len(self.lon) + column, -1)

    def within(self, other: object) -> Order | None:
        """Where this grid's cells lie in another, if that has every one of them."""
        if not isinstance(other, Rectilinear):
            return None
        rows = _positions(self.lat, self.lat_bounds, other.lat, other.lat_bounds)
        columns = _positions(self.lon, self.lon_bounds, other.lon, other.lon_bounds)
        return None if rows is None or columns is None else Order(rows, columns, len(other.lon))

    def starting_at(self, west: float) -> "Rectilinear":
        """The same cells with centres in west…west + 360; a region across that seam stays whole."""
        assert self.lon_bounds is not None
        turns = 360 * np.floor((self.lon - west + 1e-6) / 360)
        turns = turns if self.wraps else np.full_like(turns, turns[0])
        order = np.argsort(self.lon - turns)
        area = (
            None
            if self.given_area is None
            else self.given_area.reshape(self.shape)[:, order].ravel()
        )
        bounds = (self.lon_bounds - turns[:, None])[order]
        return Rectilinear(self.lat, (self.lon - turns)[order], self.lat_bounds, bounds, area)

    def __str__(self) -> str:
        if self.size == 1:
            return f"one cell at {self.lat[0]:.5g}°N, {self.lon[0]:.5g}°E"
        steps = [np.diff(axis) if len(axis) > 1 else np.zeros(1) for axis in (self.lat, self.lon)]
        return (
            f"{len(self.lat)} × {len(self.lon)} lat-lon cells of "
            f"{np.median(steps[0]):.3g}° × {np.median(steps[1]):.3g}°, centres at latitude "
            f"{self.lat[0]:.5g}…{self.lat[-1]:.5g}, longitude {self.lon[0]:.5g}…{self.lon[-1]:.5g}"
        )


def _unbroken(centres: Array, bounds: Array | None) -> tuple[Array, Array | None]:
    for i in np.flatnonzero(holes(bounds))[::-1]:
        assert bounds is not None
        low, high, width = bounds[i, 1], bounds[i + 1, 0], np.diff(bounds[i : i + 2]).mean()
        added = pairs(np.linspace(low, high, max(round((high - low) / width), 1) + 1))
        centres = np.insert(centres, i + 1, added.mean(axis=1))
        bounds = np.insert(bounds, i + 1, added, axis=0)
    return centres, bounds


def _positions(
    axis: Array, bounds: Array | None, other: Array, other_bounds: Array | None
) -> Array | None:
    widths = [np.median(np.diff(b)) for b in (bounds, other_bounds) if b is not None]
    slack = hair(min(widths)) if widths else 2e-3
    shifted = (axis - other[0] + slack) % 360 + other[0] - slack
    index = np.minimum(np.searchsorted(other, shifted - slack), len(other) - 1)
    if (np.abs(other[index] - shifted) > slack).any():
        return None
    # The very same centres are the same cells, even if only one file gives their bounds.
    if bounds is None or other_bounds is None or len(axis) == len(other) > 1:
        return index
    unlike = np.abs(np.diff(other_bounds[index]) - np.diff(bounds))
    return index if np.median(unlike) <= 2 * slack else None


def from_axes(
    lat: Array, lon: Array, lat_bounds: Array | None = None, lon_bounds: Array | None = None
) -> tuple[Rectilinear, Order]:
    """A grid from coordinates in a file's order. Raises ValueError if they are not a grid's."""
    rows = np.argsort(lat)
    if len(lat) > 1 and np.diff(lat[rows]).min() <= 0:
        raise ValueError("a latitude is repeated")
    columns, ascending = _west_to_east(lon)
    south_north = _given(lat[rows], None if lat_bounds is None else lat_bounds[rows])
    if lon_bounds is not None:
        offsets = lon_bounds[columns] - lon[columns, None]
        lon_bounds = ascending[:, None] + np.where(abs(offsets) > 180, wrap(offsets), offsets)
    west_east = _given(ascending, lon_bounds)
    if west_east is None and len(ascending) > 1:
        west_east = _longitude_bounds(ascending)
    elif west_east is not None and len(columns) < len(lon):
        # A repeated seam may be cut into two half cells.
        west_east[0, 0] = west_east[-1, 1] - 360
    if south_north is None and len(lat) > 1:
        south_north = _latitude_bounds(lat[rows])
    if south_north is not None:
        south_north = np.clip(south_north, -90, 90)
    grid = Rectilinear(np.clip(lat[rows], -90, 90), ascending, south_north, west_east)
    return grid, Order(rows, columns, len(lon))


def _west_to_east(lon: Array) -> tuple[Array, Array]:
    """The columns in eastward order without repeats, and their longitudes."""
    slack = 0.05 * np.median(np.abs(wrap(np.diff(lon)))) if len(lon) > 1 else 0
    east = (lon - lon.min() + slack) % 360 - slack
    columns = np.argsort(east, kind="stable")
    repeat = np.diff(east[columns], prepend=-np.inf) <= slack
    if len(lon) > 1 and repeat.sum() > len(lon) / 3 + 1:
        raise ValueError("many longitudes are repeated")
    columns = columns[~repeat]
    gaps = np.diff(east[columns], append=east[columns[0]] + 360)
    if gaps.max() > 1.5 * gaps[-1]:  # a region across the file's seam: start after the gap
        columns = np.roll(columns, -1 - gaps.argmax())
    turns = np.floor((lon[columns] - lon[columns[0]] + slack) / 360)
    ascending = lon[columns] - 360 * turns
    return columns, ascending - 360 * (ascending[-1] > 360 and ascending[0] > 180)


def _given(centres: Array, bounds: Array | None) -> Array | None:
    """A file's bounds, unless they are empty, miss their own centres or bridge a hole."""
    if bounds is None:
        return None
    bounds = np.sort(bounds, axis=1)
    slack = 1e-3 * np.diff(bounds)[:, 0]
    sound = (slack > 0) & (bounds[:, 0] - slack <= centres) & (centres <= bounds[:, 1] + slack)
    return bounds if sound.all() and not bridge_a_hole(centres, bounds) else None


def _longitude_bounds(lon: Array) -> Array:
    bounds = between(lon)
    missing = 360 - np.ptp(bounds)
    if missing < 0.4 * np.ptp(bounds[0]):
        bounds[0, 0] -= missing / 2
        bounds[-1, 1] = bounds[0, 0] + 360
    return bounds


def _latitude_bounds(lat: Array) -> Array:
    short = np.array([90 + lat[0], 90 - lat[-1], (lat[1] - lat[0]) / 3])
    if len(lat) > 4 and np.allclose(short, (lat[2] - lat[1]) / 4, rtol=0.06):
        # GEOS grids: the polar half cells are centred on themselves, not on the pole.
        inner = between(lat[1:-1])
        return np.concatenate([[[-90, inner[0, 0]]], inner, [[inner[-1, 1], 90]]])
    bounds = between(lat)
    # Gaussian rows stop a quarter of a cell short of the pole, which they are meant to reach.
    if bounds[0, 0] + 90 < 0.4 * np.ptp(bounds[0]):
        bounds[0, 0] = -90
    if 90 - bounds[-1, 1] < 0.4 * np.ptp(bounds[-1]):
        bounds[-1, 1] = 90
    return bounds
