"""Compiled loops are kept between processes, but only where no other user can write."""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import pytest

from seaspray_emis import machine_code
from seaspray_emis.grids.nearest import nearest_cells
from seaspray_emis.grids.rectilinear import from_axes
from seaspray_emis.grids.sphere import to_vectors

CODE = b"any bytes"


@pytest.fixture
def folder(monkeypatch, tmp_path):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "gone"))
    machine_code._keep("loop.o", CODE)
    assert machine_code._read_kept("loop.o") == CODE
    return tmp_path / "cache/seaspray-emis"


@pytest.mark.parametrize(("name", "mode"), [(".", 0o770), (".", 0o707), ("loop.o", 0o666)])
def test_what_others_can_write_is_not_loaded(folder, name, mode):
    (folder / name).chmod(mode)
    assert machine_code._read_kept("loop.o") is None


def test_another_users_folder_is_not_loaded(folder, monkeypatch):
    monkeypatch.setattr(os, "geteuid", lambda: folder.stat().st_uid + 1)
    assert machine_code._read_kept("loop.o") is None


def test_a_link_in_place_of_the_folder_is_not_followed(folder):
    folder.symlink_to(folder.rename(folder.with_name("elsewhere")))
    assert machine_code._read_kept("loop.o") is None


def test_damaged_code_is_not_loaded(folder):
    (folder / "loop.o").write_bytes((folder / "loop.o").read_bytes()[:-1])
    assert machine_code._read_kept("loop.o") is None


def test_without_a_home_the_second_process_gives_the_same_and_needs_no_numba(tmp_path):
    program = (
        "import sys, seaspray_emis, xarray; given = xarray.Dataset({'wind': 8.0});"
        "flux = seaspray_emis.emissions(given, 'gong2003', bins=[1, 10]).number_flux;"
        "print(flux.values.tobytes().hex(), 'numba' in sys.modules)"
    )
    bare = os.environ | {
        "HOME": str(tmp_path / "none"),
        "XDG_CACHE_HOME": "",
        "TMPDIR": str(tmp_path),
    }
    first, second = (
        subprocess.check_output([sys.executable, "-c", program], env=bare, text=True).split()
        for _ in range(2)
    )
    assert (first[1], second) == ("True", [first[0], "False"])
    assert not Path("none").exists()


@pytest.mark.parametrize("span", [360, 100])
@pytest.mark.parametrize("share", [0.002, 0.5])
@pytest.mark.parametrize("dark", [False, True])
def test_the_compiled_search_finds_what_trying_every_cell_does(span, share, dark):
    random = np.random.default_rng(0)
    grid = from_axes(np.arange(-88.0, 90, 4), np.arange(200.0, 200 + span, 5))[0]
    usable = random.random(grid.size) < share
    if dark:  # whole rows have nothing: a polar night, and a band
        usable.reshape(grid.shape)[np.r_[10:14, 30:45]] = False
    usable[7] = True
    lat, lon = random.uniform(-89, 89, 300), random.uniform(-180, 360, 300)
    every = np.linalg.norm(
        to_vectors(lat, lon)[:, None] - grid.vectors(np.arange(grid.size)), axis=-1
    )
    found = nearest_cells(grid, usable, lat, lon)
    assert usable[found].all()
    nudge = 2 * 0.0022 * grid.spacing  # by which ties are broken
    np.testing.assert_allclose(
        every[np.arange(300), found], every[:, usable].min(axis=1), atol=nudge
    )
