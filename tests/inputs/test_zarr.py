"""Zarr stores give what the same weather gives from netCDF."""

import shutil
import sys
from pathlib import Path

import files
import numpy as np
import pytest
import xarray as xr
import zarr
from files import assert_same, cli, emit, refusal, weather

import seaspray_emis

pytestmark = pytest.mark.filterwarnings("ignore:.*(Zarr|zarr|Consolidated)")
DAILY = {"output": {"path": "out/{day}.nc"}}


def stored(data, path="in.zarr", version=2, consolidated=True, **each):
    encoding = {name: dict(each) for name in data.data_vars if data[name].ndim == 3}
    data.to_zarr(path, mode="w", zarr_format=version, consolidated=consolidated, encoding=encoding)
    return path


@pytest.mark.parametrize(
    "keys",
    [
        {"chunks": (1, 7, 11)},
        {"consolidated": False, "chunks": (3, 9, 20), "compressors": None, "dtype": ">f4"},
        {"version": 3, "consolidated": False},
        {"version": 3, "chunks": (1, 5, 10), "shards": (3, 10, 20)},
        {"version": 3, "filters": [zarr.codecs.TransposeCodec(order=(2, 0, 1))]},
    ],
    ids=["ragged", "deep", "3", "sharded", "transposed"],
)
def test_every_layout_gives_the_netcdf_files_fluxes(keys, expected):
    assert_same(emit(stored(xr.decode_cf(weather()), **keys)), expected, rtol=0)


@pytest.mark.parametrize("version", [2, 3])
def test_fill_values_and_absent_chunks_are_missing(version):
    data = weather()
    data["sst"][:, :5, :10] = np.nan
    store = stored(data, version=version, chunks=(1, 5, 10), _FillValue=-9.9e-1)
    assert_same(emit(store), emit(files.save(data, "in.nc")), rtol=0)


def test_dates_as_text_in_a_group(expected):
    texts = [f"2010-01-01T{hour:02d}:00" for hour in (0, 6, 12, 18)]
    weather().assign_coords(time=np.array(texts, object)).to_zarr("in.zarr", group="surface")
    assert "surface/ (a group)" in refusal("in.zarr")
    assert_same(emit("in.zarr/surface"), expected, rtol=0)


@pytest.mark.parametrize("pattern", ["d/*.zarr", "d/**/*", "d/{year}{month}{day}.zarr"])
def test_globs_and_placeholders_find_stores(pattern, expected):
    stored(weather(), "d/20100101.zarr")
    stored(weather([24, 30]), "d/20100102.zarr")
    assert_same(emit(pattern, period="2010-01-01"), expected, rtol=0)


@pytest.mark.parametrize("depth", [1, 3])
def test_growth_keeps_finished_files_and_rewriting_is_noticed(depth):
    data = weather(range(0, 48, 6))
    stored(data.isel(time=slice(4)), chunks=(depth, 9, 20))
    config = files.config("in.zarr", **DAILY)
    seaspray_emis.run(config)
    before = Path("out/01.nc").stat().st_mtime_ns
    data.isel(time=slice(4, None)).to_zarr("in.zarr", append_dim="time")
    assert len(seaspray_emis.run(config).files) == 2
    assert Path("out/01.nc").stat().st_mtime_ns == before
    shutil.move("in.zarr", "away")
    cli("totals", files.write_config(config))
    shutil.move("away", "in.zarr")
    zarr.open_array("in.zarr/u10")[3] = 5
    with pytest.raises(seaspray_emis.InputError, match=r"in\.zarr has since changed"):
        seaspray_emis.run(config)


def test_totals_know_a_zips_member_when_the_zip_has_gone(clean):
    shutil.make_archive("a", "zip", base_dir=clean)
    config = files.write_config(files.config("a.zip"))
    cli("run", config)
    Path("a.zip").unlink()
    cli("totals", config, "--set", "inputs.wind=*.zip")
    assert "came from a.zip" in cli("totals", config, "--set", "inputs.wind=b.zip", status=2).output


def test_a_chunk_that_cannot_be_read_is_not_absent():
    chunk = Path(stored(weather(), chunks=(1, 9, 20)), "siconc/2.0.0")
    chunk.write_bytes(chunk.read_bytes()[:-20])
    assert "siconc/2.0.0 of" in refusal("in.zarr")
    chunk.unlink()
    chunk.symlink_to("nowhere")
    assert "siconc/2.0.0 cannot be read" in refusal("in.zarr")


def test_nothing_is_written_into_a_store():
    assert "within the Zarr store" in refusal(stored(weather()), output={"path": "in.zarr/a/f.nc"})


def test_chunks_for_time_series_are_refused():
    grid = weather([0], lat=np.arange(-89.5, 90), lon=np.arange(360))
    stored(grid[["lat", "lon"]].assign_coords(time=("time", np.arange(3e5), grid.time.attrs)))
    zarr.open_group("in.zarr", use_consolidated=False).create_array(
        "si10",
        shape=(300_000, 180, 360),
        chunks=(300_000, 4, 4),
        dtype="f4",
        attributes={"_ARRAY_DIMENSIONS": ["time", "lat", "lon"], "units": "m/s"},
    )
    assert "a single map takes unpacking 78 GB" in refusal("in.zarr")  # 4 × 300,000 × 180 × 360


def test_a_missing_extra_is_named(monkeypatch):
    stored(weather())
    monkeypatch.setitem(sys.modules, "zarr", None)
    with pytest.raises(seaspray_emis.SeasprayError, match=r'pip install "\.\[zarr\]"'):
        files.run("in.zarr")


def test_the_valid_range_of_times_may_have_a_zone():
    limits = {"valid_time_start": "2010-01-01T15:00+09:00", "valid_time_stop": "2010-01-01T12:00Z"}
    weather().assign_attrs(limits).to_zarr("zoned.zarr", zarr_format=2)
    assert_same(
        emit("zoned.zarr"), emit(files.save(weather().isel(time=[1, 2]), "part.nc")), rtol=0
    )
