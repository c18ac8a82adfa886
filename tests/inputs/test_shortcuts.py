"""Repeated records and chunks are unpacked once, which must never show in a result."""

import warnings
from pathlib import Path

import numpy as np
import pytest
from files import assert_same, emit, read, refusal, run, save, weather

GRID = {"lat": np.arange(-89, 90, 2), "lon": np.arange(0, 360, 2)}
FIELDS = ("u10", "v10", "sst", "chl", "siconc")
EACH_STEP = {"frequency": "native"}


def repeating(source):
    """Step i has the fields of step source[i], with gaps that move along with them."""
    data = weather(range(len(source)), **GRID)
    for step in range(len(source)):
        data.sst[step, 4 + step : 9 + step, 20:60] = np.nan
        data.v10[step, 50, step : step + 5] = np.nan
    for name in FIELDS:
        data[name][:] = data[name].values[source]
    return data


def step_by_step(data):
    """Each record in a run of its own, in which nothing can repeat."""
    spec = {"path": "one.nc", "time_step": "1h"}
    inputs = dict.fromkeys(("wind", "sst", "chlorophyll", "sea_ice"), spec)
    results = []
    for step in range(data.sizes["time"]):
        save(data.isel(time=[step]), "one.nc")
        results.append(emit("one.nc", inputs=inputs, output=EACH_STEP))
    names = [name for name in results[0] if name.endswith("_flux")]
    return {name: np.concatenate([one[name] for one in results]) for name in names}


@pytest.mark.parametrize("source", [[0, 0, 0, 0], [0, 0, 2, 2], [0, 1, 1, 0]])
def test_records_that_repeat(source):
    data = repeating(source)
    data.u10[1] += 1  # one component alone makes a new wind
    data.siconc[3, 85:] = 0  # and opens water where the repeated SST has gaps
    data.siconc[:3, 85:], data.sst[:, 86:] = 1, np.nan
    expected = step_by_step(data)
    storage = {"zlib": True, "chunksizes": (2, 50, 100)}
    path = save(data, "all.nc", encoding=dict.fromkeys(FIELDS, storage))
    assert_same(emit(path, output=EACH_STEP, compute={"workers": 1}), expected, rtol=0)
    daily = {name: flux.mean(axis=0, keepdims=True, dtype=float) for name, flux in expected.items()}
    assert_same(emit(path, output={"frequency": "daily"}, compute={"workers": 1}), daily, 3e-7)


def test_a_record_that_differs_in_one_cell_is_new():
    data = repeating([0, 0, 0])
    data.u10[1:, 45, 91] += 5
    daily = {"frequency": "daily"}
    mean = emit(save(data, "all.nc"), output=daily, compute={"workers": 1})["sea_salt_flux"]
    first = emit(save(repeating([0, 0, 0]), "first.nc"), output=daily)["sea_salt_flux"]
    assert np.argwhere((mean != first).any(axis=(0, 1))).tolist() == [[45, 91]]


def test_the_same_numbers_in_another_file_may_mean_something_else():
    data = repeating([0, 0, 0, 0])
    early, late = data.isel(time=[0, 1]), data.isel(time=[2, 3]).copy(deep=True)
    late.u10.attrs["units"] = late.v10.attrs["units"] = "knots"
    save(early, "in/a.nc"), save(late, "in/b.nc")
    for name in ("u10", "v10"):
        data[name][2:] *= 1852 / 3600
    keys = {"output": {"frequency": "daily"}, "compute": {"workers": 1}}
    assert_same(emit("in/*.nc", **keys), emit(save(data, "all.nc"), **keys), rtol=1e-5)


def test_a_repeated_record_is_too_empty_once_the_ice_has_gone():
    data = weather()
    data.sst[:] = data.sst[0].where(data.lat == 5)
    data.siconc[:] = (data.lat != 5) + 0 * data.siconc
    daily = {"output": {"frequency": "daily"}, "compute": {"workers": 1}}
    data.siconc[3] = 0
    assert "too much to fill" in refusal(save(data, "thaw.nc"), **daily)
    data.siconc[3] = data.siconc[0]
    assert read(run(save(data, "ice.nc"), **daily).files[0])["sea_salt_flux"].any()


@pytest.mark.parametrize(
    ("order", "chunks"),
    [
        (("time", "level", "lat", "lon"), (3, 2, 47, 70)),
        (("level", "time", "lat", "lon"), (2, 3, 47, 70)),
        (("time", "level", "lon", "lat"), (3, 3, 70, 47)),
        (("lat", "lon", "time", "level"), (47, 70, 3, 2)),
    ],
)
@pytest.mark.parametrize("level", [1, 2])
def test_one_level_of_chunks_that_span_levels_and_times(order, chunks, level):
    data = weather(range(5), **GRID)
    plain = save(data, "plain.nc")
    deep = data[["sst"]].expand_dims(level=3).copy(deep=True)
    deep.sst[:] += np.arange(3, dtype="f4")[:, None, None, None] - level
    storage = {"sst": {"zlib": True, "chunksizes": chunks}}
    path = save(deep.transpose(*order), "deep.nc", encoding=storage)
    sst = {"path": path, "select": {"level": level}}
    assert_same(emit(plain, inputs={"sst": sst}), emit(plain), rtol=0)


@pytest.mark.parametrize("place", [0.3, 0.9])
def test_damage_in_a_chunk_of_several_records(place):
    """The first is met while reading ahead, and the last only by a worker."""
    data = weather(range(8), **GRID)[["u10", "v10"]]
    encoding = {name: {"zlib": True, "chunksizes": (4, 90, 90)} for name in data}
    content = bytearray(Path(save(data, "wind.nc", encoding=encoding)).read_bytes())
    at = int(place * len(content))
    content[at : at + 1000] = bytes(1000)
    Path("wind.nc").write_bytes(content)
    others = {"sst": 9, "chlorophyll": 0, "sea_ice": None}
    assert "wind.nc is damaged" in refusal("wind.nc", inputs=others, compute={"workers": 2})


def test_a_signalling_nan_is_missing_and_hides_no_fill():
    data = weather()
    data.u10[:, 3, 3], data.u10[:, -1, -2], data.sst[:, 5, 5] = 1e20, np.nan, np.nan
    expected = emit(save(data, "quiet.nc"))
    for name in ("u10", "sst"):
        data[name].values.view("u4")[np.isnan(data[name].values)] = 0x7FA00000
    path = save(data, "loud.nc", encoding={name: {"_FillValue": None} for name in FIELDS})
    assert (read(path)["u10"].view("u4") == 0x7FA00000).any()
    with warnings.catch_warnings():
        warnings.simplefilter("error", RuntimeWarning)
        assert_same(emit(path), expected, rtol=0)
