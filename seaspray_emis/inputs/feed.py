"""All of a run's inputs, ready to be read a batch of wind steps at a time."""

from collections.abc import Callable, Collection, Mapping
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from functools import reduce
from typing import NamedTuple

import numpy as np

from seaspray_emis.arrays import Array
from seaspray_emis.calendars import DAY
from seaspray_emis.config.sections import InputSpec
from seaspray_emis.errors import Problems, refusal
from seaspray_emis.inputs.coasts import ChangingCoasts, Coasts, constant_coasts, mask_coasts
from seaspray_emis.inputs.observations import misses_the_coast
from seaspray_emis.inputs.series import Series
from seaspray_emis.inputs.space.domain import Domain
from seaspray_emis.inputs.space.masks import Coast, as_ocean
from seaspray_emis.inputs.supply import Constant, FromFiles, Rows, Supply
from seaspray_emis.inputs.surfaces import Surfaces
from seaspray_emis.inputs.time.steps import WindSteps, records_for
from seaspray_emis.physics.extra_sources.base import Surface
from seaspray_emis.quantities import AIR, ICE, MASKS, SURF


class Batch(NamedTuple):
    """Arrays are (step, cell), or (1, cell) where they do not change."""

    rows: dict[str, Rows]
    ocean: Array  # the share of each cell
    open_water: Array
    emitting: Array  # the same, but zero where there is no wind
    inland: Array  # cells whose water a mask has where the built-in has no sea
    notes: tuple[str, ...]  # warnings that these very records gave rise to
    surface: Surface | None = None  # for the extra sources

    @property
    def fields(self) -> dict[str, Array]:
        return {name: rows.values for name, rows in self.rows.items()}


@dataclass(frozen=True)
class Inputs:
    """Values for numbered steps, whatever their times."""

    specs: Mapping[str, InputSpec]
    series: Mapping[str, Series]
    supplies: Mapping[str, Supply]
    coasts: Coasts
    surfaces: Surfaces | None

    @property
    def domain(self) -> Domain:
        return self.coasts.domain

    def records(self, name: str) -> Array | None:
        """(step, choice) for an input from files; None for a mask that never changes."""
        source = self.coasts if name in MASKS else self.supplies[name]
        return source.records if isinstance(source, FromFiles | ChangingCoasts) else None

    def batch(self, steps: Array, everywhere: bool = False) -> Batch:
        """Unless `everywhere` is set, gaps in cells without open water may hold any number."""
        coasts, rows = self.coasts.at(steps), {}
        water = ocean = self.domain.ocean[None]
        if isinstance(self.coasts, ChangingCoasts):
            water = ocean = np.stack([coast.fraction for coast in coasts])
            name = self.coasts.mask.series.name
            rows[name] = Rows(as_ocean(name, ocean), [np.empty(0, int)] * len(ocean))
        if "sea_ice" in self.supplies:
            rows["sea_ice"] = self.supplies["sea_ice"].rows(steps, coasts, None)
            ice, per_cell = rows["sea_ice"].values, self.specs["sea_ice"].relative_to == "cell"
            water = np.subtract(ocean if per_cell else 1, ice)
            if per_cell:
                np.maximum(water, 0, out=water)
            else:
                water = np.multiply(water, ocean, out=water if len(ocean) == 1 else None)
        for name in (*ICE, SURF):
            if name in self.supplies and name not in rows:
                rows[name] = self.supplies[name].rows(steps, coasts, None)
        surface = self.surfaces.at(rows, ocean, water) if self.surfaces else None
        for name, supply in self.supplies.items():
            if name not in rows:
                needed = where_needed(name, water, surface)
                rows[name] = supply.rows(steps, coasts, None if everywhere else needed)
                if isinstance(supply, FromFiles):
                    supply.check_missing(steps, rows[name], ocean, needed)
        notes = [note for one in rows.values() for note in one.notes]
        if self.surfaces and surface and surface.ice is not None:
            for name in filter(rows.__contains__, AIR):
                notes += self.surfaces.gap_notes(name, rows[name], surface.ice)
        if surface and surface.leads is not None:
            surface = surface._replace(leads=self._with_wind(surface.leads, rows["wind"]))
        inland = reduce(np.union1d, (coast.inland for coast in coasts))
        return Batch(
            rows={name: rows[name] for name in self.specs if name in rows},
            ocean=ocean,
            open_water=water,
            emitting=self._with_wind(water, rows["wind"]),
            inland=np.searchsorted(self.domain.cells, inland),
            notes=tuple(dict.fromkeys(notes)),
            surface=surface,
        )

    def read_ahead(self, step: int) -> None:
        """Unpack the chunks that this step shares with later ones."""
        for supply in self.supplies.values():
            if isinstance(supply, FromFiles):
                supply.series.read_ahead(int(supply.records[step].max()))

    def _with_wind(self, water: Array, wind: Rows) -> Array:
        if self.specs["wind"].fill is not None or not any(cells.size for cells in wind.filled):
            return water
        count = max(len(wind.filled), len(water))
        emitting = np.repeat(water, count // len(water), axis=0)
        for row, cells in enumerate(wind.filled * (count // len(wind.filled))):
            emitting[row, cells] = 0
        return emitting

    def close(self) -> None:
        for series in self.series.values():
            series.reader.close()


@dataclass(frozen=True)
class Feed(Inputs):
    steps: WindSteps


def where_needed(name: str, water: Array, surface: Surface | None) -> Array:
    """The share of each cell whose fluxes depend on this input."""
    if surface is None:
        return water
    if surface.leads is not None:
        water = np.maximum(water, surface.leads)
    if surface.ice is None or name not in AIR:
        return water
    return water + surface.ice if name == "wind" else surface.ice


def leading_series(specs: Mapping[str, InputSpec], series: Mapping[str, Series]) -> Series | None:
    """The input whose grid and times the run has: the wind, unless that is a constant."""
    if specs["wind"].path:
        return series.get("wind")
    timed = [one for name, one in series.items() if one.timeline and name not in MASKS]
    if not timed:
        cause = "with a constant wind, no input gives the run a grid and times"
        raise refusal(
            "inputs.wind", cause, "give a file, or use `seaspray-emis spectrum` for a point"
        )
    return timed[0]


def gather(
    specs: Mapping[str, InputSpec],
    series: Mapping[str, Series],
    coasts: Coasts,
    serving: Callable[[Series], Array],
    extras: Collection[str] = (),
    workers: int = 1,
) -> Inputs:
    """Raises with every problem that the headers and each input's first record reveal."""
    problems = Problems()
    surfaces = Surfaces.of(extras, specs, coasts.usual, coasts.domain) if extras else None
    coasts = replace(coasts, domain=surfaces.domain) if surfaces else coasts

    def prepare(name: str) -> Supply | None:
        with problems.gathering():
            if name not in series:
                return None if specs[name].path else Constant(name, specs[name], coasts.domain)
            records = np.zeros((1, 1), int)  # if the times do not fit, the rest is still checked
            with problems.gathering():
                records = serving(series[name])
            supply = FromFiles(series[name], records, coasts.domain)
            supply.rows(np.zeros(1, int), coasts.at(np.zeros(1, int)), None)
            return supply
        return None

    names = [name for name in specs if name not in MASKS]
    with ThreadPoolExecutor(workers) as pool:
        supplies = dict(zip(names, pool.map(prepare, names), strict=True))
    sound = {name: one for name, one in supplies.items() if one}
    inputs = Inputs(specs, series, sound, coasts, surfaces)
    if not problems and all(supplies.values()):
        with problems.gathering():
            inputs.batch(np.zeros(1, int))
    problems.sort()
    problems.raise_any()
    return inputs


def build_feed(
    specs: Mapping[str, InputSpec],
    series: Mapping[str, Series],
    lead: Series,
    steps: WindSteps,
    notes: list[str],
    workers: int,
    extras: Collection[str] = (),
) -> Feed:
    def serving(one: Series) -> Array:
        return steps.record[:, None] if one is lead else records_for(one, steps)

    # A mask whose files were refused is left out, so that the other inputs can still be checked.
    mask = next((n for n in MASKS if n in series or (n in specs and not specs[n].path)), None)
    with ThreadPoolExecutor(max(workers - 1, 1)) as pool:
        # Finding the coast holds the GIL, and inflating does not. Any fault is met again below.
        for one in series.values() if workers > 1 else ():
            pool.submit(lambda one: one.read_ahead(int(serving(one)[0].max())), one)
        if mask is None:
            coasts = Coasts.of(Coast.built_in(lead.grid))
        elif mask in series:
            coasts = mask_coasts(series[mask], lead.grid, serving, notes, is_a_map=True)
        else:
            coasts = constant_coasts(mask, specs[mask], lead.grid)
        pool.shutdown(wait=False, cancel_futures=True)
        inputs = gather(specs, series, coasts, serving, extras, workers)
    surf = "surf_zone" in extras
    if not coasts.domain.ocean.any() and not (surf and mask):  # that asks for the surf alone
        fate = "only surf_zone can emit" if surf else "every flux is zero"
        notes.append(
            f"There is no ocean on the wind's grid, so {fate}. For a lake, or a point "
            "on the coast, set `ocean_fraction: {value: 1}`."
        )
    supplies, coasts = inputs.supplies, inputs.coasts
    notes += inputs.surfaces.notes() if inputs.surfaces else []
    for supply in supplies.values():
        if isinstance(supply, FromFiles):
            first = np.zeros(1, int)
            notes += supply.rows(first, coasts.at(first), None).notes
            notes += _sampling_notes(supply, steps) if supply.series is not lead else []
            one = supply.series
            if one.spec.grid and one.name not in (*ICE, SURF) and misses_the_coast(one):
                notes.append(
                    f"{one.key}.grid: it has values over much of the land, and gaps over much of "
                    "the sea. Is it upside down, or shifted in longitude?"
                )
    return Feed(specs, series, supplies, coasts, inputs.surfaces, steps)


def _sampling_notes(supply: FromFiles, steps: WindSteps) -> list[str]:
    series, notes = supply.series, []
    if supply.records.shape[1] > 1:
        notes.append(f"{series.key} spans several years; its climatology is their mean by date.")
    step = np.median(steps.end - steps.start)
    if series.timeline and step > DAY and series.timeline.usual < step / 2:
        notes.append(
            f"{series.key} has shorter records than the wind. Each wind step takes the one at "
            "its midpoint, not their mean."
        )
    return notes
