"""netCDF-4 files whose chunks are compressed on the workers and stored as they come.

The netCDF library lays the file out; HDF5 would then compress under its one lock, so the finished
chunks go in through h5py instead.
"""

import io
import os
import weakref
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

import h5py
import numpy as np

from seaspray_emis.arrays import Array
from seaspray_emis.inputs.stores.netcdf_library import LOCK, new_netcdf4
from seaspray_emis.outputs import ledger
from seaspray_emis.outputs.deflating import compress
from seaspray_emis.outputs.format import GAP_VARIABLE, Channel, Header, define, set_attributes
from seaspray_emis.physics.species import SUPERSATURATION

_STRIDE = 8 << 20  # bytes that are sent to the disk at once
_SMALL_MAP = 16_000  # cells; smaller maps share a chunk with their other bins


def bins_per_chunk(cells: int, bins: int) -> int:
    return bins if cells < _SMALL_MAP else 1


def define_field(
    dataset: Any,
    name: str,
    dims: Sequence[str],
    attributes: dict[str, str],
    level: int,
    bins: int = 1,
    missing: float | None = None,
) -> None:
    """A float32 variable with one map in a chunk, or `bins` of them."""
    lengths = {"time": 1, "bin": bins, SUPERSATURATION: bins}
    chunks = [lengths.get(dim) or len(dataset.dimensions[dim]) for dim in dims]
    storage: dict[str, Any] = {"chunksizes": chunks, "endian": "little", "fill_value": missing}
    storage |= {"compression": "zlib" if level else None, "complevel": level, "shuffle": level > 0}
    define(dataset, name, dims, None, attributes, "f4", **storage)


class ChunkWriter:
    def __init__(
        self, path: Path, header: Header, level: int, lay_out: Callable[[Any], None]
    ) -> None:
        self._level = level
        largest = max(header.ledger_room, *(len(str(v)) for v in header.attributes.values()))
        with new_netcdf4(path, largest) as dataset:
            set_attributes(dataset, header.attributes)
            lay_out(dataset)
        # Through a Python file, HDF5 takes no flock, a full disk is an ordinary OSError, and HDF5
        # can still close.
        self._stream = _Stream(path)
        self._variables: dict[str, Any] = {}
        with LOCK:
            self._file = h5py.File(self._stream, "r+")
            self._close = partial(_close_quietly, self._file, self._variables, self._stream)
            weakref.finalize(self, LOCK.when_free, self._close)
            self._variables |= {c.variable: self._file[c.variable] for c in header.channels}
            for name in self._variables:
                self._variables[name].resize(len(header.bounds), axis=0)
            self._ranks = {name: variable.ndim for name, variable in self._variables.items()}

    def write(self, record: int, channel: Channel, chunks: Sequence[bytes]) -> None:
        rest = [0] * (self._ranks[channel.variable] - 2)
        with LOCK:
            store = self._variables[channel.variable].id.write_direct_chunk
            for index, chunk in enumerate(chunks):
                store((record, index, *rest), chunk)
        self._stream.start_writing_back()
        self._stream.check()

    def finish(self, gaps: Array, account: str) -> None:
        chunk = compress(gaps, self._level)
        with LOCK:
            corner = (0,) * self._file[GAP_VARIABLE].ndim
            self._file[GAP_VARIABLE].id.write_direct_chunk(corner, chunk)
            self._file.attrs[ledger.ATTRIBUTE] = np.bytes_(account)
            self._variables.clear()  # h5py calls HDF5 as it frees them
            self._file.close()
        self._stream.close()
        self._stream.check()

    def abandon(self) -> None:
        with LOCK:
            self._close()


def _close_quietly(file: Any, variables: dict[str, Any], stream: io.FileIO) -> None:
    variables.clear()
    with suppress(OSError, RuntimeError, ValueError):
        file.close()
    stream.close()


class _Stream(io.FileIO):
    """Keeps the first write error for `check`: HDF5 crashes at exit if it ever sees one."""

    def __init__(self, path: Path) -> None:
        super().__init__(path, "r+")
        self._error: OSError | None = None
        self._sent = 0

    def write(self, data: Any) -> int:
        rest = memoryview(data).cast("B")
        size = len(rest)
        try:
            while rest and not self._error:
                rest = rest[super().write(rest) :]
        except OSError as error:
            self._error = error
        return size

    def start_writing_back(self) -> None:
        """Linux takes this advice as a cue, so that little is left for the closing fsync."""
        end = os.fstat(self.fileno()).st_size // _STRIDE * _STRIDE
        if end > self._sent and hasattr(os, "posix_fadvise"):
            with suppress(OSError):
                os.posix_fadvise(
                    self.fileno(), self._sent, end - self._sent, os.POSIX_FADV_DONTNEED
                )
            self._sent = end

    def truncate(self, size: int | None = None) -> int:
        try:
            return super().truncate(size)
        except OSError as error:
            self._error = self._error or error
            return size or 0

    def check(self) -> None:
        if self._error:
            raise self._error
