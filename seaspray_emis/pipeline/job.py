"""What a worker does with one block: read, compute, average, total and compress."""

from __future__ import annotations

import threading
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from seaspray_emis.arrays import Array, Fields
from seaspray_emis.errors import SeasprayError
from seaspray_emis.inputs.feed import Batch, Feed
from seaspray_emis.outputs.chunked import bins_per_chunk
from seaspray_emis.outputs.format import Channel, Encoder
from seaspray_emis.outputs.ledger import Tally
from seaspray_emis.outputs.rounding import round_mantissas
from seaspray_emis.outputs.target import Target
from seaspray_emis.physics.kernel.model import FluxModel
from seaspray_emis.physics.kernel.sums import Steps, Sums
from seaspray_emis.physics.species import MATTER, SALT, organic_fraction
from seaspray_emis.pipeline.accounting import (
    RegionWeights,
    amounts,
    count_gaps,
    extra_amounts,
    salt_by_cell,
)
from seaspray_emis.pipeline.input_means import InputMeans
from seaspray_emis.pipeline.schedule import Block, Schedule, even_parts
from seaspray_emis.pipeline.scrutiny import Evidence, Scrutiny

_MOST_BATCH_VALUES = 9_000_000  # for each input; larger batches gain no speed


class Stopped(Exception):
    """The run is ending, so this block was dropped."""


class Record(NamedTuple):
    number: int
    chunks: list[list[bytes]]  # by channel


class Means(NamedTuple):
    """All that is summed over the steps of some records."""

    fluxes: Sums
    inputs: InputMeans | None
    derived: dict[str, Sums]

    def add(self, other: Means) -> None:
        self.fluxes.add(other.fluxes)
        for name, sums in self.derived.items():
            sums.add(other.derived[name])
        if self.inputs and other.inputs:
            self.inputs.add(other.inputs)


@dataclass
class Outcome:
    tally: Tally = field(default_factory=Tally)
    gap_seconds: dict[str, Array] = field(default_factory=dict)
    records: list[Record] = field(default_factory=list)
    evidence: Evidence = field(default_factory=Evidence)
    partial: Means | None = None  # where the block is only a part of its record


def batch_steps(feed: Feed, memory: int) -> int:
    """How many wind steps to hold at once."""
    values = min(memory // 8 // (4 * (len(feed.supplies) + 1)), _MOST_BATCH_VALUES)
    return min(max(values // max(len(feed.domain.cells), 1), 1), 4096)


@dataclass(frozen=True)
class Job:
    feed: Feed
    model: FluxModel
    derived: dict[str, FluxModel]
    schedule: Schedule
    target: Target
    channels: list[Channel]
    encode: Encoder
    area: Array  # of each cell, as far as it lies in the output grid
    region_area: RegionWeights
    memory: int
    keeps_months: bool

    @property
    def sums_bytes(self) -> int:
        maps = self.model.sums_per_cell + InputMeans.maps_kept(len(self._inputs))
        maps += sum(model.sums_per_cell for model in self.derived.values())
        return 8 * maps * max(len(self.area), 1)

    @property
    def _inputs(self) -> list[str]:
        return [channel.species for channel in self.channels if channel.kind == "input"]

    def __call__(self, block: Block, stop: threading.Event) -> Outcome:
        schedule, outcome = self.schedule, Outcome()
        records = range(schedule.record_of(block.first), schedule.record_of(block.end - 1) + 1)
        longest = batch_steps(self.feed, self.memory)
        for group in schedule.groups(records, self.memory // 32 // self.sums_bytes, longest):
            first, end = schedule.first_piece[[group.start, group.stop]]
            shape = len(group), len(self.area)
            inputs = InputMeans(self._inputs, *shape) if self._inputs else None
            derived = {name: model.sums(*shape) for name, model in self.derived.items()}
            means = Means(self.model.sums(*shape), inputs, derived)
            parts = schedule.month_parts(max(first, block.first), min(end, block.end))
            so_far: dict[int, Array] = {}
            for month, *part in parts:
                for batch in even_parts(part[0], part[1], longest):
                    if stop.is_set():
                        raise Stopped
                    self._add(slice(*batch), group, means, outcome)
                if month is not None and self.keeps_months:
                    outcome.tally.add(self._month(month, slice(*part), group, means, so_far))
            if first < block.first or end > block.end:
                outcome.partial = means
            else:
                self.conclude(group, means, outcome)
        return outcome

    def _add(self, pieces: slice, group: range, means: Means, outcome: Outcome) -> None:
        schedule, seconds, area = self.schedule, self.schedule.seconds[pieces], self.area
        starts = schedule.first_piece[group.start : group.stop + 1] - pieces.start
        starts = np.clip(starts, 0, len(seconds))
        lengths = schedule.lengths[group.start : group.stop].astype(float)
        steps = Steps(seconds / np.repeat(lengths, np.diff(starts)), starts, lengths)
        batch = self.feed.batch(schedule.step[pieces], everywhere=means.inputs is not None)
        ocean_area = self.feed.domain.ocean_area
        derived = [(model, means.derived[name]) for name, model in self.derived.items()]
        for model, sums in ((self.model, means.fluxes), *derived):
            model.accumulate(
                batch.fields, batch.emitting, steps, area, ocean_area, sums, surface=batch.surface
            )
        if means.inputs:
            means.inputs.take(self.feed, batch, steps, self._derived_inputs(batch))
        seen = Scrutiny(self.feed, self.model, area).of(batch, schedule.step[pieces], seconds)
        outcome.evidence.add(seen)
        exposure = np.asarray(seen.open_water)
        outcome.tally.add(count_gaps(batch, seconds, area, exposure, outcome.gap_seconds))

    def _derived_inputs(self, batch: Batch) -> Fields:
        names = self.model.recipe.derived_inputs(self.feed.specs)
        fields = self.model.prepared(batch.fields, self.feed.domain.ocean_area) if names else {}
        return {name: fields.get(name, np.zeros((1, 1))) for name in names}

    def _month(
        self, month: int, pieces: slice, group: range, means: Means, so_far: dict[int, Array]
    ) -> Tally:
        """A month of a yearly record is what that record's amounts have just grown by."""
        record = self.schedule.record_of(pieces.start)
        seconds = self.schedule.lengths[record] * (np.array(group) == record)
        before = so_far.get(record, 0)
        so_far[record] = amounts(self.model, means.fluxes.over_time(seconds), self.region_area)
        covered = float(self.schedule.seconds[pieces].sum())
        return Tally(months={month: so_far[record] - before}, month_seconds={month: covered})

    def conclude(self, group: range, means: Means, outcome: Outcome) -> None:
        """Total and encode records whose sums are complete."""
        tally, sums = Tally(), means.fluxes
        for year, seconds, covered in self.schedule.by_year(group):
            summed = sums.over_time(seconds)
            tally.amounts[year] = amounts(self.model, summed, self.region_area)
            outcome.evidence.salt += salt_by_cell(self.model, summed) * self.area
            tally.seconds[year] = covered
            tally.add(Tally(extras=extra_amounts(self.model, summed, self.area)))
        if self.keeps_months and self.schedule.month_pieces is None:
            for month, seconds, covered in self.schedule.by_month(group):
                tally.month_seconds[month] = covered
                tally.months[month] = (
                    tally.amounts[month // 12]
                    if covered == tally.seconds[month // 12]
                    else amounts(self.model, sums.over_time(seconds), self.region_area)
                )
        everything = sum(by_region[0].sum(axis=0) for by_region in tally.amounts.values())
        tally.outside = np.stack([sums.excess.sum(axis=0)[:2], np.asarray(everything)[:2]])
        try:
            if not np.isfinite(everything).all():
                raise FloatingPointError
            outcome.records += self._encoded(group, means)
        except FloatingPointError:
            when = self.schedule.calendar.text(self.schedule.edges[group.start])
            raise SeasprayError(
                f"The fluxes from {when} are not finite numbers. Check `scale`, `range`, the "
                "Weibull shape, and any scheme of your own."
            ) from None
        outcome.tally.add(tally)

    def _encoded(self, group: range, means: Means) -> list[Record]:
        records = [Record(index, []) for index in group]
        cells, recipe = self.target.grid.size, self.model.recipe
        depths = [bins_per_chunk(cells, channel.maps(recipe)) for channel in self.channels]
        canvas = np.zeros((max(depths), cells), np.float32)
        for channel, depth in zip(self.channels, depths, strict=True):
            for row, record in enumerate(records):
                maps = self._maps(channel, row, means, canvas[:depth])
                record.chunks.append([self.encode(chunk) for chunk in maps])
        return records

    def _maps(self, channel: Channel, row: int, means: Means, maps: Array) -> Iterator[Array]:
        """One record of a channel of any kind, a chunk at a time. Fluxes are painted on `maps`."""
        if channel.kind == "input":
            assert means.inputs
            yield means.inputs.map(channel.species, row, self.target)
            return
        sizes = range(channel.maps(self.model.recipe)) if channel.bin is None else [channel.bin]
        sums = means.derived.get(channel.species, means.fluxes)
        if channel.kind == "fraction":
            for first in sizes[:: len(maps)]:
                chunk = range(first, first + len(maps))
                yield np.stack([self._organic_fraction(sums, row, size) for size in chunk])
            return
        output = sums.outputs[channel.species]
        for i, size in enumerate(sizes):
            values, factor = sums.one_map(output.sum_index, row, size, output.origin)
            place = i % len(maps)
            factor *= output.factor * channel.factor
            self.target.paint(values[None], factor, maps[place : place + 1])
            if place == len(maps) - 1:
                if channel.bits:
                    round_mantissas(maps, channel.bits)
                yield maps

    def _organic_fraction(self, sums: Sums, row: int, size: int) -> Array:
        maps = (sums.one_map(sums.outputs[name].sum_index, row, size) for name in (MATTER, SALT))
        return organic_fraction(*(self.target.spread(values * factor) for values, factor in maps))
