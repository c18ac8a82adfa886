"""Records as a file stores them, and which of them only repeat the one before."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from seaspray_emis.arrays import Array
from seaspray_emis.grids.rectilinear import Order
from seaspray_emis.inputs.meaning.decoding import Decoder
from seaspray_emis.inputs.stores.maps import Layout

_GLANCE = 256  # values of a record that are compared before the whole is


@dataclass(frozen=True)
class Field(Layout):
    """A layout, with where the grid's cells lie in it and what its numbers mean."""

    order: Order | None
    decoder: Decoder


class Stored(NamedTuple):
    layout: Field
    slices: list[Array]  # (record, cell in file order), for each of the layout's

    def only(self, chosen: Array) -> "Stored":
        return self if chosen.all() else Stored(self.layout, [raw[chosen] for raw in self.slices])


def news(parts: Sequence[Stored], before: Sequence[Stored] | None) -> Array:
    """For each record, whether any bit differs from the one before, or its file does."""
    maps = [_bits(raw) for part in parts for raw in part.slices]
    is_new = np.ones(len(maps[0]), bool)
    if before and all(a.layout is b.layout for a, b in zip(parts, before, strict=True)):
        last = [_bits(raw[-1:]) for part in before for raw in part.slices]
        is_new[:1] = _differ([one[:1] for one in maps], last)
    if len(is_new) > 1:
        is_new[1:] = _differ([one[1:] for one in maps], [one[:-1] for one in maps])
    return is_new


def _differ(some: list[Array], others: list[Array]) -> Array:
    differ = np.zeros(len(some[0]), bool)
    for step in (some[0].shape[1] // _GLANCE | 1, 1):
        for one, other in zip(some, others, strict=True):
            if not differ.all():
                differ |= (one[:, ::step] != other[:, ::step]).any(axis=1)
    return differ


def _bits(raw: Array) -> Array:
    """As whole numbers, among which a NaN equals itself."""
    return np.ascontiguousarray(raw).view(f"u{math.gcd(raw.itemsize * raw.shape[1], 8)}")
