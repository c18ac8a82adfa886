"""What the names of an input's files suggest of their times, and so which to look at first."""

import math
import re
from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product, takewhile
from typing import NamedTuple

from seaspray_emis.calendars import DAY
from seaspray_emis.inputs.stores.base import Store
from seaspray_emis.inputs.stores.placeholders import Date, DatedPattern
from seaspray_emis.inputs.time.window import Window, rank

NEIGHBOURS = 3  # dates on each side: with one record each, enough to tell a spacing from holes
_DATE = re.compile(
    r"(?<!\d)(\d{4})(?:[-_./]?[mM]?(0[1-9]|1[0-2])"
    r"(?:[-_./]?[dD]?(0[1-9]|[12]\d|3[01])(?:[-_.T]?\d\d(?:[:_]?\d\d){0,2}|-\d{5})?)?"
    r"|([0-3]\d\d))?(?!\d)"
)
_DIGITS, _LONG_NUMBER = re.compile(r"\d+"), re.compile(r"\d{6,}|(?<=^[-_])\d{4}(?!\d)")
_SLACK = (372 * DAY, 31 * DAY, 4 * DAY)  # by how fine the date is; ranks skip up to three days


class Choice(NamedTuple):
    named: set[Store]  # for a date of the window, or for none
    inside: set[Store]  # those, and the last that begins before it
    near: set[Store]  # those, and their neighbours
    ends: set[Store]  # the first and last of each series


@dataclass(frozen=True)
class Hints:
    """Files whose paths differ only in their dates are one series."""

    dates: dict[Store, Date]
    series: list[dict[int, list[Store]]]
    undated: list[Store]

    @classmethod
    def of(cls, stores: Sequence[Store], patterns: Sequence[DatedPattern]) -> "Hints":
        dates, undated = {}, []
        series: dict[tuple[int, str], dict[int, list[Store]]] = defaultdict(dict)
        paths = [str(store) for store in stores]
        levels = zip(*(path.split("/")[:-1] for path in paths), strict=False)
        shared = sum(len(same[0]) + 1 for same in takewhile(lambda n: len(set(n)) == 1, levels))
        for store, path in zip(stores, paths, strict=True):
            # Placeholders match a zip, not its members.
            name = str(store.local_paths[0]) if store.local_paths else path
            parsed = (pattern.parse(name) for pattern in patterns)
            found = next(filter(None, parsed), None) if patterns else _guess(path, shared)
            date, rest = found or ((), "")
            if date:
                dates[store] = date
                series[len(date), rest].setdefault(rank(*date), []).append(store)
            else:
                undated.append(store)
        return cls(dates, list(series.values()), undated)

    def choose(self, window: Window, reach: int = NEIGHBOURS) -> Choice:
        choice = Choice(set(self.undated), set(self.undated), set(self.undated), set())
        ordered = [(files, sorted(files)) for files in self.series]
        for (files, keys), (start, stop) in product(ordered, window.spans):
            first = max(bisect_right(keys, start) - 1, 0)
            end = bisect_left(keys, stop) if stop > -math.inf else 1
            # At either end of a series, the neighbours are all on one side.
            low = max(min(first - reach, len(keys) - 2 * reach - 1), 0)
            high = max(end + reach, 2 * reach + 1)
            inside = [store for key in keys[first:end] for store in files[key]]
            choice.inside.update(inside)
            choice.named.update(s for s in inside if start == stop or _after(self.dates[s]) > start)
            choice.near.update(store for key in keys[low:high] for store in files[key])
            choice.ends.update(files[keys[0]], files[keys[-1]])
        return choice

    def agrees(self, store: Store, first: float, last: float) -> bool:
        """Whether a file's name fits the ranks of its first and last time."""
        if (date := self.dates.get(store)) is None:
            return True
        slack = _SLACK[len(date) - 1]
        return first - slack <= rank(*date) <= last + slack


def _after(date: Date) -> int:
    following: Date = (*date[:-1], date[-1] + 1)
    return rank(*following)


def _guess(path: str, shared: int) -> tuple[Date, str] | None:
    """The finest date in a path, the file's name before its folders; and the rest of the path.

    That begins after the folders that all files share, whose numbers may equal a day by chance.
    """
    name = path.rfind("/")

    def merit(found: re.Match[str]) -> tuple[int, bool, bool, int]:
        fineness = 3 if found[4] else found.lastindex or 0
        in_name = found.end() > name
        likely = "1800" <= found[1] <= "2300"
        return fineness, in_name, likely, -found.start() if in_name else found.start()

    if not (found := max(_DATE.finditer(path), key=merit, default=None)):
        return None
    year, month, day, of_year = found.groups("")
    date = tuple(int(part) for part in (year, month, day) if part)
    if of_year:  # to within a few days, which the neighbours make up for
        months, days = divmod(int(of_year) - 1, 30.5)
        date = (int(year), int(months) + 1, int(days) + 1)
    own = {year, month, day, of_year, year + month, year + month + day}
    before = _DIGITS.sub(lambda run: "#" if run[0] in own else run[0], path[shared : found.start()])
    # What follows may be the date of the last record, or of the processing.
    return date, f"{before}#{_LONG_NUMBER.sub('#', path[found.end() :])}"
