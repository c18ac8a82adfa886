"""The extra sources, each computed only on the cells that have its surface."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import cache
from itertools import pairwise
from typing import NamedTuple, Protocol

import numpy as np

from seaspray_emis.arrays import Array, Fields
from seaspray_emis.physics.extra_sources.base import Surface
from seaspray_emis.physics.extra_sources.blowing_snow import BlowingSnow
from seaspray_emis.physics.extra_sources.leads import Leads
from seaspray_emis.physics.extra_sources.surf_zone import SurfZone
from seaspray_emis.physics.kernel.lookup import TILE
from seaspray_emis.physics.kernel.sums import Steps, Sums
from seaspray_emis.physics.recipe import Component, Recipe
from seaspray_emis.quantities import AIR


class Work(NamedTuple):
    """One batch, as `FluxModel.accumulate` has it."""

    fields: Fields
    prepared: Fields  # those that the terms read
    surface: Surface
    steps: Steps
    area: Array
    cells: Array
    scale: Array | None


class Terms(Protocol):
    """The tables of some components."""

    def sums(self, records: int, cells: int) -> Sums: ...

    def add_terms(
        self, fields: Fields, weight: Array, steps: Steps, area: Array, sums: Sums, cells: Array
    ) -> None: ...


def extra_kernels(
    recipe: Recipe,
    tabulated: Callable[[Iterable[Component]], Terms],
    snow_yields: Callable[[BlowingSnow, bool], Array],
) -> list["_Snow | _Spray"]:
    kernels: list[_Snow | _Spray] = []
    for extra in recipe.extra_sources:
        if isinstance(extra, BlowingSnow):
            yields = [snow_yields(extra, south) for south in (False, True)]
            kernels.append(_Snow(extra, recipe, yields))
        elif isinstance(extra, Leads):
            weakened = cache(extra.weakened)  # terms that share a law go on sharing it
            components = [
                replace(one, term=replace(one.term, wind=weakened(one.term.wind)))
                for one in recipe.components()
            ]
            kernels.append(_Spray(extra, tabulated(components)))
        elif isinstance(extra, SurfZone):
            source, term, salt = extra.spray(recipe.model)
            surf = Component(source, term, *source.sizes(salt), recipe.enrichment, salt)
            kernels.append(_Spray(extra, tabulated([surf])))
    return kernels


@dataclass(frozen=True)
class _Spray:
    """A source that is a sum of terms, as the open water's is."""

    source: Leads | SurfZone
    terms: Terms

    def add(self, work: Work, sums: Sums) -> None:
        if isinstance(self.source, SurfZone):
            assert work.surface.surf
            chosen, waters, weight = work.surface.surf
        else:
            assert work.surface.leads is not None
            chosen = waters = np.flatnonzero(work.surface.leads.any(axis=0))
            weight = work.surface.leads.take(chosen, axis=1)
        if not chosen.size:
            return
        weight = weight if work.scale is None else weight * work.scale[chosen]
        fields = {name: field.take(waters, axis=1) for name, field in work.prepared.items()}
        cells, place = np.unique(work.cells[chosen], return_inverse=True)
        own = self.terms.sums(len(sums.strengths), len(cells))
        self.terms.add_terms(fields, weight, work.steps, work.area[chosen], own, place)
        sums.excess += own.excess
        sums.add_patch((self.source.facts.name, ""), cells, own)


@dataclass(frozen=True)
class _Snow:
    source: BlowingSnow
    recipe: Recipe
    yields: list[Array]  # north, then south

    def add(self, work: Work, sums: Sums) -> None:
        ice, south = work.surface.ice, work.surface.south
        assert ice is not None
        if self.source.hemisphere:
            south = np.full(len(south), self.source.hemisphere == "south")
        icy, width = ice.max(axis=0) > 0, max(TILE // len(work.steps.share), 1)
        for side, yields in enumerate(self.yields):
            if not (chosen := np.flatnonzero(icy & (south == side))).size:
                continue
            parts = (chosen[i : i + width] for i in range(0, len(chosen), width))
            strengths = np.concatenate([self._strengths(work, part) for part in parts], axis=2)
            if work.scale is not None:
                strengths *= work.scale[chosen]
            cells, place = np.unique(work.cells[chosen], return_inverse=True)
            if not np.array_equal(cells, work.cells[chosen]):
                apart, strengths = strengths, np.zeros((*strengths.shape[:2], len(cells)))
                np.add.at(strengths.T, place, apart.T)
            shapes = np.zeros((strengths.shape[1], *sums.shapes.shape[1:]))
            shapes[:, :, : yields.shape[2]] = yields[: len(shapes)]
            own = Sums(sums.outputs, None, [], strengths, shapes, np.zeros_like(sums.excess))
            sums.add_patch((self.source.facts.name, str(side)), cells, own)

    def _strengths(self, work: Work, cells: Array) -> Array:
        """(record, kind of ice, cell): the mean of its area times the sublimation."""
        steps, weibull, surface = work.steps, self.recipe.weibull, work.surface
        shape = len(steps.share), len(cells)

        def picked(field: Array) -> Array:
            return np.broadcast_to(field.take(cells, axis=1), shape)

        assert surface.ice is not None
        air = {name: picked(field) for name, field in work.fields.items() if name in AIR}
        areas: tuple[Array, ...] = (picked(surface.ice),)
        blows = self.source.may_blow(air["wind"], air["air_temperature"], weibull)
        points, rate = np.flatnonzero(blows & (areas[0] > 0)), np.zeros(shape, np.float32)
        air = {name: field.ravel().take(points) for name, field in air.items()}
        rate.ravel()[points] = self.source.sublimation(air, weibull)
        if surface.multiyear_ice is not None:
            areas = self.source.areas(areas[0], picked(surface.multiyear_ice))
        weighted = np.stack([rate * area for area in areas], axis=1) * steps.share[:, None, None]
        if np.array_equal(steps.starts, np.arange(len(weighted) + 1)):
            return weighted
        return np.stack([weighted[a:b].sum(axis=0) for a, b in pairwise(steps.starts)])
