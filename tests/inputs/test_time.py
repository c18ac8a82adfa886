"""Which record serves which step, and how long each lasts."""

import cftime
import files
import numpy as np
import pytest
import xarray as xr
from files import MONTH_STARTS, monthly, run, save, weather

SMALL = {"lat": [0, 10], "lon": [0, 10]}
CONSTANTS = {"sst": {"value": 15}, "chlorophyll": {"value": 0.2}, "sea_ice": None}


def numbered(times, units, **timing):
    """Ice whose value is its record's number, in hundredths."""
    data = weather(times, units, **SMALL, **timing)[["siconc"]]
    data.siconc[:] = np.arange(len(times))[:, None, None] / 100
    return data


def records_used(wind, ice, **keys):
    """The number of the ice record in each step, recovered from the fluxes."""
    path = save(wind, "wind.nc")
    free, covered = (
        files.emit(path, inputs=CONSTANTS | {"sea_ice": spec}, **keys)["number_flux"][:, 0, 0, 0]
        for spec in (None, ice)
    )
    return np.round(100 * (1 - covered / free), 2).tolist()


def daily(start, days, **timing):
    return weather(range(days), f"days since {start}", **SMALL, **timing)


def durations(data, **spec):
    inputs = CONSTANTS | {"wind": {"path": save(data, "wind.nc"), **spec}}
    return np.diff(files.emit("wind.nc", inputs=inputs)["time_bnds"])[:, 0].tolist()


def test_29_february_takes_the_28th_of_a_noleap_input():
    ice = numbered(range(0, 72, 12), "hours since 2012-02-27", calendar="noleap")
    assert records_used(daily("2012-02-27", 4), save(ice, "ice.nc")) == [1, 3, 3, 5]


def test_the_31st_takes_the_30th_of_a_360_day_input():
    ice = numbered(range(4), "days since 2010-01-29", calendar="360_day")
    assert records_used(daily("2010-01-29", 4), save(ice, "ice.nc")) == [0, 1, 1, 2]


def test_30_february_takes_the_last_day_of_a_real_one():
    wind = daily("2010-02-28", 4, calendar="360_day")
    assert records_used(wind, save(numbered(range(2), "days since 2010-02-28"), "ice.nc")) == [
        0,
        0,
        0,
        1,
    ]


CLIMATOLOGIES = {
    "year 0": numbered(366 + 730.485 * np.arange(12), "hour since 0000-01-01 00:00:00"),
    "year 1": numbered(MONTH_STARTS, "days since 1-1-1 00:00:0.0"),
    "CF": numbered(np.arange(12) + 0.5, "months since 1955-01-01", climatology="bounds"),
    "numbered": numbered(range(1, 13), "").rename(time="month"),
}


@pytest.mark.parametrize("kind", CLIMATOLOGIES)
def test_climatologies_are_recognised(kind):
    assert records_used(daily("2399-12-31", 2), save(CLIMATOLOGIES[kind], "ice.nc")) == [11, 0]


def test_a_climatology_may_start_in_july_and_several_years_are_averaged():
    ice = save(numbered(np.arange(12), "months since 2003-07-01"), "ice.nc")
    assert records_used(daily("2010-06-30", 2), {"path": ice, "climatology": True}) == [11, 0]
    ice = save(numbered(np.arange(24), "months since 2003-01-01"), "ice.nc")
    assert records_used(daily("2010-01-31", 2), {"path": ice, "climatology": True}) == [6, 7]


def test_a_month_in_the_name_gives_a_climatology():
    for i in range(12):
        save(numbered(range(12), "").isel(time=i, drop=True), f"woa18_s{i + 1:02d}_01.nc")
    spec = {"path": "woa18*.nc", "time_from_name": "_s%m_"}
    assert records_used(daily("2010-03-31", 2), spec) == [2, 3]


def test_time_only_in_attributes():
    spans = [
        ("2009-12-31T18:09:01Z", "2010-02-01T02:00:00Z"),
        ("20100131T190000Z", "20100228T235959Z"),
    ]
    for i, (start, end) in enumerate(spans):
        field = numbered(range(2), "").isel(time=i, drop=True)
        save(field.assign_attrs(time_coverage_start=start, time_coverage_end=end), f"l3/{i}.nc")
    assert records_used(daily("2010-01-31", 2), "l3/*.nc") == [0, 1]


def test_8_day_composites_start_afresh_each_year():
    ice = save(numbered([344, 352, 360, 365, 373], "days since 2010-01-01"), "ice.nc")
    assert records_used(daily("2010-12-26", 15), ice) == [1] + [2] * 5 + [3] * 8 + [4]


def test_end_of_month_stamps_follow_their_bounds():
    ice = numbered([31, 59], "days since 2010-01-01", bounds="time_bnds", calendar="noleap")
    ice["time_bnds"] = ("time", "nb"), [[0, 31], [31, 59]]
    assert records_used(daily("2010-01-31", 2), save(ice, "ice.nc")) == [0, 1]


def test_a_hole_can_be_held():
    ice = save(numbered([0, 1, 2, 5], "days since 2010-01-01"), "ice.nc")
    assert records_used(daily("2010-01-01", 6), {"path": ice, "gaps": "hold"}) == [0, 1, 2, 2, 2, 3]


def test_a_hole_outside_the_period_does_not_matter():
    wind = weather([0, 1, 2, 9], "days since 2010-01-01", **SMALL)
    ice = save(numbered([0, 1, 2, 7], "days since 2010-01-01"), "ice.nc")
    assert records_used(wind, ice, period={"end": "2010-01-03"}) == [0, 1, 2]


def test_uneven_steps_last_until_the_next():
    hours = [0, 6, 12, 18, 23, 24, 30, 36, 42, 47]
    assert durations(weather(hours, **SMALL)) == [6, 6, 6, 5, 1] * 2


def test_float32_days_are_rounded_to_their_precision():
    data = weather(40177 + np.arange(5) / 24, "days since 1900-01-01", **SMALL)
    data.time.encoding["dtype"] = "f4"
    assert durations(data) == [1] * 5


def test_a_single_record_needs_a_time_step():
    data = weather([14], "days since 2010-02-01", **SMALL)
    assert "inputs.wind.time_step" in files.refusal(save(data, "one.nc"), inputs=CONSTANTS)
    assert durations(data, time_step="1mo") == [28 * 24]


@pytest.mark.parametrize(
    ("calendar", "days"),
    [
        ("standard", 366),
        ("Gregorian", 366),
        ("julian", 366),
        ("365_day", 365),
        ("all_leap", 366),
        ("360_day", 360),
    ],
)
def test_a_year_has_its_calendars_length(calendar, days):
    path = save(monthly(2304, calendar=calendar, **SMALL), "wind.nc")
    result = run(path, period={"start": "2304-01-01", "end": "2304-12-31"})
    assert (result.totals[0]["days_covered"], result.totals[0]["days_in_year"]) == (days, days)
    with xr.open_dataset(result.files[0], decode_times=xr.coders.CFDatetimeCoder(True)) as written:
        assert [t.month for t in written.time.values] == list(range(1, 13))
        assert written.time.values[0].year == 2304


def test_a_wind_climatology_is_repeated_over_the_period():
    path = save(monthly(1, **SMALL), "wind.nc")
    result = run(path, period={"start": 2011, "end": 2012})
    found = files.read(result.files[0])
    np.testing.assert_array_equal(found["number_flux"][:12], found["number_flux"][12:])
    assert np.diff(found["time_bnds"])[[1, 13], 0].tolist() == [28 * 24, 29 * 24]


def test_mean_winds_are_warned_of():
    path = save(monthly(**SMALL), "wind.nc")
    assert ["weibull" in w for w in run(path).warnings] == [True, False]
    assert [
        "time-averaged u and v" in w for w in run(path, wind_distribution="weibull").warnings
    ] == [True]
    assert not run(save(daily("2010-01-01", 2), "daily.nc")).warnings


def test_pentads_stamped_at_their_middles():
    ice = save(numbered([2.5, 7.5], "days since 2010-01-01"), "ice.nc")
    assert records_used(daily("2010-01-01", 10), ice) == [0] * 5 + [1] * 5


def test_a_climatology_is_held_across_the_years_end():
    ice = save(numbered(MONTH_STARTS[:11], "days since 1-1-1"), "ice.nc")
    assert records_used(daily("2010-12-31", 2), {"path": ice, "gaps": "hold"}) == [10, 0]


def test_a_date_in_the_name_keeps_the_files_calendar():
    save(numbered(range(3), "days since 2000-01-01", calendar="noleap"), "ice_20120228.nc")
    spec = {"path": "ice_*.nc", "time_from_name": "%Y%m%d", "time_step": "1d"}
    assert records_used(daily("2012-02-28", 4), spec) == [0, 0, 1, 2]


def test_a_forecast_is_dated_by_its_valid_time():
    ice = numbered(range(4), "days since 2010-01-01").expand_dims(step=[0, 48], axis=1)
    ice["valid_time"] = (ice.time + ice.step / 24).assign_attrs(units="days since 2010-01-01")
    spec = {"path": save(ice, "ice.nc"), "select": {"step": 1}}
    assert records_used(daily("2010-01-03", 2), spec) == [0, 1]


def test_an_initial_state_in_a_file_of_its_own_is_skipped():
    ice = numbered(range(3), "days since 2010-01-01", bounds="time_bnds")
    ice["time_bnds"] = ("time", "nb"), [[0, 0], [0, 1], [1, 2]]
    for i in range(3):
        save(ice.isel(time=[i]), f"cam/{i}.nc")
    assert records_used(daily("2010-01-01", 2), "cam/*.nc") == [1, 2]


def lost_bounds():
    ice = numbered([0, 31], "days since 2010-01-01", bounds="time_bnds")
    return ice.assign(siconc=ice.siconc.assign_attrs(cell_methods="time: mean"))


@pytest.mark.parametrize(
    ("ice", "keys", "said"),
    [
        (lost_bounds(), {}, "'time_bnds' are missing"),
        (
            numbered([0, 10, 20], "days since 2010-01-01").assign_attrs(frequency="day"),
            {},
            "10d apart",
        ),
        (numbered([0, 1, 2, 30], "days since 2010-01-01"), {"gaps": "hold"}, "is holes"),
    ],
)
def test_doubtful_times_are_warned_of(ice, keys, said):
    inputs = CONSTANTS | {"sea_ice": {"path": save(ice, "ice.nc"), **keys}}
    [warning] = run(save(daily("2010-01-01", 2), "wind.nc"), inputs=inputs).warnings
    assert said in warning


@pytest.mark.parametrize(
    ("times", "units"),
    [
        (["2010-02-28", "2010-02-29"], ""),
        ([20100228, 20100229], "day as %Y%m%d.%f"),
        ([-1, 0], "days since 2010-02-29"),
    ],
)
def test_a_date_that_the_calendar_lacks_is_refused(times, units):
    def wind(calendar):
        attributes = {"units": units, "calendar": calendar}
        return daily("2010-01-01", 2).assign_coords(time=("time", times, attributes))

    message = files.refusal(save(wind("standard"), "wind.nc"), inputs=CONSTANTS)
    assert "0229, which their calendar does not have" in message.replace("-", "")
    assert len(durations(wind("360_day"))) == 2


@pytest.mark.parametrize("calendar", ["standard", "proleptic_gregorian"])
@pytest.mark.parametrize("origin", ["1582-10-04", "1582-10-15", "1582-10-30"])
def test_an_origin_beside_the_gregorian_reform(origin, calendar):
    units = f"days since {origin}"
    first = cftime.date2num(cftime.datetime(2010, 3, 5, calendar=calendar), units)
    ice = numbered(first + np.arange(-12, 12), units, calendar=calendar)
    assert records_used(daily("2010-03-05", 2), save(ice, "ice.nc")) == [12, 13]
