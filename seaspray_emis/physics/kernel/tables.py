"""Lookup tables whose nodes are placed until linear interpolation meets a tolerance."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from seaspray_emis.arrays import Array

Nodes = dict[str, Array]
Evaluate = Callable[[Nodes], Array]  # nodes -> values (*axes, bin, quantity)

LANES = 16  # columns that the kernel handles at once
POINTS = 64  # and points, whose running sums stay in the processor's nearest cache
# The share of a quantity's sum over bins below which an error does not count.
_FLOOR = 2.5e-6
_PROBES = np.array([0.08, 0.5, 0.92])
_GUIDE_CELLS = 8192


@dataclass(frozen=True)
class Axis:
    name: str
    nodes: Array  # float32, like the values that are looked up
    guide: Array  # for each of many equal cells, an interval at or before its values'

    @classmethod
    def through(cls, name: str, nodes: Array) -> "Axis":
        starts = np.linspace(nodes[0], nodes[-1], _GUIDE_CELLS + 1)
        # Half a cell early, so that rounding never skips the right interval.
        found = np.searchsorted(nodes, starts - (starts[1] - starts[0]) / 2, side="right") - 1
        guide = np.clip(found, 0, len(nodes) - 2).astype(np.int32)
        return cls(name, nodes.astype(np.float32), guide)


def aligned(count: int, dtype: type) -> Array:
    """Zeros that begin with a line of the cache, so that no row of lanes straddles two."""
    room: Array = np.zeros(count + LANES, dtype)
    return room[-room.ctypes.data % 64 // room.itemsize :][:count]


class Rows(NamedTuple):
    values: Array  # float32 (node of all axes, column), padded with zeros to whole lanes
    columns: int

    @classmethod
    def of(cls, values: Array) -> "Rows":
        shape = len(values), -(-values.shape[1] // LANES) * LANES
        padded = aligned(shape[0] * shape[1], np.float32).reshape(shape)
        padded[:, : values.shape[1]] = values
        return cls(padded, values.shape[1])


@dataclass(frozen=True)
class Table:
    axes: tuple[Axis, ...]
    rows: Rows  # each bin's quantities in turn
    first_bin: int

    @classmethod
    def of(cls, nodes: Nodes, values: Array, first_bin: int) -> "Table":
        axes = tuple(Axis.through(name, points) for name, points in nodes.items())
        return cls(axes, Rows.of(values.reshape(-1, np.prod(values.shape[-2:]))), first_bin)

    @cached_property
    def organic_rows(self) -> Rows:
        """Organic matter alone, up to the last bin that has any."""
        organic = self.rows.values[:, 2 : self.rows.columns : 3]
        return Rows.of(organic[:, : np.flatnonzero(organic.any(axis=0)).max(initial=-1) + 1])


def refine(
    evaluate: Evaluate,
    nodes: Nodes,
    name: str,
    tolerance: float,
    others: int,
    *,
    floor: float = 0,
    most: float = np.inf,
) -> Array:
    """Halve the intervals of one axis until each is straight enough at `others` other nodes.

    Errors below `floor` times the largest value do not count. It gives up past `most` nodes.
    """
    position = list(nodes).index(name)
    sample = {key: spread(points, others) for key, points in nodes.items()}

    def along(points: Array) -> Array:
        return np.moveaxis(evaluate({**sample, name: points}), position, 0)

    found = [nodes[name]]
    low, high = nodes[name][:-1], nodes[name][1:]
    at_nodes = along(nodes[name])
    at_low, at_high = at_nodes[:-1], at_nodes[1:]
    least = floor * at_nodes.max() + 1e-37
    for _ in range(20):
        # Nodes must be exact in float32, in which they are looked up.
        points = (low + (high - low) * _PROBES[:, None]).astype(np.float32).astype(float)
        exact = along(points.ravel()).reshape(len(_PROBES), *at_low.shape)
        share = ((points - low) / (high - low)).reshape(points.shape + (1,) * (at_low.ndim - 1))
        error = np.abs(at_low + share * (at_high - at_low) - exact)
        allowed = tolerance * exact + _FLOOR * exact.sum(axis=-2, keepdims=True) + least
        bent = (error > allowed).reshape(*points.shape, -1).any(axis=(0, 2))
        bent &= (points[1] > low) & (points[1] < high)
        if not bent.any():
            break
        middle, at_middle = points[1, bent], exact[1, bent]
        found.append(middle)
        if sum(map(len, found)) > most:
            break
        low, high = np.concatenate([low[bent], middle]), np.concatenate([middle, high[bent]])
        at_low = np.concatenate([at_low[bent], at_middle])
        at_high = np.concatenate([at_middle, at_high[bent]])
    return np.sort(np.concatenate(found))


def spread(points: Array, count: int) -> Array:
    """At most `count` of the points, both ends among them."""
    return points[np.unique(np.linspace(0, len(points) - 1, count).round().astype(int))]
