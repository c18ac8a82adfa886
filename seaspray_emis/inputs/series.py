"""One input as a series of records on one grid, however many files and variables hold it."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import pairwise
from pathlib import Path

import numpy as np

from seaspray_emis.arrays import Array
from seaspray_emis.cache import Cache
from seaspray_emis.config.sections import InputSpec
from seaspray_emis.errors import InputError, refusal
from seaspray_emis.grids.grid import Grid
from seaspray_emis.inputs.meaning import units
from seaspray_emis.inputs.meaning.codes import is_ice_flag
from seaspray_emis.inputs.meaning.contradictions import percent_problem, sampled_records
from seaspray_emis.inputs.meaning.decoding import FLAGGED, Screening
from seaspray_emis.inputs.stored import Field, Stored, news
from seaspray_emis.inputs.stores.base import Store, Use
from seaspray_emis.inputs.stores.maps import MapReader
from seaspray_emis.inputs.time.timeline import Timeline
from seaspray_emis.quantities import LEAST_PERCENT_PEAK, WIND
from seaspray_emis.stretches import Stretches

_VALUES_AT_ONCE = 1 << 20


@dataclass(frozen=True)
class Part:
    """One variable: a component of the wind, or a term of a sum."""

    layouts: list[Field]
    file: Array  # for each record: its layout, and its position there
    position: Array


@dataclass
class Series:
    name: str
    spec: InputSpec
    grid: Grid
    timeline: Timeline | None  # None: one field for all time
    parts: dict[str, Part]
    reader: MapReader
    notes: list[str]
    unread: int = 0  # files whose names lie outside the period
    missing: str = ""  # the first file that a path's dates call for in vain
    _indices: Cache[tuple[Stretches, Array]] = field(default_factory=lambda: Cache(8))
    _vetted: set[tuple[Store, str, int]] = field(default_factory=set)

    @property
    def key(self) -> str:
        return f"inputs.{self.name}"

    @property
    def is_vector(self) -> bool:
        return "u" in self.parts

    def layouts(self, record: int) -> list[Field]:
        return [part.layouts[part.file[record]] for part in self.parts.values()]

    def uses(self, records: Array) -> dict[Store, list[Use]]:
        """The stores that hold these records, in the order of their first use."""
        found: dict[Store, list[Use]] = {}
        for part in self.parts.values():
            files, positions = part.file[records], part.position[records]
            for i in dict.fromkeys(files.tolist()):
                layout = part.layouts[i]
                use = Use(layout.name, layout.time, np.unique(positions[files == i]))
                found.setdefault(layout.store, []).append(use)
        return found

    @property
    def stores(self) -> list[Store]:
        return sorted({one.store for part in self.parts.values() for one in part.layouts}, key=str)

    def variables(self) -> str:
        names = [
            "/".join(dict.fromkeys(one.name for one in p.layouts)) for p in self.parts.values()
        ]
        return (" and " if self.is_vector else " + ").join(names)

    def summary(self, folder: Path) -> str:
        first, *others = (str(store).removeprefix(f"{folder}/") for store in self.stores)
        return f"{self.variables()} from {first}" + (
            f" and {len(others)} more files" if others else ""
        )

    def describe(self, record: int) -> str:
        when = (
            f" at {self.timeline.calendar.text(self.timeline.start[record])}"
            if self.timeline
            else ""
        )
        return f"{self.layouts(record)[0]}{when}"

    def read(
        self, records: Array, cells: Array | None = None, notes: list[str] | None = None
    ) -> Array:
        """Float32 (record, cell) in the quantity's unit; NaN where missing, or FLAGGED.

        `notes` gains the warnings that these very records give rise to.
        """
        values, which = self.distinct(records, cells, notes)
        return values if len(values) == len(records) else values[which]

    def distinct(
        self, records: Array, cells: Array | None, notes: list[str] | None
    ) -> tuple[Array, Array]:
        """The same without records that repeat the one before, and the row of each record.

        Hourly files often hold each day's SST and ice 24 times.
        """
        out = np.empty((len(records), self.grid.size if cells is None else len(cells)), np.float32)
        is_new, count, before = np.empty(len(records), bool), 0, None
        for run in self._runs(records):
            first, length = records[run.start], run.stop - run.start
            places = [int(part.position[first]) for part in self.parts.values()]
            stored = [
                self._stored(layout, place, length)
                for layout, place in zip(self.layouts(first), places, strict=True)
            ]
            is_new[run] = new = news(stored, before)
            before, end = stored, count + int(new.sum())
            if end > count:
                self._combine([one.only(new) for one in stored], cells, notes, out[count:end])
            count = end
        return out[:count], np.cumsum(is_new) - 1

    def read_ahead(self, record: int) -> None:
        for part in self.parts.values():
            self.reader.read_ahead(part.layouts[part.file[record]], int(part.position[record]))

    def _runs(self, records: Array) -> Iterator[slice]:
        """Records that lie next to each other in every part's file, a few at a time."""
        apart = np.zeros(len(records) - 1, bool)
        for part in self.parts.values():
            apart |= (np.diff(part.file[records]) != 0) | (np.diff(part.position[records]) != 1)
        most = max(_VALUES_AT_ONCE // self.grid.size, 1)
        for start, end in pairwise([0, *(1 + np.flatnonzero(apart)).tolist(), len(records)]):
            yield from (slice(i, min(i + most, end)) for i in range(start, end, most))

    def _stored(self, layout: Field, first: int, count: int) -> Stored:
        slices = range(len(layout.slices))
        return Stored(layout, [self.reader.read(layout, which, first, count) for which in slices])

    def _combine(
        self, parts: list[Stored], cells: Array | None, notes: list[str] | None, out: Array
    ) -> None:
        self._decoded(parts[0], cells, notes, out)
        others = [self._decoded(part, cells, notes) for part in parts[1:]]
        if self.is_vector:
            out *= out
            out += np.square(others[0], out=others[0])
            np.sqrt(out, out=out)
            if (stray := out > WIND.possible[1]).any():
                out[stray] = np.nan
            return
        for other in others:
            out += other
        if self.spec.ocean_values:
            is_ocean = np.isin(out, self.spec.ocean_values)
            wanted = is_ocean if self.name == "ocean_fraction" else ~is_ocean
            np.copyto(out, wanted, where=~np.isnan(out))

    def stored(self, layout: Field, first: int, count: int, cells: Array | None) -> Array:
        """Records that lie next to each other in one file, to compare: flags too are NaN."""
        values = self._decoded(self._stored(layout, first, count), cells, None)
        return np.where(values == FLAGGED, np.nan, values)

    def _decoded(
        self, stored: Stored, cells: Array | None, notes: list[str] | None, out: Array | None = None
    ) -> Array:
        layout, index = stored.layout, self._index(stored.layout, cells)
        for which, raw in enumerate(stored.slices):
            self._check_units(layout, which, raw)
            found = layout.decoder.screen(raw)
            room = None if which else out
            if index is not None and raw.dtype == np.float32:  # decoded where they are put
                picked = room = index.take(raw, room)
            else:
                picked = _pick(raw, layout, index)
            decoded = layout.decoder(picked, room, found.extremes)
            if found.fills is not None:
                decoded[_pick(found.fills, layout, index)] = np.nan
            if found.stale:
                self._check_anything_is_left(layout, raw)
            if notes is not None:
                notes += [note for note in self._warnings(layout, found) if note not in notes]
            if not which:
                values = decoded
            else:
                np.copyto(values, decoded, where=np.isnan(values))
        return values

    def _check_units(self, layout: Field, which: int, raw: Array) -> None:
        """A file's first record is judged in full, and any other that a glance finds odd."""
        rows = layout.decoder.suspects(raw).tolist()
        is_new = (layout.store, layout.name, which) not in self._vetted
        for row in dict.fromkeys([0, *rows] if is_new else rows):
            if found := layout.decoder.contradiction(raw[row]):
                raise refusal(f"{self.key}.units", f"{layout} {found[0]}", found[1])
        self._vetted.add((layout.store, layout.name, which))

    def _check_anything_is_left(self, layout: Field, raw: Array) -> None:
        """Name the cause of an empty record, which would otherwise be refused as a gap."""
        decoder = layout.decoder
        if self.spec.fill is not None or decoder.quantity.is_fraction or raw.shape[1] == 1:
            return
        for record in raw[np.isnan(decoder(raw)).all(axis=1)]:
            if stale := decoder.screen(record[None]).stale:
                raise refusal(
                    f"{self.key}.valid_range",
                    f"the {' and '.join(stale)} of {layout} discards a whole record of values",
                    "set `valid_range: ignore`",
                )

    def _warnings(self, layout: Field, found: Screening) -> list[str]:
        """They name no file or record, so that a thousand files give each of them once."""
        notes = [
            f"{self.key}: the {attribute} of '{layout.name}' discards values that look real, "
            "which then count as missing. If it is out of date, as after joining or converting "
            "files, set `valid_range: ignore`."
            for attribute in found.stale
        ]
        if found.suspect_end:
            notes.append(
                f"{self.key}: several cells of '{layout.name}' hold the very end of its packed "
                "range, far from all other values. They are taken as real; if they are fills, "
                "give the variable a _FillValue."
            )
        return notes

    def _index(self, layout: Field, cells: Array | None) -> Stretches | None:
        if cells is None:
            return None
        order = layout.order

        def find() -> tuple[Stretches, Array]:
            # `cells` is kept in the cache too, so that its id cannot pass to another array.
            return Stretches(cells if order is None else order.flat(cells)), cells

        return self._indices.get((id(order), id(cells)), find)[0]


def _pick(raw: Array, layout: Field, index: Stretches | None) -> Array:
    if index is not None:
        return index.take(raw)
    if layout.order is None:
        return raw
    rows, columns, width = layout.order
    maps = raw.reshape(len(raw), -1, width)
    for axis, wanted in ((1, rows), (2, columns)):
        if not np.array_equal(wanted, np.arange(maps.shape[axis])):
            maps = maps.take(wanted, axis=axis)
    return maps.reshape(len(raw), -1)


def check_percent(series: Series) -> None:
    """Some providers label a fraction as per cent, which would hide 99 % of the ice."""
    part = next(iter(series.parts.values()))
    labelled = [units.is_percent(layout.decoder.units) for layout in part.layouts]
    records = np.flatnonzero(np.array(labelled)[part.file])
    if series.spec.units is not None or not records.size:
        return
    peak = 0.0
    for record in records[sampled_records(len(records))]:
        values = series.read(np.array([record]))
        values = values[~is_ice_flag(values * 100)]  # flags of a fraction, such as 2.54
        peak = max(peak, float(values[np.isfinite(values)].max(initial=0)))
        if peak > LEAST_PERCENT_PEAK:
            return
    layout = series.layouts(records[0])[0]
    if problem := percent_problem(peak, str(layout), layout.decoder.units, f"{series.key}.units"):
        raise InputError([problem])
