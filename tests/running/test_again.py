"""Running again: resume, --overwrite, --part and totals, for every format."""

import json
import os
import shutil
from pathlib import Path

import files
import netCDF4
import numpy as np
import pytest
from files import cli, save, weather, write_config

from seaspray_emis.pipeline import schedule

FORMATS = {
    "cf": {"output": {"path": "out/{day}.nc"}},
    "hemco": {"output": {"path": "out/{day}.nc", "format": "hemco"}, "bins": "geos_chem"},
    "cam": {"output": {"path": "out/{species}.nc", "format": "cam"}, "bins": "mam4"},
}
TOTALS = Path("out/seaspray_totals.csv")


def prepare(kind="cf"):
    for day in range(3):
        save(weather(np.arange(12) * 6).isel(time=slice(4 * day, 4 * day + 4)), f"in/{day}.nc")
    return write_config(
        files.config("in/*.nc", regions={"north": {"lat": [0, 90]}}, **FORMATS[kind])
    )


def contents():
    return {
        (path.name, name): values.tobytes()
        for path in Path("out").glob("*.nc")
        for name, values in files.read(path).items()
    } | {"totals": TOTALS.read_text()}


def times():
    return {path.name: path.stat().st_mtime_ns for path in Path("out").glob("*.nc")}


@pytest.mark.parametrize("kind", FORMATS)
def test_serial_resumed_and_array_runs_are_identical(kind):
    config = prepare(kind)
    cli("run", config, "--workers", 3)
    first, before = contents(), times()

    lost = sorted(before)[1]
    os.remove(f"out/{lost}")
    cli("run", config, "--scheduler", "serial")
    assert contents() == first
    assert {name for name, time in times().items() if time != before[name]} == {lost}

    shutil.rmtree("out")
    cli("run", config, "--part", "2/2")
    assert 0 < len(times()) < len(before)
    assert not TOTALS.exists()
    cli("run", config, "--part", "1/2")
    shutil.rmtree("in")
    assert "north" in cli("totals", config).stdout
    assert contents() == first


def test_a_long_record_is_summed_in_parts(monkeypatch):
    config, mean = prepare(), ["--set", "output.frequency=monthly", "--overwrite"]
    cli("run", config, *mean)
    whole, totals = files.read("out/01.nc"), files.read_csv(TOTALS)
    monkeypatch.setattr(schedule, "_CELL_STEPS", 1)
    monkeypatch.setattr(schedule, "_FEWEST_STEPS", 5)
    assert "3 blocks" in cli("run", config, *mean).stderr
    files.assert_same(files.read("out/01.nc"), whole, rtol=2e-7)
    assert files.read_csv(TOTALS) == totals


def test_totals_of_an_unfinished_run_say_so():
    config = prepare()
    assert "no finished files" in cli("totals", config, status=2).stderr
    cli("run", config, "--part", "1/2")
    assert "missing for 2010-01-02 up to 2010-01-03" in cli("totals", config).stderr
    assert files.read_csv(TOTALS)[0]["days_covered"] == "2"


def test_another_config_needs_overwrite():
    config, other = prepare(), ["--set", "sea_salt.density=2200"]
    cli("run", config)
    first = contents()
    assert "another config" in cli("run", config, *other, status=2).stderr
    assert "another config" in cli("totals", config, *other, status=2).stderr
    assert contents() == first
    cli("run", config, *other, "--overwrite", "--part", "1/3")
    assert "another config" in cli("totals", config, *other, status=2).stderr
    cli("run", config, *other, "--overwrite")
    assert contents()["totals"] != first["totals"]


def test_a_changed_input_spoils_only_its_own_files():
    config = prepare()
    cli("run", config)
    save(weather([24, 30, 36, 42]), "in/1.nc")
    message = cli("run", config, status=2).stderr
    assert "02.nc exists, and was made from other inputs" in message
    assert "01.nc" not in message
    assert "in/1.nc has since changed" in cli("totals", config, status=2).stderr
    assert "Inputs have changed" in cli("totals", config, "--any-inputs").stderr


def test_a_longer_period_or_a_moved_folder_keeps_finished_files(tmp_path, monkeypatch):
    Path("here").mkdir()
    monkeypatch.chdir("here")
    cli("run", prepare(), "--set", "period.end=2010-01-02")
    monkeypatch.chdir(tmp_path)
    Path("here").rename("there")
    assert (
        "to write: 1; already finished: 2" in cli("run", "there/config.yaml", "--workers", 1).stderr
    )


def test_a_ledger_without_its_amounts_is_damaged():
    config = prepare()
    cli("run", config)
    with netCDF4.Dataset("out/02.nc", "a") as file:
        ledger = json.loads(file.seaspray_ledger)
        ledger["tally"] |= {"amounts": {}, "months": {}}
        file.seaspray_ledger = json.dumps(ledger)
    assert "damaged, or not from seaspray-emis" in cli("run", config, status=2).stderr


def test_a_damaged_or_foreign_file_is_not_taken_as_finished():
    config = prepare()
    cli("run", config)
    Path("out/02.nc").write_bytes(Path("out/02.nc").read_bytes()[:-10])
    assert "damaged, or not from seaspray-emis" in cli("run", config, status=2).stderr


@pytest.mark.parametrize("key", ["output.path", "output.totals"])
@pytest.mark.parametrize("path", ["in/0.nc", "link.nc", "config.yaml"])
def test_an_input_is_never_replaced(key, path):
    config = prepare()
    os.link("in/1.nc", "link.nc")
    before = Path(path).read_bytes()
    assert (
        "never replaced"
        in cli("run", config, "--overwrite", "--set", f"{key}={path}", status=2).stderr
    )
    assert Path(path).read_bytes() == before


def test_someone_elses_file_is_not_replaced_by_the_totals():
    Path("notes.csv").write_text("a,b\n")
    assert (
        "not a table of totals"
        in cli("run", prepare(), "--set", "output.totals=notes.csv", status=2).stderr
    )


@pytest.mark.parametrize("part", ["0/2", "3/2", "two"])
def test_a_wrong_part(part):
    assert "--part" in cli("run", prepare(), "--part", part, status=2).stderr


def test_a_folder_that_cannot_be_made():
    assert (
        "a folder is needed"
        in cli("run", prepare(), "--set", "output.path=config.yaml/a.nc", status=2).stderr
    )
