"""A job reads few of an archive's headers. What it must give is what all of them give."""

import random
from datetime import date, timedelta
from pathlib import Path

import numpy as np
import pytest
from files import cli, config, read, refusal, run, save, weather, write_config

import seaspray_emis
from seaspray_emis.inputs.excerpts import Archive
from seaspray_emis.inputs.stores.netcdf import NetcdfStore

SMALL = {"lat": [-5, 5], "lon": [5, 15]}
ONLY_WIND = {
    "inputs": {"sst": {"value": 15}, "chlorophyll": {"value": 0.2}, "sea_ice": None},
    "source": "gong2003",
    "enrichment": None,
}
PERIOD = {"start": "2010-01-12", "end": "2010-01-13"}


def day(number, name, hours=(0, 12), more=0.0, **keys):
    data = weather([24 * number + h for h in hours], **SMALL, **keys)[["u10", "v10"]]
    data["u10"].values += 0.1 * number + more
    return save(data, f"{date(2010, 1, 1) + timedelta(number):{name}}", format="NETCDF3_CLASSIC")


def archive(name="in/a_%Y%m%d.nc", days=range(24), **keys):
    return [day(number, name, **keys) for number in days]


def fluxes(path, period=PERIOD, wind=None):
    inputs = ONLY_WIND["inputs"] | {"wind": {"path": path} | (wind or {})}
    try:
        result = run(path, **ONLY_WIND | {"inputs": inputs}, period=period)
    except seaspray_emis.InputError as error:
        return str(error)
    found = read(result.files[0])
    return found["sea_salt_flux"].tolist(), found["time"].tolist(), result.warnings


@pytest.fixture
def opened(monkeypatch):
    names, inspect = [], NetcdfStore.inspect

    def counted(store, key):
        names.extend([store.path.name] * ("in" in store.path.parts))
        return inspect(store, key)

    monkeypatch.setattr(NetcdfStore, "inspect", counted)
    return names


@pytest.mark.parametrize("path", ["in/*/*/*.nc", "in/{year}/{month}/*_{year}{month}{day}.nc"])
def test_only_the_period_its_neighbours_and_the_ends_are_opened(path, opened):
    files = archive("in/%Y/%m/a_%Y%m%d.nc")
    expected = fluxes(files[11:13])
    Path(files[3]).write_text("damaged")
    opened.clear()
    assert fluxes(path) == expected
    assert sorted(int(name[-5:-3]) for name in opened) == [1, *range(11, 15), 24]


@pytest.mark.parametrize("seed", range(6))
def test_a_few_headers_give_what_all_give(seed, monkeypatch):
    rng = random.Random(seed)
    hours = rng.choice([(0, 12), (12,), (6, 18), (12, 24)])
    name = rng.choice(["in/a_%Y%m%d.nc", "in/%Y-%m-%d/a.nc", "in/A%Y%j.nc", "in/%d.%m.%Y.nc"])
    files = archive(name, range(18), hours=hours)
    first = rng.randrange(1, 15)
    match seed % 6:
        case 1:
            Path(files[first + 1]).unlink()
        case 2:  # the missing day lies under another's name
            Path(files[first]).replace(files[(first + 8) % 18])
        case 3:
            day(first, "in/b_%Y%m%d.nc", hours, more=1)
        case 4:  # one long file beside the short ones
            day(0, "in/a_%Y.nc", [24 * d + h for d in range(18) for h in hours])
    period = {"start": f"2010-01-{first + 1:02d}", "end": f"2010-01-{first + 3:02d}"}
    wind = {"gaps": rng.choice(["error", "hold", "skip"])}
    found = fluxes("in/**/*.nc", period, wind)
    assert seed % 6 not in (3, 4) or "found twice" in found
    monkeypatch.setattr(Archive, "by_hints", lambda self, *_: self.whole())
    assert found == fluxes("in/**/*.nc", period, wind)


def test_a_missing_date_is_named_unless_gaps_allow_it():
    files, path = archive(), "in/a_{year}{month}{day}.nc"
    Path(files[11]).unlink()
    assert "a_20100112.nc" in refusal(path, **ONLY_WIND, period=PERIOD).partition("no file")[2]
    assert "b_20100112.nc" in refusal(path.replace("a_", "b_"), **ONLY_WIND, period=PERIOD)
    assert fluxes(path, wind={"gaps": "hold"}) == fluxes("in/*.nc", wind={"gaps": "hold"})


def test_dates_follow_the_calendar_and_records_reach_in_from_the_file_before():
    for number in range(54, 64):  # 25 February to 4 March, in months of 30 days
        data = weather([24 * number + 12, 24 * number + 24], **SMALL, calendar="360_day")
        save(data, f"in/2010{number // 30 + 1:02d}{number % 30 + 1:02d}.nc")
    period = {"start": "2010-02-28", "end": "2010-03-01"}
    found = fluxes("in/{year}{month}{day}.nc", period)
    assert found == fluxes("in/*.nc", period)
    assert np.shape(found[0])[0] == 8  # 28, 29 and 30 February, and 1 March


@pytest.mark.parametrize(
    ("hours", "output", "keys"),
    [
        ((6, 18), {"frequency": "daily"}, {}),
        ((3, 15), {}, {"period": {"start": "2010-01-02", "end": "2010-01-29"}}),  # past midnight
        ((0, 12), {"format": "hemco", "gchp": True}, {"period": {"end": "2010-01-29"}}),
    ],
)
def test_a_part_opens_its_own_dates_and_writes_what_the_whole_run_does(hours, output, keys, opened):
    archive(days=range(30), hours=hours)

    def document(folder):
        path = {"path": folder + "/{year}{month}{day}.nc"}
        return config("in/*.nc", **ONLY_WIND, **keys, output=output | path)

    whole = seaspray_emis.run(document("whole")).files
    opened.clear()
    files = seaspray_emis.run(document("out"), part=(2, 25)).files
    assert not {f"a_201001{number}.nc" for number in range(10, 22)} & set(opened)
    assert [path.name for path in files] == [path.name for path in whole[1::25]]
    for path in files:
        np.testing.assert_equal(read(path), read(Path("whole", path.name)))
    before = [path.stat().st_mtime_ns for path in whole]
    assert seaspray_emis.run(document("whole"), part=(2, 3)).files == whole[1::3]
    assert [path.stat().st_mtime_ns for path in whole] == before


def test_braces_may_be_part_of_a_name():
    expected = fluxes(day(11, "in/a.nc", (0, 12, 24, 36)))
    assert fluxes(day(11, "in/{year}.nc", (0, 12, 24, 36))) == expected


def test_files_resume_in_another_period_and_under_placeholders():
    archive()
    keys = ONLY_WIND | {"output": {"path": "out/{year}{month}{day}.nc"}}
    files = seaspray_emis.run(config("in/*.nc", **keys)).files
    before = [path.stat().st_mtime_ns for path in files]
    for path in ("in/*.nc", "in/a_{year}{month}{day}.nc"):
        document = config(path, **keys, period=PERIOD)
        assert seaspray_emis.run(document).files == files[11:13]
    assert [path.stat().st_mtime_ns for path in files] == before
    assert "20 files whose names lie outside" in cli("check", write_config(document)).output
    cli("totals", "config.yaml")


def test_a_number_in_the_archives_folder_is_no_day(opened):
    archive("in/run-18/a_%Y%m%d.nc")
    fluxes("in/run-18/*.nc")
    assert "a_20100112.nc" in opened
    assert "a_20100118.nc" not in opened
