"""What an input says of the sea, on its own cells: each missing value is given its cause."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from seaspray_emis.arrays import Array
from seaspray_emis.cache import Cache
from seaspray_emis.errors import InputError, refusal
from seaspray_emis.inputs.series import Series
from seaspray_emis.inputs.space.domain import Domain
from seaspray_emis.inputs.space.ice import explain_ice
from seaspray_emis.inputs.space.land import SKIN_TEMPERATURES, leave_out_land, share_of
from seaspray_emis.inputs.space.masks import Coast
from seaspray_emis.inputs.space.ocean import built_in
from seaspray_emis.inputs.space.shore import Shore
from seaspray_emis.quantities import ICE, SURF

_NONE = np.empty(0, np.intp)


class View(NamedTuple):
    """An input's cells under one coast."""

    coast: Coast
    shore: Shore
    ocean: Array  # on the domain's cells
    has_ocean: Array


class Observed(NamedTuple):
    """Records that repeat each other share a row."""

    values: Array  # on the input's own cells: the sea's, or NaN
    guessed: list[Array]  # for each row, the cells that were given a guess
    which: Array  # each record's row


class Observations:
    """`same` has the domain's cells among the input's own, if it has them all."""

    def __init__(
        self, series: Series, domain: Domain, same: Array | None, fill: float | None
    ) -> None:
        self.series, self.fill, self._domain, self._same = series, fill, domain, same
        self.findings: set[str] = set()
        self._views: Cache[View] = Cache(4)
        self._is_ice, self._per_cell = series.name in ICE, series.spec.relative_to == "cell"
        self._is_skin = series.name == "sst" and series.variables().lower() in SKIN_TEMPERATURES

    def view(self, coast: Coast, whole: bool = False) -> View:
        def look() -> View:
            ocean = coast.fraction[self._domain.cells]
            wanted = None if whole or self._same is None else (self._same, ocean)
            probes = 8000 if self._is_ice else 1000
            return View(coast, Shore(self.series.grid, coast, wanted, probes), ocean, ocean > 0)

        return self._views.get((coast, whole), look)

    def record(self, record: int, view: View, notes: list[str]) -> tuple[Array, Array]:
        values, guessed, _ = self.read(np.array([record]), view, notes)
        return values[0], guessed[0]

    def read(self, records: Array, view: View, notes: list[str]) -> Observed:
        series, shore = self.series, view.shore
        read, which = series.distinct(records, shore.cells, notes)
        guessed = [_NONE] * len(read)
        values = read[:, : shore.count]
        if series.name == SURF:  # it lies on land as much as at sea, and is missing where none is
            return Observed(np.nan_to_num(values), guessed, which)
        if not self._is_ice:
            for row in read if shore.land_probes.size else ():
                self.findings.add(leave_out_land(row, shore, series.name, self._is_skin))
            self.findings.discard("")
            return Observed(values, guessed, which)
        for i, row in enumerate(read):
            if series.spec.fill is None and np.isnan(row).all():
                self._check_not_empty(records[np.searchsorted(which, i)])
            if (cells := explain_ice(row, shore, self.fill, self._per_cell)) is not None:
                guessed[i] = cells
        if self._per_cell:  # only its share of the ocean can be carried to another cell
            with np.errstate(divide="ignore", invalid="ignore"):
                values /= np.where(shore.share > 0, shore.share, np.float32("nan"))
            np.minimum(values, 1, out=values)
        return Observed(values, guessed, which)

    def _check_not_empty(self, record: int) -> None:
        """Open water may be missing, but not the whole record."""
        if np.isnan(self.series.read(np.array([record]))).all():
            raise no_valid_value(self.series, record)


def misses_the_coast(series: Series) -> bool:
    """Whether the first record's gaps lie elsewhere than the real continents."""
    cells = np.arange(0, series.grid.size, series.grid.size // 20_000 | 1)
    share = built_in().at(*series.grid.centres(cells))
    values = series.read(np.zeros(1, int), cells)[0]
    land, sea = values[share == 0], values[share == 1]
    return share_of(np.isfinite(land)) > 0.3 and share_of(np.isnan(sea)) > 0.15


def no_valid_value(series: Series, record: int) -> InputError:
    cause = f"{series.describe(record)} has no valid value: it is missing over 100.0% of its grid"
    return refusal(series.key, cause, "check `units`, or set `fill` to a number")


def mean_of_known(records: Iterable[Array]) -> Array:
    """The mean of what was observed; NaN where nothing was."""
    first = next(remaining := iter(records))
    total = count = None
    for record in remaining:
        if total is None or count is None:
            total, count = np.nan_to_num(first).astype(float), 1 - np.isnan(first)
        total += np.nan_to_num(record)
        count += ~np.isnan(record)
    if total is None or count is None:
        return first
    return (total / np.where(count > 0, count, np.nan)).astype(np.float32)
