"""What every store gives: a header to look at, and a reader of stored numbers."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple, Protocol, runtime_checkable

import numpy as np

from seaspray_emis.arrays import Array
from seaspray_emis.inputs.stores.marks import Mark, file_mark

Index = tuple[slice | int, ...]


@dataclass(eq=False)
class Variable:
    """Nothing is decoded. It can be read only while its header is open."""

    name: str
    dims: tuple[str, ...]
    shape: tuple[int, ...]
    dtype: np.dtype
    attrs: Mapping[str, Any]  # by their names in lower case
    read: Callable[[Any], Any]
    chunks: tuple[int, ...] | None = None
    default_fill: float | None = None  # what the format leaves where nothing was written
    _texts: dict[tuple[str, ...], str] = field(default_factory=dict, init=False)
    _whole: Array | None = field(default=None, init=False)

    @property
    def is_numeric(self) -> bool:
        return self.dtype.kind in "iuf"

    def text(self, *names: str) -> str:
        """The first of these attributes that it has."""
        if (text := self._texts.get(names)) is None:
            text = self._texts[names] = _text(self.attrs, names)
        return text

    def numbers(self, name: str) -> Array:
        """An attribute's numbers, in their stored type; none if it is absent or not numeric."""
        values = np.atleast_1d(self.attrs.get(name, ()))
        if values.dtype.kind in "iuf":
            return values
        try:
            return np.array([float(word.rstrip("fd")) for v in values for word in str(v).split()])
        except ValueError:
            return np.empty(0)

    def values(self, index: Any = ...) -> Array:
        """Unpacked float64, NaN where missing. For coordinates, not for the fields."""
        if index is ... and self._whole is not None:
            return self._whole
        stored = np.asarray(self.read(index))
        with np.errstate(invalid="ignore"):
            values = stored.astype(float)
        fills = np.concatenate([self.numbers("_fillvalue"), self.numbers("missing_value")])
        values = np.where(np.isin(stored, fills[fills != 0]) | (abs(values) > 1e19), np.nan, values)
        values = values * self.numbers("scale_factor").prod() + self.numbers("add_offset").sum()
        if index is ...:
            self._whole = values
        return values

    def strings(self) -> list[str]:
        stored = np.asarray(self.read(...))
        if stored.dtype.kind == "S":
            rows = stored.reshape(-1, stored.shape[-1] if stored.ndim else 1)
            return [row.tobytes().decode("latin-1").strip("\0 ") for row in rows]
        return [str(item) for item in stored.ravel()]


@dataclass(eq=False)
class Header:
    store: "Store"
    variables: dict[str, Variable]
    attrs: Mapping[str, Any]
    groups: tuple[str, ...] = ()

    @property
    def path(self) -> str:
        return str(self.store)

    def text(self, *names: str) -> str:
        return _text(self.attrs, names)

    def get(self, name: str) -> Variable | None:
        """By its exact name, or else in any letter case."""
        if name in self.variables:
            return self.variables[name]
        alike = [v for v in self.variables.values() if v.name.lower() == name.lower()]
        return alike[0] if len(alike) == 1 else None

    def named_by(self, variable: Variable, attribute: str) -> list[Variable]:
        names = variable.text(attribute).replace(",", " ").split()
        return [self.variables[name] for name in names if name in self.variables]


class Reader(Protocol):
    """Serves any number of stores of one format, to any number of threads."""

    def read(self, store: Any, name: str, index: Index, chunk: tuple[int, ...] | None) -> Array:
        """Stored numbers. `chunk` is the chunks' shape, if they are worth handling one by one."""

    def close(self) -> None: ...


class Layers(Protocol):
    """The part of several maps that one chunk holds, not yet fully unpacked."""

    @property
    def dtype(self) -> np.dtype: ...

    def put(self, first: int, maps: Array, corner: tuple[int, ...]) -> None:
        """Unpack layers from `first` on into contiguous `maps`, at this row and column."""


@runtime_checkable
class LayerReader(Protocol):
    """A reader that can put off the last of its work until a map is wanted."""

    def layers(self, store: Any, name: str, index: Index, chunk: tuple[int, ...]) -> Layers | None:
        """`index` is one chunk's part of the variable: records, and last rows and columns."""


class Use(NamedTuple):
    """The records of one variable that an emission file is made from."""

    variable: str
    time: str | None  # the dimension
    positions: Array


class Store(ABC):
    """One file, or the like. It holds nothing open, so it can be compared, and sent to workers."""

    @abstractmethod
    def __str__(self) -> str:
        """Its path, for messages and for dates in names."""

    @abstractmethod
    def inspect(self, key: str) -> AbstractContextManager[Header]:
        """Errors name the config's `key`."""

    @abstractmethod
    def new_reader(self, key: str) -> Reader: ...

    @abstractmethod
    def mark(self, folder: Path, uses: Sequence[Use]) -> Mark:
        """What changes if those records do. `folder` is the config's."""

    @property
    def is_remote(self) -> bool:
        return False

    def foresee(self, use: Use, fixed: Mapping[str, int]) -> None:  # noqa: B027
        """These records will soon be read, at these positions along other dimensions."""

    def check_chunks(self, variable: Variable, time: str | None, cells: int, key: str) -> list[str]:
        """Warnings, or a refusal, if reading maps of so many cells costs out of all proportion."""
        return []

    @property
    def backend(self) -> "Store":
        """The store that a reader is given, where this one only stands for it."""
        return self

    @property
    def local_paths(self) -> list[Path]:
        """What must never be written over."""
        return []


@dataclass(frozen=True)
class OneFile(Store):
    path: Path

    def __str__(self) -> str:
        return str(self.path)

    def mark(self, folder: Path, uses: Sequence[Use]) -> Mark:
        if folder not in (marks := self.__dict__.setdefault("_marks", {})):
            marks[folder] = file_mark(self.path, folder)
        return marks[folder]

    @property
    def local_paths(self) -> list[Path]:
        return [self.path]


def lower_keys(attrs: Mapping[Any, Any]) -> dict[str, Any]:
    return {str(name).lower(): value for name, value in attrs.items()}


def _text(attrs: Mapping[str, Any], names: Iterable[str]) -> str:
    return next((str(attrs[name]).strip("\0 ") for name in names if name in attrs), "")
