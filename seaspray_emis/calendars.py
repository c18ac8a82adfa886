"""Time as whole seconds on a CF calendar's own day count, so that arrays of it are plain int64."""

import re
import warnings
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import cftime
import numpy as np

from seaspray_emis.arrays import Array

HOUR, DAY = 3600, 86400
_ALIASES = {
    "gregorian": "standard",
    "365_day": "noleap",
    "365_days": "noleap",
    "no_leap": "noleap",
    "366_day": "all_leap",
    "360": "360_day",
}
NAMES = ("standard", "proleptic_gregorian", "julian", "noleap", "all_leap", "360_day")


class Step(NamedTuple):
    """A length of time: either calendar months or seconds."""

    months: int = 0
    seconds: int = 0

    @classmethod
    def parse(cls, text: str) -> "Step | None":
        found = re.fullmatch(r"(\d+(?:\.\d+)?)?\s*([a-z]+)", text.strip().lower())
        for pattern, unit in _STEP_UNITS.items():
            if found and re.fullmatch(pattern, found[2]):
                count = float(found[1] or 1)
                step = cls(round(count * unit.months), round(count * unit.seconds))
                whole = step.months == count * unit.months
                return step if whole and 0 < step.about <= 4000 * DAY else None
        return None

    @property
    def about(self) -> int:
        return self.seconds + self.months * 31 * DAY

    def __str__(self) -> str:
        if self.months:
            return f"{self.months}mo"
        units = (("d", DAY), ("h", HOUR), ("min", 60), ("s", 1))
        return next(f"{self.seconds // n}{name}" for name, n in units if self.seconds % n == 0)


_STEP_UNITS = {
    "s|secs?|seconds?": Step(seconds=1),
    "mins?|minutes?": Step(seconds=60),
    "h|hrs?|hours?|hourly": Step(seconds=HOUR),
    "d|days?|daily": Step(seconds=DAY),
    "weeks?|weekly": Step(seconds=7 * DAY),
    "mo|mons?|months?|monthly": Step(months=1),
    "seasons?|seasonal": Step(months=3),
    "y|yrs?|years?|yearly|annual": Step(months=12),
}
FREQUENCIES = {
    "hourly": Step(seconds=HOUR),
    "daily": Step(seconds=DAY),
    "monthly": Step(months=1),
    "yearly": Step(months=12),
}


MONTH, YEAR = FREQUENCIES["monthly"], FREQUENCIES["yearly"]

# Hours east. Abbreviations with several meanings, such as CST, IST and BST, are left out.
_ZONES: dict[str, float] = {"wet": 0, "west": 1, "cet": 1, "cest": 2, "eet": 2, "eest": 3}
_ZONES |= {"sgt": 8, "awst": 8, "jst": 9, "kst": 9, "acst": 9.5, "aest": 10, "aedt": 11}
_ZONES |= {"nzst": 12, "nzdt": 13, "edt": -4, "est": -5, "mdt": -6, "mst": -7, "pdt": -7}
_ZONES |= {"msk": 3, "hkt": 8, "pst": -8, "akst": -9, "hst": -10}
_UTC = r"(?:z|utc?|gmt)?"


def zone_offset(text: str) -> int | None:
    """Seconds east of UTC, from Z, +01:00, -6, +0530, UTC+1, CET and the like; 0 for no text."""
    text = text.strip(" ()").lower()
    if text in _ZONES:
        return round(_ZONES[text] * HOUR)
    found = re.fullmatch(rf"{_UTC} ?(?:([-+]?) ?(\d\d??)(?::?(\d\d)(?::00)?)?)? ?{_UTC}", text)
    if not found or int(found[2] or 0) > 14 or int(found[3] or 0) > 59:
        return None
    return (int(found[2] or 0) * HOUR + int(found[3] or 0) * 60) * (-1 if found[1] == "-" else 1)


@cache
def _midnight(calendar: str, month: int, day: int = 1) -> int:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", cftime.CFWarning)  # year 0 is common in climatologies
        date = cftime.datetime(
            month // 12, month % 12 + 1, day, calendar=calendar, has_year_zero=True
        )
        return int(date.toordinal()) * DAY


@dataclass(frozen=True)
class Calendar:
    """Months are counted from January of year 0."""

    name: str = "standard"

    @classmethod
    def named(cls, name: str) -> "Calendar | None":
        name = _ALIASES.get(name.strip().lower(), name.strip().lower())
        return cls(name) if name in NAMES else None

    @property
    def is_gregorian(self) -> bool:
        return self.name in ("standard", "proleptic_gregorian")

    def month_start(self, months: Array | int) -> Array:
        months = np.asarray(months)
        if months.size and np.ptp(months) < months.size:  # a table is quicker than sorting
            unique, where = np.arange(months.min(), months.max() + 1), months - months.min()
        else:
            unique, where = np.unique(months, return_inverse=True)
        starts = np.array([_midnight(self.name, int(month)) for month in unique], np.int64)
        return starts[where.astype(int, copy=False)].reshape(np.shape(months))

    def month_of(self, times: Array | int) -> Array:
        origin = _midnight(self.name, 0)
        mean_month = (_midnight(self.name, 4800) - origin) / 4800
        guess = ((np.asarray(times) - origin) // mean_month).astype(np.int64)
        return guess - (times < self.month_start(guess)) + (times >= self.month_start(guess + 1))

    def at(self, year: int, month: int = 1, day: int = 1) -> int:
        return _midnight(self.name, year * 12 + month - 1) + (day - 1) * DAY

    def exactly(self, year: int, month: int, day: int) -> int | None:
        """None if there is no such date. Unlike `at`, it knows that October 1582 lost ten days."""
        try:
            return _midnight(self.name, year * 12 + month - 1, day)
        except ValueError:
            return None

    def days_in(self, year: int, month: int | None = None) -> int:
        first, last = (month, month) if month else (1, 12)
        return (self.at(year, last + 1) - self.at(year, first)) // DAY

    def dates(self, times: Array | int) -> tuple[Array, Array, Array]:
        """Year, month and day."""
        months = self.month_of(times)
        return months // 12, months % 12 + 1, (times - self.month_start(months)) // DAY + 1

    def year_of(self, time: int) -> int:
        return int(self.month_of(time)) // 12

    def text(self, time: int) -> str:
        year, month, day = map(int, self.dates(int(time)))
        minutes = int(time) % DAY // 60
        clock = f" {minutes // 60:02d}:{minutes % 60:02d}" if minutes else ""
        return f"{year:04d}-{month:02d}-{day:02d}{clock}"

    def floor(self, times: Array, step: Step) -> Array:
        if step.months:
            return self.month_start(self.month_of(times) // step.months * step.months)
        return times // step.seconds * step.seconds

    def after(self, times: Array, step: Step) -> Array:
        """One step later; a step of months ends at the start of a month."""
        if step.months:
            return self.month_start(self.month_of(times) + step.months)
        return times + step.seconds

    def nearest_month(self, times: Array) -> Array:
        """The month whose start is nearest."""
        return self.month_of(times + 15 * DAY)

    def months_later(self, times: Array, count: int) -> Array:
        """As far into the month as before, or else at its end."""
        months = self.month_of(times)
        moved = self.month_start(months + count) + times - self.month_start(months)
        return np.minimum(moved, self.month_start(months + count + 1))

    def boundaries(self, start: int, end: int, step: Step) -> Array:
        """`start`, each whole hour, day, month or year after it, and `end`."""
        if step.months:
            first, last = (int(self.month_of(t)) // step.months for t in (start, end))
            marks = self.month_start(np.arange(first, last + 1) * step.months)
        else:
            marks = np.arange(start // step.seconds, end // step.seconds + 1) * step.seconds
        return np.concatenate([[start], marks[(marks > start) & (marks < end)], [end]])

    def same_date(self, times: Array, other: "Calendar", year: int | None = None) -> Array:
        """These times on another calendar, and in `year` if given.

        A day that the month lacks there becomes its last day.
        """
        months = self.month_of(times)
        into = times - self.month_start(months)
        if year is not None:
            months = year * 12 + months % 12
        start = other.month_start(months)
        last_day = other.month_start(months + 1) - start - DAY
        return start + np.minimum(into // DAY * DAY, last_day) + into % DAY
