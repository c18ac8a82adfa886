"""Stored numbers to physical values: packing, fill values, flags, valid ranges and units."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from seaspray_emis.arrays import Array
from seaspray_emis.config.sections import InputSpec
from seaspray_emis.errors import refusal
from seaspray_emis.inputs.meaning import codes, contradictions, declared, labels, units
from seaspray_emis.inputs.meaning.declared import Flag, ValidRange
from seaspray_emis.inputs.meaning.extremes import extremes
from seaspray_emis.inputs.stores.base import Header, Variable
from seaspray_emis.quantities import ICE, MASKS, Quantity

FLAGGED = np.inf  # sea ice that is not known, but is not open water that the product omits

_ANY = Quantity("a category", "1", (-1e9, 1e9))
_SAMPLE, _GLANCE = 4096, 256  # values of a record: to judge its units, and to see if that is due
_LEAST_MAP = 16  # cells; in fewer, a stray value or two would pass for other units


class Screening(NamedTuple):
    """What whole records show, and single values do not."""

    extremes: tuple[float, float]  # of the stored numbers
    fills: Array | None = None  # (record, cell): undeclared fill values
    stale: tuple[str, ...] = ()  # the attributes that discard values which look real
    suspect_end: bool = False  # the end of the packed range is kept, though it looks like a fill


@dataclass(frozen=True)
class Decoder:
    quantity: Quantity
    units: str
    packing: codes.Line  # to the file's units
    to_physical: codes.Line  # from stored numbers to the quantity's unit
    unsigned: bool
    fills: tuple[float, ...]
    declared: ValidRange
    is_mask: bool
    flags: tuple[float, ...] | None = None  # sea ice only: the declared ones, which give FLAGGED
    time_method: str = ""  # see `labels.time_method`

    @classmethod
    def of(
        cls, file: Header, variable: Variable, quantity: Quantity, spec: InputSpec, name: str
    ) -> "Decoder":
        labels.check_untransformed(file, variable, name, spec)
        text = spec.units if spec.units is not None else variable.text("units", "unit")
        quantity, text = (_ANY, "") if spec.ocean_values else (quantity, text)
        if spec.units is not None:
            quantity = replace(quantity, most_typical=np.inf)  # unlikely, but the user's word
        if (conversion := units.conversion(text, quantity)) is None:
            said = f"the units '{text}', which are not understood as {name}" if text else "no units"
            cause = f"'{variable.name}' in {file.path} has {said}"
            raise refusal(
                f"inputs.{name}.units", cause, f"set `units`, for example to {quantity.unit}"
            )
        scale = float(variable.numbers("scale_factor").prod()) or 1.0
        offset = float(variable.numbers("add_offset").sum())
        valid = declared.valid_range(variable, scale, offset)
        width = (valid.high - valid.low) * abs(scale * conversion[0])
        from_packing = (
            variable.dtype.kind == "f" and 10 * np.ptp(quantity.possible) < width < np.inf
        )
        decoder = cls(
            quantity,
            text,
            packing=(scale, offset),
            to_physical=(scale * conversion[0], offset * conversion[0] + conversion[1]),
            unsigned=declared.is_unsigned(variable),
            fills=declared.fills(variable, spans_its_type=not codes.is_round(scale)),
            declared=ValidRange() if from_packing or spec.valid_range == "ignore" else valid,
            is_mask=name in MASKS,
            time_method=labels.time_method(file, variable),
        )
        return decoder._with_flags(declared.flags(variable), name in ICE)

    def _with_flags(self, flags: list[Flag], is_ice: bool) -> "Decoder":
        if self.is_mask:
            return self  # its flags are its categories
        if not is_ice:
            bad = [flag.stored for flag in flags if flag.is_no_data or not flag.meaning]
            return replace(self, fills=(*self.fills, *bad))
        water = [flag.stored for flag in flags if flag.is_open_water]
        unknown = [
            flag.stored
            for flag in flags
            if flag.is_no_data or not (flag.is_open_water or 0 <= self._value(flag.stored) <= 1)
        ]
        omitted = [number for number in water if self._value(number) != 0]
        return replace(self, fills=(*self.fills, *omitted), flags=tuple(unknown))

    def _numbers(self, raw: Array) -> Array:
        return raw.view(raw.dtype.str.replace("i", "u")) if self.unsigned else raw

    def _value(self, stored: float) -> float:
        return stored * self.to_physical[0] + self.to_physical[1]

    def _values(self, stored: Array) -> Array:
        return stored.astype(float) * self.to_physical[0] + self.to_physical[1]

    def _stored(self, limits: tuple[float, float]) -> tuple[float, float]:
        low, high = sorted((limit - self.to_physical[1]) / self.to_physical[0] for limit in limits)
        return low, high

    def _valid(self, limits: tuple[float, float]) -> tuple[float, float]:
        """The stored numbers within both these physical limits and the declared range."""
        low, high = self._stored(limits)
        return max(low, self.declared[0]), min(high, self.declared[1])

    def __call__(
        self, raw: Array, out: Array | None = None, within: tuple[float, float] | None = None
    ) -> Array:
        """Float32 values, NaN where missing or impossible. Each depends on its own number alone.

        `out` may be `raw` itself. `within` are bounds that the stored numbers are known to keep.
        """
        raw, (scale, offset) = self._numbers(raw), self.to_physical
        if raw is out and self.flags is not None:
            raw = raw.copy()
        low, high = self._valid(self.quantity.possible)
        fills = [fill for fill in self.fills if low <= fill <= high]

        def holds(least: float, most: float) -> bool:
            return low <= least and most <= high

        # Most records have only valid numbers and NaN, as their extremes show at little cost.
        whole = not fills and ((within is not None and holds(*within)) or holds(*extremes(raw)))
        with np.errstate(over="ignore", invalid="ignore"):
            kind = np.result_type(raw.dtype, np.float32)
            values = out = np.empty(raw.shape, np.float32) if out is None else out
            if kind != out.dtype:
                values = raw.astype(kind)
            elif raw is not out:
                values[:] = raw
            valid = None if whole else (values >= low) & (values <= high)
            for fill in fills:
                valid &= values != fill
            if scale != 1:
                values *= scale
            if offset:
                values += offset
            if values is not out:
                out[:], values = values, out
            flagged = None if self.flags is None else self._flagged(raw, values)
        if self.quantity.clip:
            np.clip(values, *self.quantity.clip, out=values)
        if valid is not None:
            values[~valid] = np.nan
        if flagged is not None:
            values[flagged] = FLAGGED
        return values

    def _flagged(self, raw: Array, values: Array) -> Array | None:
        """Where ice is flagged, from its numbers and its values before they are clipped."""
        odd = (values < -0.005) | (values > 1.002)
        if self.declared[1] < np.inf:
            odd |= raw > _like(raw, self.declared[1], math.floor)
        for fill in self.fills:
            odd &= raw != fill
        if odd.any():
            numbers, value = raw[odd].astype(float), values[odd]
            stated = numbers * self.packing[0] + self.packing[1]
            low, high = self.quantity.possible
            coded = (value < low) | (value > high) | (numbers > self.declared[1])
            plain = (codes.is_plain_fill(numbers) | codes.is_plain_fill(stated)) & (
                abs(value) > 1.3
            )
            odd[odd] = (coded | codes.is_ice_flag(value)) & ~plain
        for flag in self.flags or ():
            odd |= raw == flag
        return odd if odd.any() else None

    def screen(self, raw: Array) -> Screening:
        """`raw` is (record, cell) with every cell, so that no verdict depends on those picked."""
        raw = self._numbers(raw)
        index = self._unusual(raw, seen := extremes(raw))
        if not index.size:
            return Screening(seen)
        row, cell = np.divmod(index, raw.shape[1])
        numbers = raw[row, cell].astype(float)
        values, quantity = self._values(numbers), self.quantity
        under, over = numbers < self.declared[0], numbers > self.declared[1]
        real = (values != 0) & ~np.isin(numbers, codes.type_ends(raw.dtype))
        fills, suspect_end = None, False
        if quantity.is_fraction:
            real &= (values > 0) & (values <= 1 + 1e-6) & (quantity is not _ANY)
        else:
            known = codes.undeclared(quantity, raw.dtype, self.packing, self.to_physical)
            is_fill, doubtful = known.sure.hold(numbers), known.doubtful.hold(numbers)
            extreme = codes.is_all_but_impossible(values, quantity)
            real &= ~(is_fill | doubtful | extreme)
            if quantity.usual[0] != -quantity.usual[1]:  # a component is as real either way
                real &= values >= quantity.usual[0]
            if raw.shape[1] > 1:
                ends = self._apart(raw, row, cell, known.ends.hold(numbers) & ~(under | over))
                is_fill |= self._apart(raw, row, cell, doubtful) | (ends & extreme)
                suspect_end = bool((np.bincount(row[ends & ~is_fill]) > 1).any())
            if is_fill.any():
                fills = np.zeros(raw.shape, bool)
                fills[row[is_fill], cell[is_fill]] = True
        names = self.declared.names
        stale = [name for name, out in zip(names, (under, over), strict=True) if (out & real).any()]
        return Screening(seen, fills, tuple(dict.fromkeys(stale)), suspect_end)

    def _unusual(self, raw: Array, seen: tuple[float, float]) -> Array:
        """Flat positions of possible numbers that are rare, or that the declared range discards."""
        (least, most), (low, high) = (
            self._stored(self.quantity.possible),
            self._valid(self.quantity.usual),
        )
        odd = None
        if high < most and seen[1] > high:
            odd = (raw > _like(raw, max(high, least), math.floor)) & (
                raw <= _like(raw, most, math.floor)
            )
        if low > least and seen[0] < low:
            under = (raw < _like(raw, min(low, most), math.ceil)) & (
                raw >= _like(raw, least, math.ceil)
            )
            odd = under if odd is None else odd | under
        if odd is None:
            return np.empty(0, np.intp)
        for code in (*self.fills, *(self.flags or ())):
            if least <= code <= most:
                odd &= raw != _like(raw, code, round)
        return np.flatnonzero(odd)

    def _apart(self, raw: Array, row: Array, cell: Array, coded: Array) -> Array:
        """Which of the `coded` positions stand apart from the rest of their record."""
        apart = np.zeros(len(row), bool)
        for record in np.unique(row[coded]):
            first, end = np.searchsorted(row, (record, record + 1))
            own = first + np.flatnonzero(coded[first:end])
            numbers = raw[record, cell[own]]
            others = np.delete(raw[record], cell[own])
            low, high = self._stored(self.quantity.possible)
            others = others[(others >= low) & (others <= high)].astype(float)
            known = codes.undeclared(self.quantity, raw.dtype, self.packing, self.to_physical)
            others = self._values(others[~np.isin(others, self.fills) & ~known.sure.hold(others)])
            for number, count in zip(*np.unique(numbers, return_counts=True), strict=True):
                if codes.stands_apart(self._value(float(number)), count, others):
                    apart[own[numbers == number]] = True
        return apart

    def _data(self, raw: Array) -> Array:
        """The stored numbers as floats; NaN for zero, and for what is known to be no data."""
        with np.errstate(over="ignore", invalid="ignore"):
            numbers = raw.astype(float)
        low, high = max(self.declared[0], -1e12), min(self.declared[1], 1e12)
        kept = (numbers != 0) & (numbers >= low) & (numbers <= high)
        if self.quantity.clip and not self.quantity.is_fraction and low > -1e12:
            # A logarithm often keeps its original's valid_min, which would hide what gives it away.
            stated = numbers * self.packing[0] + self.packing[1]
            kept |= (stated < 0) & (stated > -9)
        for code in (*self.fills, *(self.flags or ())):
            kept &= numbers != code
        return np.where(kept, numbers, np.nan)

    def suspects(self, raw: Array) -> Array:
        """The records whose values may contradict their units, found at little cost."""
        raw = self._numbers(raw)
        if self.quantity.is_fraction:
            if units.is_percent(self.units):
                return np.empty(0, np.intp)
            low, high = self._valid((self.quantity.possible[1], 100.5))
            over = (raw > _like(raw, low, math.floor)) & (raw <= _like(raw, high, math.floor))
            return np.flatnonzero(over.any(axis=1))
        if raw.shape[1] < _LEAST_MAP:
            return np.empty(0, np.intp)
        values = self._values(self._data(raw[:, :: raw.shape[1] // _GLANCE | 1]))
        return np.flatnonzero(contradictions.worth_a_look(values, self.quantity))

    def contradiction(self, raw: Array) -> contradictions.Verdict:
        """Cause and remedy, if the values of one record cannot be in the stated units."""
        raw, quantity = self._numbers(raw).ravel(), self.quantity
        if not quantity.is_fraction and raw.size > 2 * _SAMPLE:
            raw = raw[:: raw.size // _SAMPLE | 1]
        sample = self._data(raw[raw != 0])
        sample = sample[~np.isnan(sample)]
        if not quantity.is_fraction:
            known = codes.undeclared(quantity, raw.dtype, self.packing, self.to_physical)
            sample = sample[~known.sure.hold(sample) & ~known.doubtful.hold(sample)]
        values, stated = self._values(sample), sample * self.packing[0] + self.packing[1]
        label = f"its units '{self.units}'" if self.units else "a value without units"
        if quantity.is_fraction:
            return contradictions.of_fraction(values, stated, quantity, label, self.is_mask)
        return contradictions.of_amount(values, stated, quantity, label)


def _like(raw: Array, limit: float, whole: Callable[[float], int]) -> float:
    """A limit to compare stored numbers with, which spares integers a conversion to floats."""
    return limit if raw.dtype.kind == "f" or not math.isfinite(limit) else whole(limit)
