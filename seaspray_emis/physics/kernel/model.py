"""The fast path: bin fluxes from fields, by table lookup."""

from collections.abc import Collection, Iterable
from dataclasses import replace
from functools import partial, reduce
from typing import Any

import numpy as np

from seaspray_emis.arrays import Array, Fields
from seaspray_emis.physics.extra_sources.base import Surface
from seaspray_emis.physics.extra_sources.blowing_snow import BlowingSnow
from seaspray_emis.physics.kernel.extras import Work, extra_kernels
from seaspray_emis.physics.kernel.integrals import BinIntegrals, SectionSums
from seaspray_emis.physics.kernel.lookup import TILE, Destination, Lookup, Tile, add_strengths
from seaspray_emis.physics.kernel.sums import Steps, Sums
from seaspray_emis.physics.kernel.tables import Table
from seaspray_emis.physics.kernel.tabulate import Tabulated, sharing_axes, tabulate, weighted_winds
from seaspray_emis.physics.recipe import Component, Recipe
from seaspray_emis.physics.scheme import Enrichment, Facts
from seaspray_emis.physics.species import CARBON, IONS, MATTER, NUMBER, SALT, Output

_DIRECT_POINTS = 1024


class FluxModel:
    def __init__(
        self,
        recipe: Recipe,
        available: Collection[str],
        components: Iterable[Component] | None = None,
    ) -> None:
        """`components` take the place of the sources' own."""
        self.recipe = recipe
        own = tuple(name for name in recipe.species if name not in recipe.extra_names)
        plain = replace(recipe, species=own, extra_sources=())
        tabulated = partial(type(self), plain, available)
        self._extras = extra_kernels(recipe, tabulated, self._snow_yields)
        self._read = tuple(plain.needs(available))
        self.inputs = tuple(recipe.needs(available))
        self._lay_out()
        tables = map(self._tabulated, recipe.components() if components is None else components)
        self.terms = sharing_axes([table for table in tables if table])
        # Where a table's rows are all the same, only the term's strength is summed.
        self._shaped = [term for term in self.terms if term.shape is not None]
        self._shapes = np.zeros((len(self._shaped), self.bins, self.quantities))
        for shapes, term in zip(self._shapes, self._shaped, strict=True):
            assert term.shape is not None
            shapes[term.table.first_bin :][: len(term.shape), : term.shape.shape[1]] = term.shape
        self._looks_up = len(self._shaped) < len(self.terms)

    def _lay_out(self) -> None:
        """What is summed. The models of `derived.py` differ in this and the next two methods."""
        recipe = self.recipe
        species = [name for name in recipe.masses if name not in recipe.extra_names]
        self.bins = len(recipe.edges) - 1
        self.quantities = 3 if recipe.enrichment else 2
        self.outputs = {NUMBER: Output(0, 1), SALT: Output(1, 1)}
        # Parts of the organic matter whose share varies from cell to cell need sums of their own.
        self.organic_parts = [name for name in species if name not in IONS]
        if isinstance(recipe.enrichment, Enrichment):
            self.outputs |= {
                MATTER: Output(2, 1),
                CARBON: Output(2, 1 / recipe.enrichment.om_to_oc),
            }
        elif recipe.enrichment:
            self.organic_parts.insert(0, CARBON)
            self.outputs |= {MATTER: Output(2, 1), CARBON: Output(3, 1)}
        for name in species:
            ion = IONS.get(name)
            self.outputs[name] = (
                Output(1, ion) if ion else Output(3 + self.organic_parts.index(name), 1)
            )
        self.outputs |= {n: Output(1, 1, n) for n in recipe.masses if n not in species}

    def _tabulated(self, component: Component) -> Tabulated | None:
        kind = SectionSums if component.term.sections else BinIntegrals
        integrals = kind(component, self.recipe.edges)
        return tabulate(component, integrals, self.inputs, self.recipe.weibull)

    def _snow_yields(self, snow: BlowingSnow, south: bool) -> Array:
        return snow.yields(south, self.recipe.edges, self.recipe.salt)

    def sums(self, records: int, cells: int) -> Sums:
        shape = (records, self.bins, self.quantities, cells)
        return Sums(
            outputs=self.outputs,
            main=np.zeros(shape) if self._looks_up else None,
            organic=[np.zeros((records, self.bins, 1, cells)) for _ in self.organic_parts],
            strengths=np.zeros((records, len(self._shaped), cells)),
            shapes=self._shapes,
            excess=np.zeros((self.bins, self.quantities)),
        )

    @property
    def sums_per_cell(self) -> int:
        by_bin = self.quantities * self._looks_up + len(self.organic_parts)
        return max(self.bins * by_bin + len(self._shaped), 1)

    def fluxes(self, fields: Fields) -> dict[str, Array]:
        """Open-water fluxes (bin, point) for 1-D fields."""
        count = max(np.size(field) for field in fields.values())
        rows: Fields = {name: np.broadcast_to(field, (1, count)) for name, field in fields.items()}
        sums, ones = self.sums(1, count), np.ones(count)
        rows = self.prepared(rows, ones)
        self.add_terms(rows, ones[None], Steps.summed(1), ones, sums, np.arange(count))
        return {name: sums.flux(name)[0] for name in self.outputs}

    def accumulate(
        self,
        fields: Fields,
        weight: Array,
        steps: Steps,
        area: Array,
        ocean_area: Array,
        sums: Sums,
        cells: Array | None = None,
        *,
        surface: Surface | None = None,
        scale: Array | None = None,
    ) -> None:
        """Add weight × open-water flux to `sums`, at `cells` (by default, each its own).

        The fields and the weight are (step, cell), or (1, cell) where they do not change. The
        extra sources need the `surface`. `scale` multiplies all fluxes of each cell.
        """
        cells = np.arange(len(area)) if cells is None else cells
        prepared = self.prepared(fields, ocean_area)
        if surface and surface.leads is not None:
            weight = np.maximum(weight - surface.leads, 0)
        weight = weight if scale is None else weight * scale
        self.add_terms(prepared, weight, steps, area, sums, cells)
        for extra in self._extras:
            assert surface, "the extra sources need a surface"
            extra.add(Work(fields, prepared, surface, steps, area, cells, scale), sums)

    def prepared(self, fields: Fields, ocean_area: Array) -> Fields:
        """The fields that the terms read, with those that the enrichment derives from them."""
        fields = {name: fields[name] for name in self._read}
        if not self.recipe.enrichment:
            return fields

        def ocean_mean(field: Array) -> Array:
            share = ocean_area / max(ocean_area.sum(), 1e-300)
            return np.einsum("tc,c->t", field, share)[:, None].astype(field.dtype)

        return dict(self.recipe.enrichment.prepare(fields, ocean_mean))

    def add_terms(
        self, fields: Fields, weight: Array, steps: Steps, area: Array, sums: Sums, cells: Array
    ) -> None:
        width = max(TILE // len(steps.share), 1)
        for start in range(0, len(area), width):
            part = slice(start, start + width)
            if not weight[:, part].any():  # all under ice
                continue
            target = Destination(sums, steps, cells[part], area[part])
            own = {name: field[:, part] for name, field in fields.items()}
            tile = Tile(own, (len(steps.share), len(target.cells)))
            for term in self.terms:
                self._add_term(term, tile, weight[:, part], target)

    def _add_term(self, term: Tabulated, tile: Tile, weight: Array, target: Destination) -> None:
        fields, law, factor = tile.fields, term.component.term.wind, term.component.term.factor
        if factor:
            weight = weight * _floored(tile.once(factor, lambda: factor(fields)))
        outside = _outside(term.component.source.facts, fields)
        if self.recipe.weibull is None:
            strength = tile.once(law, lambda: _floored(law.function(fields["wind"], fields)))
            weighted = tile.once((law, factor), lambda: weight * strength)
            self._add(term, term.table, tile, weighted, outside, target)
            return
        pending = np.broadcast_to(weight > 0, tile.shape)
        if averaged := term.averaged:
            covered = averaged.covers(fields)
            strength = tile.once(law, lambda: averaged.expected_strength(fields["wind"]))
            self._add(term, averaged.table, tile, weight * strength * covered, outside, target)
            pending = pending & ~covered
        if pending.any():
            self._average_directly(term, tile, np.nonzero(pending), weight, outside, target)

    def _average_directly(
        self,
        term: Tabulated,
        tile: Tile,
        points: tuple[Array, ...],
        weight: Array,
        outside: Array,
        target: Destination,
    ) -> None:
        """The Weibull mean by quadrature, whose nodes take the place of time steps."""
        assert self.recipe.weibull
        for start in range(0, len(points[0]), _DIRECT_POINTS):
            step, cell = (index[start : start + _DIRECT_POINTS] for index in points)
            given = (weight, outside, *tile.fields.values())
            scale, strayed, *values = (np.broadcast_to(a, tile.shape)[step, cell] for a in given)
            fields = dict(zip(tile.fields, values, strict=True))
            speeds, strength = weighted_winds(term.component, self.recipe.weibull, fields)
            nodes = Tile({**fields, "wind": speeds}, speeds.shape)
            record = np.searchsorted(target.steps.starts, step, side="right") - 1
            area = target.area[cell] * target.steps.seconds[record]
            into = Destination(
                target.sums, Steps.summed(len(speeds)), target.cells[cell], area, record
            )
            strength = np.maximum(strength, 0) * scale * target.steps.share[step]
            self._add(term, term.table, nodes, strength, strayed, into)

    def _add(
        self,
        term: Tabulated,
        table: Table,
        tile: Tile,
        weight: Array,
        outside: Array,
        target: Destination,
    ) -> None:
        if term.shape is None:
            self._look_up(table, tile, weight, outside, target)
            return
        index = next(i for i, one in enumerate(self._shaped) if one is term)
        add_strengths(index, tile.full(weight, np.float32), outside, target)

    def _look_up(
        self, table: Table, tile: Tile, weight: Array, outside: Array, target: Destination
    ) -> None:
        values = [self._axis_values(axis.name, tile) for axis in table.axes]
        lookup, sums = Lookup(table, values, tile, weight, outside, target), target.sums
        assert sums.main is not None
        lookup.add(table.rows, None, sums.main, sums.excess)
        if self.organic_parts and table.organic_rows.columns:
            shares = tile.once("shares", lambda: self._organic_shares(tile.fields))
            for name, organic in zip(self.organic_parts, sums.organic, strict=True):
                lookup.add(table.organic_rows, shares[name], organic, np.zeros(self.bins))

    def _axis_values(self, name: str, tile: Tile) -> Array:
        if name != "driver":
            return tile.fields[name]
        if enrichment := self.recipe.enrichment:
            return tile.once("driver", lambda: enrichment.driver(tile.fields))
        return np.zeros((1, 1))

    def _organic_shares(self, fields: Fields) -> dict[str, Any]:
        assert self.recipe.enrichment
        shares: dict[str, Any] = {CARBON: self.recipe.enrichment.carbon_share(fields)}
        if self.organic_parts != [CARBON]:
            shares |= self.recipe.enrichment.species_shares(fields)
        return shares


def _floored(values: Array | float) -> Array:
    """numpy's `maximum` with a number takes twice as long."""
    return np.clip(values, 0, np.inf)


def _outside(facts: Facts, fields: Fields) -> Array:
    beyond = [
        (fields[name] < fitted[0]) | (fields[name] > fitted[1])
        for name, fitted in (("wind", facts.wind_range), ("sst", facts.sst_range))
        if fitted and name in fields
    ]
    return reduce(np.logical_or, beyond) if beyond else np.zeros((1, 1), bool)
