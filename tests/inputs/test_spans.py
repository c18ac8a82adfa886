"""The span that each record is understood to cover. Expected spans are read off a calendar."""

from datetime import date, datetime, timedelta, timezone
from pathlib import Path

import files
import numpy as np
import pandas as pd
import pytest
import xarray as xr

from seaspray_emis.calendars import Calendar
from seaspray_emis.config.period import Period
from seaspray_emis.config.sections import InputSpec
from seaspray_emis.errors import InputError, Problems
from seaspray_emis.inputs.scan import Search, scan
from seaspray_emis.inputs.time.dates import parse_date
from seaspray_emis.inputs.time.steps import wind_steps

GRID = {
    "lat": ("lat", [0.0, 10], {"units": "degrees_north"}),
    "lon": ("lon", [0.0, 10], {"units": "degrees_east"}),
}
HOURS = "hours since 2010-01-01"
MEAN = {"cell_methods": "time: mean"}


def every(step, count, start="2010-01-01", later="0h"):
    return pd.date_range(start, periods=count, freq=step) + pd.Timedelta(later)


def on(*dates):
    return pd.DatetimeIndex([pd.Timestamp(text) for text in dates])


def hours(times):
    return np.asarray((times - pd.Timestamp("2010-01-01")) / pd.Timedelta("1h"))


def wind(stamps, starts=None, ends=None, attrs=None, **axis):
    """Its speed is 1 m/s plus a hundredth of the record's number."""
    speed = 1 + np.arange(len(stamps))[:, None, None] / 100 + np.zeros((2, 2))
    data = xr.Dataset(
        {"sfcWind": (files.DIMS, speed, {"units": "m s-1"} | (attrs or {}))},
        GRID | {"time": ("time", hours(stamps), {"units": HOURS} | axis)},
    )
    if starts is not None:
        data["time_bnds"] = ("time", "nb"), np.stack([hours(starts), hours(ends)], axis=1)
    return data


def scanned(data, **keys):
    parts = data if isinstance(data, list) else [data]
    paths = [files.save(part, f"w{i}.nc") for i, part in enumerate(parts)]
    problems = Problems()
    found = scan({"wind": InputSpec(path=paths, **keys)}, Search(Path.cwd()), problems, 10**8, 1)
    problems.raise_any()
    return found["wind"]


def seconds(times):
    return (Calendar().at(2010) + np.round(hours(times) * 3600).astype(int)).tolist()


def assert_spans(timeline, edges):
    text = timeline.calendar.text
    assert list(map(text, timeline.start)) == list(map(text, seconds(edges[:-1])))
    assert list(map(text, timeline.end)) == list(map(text, seconds(edges[1:])))


def resampled(step, count, to):
    time = every(step, count + 1)
    data = xr.decode_cf(
        wind(time[:-1] + (time[1:] - time[:-1]) / 2, time[:-1], time[1:], bounds="time_bnds")
    )
    means = data.resample(time=to).mean(keep_attrs=True)
    ends = [pd.DatetimeIndex(column) for column in means.time_bnds.values.T]
    return wind(means.indexes["time"], *ends, attrs=MEAN)


def covering(stamp, start, end):
    return wind(on(stamp)).assign_attrs(time_coverage_start=start, time_coverage_end=end)


def split(data):
    return [data.isel(time=[i]) for i in range(data.sizes["time"])]


def shifted(times, by):
    return times + pd.Timedelta(by)


MONTHS, DAYS = every("MS", 4), every("D", 5)
DEKADS = on(*(f"2010-{m}-{d}" for m in (1, 2, 3) for d in (1, 11, 21)), "2010-04-01")
HALVES = on(*(f"2010-{m}-{d}" for m in (1, 2) for d in (1, 16)), "2010-03-01")
PENTADS = on("2012-02-15", "2012-02-20", "2012-02-25", "2012-03-02", "2012-03-07")
EIGHTS = on("2010-12-11", "2010-12-19", "2010-12-27", "2011-01-01", "2011-01-09")
SEASONS = every("3MS", 5, "2009-12-01")
RUNNING = wind(shifted(DAYS[:-1], "12h"), shifted(DAYS[:-1], "-2D"), shifted(DAYS[1:], "2D"))
COARSE_THEN_FINE = every("6h", 8).append(every("h", 9, "2010-01-03"))
UNEVEN = on(*(f"2010-01-01 {hour}:00" for hour in (0, 6, 12, 18, 23)), "2010-01-02 05:00")

CLEAR = {
    "averaged to days": (resampled("3h", 32, "D"), {}, DAYS),
    "averaged to months": (resampled("D", 90, "MS"), {}, MONTHS),
    "averaged to months, labelled last": (resampled("D", 90, "ME"), {}, MONTHS),
    "averaged, with one day of the last month": (resampled("D", 60, "MS"), {}, MONTHS),
    "averaged to one month": (resampled("D", 31, "MS"), {}, MONTHS[:2]),
    "averaged, a file a month": (split(resampled("D", 90, "MS")), {}, MONTHS),
    "averaged to quarters": (resampled("MS", 12, "QS"), {}, every("QS", 5)),
    "averaged to years": (resampled("MS", 36, "YS"), {}, every("YS", 4)),
    "averaged with the stamps": (
        wind(*(shifted(DAYS[:-1], by) for by in ("12h", "11.5h", "12.5h"))),
        {},
        DAYS,
    ),
    "first and last day": (
        wind(shifted(MONTHS[:-1], "15D"), shifted(MONTHS[:-1], "12h"), shifted(MONTHS[1:], "-12h")),
        {},
        MONTHS,
    ),
    "first and last hour": (
        wind(DAYS[:-1], shifted(DAYS[:-1], "30min"), shifted(DAYS[1:], "-30min")),
        {},
        DAYS,
    ),
    "a month two hours late": (
        wind(on("2010-01-16 13:00"), on("2010-01-01 02:00"), MONTHS[1:2]),
        {},
        MONTHS[:2],
    ),
    "true days from 06:00": (
        wind(*(shifted(DAYS[:-1], by) for by in ("18h", "6h", "30h"))),
        {},
        shifted(DAYS, "6h"),
    ),
    "true 30-day means": (
        wind(every("30D", 3), every("30D", 3), every("30D", 3, later="30D")),
        {},
        every("30D", 4),
    ),
    "one mean of three years": (
        wind(on("2011-07-02"), on("2010-01-01"), on("2012-12-31")),
        {},
        on("2010-01-01", "2013-01-01"),
    ),
    "months stamped at their ends": (wind(MONTHS[1:], attrs=MEAN), {"stamp": "end"}, MONTHS),
    "months stamped on their last days": (wind(every("ME", 3)), {"stamp": "end"}, MONTHS),
    "days stamped at their ends": (wind(DAYS[1:], attrs=MEAN), {"stamp": "end"}, DAYS),
    "hours stamped at their ends": (wind(every("3h", 5)[1:]), {"stamp": "end"}, every("3h", 5)),
    "hours at their middles": (
        wind(every("6h", 4)),
        {"stamp": "middle"},
        every("6h", 5, later="-3h"),
    ),
    "half hours at their starts": (
        wind(every("h", 4, later="30min")),
        {"stamp": "start"},
        every("h", 5, later="30min"),
    ),
    "years stamped at their ends": (
        wind(every("YS", 3)[1:]),
        {"stamp": "end", "time_step": "1y"},
        every("YS", 3),
    ),
    "ends, as the coverage shows": (
        wind(MONTHS[1:], attrs=MEAN).assign_attrs(
            time_coverage_start="2010-01-01", time_coverage_end="2010-04-01"
        ),
        {},
        MONTHS,
    ),
    "means from 1 January": (wind(MONTHS[:-1], attrs=MEAN), {}, MONTHS),
    "months at local midnight": (wind(MONTHS[:-1], units=f"{HOURS} 00:00 +10:00"), {}, MONTHS),
    "days at local midnight": (wind(DAYS[:-1], units=f"{HOURS} 00:00:00 CET"), {}, DAYS),
    "hours in India": (
        wind(every("h", 4), units=f"{HOURS} 00:00 +05:30"),
        {},
        every("h", 5, later="-5.5h"),
    ),
    "a zone in an attribute": (
        wind(every("h", 4), time_zone="UTC-3"),
        {},
        every("h", 5, later="3h"),
    ),
    "finer files": (
        [wind(COARSE_THEN_FINE[:8]), wind(COARSE_THEN_FINE[8:-1])],
        {},
        COARSE_THEN_FINE,
    ),
    "finer steps in one file": (wind(COARSE_THEN_FINE[:-1]), {}, COARSE_THEN_FINE),
    "coarser steps in one file": (
        wind(every("h", 24).append(every("6h", 4, "2010-01-02"))),
        {},
        every("h", 24).append(every("6h", 5, "2010-01-02")),
    ),
    "months, then days": (
        [wind(shifted(MONTHS[:-1], "14D")), wind(every("D", 3, "2010-04-01", "12h"))],
        {},
        MONTHS[:-1].append(every("D", 4, "2010-04-01")),
    ),
    "a file for each hour of the day": (
        [wind(shifted(DAYS[:-1], by)) for by in ("0h", "12h")],
        {},
        every("12h", 9),
    ),
    "steps that lengthen at noon": (
        wind(every("6h", 6).append(every("D", 4, "2010-01-02 12:00"))),
        {},
        every("6h", 6).append(every("D", 5, "2010-01-02 12:00")),
    ),
    "uneven hours": (wind(UNEVEN[:-1]), {}, UNEVEN),
    "dekads": (wind(DEKADS[:-1]), {}, DEKADS),
    "dekads at their middles": (wind(shifted(DEKADS[:-1], "4D")), {}, DEKADS),
    "dekads on their last days": (wind(shifted(DEKADS[1:], "-1D")), {}, DEKADS),
    "dekads at their ends": (wind(DEKADS[1:]), {"stamp": "end"}, DEKADS),
    "every ten days": (wind(every("10D", 6)), {}, every("10D", 7)),
    "half months": (wind(HALVES[:-1]), {}, HALVES),
    "half months at their middles": (wind(shifted(HALVES[:-1], "7D")), {}, HALVES),
    "pentads in a leap year": (wind(PENTADS[:-1]), {}, PENTADS),
    "pentads up to the leap day": (wind(PENTADS[:3]), {}, PENTADS[:4]),
    "8 days at their middles": (wind(EIGHTS[:-1] + (EIGHTS[1:] - EIGHTS[:-1]) / 2), {}, EIGHTS),
    "8 days up to the new year": (wind(EIGHTS[:3]), {}, EIGHTS[:4]),
    "weeks over the new year": (wind(every("7D", 53)), {}, every("7D", 54)),
    "seasons": (wind(shifted(SEASONS[:-1], "45D")), {"time_step": "3mo"}, SEASONS),
    "a month in attributes": (
        covering("2010-01-02", "20100101T000000Z", "20100201T000000Z"),
        {},
        MONTHS[:2],
    ),
    "days cut from a month": (
        [covering(day, "2010-01-01", "2010-02-01") for day in DAYS[:-1]],
        {},
        DAYS,
    ),
}


@pytest.mark.parametrize("kind", CLEAR)
def test_clear_times_get_their_spans_and_no_warning(kind):
    data, keys, edges = CLEAR[kind]
    series = scanned(data, **keys)
    assert_spans(series.timeline, edges)
    assert not series.notes
    assert not series.timeline.repeats


DOUBTFUL = {
    "running means": (RUNNING, DAYS, "running means over 5d"),
    "running means, a file each": (split(RUNNING), DAYS, "running means over 5d"),
    "running means of a year": (
        wind(every("MS", 3, later="14D"), every("MS", 3, "2009-07"), every("MS", 3, "2010-07")),
        MONTHS,
        "running means",
    ),
    "stale bounds": (
        wind(DAYS[:-1], shifted(DAYS[:-1], "-365D"), shifted(DAYS[1:], "-365D")),
        DAYS,
        "miss their stamp",
    ),
    "copied bounds": (wind(DAYS[:-1], DAYS[[0] * 4], DAYS[[1] * 4]), DAYS, "same time bounds"),
    "means from February": (wind(MONTHS[1:3], attrs=MEAN), MONTHS[1:], "`stamp: end`"),
    **{
        text: (wind(DAYS[1:4], attrs={"cell_methods": text}), DAYS[1:], "`stamp: end`")
        for text in ("t: mean", "time: avg")
    },
    "means from the 2nd": (wind(DAYS[1:4], attrs=MEAN), DAYS[1:], "`stamp: end`"),
    "means from 03:00": (wind(every("3h", 4)[1:], attrs=MEAN), every("3h", 5)[1:], "`stamp: end`"),
    "local midnights in UTC": (wind(shifted(MONTHS[1:], "-1h")), MONTHS, "`stamp: start`"),
    "Julys": (wind(every("12MS", 3, "2010-07")), every("YS", 4), "`time_step: 1mo`"),
    "seasons": (wind(SEASONS[:-1]), SEASONS, "`time_step: 3mo`"),
}


@pytest.mark.parametrize("kind", DOUBTFUL)
def test_doubtful_times_say_what_was_assumed(kind):
    data, edges, said = DOUBTFUL[kind]
    series = scanned(data)
    assert_spans(series.timeline, edges)
    assert [said in note for note in series.notes] == [True]


YEAR = every("MS", 13, "2012-01")
YMONMEAN = wind(shifted(YEAR[:-1], "15D"), every("MS", 12), shifted(YEAR[1:], "-1D"))
CF = YMONMEAN.assign_coords(time=YMONMEAN.time.assign_attrs(climatology="time_bnds"))
CLIMATOLOGIES = {
    "ymonmean": (YMONMEAN, YEAR),
    "ymonmean, a file a month": (split(YMONMEAN), YEAR),
    "ymonmean of mid-month stamps": (
        wind(*(every("MS", 12, year, "15D") for year in ("2012", "2010", "2012"))),
        YEAR,
    ),
    "CF": (CF, YEAR),
    "ydaymean": (
        wind(
            every("D", 365, "2011", "12h"), every("D", 365, "2009"), every("D", 365, "2011-01-02")
        ),
        every("D", 366, "2011"),
    ),
    "yseasmean": (
        wind(
            on("2012-12-16", "2012-05-16", "2012-08-16", "2012-11-16"),
            on("2010-01-01", "2010-03-01", "2010-06-01", "2010-09-01"),
            on("2013-01-01", "2012-06-01", "2012-09-01", "2012-12-01"),
        ),
        every("3MS", 5, "2012-03"),
    ),
}


@pytest.mark.parametrize("keys", [{}, {"climatology": True}])
@pytest.mark.parametrize("kind", CLIMATOLOGIES)
def test_bounds_that_span_years_are_folded_into_one(kind, keys):
    data, edges = CLIMATOLOGIES[kind]
    series = scanned(data, **keys)
    assert_spans(series.timeline, edges)
    assert series.timeline.repeats
    assert not series.notes


def test_a_missing_dekad_is_a_hole():
    assert scanned(wind(DEKADS[:-1].delete(2))).timeline.holes() == [tuple(seconds(DEKADS[2:4]))]


def test_every_other_day_missing_for_a_while_is_no_new_step():
    assert len(scanned(wind(every("D", 20).delete([6, 8, 10]))).timeline.holes()) == 3


def test_a_month_among_its_days_is_refused():
    month = wind(on("2010-01-16"), MONTHS[:1], MONTHS[1:2])
    with pytest.raises(InputError, match="overlaps that of 2010-01-02"):
        scanned([month, wind(DAYS[1:4], DAYS[1:4], DAYS[2:])])


def test_holes_are_refused_or_skipped():
    julys, period = every("12MS", 3, "2010-07"), Period(start=2010, end=2012)
    with pytest.raises(InputError, match="gaps: skip"):
        wind_steps(scanned(wind(julys), time_step="1mo"), Period(), Calendar())
    series = scanned(wind(julys), time_step="1mo", gaps="skip")
    steps = wind_steps(series, period, Calendar())
    assert steps.start.tolist() == seconds(julys)
    assert steps.end.tolist() == seconds(shifted(julys, "31D"))
    with pytest.raises(InputError, match="wholly in a hole"):
        wind_steps(series, Period(start="2011-01", end="2011-02"), Calendar())


def test_files_with_u_and_v_among_files_with_a_speed_are_named():
    later = wind(every("D", 2, "2010-01-05")).rename(sfcWind="uas")
    [note] = scanned([wind(DAYS[:-1]), later.assign(vas=later.uas)]).notes
    assert "the times of w1.nc are left out" in note


def forecast(starts, leads, names, valid):
    """The speed is 1 m/s plus a hundredth of the valid hour."""
    hour = np.add.outer(starts, leads)
    coordinates = {
        names[0]: (names[0], starts, {"units": HOURS, "standard_name": "forecast_reference_time"}),
        names[1]: (names[1], leads, {"units": "hours"}),
    }
    if valid:
        coordinates[valid] = (names, hour, {"units": HOURS, "standard_name": "time"})
    speed = 1 + hour[..., None, None] / 100 + np.zeros((2, 2))
    return xr.Dataset(
        {"si10": ((*names, "lat", "lon"), speed, {"units": "m s-1"})}, GRID | coordinates
    )


@pytest.mark.parametrize(
    ("names", "valid"),
    [
        (("time", "step"), "valid_time"),
        (("forecast_reference_time", "forecast_period"), "valid_time"),
        (("reftime", "timeOffset"), "time"),
        (("time", "lead_time"), None),
    ],
)
@pytest.mark.parametrize(
    ("starts", "leads"),
    [([0, 6, 12, 18], [6]), ([6], [0, 6, 12, 18]), ([0, 12], [6, 12]), ([0, 6], [6, 18])],
)
def test_forecasts_hold_at_their_valid_times(names, valid, starts, leads):
    series = scanned(forecast(starts, leads, names, valid))
    assert_spans(series.timeline, every("6h", 5, later="6h"))
    assert series.read(np.arange(4))[:, 0] == pytest.approx([1.06, 1.12, 1.18, 1.24])


def test_overlapping_forecasts_need_a_choice():
    data = forecast([0, 6], [0, 6, 12], ("time", "step"), "valid_time")
    with pytest.raises(InputError, match=r"select: \{step: 0\}"):
        scanned(data)
    assert_spans(scanned(data, select={"time": 1}).timeline, every("6h", 4, later="6h"))


@pytest.mark.parametrize(
    "text",
    [
        "2010-01-01T05:30+05:30",
        "2010-01-01 05:30:00 +0530",
        "2010-01-01 05:30 +530",
        "2010-01-01 01:00 UTC+1",
        "2010-01-01 01:00:00 (CET)",
        "2009-12-31 18:00:00.0 -6:00",
        "20091231T140000-10",
        "2010-01-01 00:00:00 0:00",
        "2010-01-01 00:00:00 +00:00 UTC",
        "2010-01-01 UTC",
    ],
)
def test_spellings_of_a_zone(text):
    assert parse_date(text, Calendar()) == Calendar().at(2010)


@pytest.mark.parametrize(
    ("start", "end", "first", "last"),
    [
        ("2010-01-01T00:00", "2010-01-03T00:00", 0, 48),
        ("2010-01-01 06:30", "2010-01-01T18", 6.5, 18),
        ("2010-01-01T23:00", "2010-01-02T23:00", 23, 48),
        ("2010-01-01", "2010-01-02T23:59:59Z", 0, 48),
        ("2010-01-01", "2010-01-01T24:00", 0, 24),
        ("2010-01-01", "2010-01-01T11:59:59", 0, 12),
        ("2010-01-01T00:00", "2010-01-01T00:00", 0, 24),
        ("2010-01-02T00:00+01:00", "2010-01-02T23:59+01:00", 23, 47),
        (datetime(2010, 1, 1, 6), date(2010, 1, 2), 6, 48),
        (2010, datetime(2010, 1, 2, tzinfo=timezone(timedelta(hours=-6))), 0, 30),
        (np.datetime64("2010-01-01T03", "ns"), pd.Timestamp("2010-01-02"), 3, 24),
    ],
)
def test_a_period_with_a_clock(start, end, first, last):
    period = Period(start=start, end=end)
    assert [(t - Calendar().at(2010)) / 3600 for t in period.limits(Calendar())] == [first, last]
    assert Period(**period.model_dump()) == period


@pytest.mark.parametrize(
    ("start", "end", "said"),
    [
        ("2010-01-01T06:00", "2010-01-01T06:00", "ends when it starts"),
        ("2010-01-01T06:00", "2010-01-01T05:00", "before it starts"),
        ("2010-01-01T25:00", None, "is not a year"),
        ("2010-01-01T06:00 IST", None, "is not a year"),
    ],
)
def test_a_bad_clock(start, end, said):
    with pytest.raises(ValueError, match=said):
        Period(start=start, end=end)
