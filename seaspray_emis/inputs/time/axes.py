"""Find a file's time axis, and read its stamps and bounds as they stand."""

import re

import numpy as np

from seaspray_emis.arrays import Array
from seaspray_emis.calendars import DAY, MONTH, NAMES, YEAR, Calendar, Step
from seaspray_emis.errors import refusal
from seaspray_emis.inputs.stores.base import Header, Variable
from seaspray_emis.inputs.time.dates import NoSuchDate, decode_times, parse_date, zone_of
from seaspray_emis.inputs.time.stamps import Stamps

_SEASONS = {"MAM": 3, "JJA": 6, "SON": 9, "DJF": 12}  # their first months


def is_dated(axis: Variable) -> bool:
    return " since " in axis.text("units").lower()


def is_issue_time(axis: Variable) -> bool:
    """It tells when a forecast started, not when it holds."""
    named = re.search(r"ref(erence)?_?time|^init(ial)?_?time", axis.name.lower())
    return bool(named) or "reference" in axis.text("standard_name")


def time_axes(file: Header, variable: Variable, free: list[str]) -> list[Variable]:
    """Variables that may tell the time, the likeliest first."""
    listed = file.named_by(variable, "coordinates")
    bounds = {b.name for v in file.variables.values() for b in file.named_by(v, "bounds")}

    def is_time(axis: Variable) -> bool:
        dims = axis.dims[:-1] if axis.dtype == "S1" else axis.dims
        sizes = zip(dims, axis.shape, strict=False)
        if len(dims) > 1 or axis.name in bounds or any(d not in free and n > 1 for d, n in sizes):
            return False
        named = re.fullmatch(
            r"x?times?(_\w+|\d)?|valid_time|t|date|months?|dayofyear", axis.name.lower()
        )
        related = (
            axis.dims == (axis.name,) or axis in listed or axis.text("standard_name") == "time"
        )
        dated = is_dated(axis) or axis.text("axis") == "T"
        grouped = axis.dims == (axis.name,) and axis.name in ("year", "season")
        return axis.name != "time_written" and bool(named or grouped or (related and dated))

    def likelihood(axis: Variable) -> tuple[bool, ...]:
        issued, dated = is_issue_time(axis), is_dated(axis)
        long = axis.shape[:1] > (1,) and axis.dims[0] in free
        return long, not issued, dated, axis.name == "valid_time", axis.dims == (axis.name,)

    return sorted(filter(is_time, file.variables.values()), key=likelihood, reverse=True)


def calendar_of(file: Header, axis: Variable, key: str) -> Calendar:
    name = axis.text("calendar", "calendar_type") or file.text("calendar") or "standard"
    if (calendar := Calendar.named(name)) is None and not axis.text("calendar", "calendar_type"):
        calendar = Calendar("noleap" if "365" in name else "standard")
    if calendar is None:
        cause = f"'{axis.name}' in {file.path} has the calendar '{name}'"
        raise refusal(key, cause, f"set its calendar attribute to one of {', '.join(NAMES)}")
    return calendar


def from_axis(file: Header, axis: Variable, dim: str | None, count: int, key: str) -> Stamps | None:
    calendar, units = calendar_of(file, axis, key), axis.text("units")
    if not axis.is_numeric:
        return _from_text(axis.strings(), dim, calendar)
    values = axis.values().ravel()
    if np.isnan(values).any():
        if count == 1:
            return None
        cause = f"'{axis.name}' in {file.path} has missing values, so the file may be unfinished"
        raise refusal(key, cause, "download or write it again")
    times = decode_times(values, units, calendar, axis.dtype)
    if times is None:
        return _from_plain_numbers(file, axis, values, dim, calendar)
    hint = MONTH if units.lower().startswith("month") else None
    stamps = Stamps(dim, times, calendar, hint=hint, zone=zone_of(units))
    if "climatology" in axis.attrs:
        stamps = stamps._replace(repeats=True)
        if calendar.text(times[0]) == "0001-01-03":  # 1 January, counted without the Julian years
            return stamps._replace(calendar=Calendar("proleptic_gregorian"))
        return _with_bounds(stamps, file.named_by(axis, "climatology"), units, count)
    guesses = (file.get(f"{axis.name}_{end}") for end in ("bnds", "bounds", "bound"))
    if not (candidates := [*file.named_by(axis, "bounds"), *filter(None, guesses)]):
        return stamps._replace(lost_bounds=axis.text("bounds"))
    return _with_bounds(stamps, candidates, units, count)


def _with_bounds(stamps: Stamps, candidates: list[Variable], units: str, count: int) -> Stamps:
    for found in candidates:
        if found.is_numeric and np.prod(found.shape) == 2 * count:
            ends = found.values()
            ends = (ends.T if found.dims[-1] == stamps.dim else ends).reshape(count, 2)
            if np.isfinite(ends).all() and (ends[:, 1] != ends[:, 0]).any():
                own = found.text("units") if is_dated(found) else units
                bounds = decode_times(np.sort(ends), own, stamps.calendar, found.dtype)
                return stamps._replace(bounds=bounds)
            if count == 1 and ends[0, 0] == ends[0, 1]:
                return stamps._replace(instant=True)
    return stamps


def _from_text(texts: list[str], dim: str | None, calendar: Calendar) -> Stamps | None:
    if all(text.upper() in _SEASONS for text in texts):
        plain, first = Calendar("noleap"), np.array([11 + _SEASONS[t.upper()] for t in texts])
        bounds = plain.month_start(np.stack([first, first + 3], axis=1))
        return Stamps(dim, bounds[:, 0], plain, bounds, repeats=True)
    dates = [parse_date(text, calendar, strict=True) for text in texts]
    if None in dates:
        return None
    return Stamps(dim, np.array(dates), calendar, zone=np.array([zone_of(t) for t in texts]))


def _from_plain_numbers(
    file: Header, axis: Variable, values: Array, dim: str | None, calendar: Calendar
) -> Stamps | None:
    label = f"{axis.name} {axis.text('units')} {axis.text('long_name')}".lower()
    whole = values.astype(np.int64)
    if "%y%m%d" in label or re.search(r"yyyymm|^date ", label):
        daily = whole.min() > 999_912 or "%d" in label or "dd" in label
        year, rest = np.divmod(whole if daily else whole * 100 + 1, 10_000)
        month, day = np.divmod(rest, 100)
        if not ((month >= 1) & (month <= 12) & (day >= 1) & (day <= 31) & (year < 10_000)).all():
            return None
        seconds = file.get("datesec")
        clock = np.round((values - whole) * 1440) * 60 if seconds is None else seconds.values()
        days = calendar.month_start(year * 12 + month - 1) + (day - 1) * DAY
        if (beyond := days >= calendar.month_start(year * 12 + month)).any():
            raise NoSuchDate(str(whole[beyond][0]))
        times = days + clock.astype(np.int64)
        return Stamps(dim, times, calendar, hint=None if daily else MONTH)
    plain = Calendar("noleap")
    numbered = (whole == values).all() and whole.min() >= 1
    if numbered and axis.name == "year" and whole.max() < 10_000:
        return Stamps(dim, calendar.month_start(whole * 12), calendar, hint=YEAR)
    twelve = sorted(whole) == list(range(1, 13)) and axis.text("units") in ("", "1")
    if numbered and whole.max() <= 12 and ("month" in label or twelve):
        return Stamps(dim, plain.month_start(11 + whole), plain, hint=MONTH, repeats=True)
    if numbered and whole.max() <= 366 and re.search(r"day.?of.?(the.)?year", label):
        plain = Calendar("all_leap") if whole.max() == 366 else plain
        return Stamps(
            dim, plain.at(1) + (whole - 1) * DAY, plain, hint=Step(seconds=DAY), repeats=True
        )
    return None
