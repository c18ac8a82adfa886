"""Case A from GRIB, from Zarr and from a slow server, beside netCDF."""

import csv
import os
import shutil
import sys
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from functools import partial
from pathlib import Path

import netCDF4
import numpy as np
import xarray as xr
from bench import COST_COLUMNS, HERE, Bench, Cost, row, table
from cases import QUARTER_DEGREE, A, Case
from weather import START, Era5

sys.path.append(str(HERE.parent / "tests"))  # for its GRIB writer and its server

DELAY, LONG = 0.05, 12  # seconds; days
PACKING = 1e-4  # by which 16 bits may move the total


@dataclass(frozen=True)
class Converted(Era5):
    """The very fields of the netCDF files."""

    def source(self, folder: Path) -> list[Path]:
        plain = replace(QUARTER_DEGREE, files=self.distinct)
        plain = plain if plain.shape == self.shape else plain.shrunk()
        plain.write(folder)
        return plain.paths(folder)


class Grib(Converted):
    """Daily files of GRIB 1 with 16 bits, as the Copernicus store gives them."""

    def paths(self, folder: Path) -> list[Path]:
        return [path.with_suffix(".grib") for path in super().paths(folder)]

    def write(self, folder: Path) -> None:
        import grib_files

        grid = grib_files.lat_lon_keys(*self.axes())
        for index, path in enumerate(self.paths(folder)):
            if path.exists():
                continue
            midnight = datetime.combine(self.day(index), datetime.min.time())
            with netCDF4.Dataset(self.source(folder)[index % self.distinct]) as file:
                fields = {name: file[name][:].filled(np.nan) for name in self.variables}
            messages = (
                grib_files.message(
                    maps[hour],
                    midnight + timedelta(hours=hour),
                    edition=1,
                    bits=16,
                    **{"paramId": grib_files.PARAMETERS[name]} | grid,
                )
                for hour in range(self.steps)
                for name, maps in fields.items()
            )
            os.rename(grib_files.write(messages, path.with_suffix(".draft")), path)


class Zarr(Converted):
    """One store like Google's ERA5: format 2, consolidated, Blosc, and one map a chunk."""

    def paths(self, folder: Path) -> list[Path]:
        return [folder / self.name / "met.zarr"]

    def write(self, folder: Path) -> None:
        import zarr

        if (path := self.paths(folder)[0]).exists():
            return
        draft = path.with_suffix(".draft")
        shutil.rmtree(draft, ignore_errors=True)
        chunks = {name: {"chunks": (1, *self.shape)} for name in self.variables}
        for index, source in enumerate(self.source(folder)):
            how = {"append_dim": "time"} if index else {"encoding": chunks}
            day = xr.load_dataset(source, decode_times=False).drop_encoding()
            day.drop_vars("time").to_zarr(draft, zarr_format=2, **how)
        # Further days repeat these chunks.
        group, made, hours = (
            zarr.open_group(draft, use_consolidated=False),
            24 * self.distinct,
            24 * LONG,
        )
        for name in self.variables:
            group[name].resize((hours, *self.shape))
            for hour in range(made, hours):
                os.link(draft / name / f"{hour % made}.0.0", draft / name / f"{hour}.0.0")
        attrs = {"units": f"hours since {START}", "_ARRAY_DIMENSIONS": ["time"]}
        group.create_array("time", data=np.arange(hours), fill_value=None, attributes=attrs)
        zarr.consolidate_metadata(draft)
        draft.rename(path)


GRIB = Case("GRIB", Grib("era5_grib", QUARTER_DEGREE.shape, 4), A.settings, "met.*.grib")
ZARR = Case("Zarr", Zarr("era5_zarr", QUARTER_DEGREE.shape, 4), A.settings, "met.zarr")


def make_inputs(bench: Bench) -> None:
    for case in (GRIB, ZARR):
        bench.words(case.lasting(LONG))


def _run(bench: Bench, case: Case) -> tuple[Cost, float]:
    """With the total of sea salt."""
    cost = bench.run(case)
    with next(bench.out.glob("*.csv")).open(newline="") as file:
        rows = [one for one in csv.DictReader(file) if one["bin"] == "all"]
    return cost, sum(float(one["sea_salt_Tg"]) for one in rows)


def compare(bench: Bench) -> None:
    import servers

    make_inputs(bench)
    columns = ("time ÷ netCDF's, or local Zarr's", f"peak GB, {LONG} days", "growth")
    table("Case A from other stores", "store", *COST_COLUMNS, *columns)
    expected = _run(bench, A)[1]

    def checked(case: Case) -> Cost:
        cost, total = _run(bench, case)
        if abs(total / expected - 1) > PACKING:
            bench.missed.append(f"the total from {case.name}")
        return cost

    plain, *costs = bench.by_turns(*(partial(checked, case) for case in (A, GRIB, ZARR)))
    row("netCDF", *plain.cells(), "1", "", "")
    for case, cost in zip((GRIB, ZARR), costs, strict=True):
        long = bench.run(case.lasting(LONG)).gigabytes
        ratio = bench.at_most(f"{case.name} ÷ netCDF", cost.seconds / plain.seconds, 1)
        growth = bench.at_most(f"memory growth, {case.name}", long / cost.gigabytes, 1.25)
        row(case.name, *cost.cells(), ratio, f"{long:.2f}", growth)
    with servers.serving(bench.work, DELAY) as server:
        cost = checked(replace(ZARR, name="HTTP", root=f"{server.url}/"))
    ratio = bench.at_most("HTTP ÷ local Zarr", cost.seconds / costs[-1].seconds, 2)
    row(f"Zarr over HTTP, {1e3 * DELAY:.0f} ms a request", *cost.cells(), ratio, "", "")
