"""What stands in for numpy on large maps must give what numpy gives."""

import numpy as np
import pytest

from seaspray_emis.arrays import distinct
from seaspray_emis.grids.rectilinear import Order
from seaspray_emis.inputs.meaning.extremes import extremes
from seaspray_emis.stretches import Stretches

SIZE = 120_000
SIGNALLING = {"f4": 0x7FA00000, "f8": 0x7FF4000000000000}


def noise(*shape, dtype="f4"):
    return np.random.default_rng(0).normal(0, 40, shape).astype(dtype)


def ocean():
    """Stretches of any length, out of order as in a rolled map, which reach both its ends."""
    wet = np.cumsum(np.random.default_rng(1).random(SIZE) < 0.03) % 3 > 0
    wet[[0, -1]] = True
    return np.roll(np.flatnonzero(wet), 12_345)


@pytest.mark.parametrize("dtype", ["?", "i2", "f4", ">f4", "f8"])
@pytest.mark.parametrize("step", [1, 2])
def test_stretches_take_and_put_what_indexing_does(dtype, step):
    cells, maps = ocean(), noise(3, SIZE * step, dtype="i1").astype(dtype)[:, ::step]
    stretches, expected = Stretches(cells), maps[:, cells]
    assert stretches._runs, "too few cells for the compiled loop"
    np.testing.assert_array_equal(stretches.take(maps), expected)
    room = np.zeros((3, len(cells) * step), dtype)[:, ::step]
    assert stretches.take(maps, room) is room
    np.testing.assert_array_equal(room, expected)
    painted = maps.copy()
    painted[:, cells] = expected[::-1]
    stretches.put(expected[::-1], maps)
    np.testing.assert_array_equal(maps, painted)


def test_stretches_never_write_beyond_an_array():
    cells = ocean()
    stretches, values = Stretches(cells), noise(1, len(cells))
    with pytest.raises(IndexError):
        stretches.put(values, noise(1, SIZE - 1))
    with pytest.raises(ValueError, match="shape"):
        stretches.put(values[:, 1:], noise(1, SIZE))
    with pytest.raises(ValueError, match="output array"):
        stretches.take(noise(1, SIZE), values[:, 1:])


@pytest.mark.parametrize("count", [1001, 600_001])
@pytest.mark.parametrize("dtype", ["f4", "f8"])
def test_extremes_leave_out_nan(count, dtype):
    values = noise(count, dtype=dtype)
    assert extremes(values) == (values.min(), values.max())
    values[1::7], values[2::7] = np.nan, -np.nan
    for some in (values, -abs(values), abs(values), np.append(values, values[:1] * np.inf)):
        assert extremes(some) == (np.nanmin(some), np.nanmax(some))
    assert extremes(values * np.nan) == (np.inf, -np.inf)
    values.view(dtype.replace("f", "u"))[-2] = SIGNALLING[dtype]
    assert extremes(values) == extremes(-values) == (-np.inf, np.inf)


def test_distinct_values_are_the_unique_ones():
    parts = np.arange(0, 90, 3), noise(50, dtype="i8"), np.empty(0, int)
    np.testing.assert_array_equal(distinct(*parts), np.unique(np.concatenate(parts)))
    assert not distinct(parts[-1]).size


@pytest.mark.parametrize("step", [1, 7])
@pytest.mark.parametrize("width", [9, 10])
@pytest.mark.parametrize(("flip", "roll"), [(1, 0), (-1, 0), (1, 4)])
def test_a_cells_place_in_the_file(flip, roll, width, step):
    rows, columns = np.arange(5)[::flip], np.roll(np.arange(9), roll)
    places = np.arange(5 * width).reshape(5, width)[rows][:, columns].ravel()
    cells = np.arange(0, 45, step)
    np.testing.assert_array_equal(Order(rows, columns, width).flat(cells), places[cells])
