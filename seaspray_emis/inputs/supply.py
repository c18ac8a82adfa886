"""Give an input's values on the domain's cells for any wind step, with its gaps filled.

Every record takes the same way: the cause of each missing value is found on the input's own grid;
years of a climatology are averaged; the result comes to the wind's cells; what is still missing is
filled. On the wind's own grid the third stage merely picks cells.
"""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple, Protocol

import numpy as np

from seaspray_emis.arrays import Array
from seaspray_emis.cache import Cache
from seaspray_emis.config.sections import InputSpec
from seaspray_emis.errors import InputError, refusal
from seaspray_emis.grids.grid import same_cells
from seaspray_emis.grids.nearest import nearest_usable
from seaspray_emis.inputs.constants import constant, fill_number, scaled
from seaspray_emis.inputs.observations import Observations, View, mean_of_known, no_valid_value
from seaspray_emis.inputs.series import Series
from seaspray_emis.inputs.space.domain import Domain
from seaspray_emis.inputs.space.gaps import Gaps
from seaspray_emis.inputs.space.masks import Coast
from seaspray_emis.inputs.space.regridding import Regridding
from seaspray_emis.inputs.space.shore import SEA
from seaspray_emis.quantities import ICE, QUANTITIES, SURF

MOST_MISSING = 0.9
_NONE = np.empty(0, np.intp)


class Rows(NamedTuple):
    """Values (step, cell), or one row for all steps; and for each row, the cells guessed."""

    values: Array
    filled: list[Array]
    notes: tuple[str, ...] = ()


class Supply(Protocol):
    def rows(self, steps: Array, coasts: Sequence[Coast], water: Array | None) -> Rows:
        """`coasts` and `water` have a row for each step, or one for all.

        If the open `water` is given, cells without any need not be filled.
        """


class Constant:
    def __init__(self, name: str, spec: InputSpec, domain: Domain) -> None:
        self._row = constant(name, spec, (1, len(domain.cells)))

    def rows(self, steps: Array, coasts: Sequence[Coast], water: Array | None) -> Rows:
        return Rows(self._row, [_NONE])


class FromFiles:
    """`records` is (step, choice): the records whose mean serves each step, padded with −1."""

    def __init__(self, series: Series, records: Array, domain: Domain) -> None:
        self.series, self.records = series, records
        self._domain, self._gaps = domain, Gaps(domain)
        self._kept: Cache[Rows] = Cache(4)
        name, spec = series.name, series.spec
        self._is_ice, self._per_cell = name in ICE, spec.relative_to == "cell"
        self.fill = fill_number(name, spec) if spec.fill is not None else QUANTITIES[name].fill
        self._same = same_cells(domain.grid, domain.cells, series.grid)
        self._own = Observations(series, domain, self._same, self.fill)
        self._regridding = Regridding(series.grid, domain) if self._same is None else None
        if self._regridding and not isinstance(spec.fill, float):
            domain.check_reach(
                series.grid, self._regridding.reached, series.key, series.layouts(0)[0]
            )

    def remarks(self) -> list[str]:
        """What the records read so far have shown of how the product treats land."""
        return sorted(self._own.findings)

    def rows(self, steps: Array, coasts: Sequence[Coast], water: Array | None) -> Rows:
        choices = self.records[steps]
        each_its_own = choices.shape[1] == 1 and (np.diff(choices[:, 0]) > 0).all()
        if each_its_own and len(steps) > 1 and len(coasts) == 1:
            rows = self._several(choices[:, 0], self._own.view(coasts[0]), water)
        else:
            changes = np.append(True, (choices[1:] != choices[:-1]).any(axis=1)) | (len(coasts) > 1)
            distinct = [
                self._one(choices[i], coasts[i % len(coasts)])
                for i in np.flatnonzero(changes).tolist()
            ]
            rows = distinct[0]
            if len(distinct) > 1:
                each = [distinct[i] for i in np.cumsum(changes) - 1]
                notes = tuple(note for row in distinct for note in row.notes)
                rows = Rows(
                    np.concatenate([r.values for r in each]), [r.filled[0] for r in each], notes
                )
        return rows

    def _several(self, records: Array, view: View, water: Array | None) -> Rows:
        notes: list[str] = []
        if self._regridding:  # a finer grid's records are too large to hold together
            values, guessed = np.empty((len(records), len(view.ocean)), np.float32), []
            for i, record in enumerate(records):
                values[i], moved = self._on_domain(*self._own.record(record, view, notes))
                guessed.append(moved)
            which = np.arange(len(records))
        else:
            values, guessed, which = self._own.read(records, view, notes)
        filled, starts = [], np.searchsorted(which, np.arange(len(values) + 1)).tolist()
        for row, cells, (first, end) in zip(values, guessed, pairwise(starts), strict=True):
            served = water if water is None or len(water) == 1 else water[first:end]
            filled.append(self._fill(row, cells, records[first], view, served))
        values = self._finished(values, view)
        if 1 < len(values) < len(records):
            values, filled = values[which], [filled[i] for i in which]
        return Rows(values, filled, tuple(notes))

    def _one(self, choice: Array, coast: Coast) -> Rows:
        def average() -> Rows:
            notes: list[str] = []
            view, records, guesses = self._own.view(coast), choice[choice >= 0], []

            def observed(record: int) -> Array:
                own, cells = self._own.record(record, view, notes)
                guesses.append(cells)
                return own

            own = mean_of_known(map(observed, records))
            values, guessed = self._on_domain(own, np.unique(np.concatenate(guesses)))
            filled = self._fill(values, guessed, records[-1], view, None)
            return Rows(self._finished(values[None], view), [filled], tuple(notes))

        return self._kept.get((tuple(choice), coast), average)

    def _on_domain(self, own: Array, guessed: Array) -> tuple[Array, Array]:
        if self._regridding is None:
            return own, guessed
        if guessed.size:
            marks = np.zeros(len(own), np.float32)
            marks[guessed] = 1
            guessed = np.flatnonzero(self._regridding(marks) > 0.5)
        return self._regridding(own), guessed

    def _fill(
        self, row: Array, guessed: Array, record: int, view: View, water: Array | None
    ) -> Array:
        """Fill one row in place, and give the cells that were guessed. `water` is its steps'."""
        if not (missing := np.isnan(row)).any():
            return guessed
        has_ocean, given, cells = view.has_ocean, self.fill, np.flatnonzero(missing)
        if self.series.name == SURF:  # beyond its grid
            row[cells] = given
            return _NONE
        row[cells] = 0
        cells = cells[has_ocean[cells]]
        if self.series.name == "wind" and given is not None:
            row[cells] = given
            return cells
        # A number stands for the sea. Where land is the cause, the sea beside it tells more.
        numbered = _NONE
        if given is not None and not self._is_ice:
            numbered = cells[(view.ocean[cells] >= SEA) | (not view.coast.is_a_map)]
        elif given is not None and self._regridding and self.series.spec.fill is not None:
            numbered = cells[~self._regridding.reached[cells]]
        row[numbered], missing[numbered] = given or 0, False
        wanted = cells[missing[cells]]
        wanted = wanted if water is None else wanted[(water.take(wanted, axis=1) > 0).any(axis=0)]
        if wanted.size and (usable := ~missing & has_ocean).any():
            self._gaps.fill(row, usable, wanted)
        elif wanted.size:
            row[wanted] = self._from_outside(record, view.coast, wanted)
        if self._is_ice:  # that a coast has no ice, like the sea beside it, is no guess
            icy = cells[row[cells] > 0]
            others = np.append(guessed, numbered)
            return np.union1d(others, icy) if others.size else icy
        return cells

    def _finished(self, values: Array, view: View) -> Array:
        if self._per_cell:
            values *= view.ocean
        return scaled(self.series.name, self.series.spec, values)

    def check_missing(self, steps: Array, rows: Rows, ocean: Array, water: Array) -> None:
        """Refuse a record with too little to go by. What lies under ice or land is no loss."""
        if self._is_ice or self.series.spec.fill is not None:
            return
        counts = [np.count_nonzero(sea > 0) for sea in ocean]
        for i, cells in enumerate(rows.filled):
            if cells.size < 0.25 * counts[i % len(ocean)]:
                continue
            sea = ocean[i % len(ocean)]
            area = self._domain.area * ((sea >= SEA) | (self.series.name == "wind"))
            if (share := _share(area, sea, cells)) <= MOST_MISSING:
                continue
            served = water if len(rows.filled) == 1 else water[[i % len(water)]]
            if any(_share(area, open_water, cells) > MOST_MISSING for open_water in served):
                raise self._too_empty(self.records[steps[i], -1], share)

    def _too_empty(self, record: int, share: float) -> InputError:
        return refusal(
            self.series.key,
            f"{self.series.describe(record)} is missing over {share:.1%} of the ocean, which is "
            "too much to fill",
            "use a fuller data set, such as a monthly climatology; check `units`; or set `fill` "
            "to nearest or a number to go on regardless",
        )

    def _from_outside(self, record: int, coast: Coast, cells: Array) -> Array | float:
        """The nearest values anywhere in the file, when the domain's ocean has none."""
        series, grid, fill = self.series, self._domain.grid, self.series.spec.fill
        values = self._own.record(record, self._own.view(coast, whole=True), [])[0]
        if (known := ~np.isnan(values)).any():
            points = grid.centres(self._domain.cells[cells])
            distance, nearest = nearest_usable(series.grid, known, *points)
            if fill == "nearest" or distance.min() <= 3 * max(series.grid.spacing, grid.spacing):
                return values[nearest]
        if self.fill is not None:
            return self.fill
        raise no_valid_value(series, record) if fill else self._too_empty(record, 1)


def _share(area: Array, water: Array, cells: Array) -> float:
    weights = area * water
    return float(weights[cells].sum() / max(weights.sum(), 1e-300))
