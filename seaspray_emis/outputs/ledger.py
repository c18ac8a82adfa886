"""The account that each emission file keeps of itself: its origin, its totals and its gaps.

It is a JSON attribute, so that resuming and `totals` work alike for every format, and read no
fluxes. A change to its meaning needs a new FORMAT_VERSION, and a migration in `Ledger.read`.
"""

import hashlib
import json
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, field, fields, replace
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np
import yaml

from seaspray_emis import __version__
from seaspray_emis.arrays import Array
from seaspray_emis.calendars import Calendar
from seaspray_emis.config.load import Config
from seaspray_emis.errors import refusal
from seaspray_emis.inputs.stores.netcdf import NetcdfStore
from seaspray_emis.inputs.stores.netcdf_library import Damaged
from seaspray_emis.outputs.origin import Difference, Origin
from seaspray_emis.outputs.suspects import Suspect, suspect_warnings
from seaspray_emis.physics.species import MAIN, SALT

FORMAT_VERSION = 2
VERSION_ATTRIBUTE, ATTRIBUTE = "seaspray_format_version", "seaspray_ledger"
_MOST_UNASKED = 200  # regions × bins


@dataclass
class Tally:
    """Sums over some time. Amounts are particles and kg; open water is in m² s."""

    amounts: dict[int, Array] = field(default_factory=dict)  # year -> (region, bin, species)
    seconds: dict[int, float] = field(default_factory=dict)
    open_water: float = 0.0
    windless: float = 0.0  # the open water that emitted nothing for lack of wind data
    filled: dict[str, float] = field(default_factory=dict)  # by input, as open water not inland
    # Number and salt from wind or SST outside the fitted range, and from all.
    outside: Array = field(default_factory=lambda: np.zeros((2, 2)))
    inland_water: float = 0.0  # the part of the open water that may be lakes
    windless_inland: float = 0.0
    suspects: dict[str, Suspect] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)  # warnings that arose while computing
    # As `amounts` and `seconds`, by months since year 0. A file may lack them.
    months: dict[int, Array] = field(default_factory=dict)
    month_seconds: dict[int, float] = field(default_factory=dict)
    extras: dict[str, Array] = field(default_factory=dict)  # their part of all: (bin, species)

    @property
    def salt(self) -> float:
        return float(sum(year[0, :, MAIN.index(SALT)].sum() for year in self.amounts.values()))

    @property
    def from_open_water(self) -> Array:
        """(bin, species), over all years."""
        everything = sum(by_region[0] for by_region in self.amounts.values())
        return np.maximum(everything - sum(self.extras.values()), 0)

    @property
    def emitting_water(self) -> float:
        return self.open_water - self.windless

    def add(self, other: "Tally") -> None:
        for name in ("amounts", "seconds", "filled", "months", "month_seconds", "extras"):
            mine = getattr(self, name)
            for key, value in getattr(other, name).items():
                mine[key] = mine.get(key, 0) + value
        self.open_water += other.open_water
        self.windless += other.windless
        self.inland_water += other.inland_water
        self.windless_inland += other.windless_inland
        self.outside = self.outside + other.outside
        for kind, one in other.suspects.items():
            self.suspects[kind] = self.suspects[kind].plus(one) if kind in self.suspects else one
        self.notes = sorted({*self.notes, *other.notes})

    def warnings(self, inputs: Collection[str]) -> list[str]:
        return [*self.notes, *suspect_warnings(self.suspects, self.salt, inputs)]

    @classmethod
    def sum(cls, tallies: Iterable["Tally"]) -> "Tally":
        total = cls()
        for tally in tallies:
            total.add(tally)
        return total


@dataclass(frozen=True)
class Ledger:
    settings: str  # a digest of the config keys that shape the file
    calendar: str
    span: Sequence[int]  # of this file, in the calendar's seconds
    run_span: Sequence[int]
    globe_share: float | None  # None where cells have no area
    notes: Sequence[str]
    origin: Origin
    release: str
    tally: Tally = field(default_factory=Tally)
    reach: Sequence[int] = ()  # the span, with any skipped holes in the wind before and after it
    skipped: Sequence[Sequence[int]] = ()  # each record that has holes within it, and their seconds

    def difference(self, found: "Ledger", folder: Path) -> Difference | None:
        """How a finished file differs from the one that this ledger plans."""
        if self.settings != found.settings:
            return Difference("was made with another config")
        if (self.calendar, list(self.span)) != (found.calendar, list(found.span)):
            return Difference("covers another period")
        by_files = self.origin.difference(found.origin, folder)
        retimed = self.release == found.release and self.origin.timing != found.origin.timing
        if retimed and not (by_files and by_files.is_certain):
            return Difference("was made from other inputs: their records served other times")
        return by_files

    def dumps(self) -> str:
        def plain(value: Any) -> Any:
            if isinstance(value, np.ndarray | np.generic):
                return value.tolist()
            items = {item.name: getattr(value, item.name) for item in fields(value)}
            return {name: item for name, item in items.items() if name != "extras" or item}

        return json.dumps(self, default=plain, separators=(",", ":"))

    @classmethod
    def read(cls, path: Path) -> "Ledger | None":
        """None for a file that is not one of ours, or is damaged."""
        try:
            with NetcdfStore(path).inspect("output.path") as file:
                version, text = int(file.text(VERSION_ATTRIBUTE)), file.text(ATTRIBUTE)
                release, keys = file.text("seaspray_version"), file.text("seaspray_config")
            if not (newer := version > FORMAT_VERSION):
                stored = json.loads(text)
                if version == 1:
                    origin = Origin.of_version_1(stored.pop("input_files"), _parsed(keys))
                    stored |= {"origin": origin, "release": release}
                else:
                    stored["origin"] = Origin.loads(stored["origin"])
                ledger = cls._restored(stored)
        except (Damaged, ValueError, TypeError, KeyError, yaml.YAMLError):
            return None
        if newer:
            cause = f"{path} has format version {version}, from a later release"
            raise refusal("output.path", cause, "upgrade seaspray-emis")
        return ledger

    @classmethod
    def _restored(cls, stored: dict[str, Any]) -> "Ledger":
        tally = Tally(**stored.pop("tally"))
        ledger = cls(**stored)
        tally.amounts = {int(year): np.array(rows) for year, rows in tally.amounts.items()}
        tally.seconds = {int(year): seconds for year, seconds in tally.seconds.items()}
        tally.months = {int(month): np.array(rows) for month, rows in tally.months.items()}
        tally.month_seconds = {int(month): length for month, length in tally.month_seconds.items()}
        first, last = Calendar(ledger.calendar).month_of(np.array(ledger.span) - [0, 1]).tolist()
        if first == last and not tally.months:
            tally.months = {first: tally.amounts[first // 12]}
            tally.month_seconds = {first: tally.seconds[first // 12]}
        tally.extras = {name: np.array(rows) for name, rows in tally.extras.items()}
        tally.suspects = {kind: Suspect(*one) for kind, one in tally.suspects.items()}
        return replace(ledger, tally=replace(tally, outside=np.array(tally.outside)))


def keeps_months(config: Config) -> bool:
    """Also unasked where they are few, so that `totals` can give them later."""
    rows = (1 + len(config.regions)) * (len(config.recipe.edges) - 1)
    return bool(config.output.monthly_totals) or rows <= _MOST_UNASKED


def settings_digest(config: Config) -> str:
    """Options at their defaults are left out, so that adding one later changes no digest."""
    keys = config.resolved(defaults=False)
    del keys["period"]
    keys["plugins"] = [plugin.digest for plugin in config.plugins]
    keys["regions"] = list(keys["regions"].items())
    for name in ("path", "totals", "monthly_totals", "gchp"):
        keys["output"].pop(name, None)
    for spec in keys["inputs"].values():
        spec.pop("path", None)
    return hashlib.sha256(json.dumps(keys, sort_keys=True).encode()).hexdigest()[:16]


@lru_cache(4)  # a run's files all have the same
def _parsed(keys: str) -> Any:
    return yaml.safe_load(keys)


def release_notes(ledgers: Iterable[Ledger]) -> list[str]:
    if not (others := sorted({ledger.release for ledger in ledgers} - {__version__})):
        return []
    return [
        f"Finished files from seaspray-emis {' and '.join(others)} are kept and counted, although "
        f"this is {__version__}, whose results may differ. `run --overwrite` computes them anew."
    ]
