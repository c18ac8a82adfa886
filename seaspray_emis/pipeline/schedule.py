"""Cut the period into output records, files and blocks of work."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from seaspray_emis.arrays import Array, distinct
from seaspray_emis.calendars import DAY, FREQUENCIES, Calendar, Step
from seaspray_emis.errors import refusal
from seaspray_emis.inputs.time.limits import check_records
from seaspray_emis.inputs.time.steps import WindSteps
from seaspray_emis.outputs.paths import Template

# A longer record is summed in parts. Their size depends on the grid alone, so that the order of
# the sums, and with it every bit of the result, is the same on any number of workers.
_CELL_STEPS, _FEWEST_STEPS = 50_000_000, 24
MAX_FILES = 500_000


class Block(NamedTuple):
    """Some pieces of one file: either whole records, or a part of one."""

    file: int
    first: int
    end: int
    is_part: bool = False


@dataclass(frozen=True)
class Schedule:
    """A piece is the overlap of one wind step with one output record.

    A record runs from its first piece to its last, so holes in the wind lie between records,
    or within a mean.
    """

    calendar: Calendar
    bounds: Array  # (record, 2)
    step: Array  # for each piece
    seconds: Array
    first_piece: Array  # of each record, and the end of the last
    years: Array  # the starts of the years, and the end of the last
    months: Array
    month_pieces: Array | None  # in yearly records, the first piece of each month and the end

    @classmethod
    def of(cls, steps: WindSteps, frequency: str) -> "Schedule":
        calendar, start, end = steps.calendar, int(steps.start[0]), int(steps.end[-1])
        cuts = edges = distinct(steps.start, steps.end)
        months = calendar.boundaries(start, end, Step(months=1))
        if frequency != "native":
            count, remedy = (end - start) // FREQUENCIES[frequency].about, "shorten `period`"
            check_records(count, "output.frequency", "it gives", f"{remedy}, or average more")
            edges = calendar.boundaries(start, end, FREQUENCIES[frequency])
            cuts = distinct(cuts, edges, months)
        step = np.searchsorted(steps.start, cuts[:-1], side="right") - 1
        windy = cuts[:-1] < steps.end[step]
        low, high = cuts[:-1][windy], cuts[1:][windy]
        first = distinct(np.searchsorted(low, edges))
        bounds = np.stack([low[first[:-1]], high[first[1:] - 1]], axis=1)
        years = calendar.boundaries(start, end, Step(months=12))
        by_month = np.searchsorted(low, months) if frequency == "yearly" else None
        return cls(calendar, bounds, step[windy], high - low, first, years, months, by_month)

    @cached_property
    def edges(self) -> Array:
        """The start of each record, and the end of the last."""
        return np.append(self.bounds[:, 0], self.bounds[-1, 1])

    @cached_property
    def lengths(self) -> Array:
        return self.bounds[:, 1] - self.bounds[:, 0]

    @cached_property
    def skipped(self) -> Array:
        """The seconds of holes within each record."""
        return self.lengths - np.add.reduceat(self.seconds, self.first_piece[:-1])

    def span(self, records: range) -> list[int]:
        return [int(self.bounds[records.start, 0]), int(self.bounds[records.stop - 1, 1])]

    def record_of(self, piece: int) -> int:
        return int(np.searchsorted(self.first_piece, piece, side="right")) - 1

    def by_year(self, records: range) -> Iterator[tuple[int, Array, float]]:
        """Each year that these records touch, each one's seconds in it, and the seconds covered."""
        return self._by_span(records, self.years, self.calendar.year_of(self.years[0]))

    def by_month(self, records: range) -> Iterator[tuple[int, Array, float]]:
        """The same for months, counted from year 0. Not for yearly records."""
        return self._by_span(records, self.months, self.first_month)

    def _by_span(
        self, records: range, edges: Array, number: int
    ) -> Iterator[tuple[int, Array, float]]:
        some, (start, end) = slice(records.start, records.stop), self.span(records)
        first = int(np.searchsorted(edges, start, side="right")) - 1
        for index in range(first, int(np.searchsorted(edges, end))):
            seconds = np.diff(np.clip(self.bounds[some], *edges[index : index + 2]))[:, 0]
            # Only a mean can hold a hole, and no mean crosses these edges.
            if covered := float(seconds.sum() - self.skipped[some][seconds > 0].sum()):
                yield number + index, seconds, covered

    @cached_property
    def first_month(self) -> int:
        return int(self.calendar.month_of(self.months[0]))

    def month_parts(self, first: int, end: int) -> Iterator[tuple[int | None, int, int]]:
        """These pieces, cut at each new month if records are years, with that month."""
        if self.month_pieces is None:
            yield None, first, end
            return
        cuts = np.clip(self.month_pieces, first, end)
        for index in np.flatnonzero(np.diff(cuts)).tolist():
            yield self.first_month + index, int(cuts[index]), int(cuts[index + 1])

    def files(self, template: Template) -> list[range]:
        """The records of each file. A record belongs to the date on which it starts."""
        days = distinct(self.bounds[:, 0] // DAY) * DAY
        keys = np.zeros(len(days), np.int64)
        for token, values in zip(("year", "month", "day"), self.calendar.dates(days), strict=True):
            keys = keys * 100 + values * (token in template.tokens)
        firsts = days[np.append(True, np.diff(keys) != 0)]
        if len(firsts) > MAX_FILES:
            cause = f"it gives {len(firsts):,} files, and the limit is {MAX_FILES:,}"
            raise refusal("output.path", cause, "shorten `period`, or split by {year} alone")
        starts = [*np.searchsorted(self.bounds[:, 0], firsts).tolist(), len(self.bounds)]
        if len(np.unique(keys)) < len(firsts):
            lacking = " and ".join(
                f"{{{t}}}" for t in ("year", "month") if t not in template.tokens
            )
            raise refusal("output.path", "different dates would get one name", f"add {lacking}")
        return [range(first, end) for first, end in pairwise(starts)]

    def blocks(
        self, file: int, records: range, cells: int, most_records: int, most_steps: int
    ) -> Iterator[Block]:
        longest = max(_CELL_STEPS // cells, _FEWEST_STEPS)
        for group in self.groups(records, most_records, min(most_steps, longest)):
            first, end = self.first_piece[[group.start, group.stop]]
            is_part = bool(end - first > longest)
            yield from (Block(file, a, b, is_part) for a, b in even_parts(first, end, longest))

    def groups(self, records: range, most_records: int, most_steps: int) -> Iterator[range]:
        """Runs of whole records within both limits; a record beyond them stands alone."""
        first = records.start
        while first < records.stop:
            fits = (
                np.searchsorted(self.first_piece, self.first_piece[first] + most_steps, "right") - 1
            )
            end = max(min(int(fits), first + most_records, records.stop), first + 1)
            yield range(first, end)
            first = end


def even_parts(first: int, end: int, longest: int) -> Iterator[tuple[int, int]]:
    count = -(-(end - first) // longest)
    return pairwise(int(first + (end - first) * i // count) for i in range(count + 1))
