"""eccodes, loaded late, and handles on single messages."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

import numpy as np

from seaspray_emis.arrays import Array
from seaspray_emis.errors import missing_extra
from seaspray_emis.machine_code import Loop

FILL = np.float32(2.0**100)  # eccodes' own 9999 can be a true value
_unpack = Loop("inputs.stores.grib_loop", "unpack_pairs", "u1* i8* i8 f8 f8 f4*")


class BadGrib(Exception):
    """Its text follows the file's name in a message."""


@cache
def library() -> Any:
    # eccodes' wheels bring a PROJ and a curl of their own. Loaded first, these two cannot bind to
    # those by mistake.
    import netCDF4  # noqa: F401
    import pyproj  # noqa: F401

    try:
        import eccodes
    except (ImportError, RuntimeError):  # the latter if its compiled part is absent
        raise missing_extra("grib", "Reading GRIB") from None
    return eccodes


class Handle:
    def __init__(self, number: int, message: bytes) -> None:
        self._number, self._message, self._codes = number, message, library()

    def get(self, key: str, kind: type, default: Any = None) -> Any:
        codes, number = self._codes, self._number
        if default is not None and not codes.codes_is_defined(number, key):
            return default
        return codes.codes_get(number, key, kind)

    def degrees(self, key: str) -> float:
        return float(self.get(f"{key}InDegrees", float))

    def array(self, key: str) -> Array:
        return np.asarray(self._codes.codes_get_array(self._number, key))

    def values(self) -> Array:
        """In the stored order, with FILL where missing."""
        codes, number = self._codes, self._number
        packing = self.get("packingType", str)
        if packing == "grid_simple" and (values := self._from_two_bytes()) is not None:
            return values
        codes.codes_set(number, "missingValue", float(FILL))
        if packing in ("grid_simple", "grid_ccsds"):
            return np.asarray(codes.codes_get_float_array(number, "values"))
        return np.asarray(codes.codes_get_values(number), np.float32)

    def _from_two_bytes(self) -> Array | None:
        """ERA5's packing, several times faster than eccodes unpacks it, to the same numbers."""
        if self.get("bitsPerValue", int) != 16 or self.get("decimalScaleFactor", int):
            return None
        points, count = self.get("numberOfDataPoints", int), self.get("numberOfCodedValues", int)
        start, present = self.get("offsetBeforeData", int), None
        if self.get("bitmapPresent", int):
            section = "offsetSection3" if self.get("edition", int) == 1 else "offsetSection6"
            first = self.get(section, int) + 6
            bits = np.frombuffer(self._message, np.uint8)[first:start]
            present = np.unpackbits(bits)[:points].view(bool)
        expected = points if present is None else np.count_nonzero(present)
        whole = start + 2 * count < len(self._message) and (
            present is None or len(present) == points
        )
        if count != expected or not whole:
            return None
        if present is None:
            values, edges = np.empty(points, np.float32), np.array([0, points])
        else:
            values = np.full(points, FILL)
            edges = np.flatnonzero(np.diff(present, prepend=False, append=False))
        data = np.frombuffer(self._message, np.uint8, 2 * count, start)
        scale = 2.0 ** self.get("binaryScaleFactor", int)
        _unpack(data, edges, len(edges) // 2, scale, self.get("referenceValue", float), values)
        return values


@contextmanager
def opened(message: bytes) -> Iterator[Handle]:
    """Each thread has a handle of its own, so none needs a lock."""
    codes, number = library(), None
    try:
        number = codes.codes_new_from_message(message)
        yield Handle(number, message)
    except codes.CodesInternalError as error:
        raise BadGrib(f"has a GRIB message that eccodes cannot decode ({error})") from None
    finally:
        if number is not None:
            codes.codes_release(number)
