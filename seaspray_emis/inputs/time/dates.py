"""Dates as files write them: as text, or as numbers since an origin."""

import calendar as month_names
import re

import numpy as np

from seaspray_emis.arrays import Array
from seaspray_emis.calendars import DAY, HOUR, Calendar, Step, zone_offset

MONTHS = [name.lower() for name in month_names.month_abbr]
_CLOCK = r"(?:[T_ ]+(\d\d?)(?::?(\d\d?))?(?::?(\d\d?(?:\.\d*)?))?)?"
_ZONE = r"((?:[-+ (a-z].*)?)"
_DATE = re.compile(
    r"(?:(-?\d{1,4})[-/](\d\d?)(?:[-/](\d\d?))?|(\d{4})(\d\d)(\d\d)|(\d\d?)-([a-z]{3})-(\d{4}))"
    + _CLOCK
    + _ZONE,
    re.IGNORECASE,
)
_SUBSECOND = {"milli": 1e-3, "micro": 1e-6, "nano": 1e-9}


class NoSuchDate(Exception):
    """Its one argument is the date, as the file has it."""


def parse_date(text: str, calendar: Calendar, strict: bool = False) -> int | None:
    """In UTC. A day beyond its month's end lies in the next month, or if `strict`, raises."""
    found = _DATE.fullmatch(text.strip())
    if not found or (zone := zone_offset(found[13])) is None:
        return None
    parts = found.groups()
    year, month, day = parts[0:3] if parts[0] else parts[3:6] if parts[3] else parts[8:5:-1]
    number = (
        MONTHS.index(month.lower())
        if month.lower() in MONTHS
        else int(month)
        if month.isdigit()
        else 0
    )
    if not 1 <= number <= 12:
        return None
    date = int(year), number, max(int(day or 1), 1)
    if (midnight := calendar.exactly(*date)) is None:
        if strict:
            raise NoSuchDate(text.strip())
        midnight = calendar.at(*date)
    hour, minute, second = (float(part or 0) for part in parts[9:12])
    return midnight + round(hour * HOUR + minute * 60 + second) - zone


def zone_of(text: str) -> int:
    """Seconds east of UTC, of a date or of units that count from one."""
    found = _DATE.fullmatch(text.lower().rpartition(" since ")[2].strip())
    return (zone_offset(found[13]) or 0) if found else 0


def decode_times(values: Array, units: str, calendar: Calendar, stored: np.dtype) -> Array | None:
    unit, _, date = units.lower().partition(" since ")
    unit, origin = unit.strip(), parse_date(date, calendar, strict=True)
    tiny = next((size for prefix, size in _SUBSECOND.items() if unit.startswith(prefix)), None)
    step = Step(seconds=1) if tiny else Step.parse(unit)
    if origin is None or step is None or np.abs(values).max() * step.about * (tiny or 1) > 1e12:
        return None
    if step.months:
        whole, part = np.divmod(values * step.months + 1e-6, 1)
        zone = zone_of(date)
        origin += zone  # months are counted on the file's own clock
        first = int(calendar.month_of(origin))
        start = calendar.month_start(first + whole.astype(int))
        length = calendar.after(start, Step(months=1)) - start
        into = origin - calendar.month_start(first) + np.round(part * length / HOUR) * HOUR
        return start + np.minimum(into, length - DAY).astype(np.int64) - zone
    seconds = values * step.seconds * (tiny or 1)
    # A stamp is only as precise as its type: float32 days are minutes off.
    noise = (
        np.spacing(np.abs(values).max().astype(stored)) * step.seconds if stored.kind == "f" else 0
    )
    grain = next((n for n in (1, 60, 600, 1800) if n >= noise * (tiny or 1)), HOUR)
    times = np.round((origin + seconds) / grain).astype(np.int64) * grain
    # Days written with a few decimals miss the minute by a second or so.
    minutes = (times + 30) // 60 * 60
    return minutes if np.abs(minutes - times).max() <= 5 else times
