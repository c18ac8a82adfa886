"""What attributes say of time: a record's length, the span covered, the zone, means."""

import re

import numpy as np

from seaspray_emis.calendars import DAY, MONTH, Calendar, Step, zone_offset
from seaspray_emis.inputs.meaning.labels import stated_method
from seaspray_emis.inputs.stores.base import Header, Variable
from seaspray_emis.inputs.time.dates import parse_date
from seaspray_emis.inputs.time.stamps import Stamps

_DAILY = Step(seconds=DAY)
_LONGEST = 400 * DAY  # a longer coverage is that of a climatology, or of a whole archive
_STARTS = ("time_coverage_start", "rangebeginningdate", "start_date", "start_time")
_ENDS = ("time_coverage_end", "time_coverage_stop", "rangeendingdate", "stop_date", "stop_time")


def with_attributes(
    stamps: Stamps, file: Header, variable: Variable, axis: Variable | None
) -> Stamps:
    """Add what the attributes say to stamps from an axis."""
    methods = variable.text("cell_methods").lower()
    stated = _hint(file, variable, axis)
    # "months since" says less than an attribute of a climatology does.
    longer = stamps.repeats and stated and stated.months
    stamps = _in_stated_zone(stamps, file, axis)._replace(
        hint=stated if longer else stamps.hint or stated,
        mean=stated_method(variable) == "mean",
        repeats=stamps.repeats or bool(re.search(r"within years.*over years", methods)),
    )
    if stamps.bounds is not None or stamps.instant or stamps.repeats:
        return stamps
    times, covered = np.sort(np.asarray(stamps.times)), _coverage(file, stamps.calendar)
    stamps = stamps._replace(position=_position(axis))
    if covered is None:
        return stamps
    start, end = covered
    if len(times) > 1:
        early, late, step = times[0] - start, end - times[-1], times[1] - times[0]
        if late == 0 and 0.9 * step <= early <= 1.11 * step:
            return stamps._replace(position="end")
        return stamps._replace(position="start") if early == 0 < late <= 1.11 * step else stamps
    agrees = stamps.hint is None or 0.7 < (end - start) / stamps.hint.about < 1.4
    if agrees and 0 < end - start <= _LONGEST and start - DAY < times[0] < end + DAY:
        bounds = _tidied(start, end, stamps.hint, stamps.calendar)
        return stamps._replace(bounds=np.array([bounds]), borrowed=True)
    return stamps


def from_attributes(file: Header, variable: Variable, dim: str | None) -> Stamps:
    """For a single record without an axis."""
    calendar = Calendar()
    if (covered := _coverage(file, calendar, _STARTS[:2])) is None:
        return Stamps(dim, None)
    (start, end), hint = covered, _hint(file, variable, None)
    if end - start > _LONGEST:  # a composite of one month or season over many years
        first = np.array([start + DAY // 2])
        return Stamps(dim, first, calendar, hint=hint or MONTH, repeats=True)
    start, end = _tidied(start, end, hint, calendar)
    bounds = np.array([[start, end]]) if end - start >= DAY else None
    return Stamps(dim, np.array([start]), calendar, bounds, hint)


def _coverage(
    file: Header, calendar: Calendar, starts: tuple[str, ...] = _STARTS
) -> tuple[int, int] | None:
    start, end = (parse_date(file.text(*names), calendar) for names in (starts, _ENDS))
    return None if start is None else (start, max(end or start, start))


def _tidied(start: int, end: int, hint: Step | None, calendar: Calendar) -> tuple[int, int]:
    """Satellite days begin hours before or after midnight, so the middle is the safer guide."""
    middle, days = np.array([(start + end) // 2]), (end - start) / DAY
    step = hint or (MONTH if 26 < days < 34 else _DAILY if 0.5 < days < 1.6 else None)
    if step and (step.months in (1, 12) or step == _DAILY):
        first = calendar.floor(middle, step)
        return int(first[0]), int(calendar.after(first, step)[0])
    if days >= 1.6:
        return (start + DAY // 2) // DAY * DAY, (end + DAY // 2) // DAY * DAY
    return start, end


def _in_stated_zone(stamps: Stamps, file: Header, axis: Variable | None) -> Stamps:
    """A zone in the units or the text comes before one in an attribute."""
    names = ("time_zone", "timezone", "tz")
    own = axis.text("units").lower() if axis else ""
    zone = zone_offset((axis.text(*names) if axis else "") or file.text(*names))
    if not zone or np.any(stamps.zone) or re.search(r"(z|utc|gmt|[-+]00:?00)$|1970-0?1-0?1", own):
        return stamps
    bounds = None if stamps.bounds is None else stamps.bounds - zone
    return stamps._replace(times=np.asarray(stamps.times) - zone, bounds=bounds, zone=zone)


def _position(axis: Variable | None) -> str | None:
    if axis is None:
        return None
    words = f"{axis.text('long_name')} {axis.text('comment')}".lower()
    said = re.search(r"\b(start|beginning|end) of (the |each )?(averag|interval|period)", words)
    word = said[1] if said else axis.text("coordinate_defines")
    return {"start": "start", "beginning": "start", "end": "end"}.get(word)


def _hint(file: Header, variable: Variable, axis: Variable | None) -> Step | None:
    if product := re.search(r"L3m[._](MO|DAY|8D|YR)", file.text("product_name")):
        return Step.parse({"MO": "1mo", "DAY": "1d", "8D": "8d", "YR": "1y"}[product[1]])
    stated = file.text(
        "time_coverage_resolution", "frequency", "temporal_range", "time_period_freq"
    )
    if iso := re.fullmatch(r"P(T?)0*(\d+)([YMDH])", stated):
        stated = iso[2] + ("min" if iso[1] else "mo") if iso[3] == "M" else iso[2] + iso[3]
    elif cesm := re.fullmatch(r"(\w+)_(\d+)", stated):
        stated = cesm[2] + cesm[1]
    if axis is not None and axis.text("delta_t").startswith("0000-01-00"):
        stated = "1mo"
    words = f"{variable.text('long_name')} {file.text('title')}".lower()
    said = re.search(
        r"monthly|(?:seasonal|annual|yearly)(?= (?:mean|average))|(?<!x )(?<!x)daily", words
    )
    return Step.parse(stated.replace("-", "")) or (Step.parse(said[0]) if said else None)
