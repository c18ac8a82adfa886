"""Put the records that an input's headers tell of in order."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from seaspray_emis.arrays import Array
from seaspray_emis.errors import listing, refusal
from seaspray_emis.grids.grid import Grid
from seaspray_emis.grids.mesh import Mesh
from seaspray_emis.grids.rectilinear import Order
from seaspray_emis.inputs.headers import Findings, Found
from seaspray_emis.inputs.meaning import variables
from seaspray_emis.inputs.series import Part, Series, check_percent
from seaspray_emis.inputs.stored import Field
from seaspray_emis.inputs.stores.maps import MapReader
from seaspray_emis.inputs.time.joining import join
from seaspray_emis.inputs.time.timeline import Timeline
from seaspray_emis.quantities import MASKS


def assemble(found: Findings, reader: MapReader) -> Series:
    parts = _chosen_parts(found)
    first = next(iter(parts.values()))[0]
    grid = first.placement.grid
    series = Series(found.name, found.spec, grid, None, {}, reader, found.notes)
    orders = {id(first.placement): first.placement.order}
    try:
        for name, files in parts.items():
            for file in files:
                if id(file.placement) not in orders:
                    orders[id(file.placement)] = _order_on(grid, file, first, found.key)
            layouts = [replace(f.layout, order=orders[id(f.placement)]) for f in files]
            timeline, places = _timeline(files, found)
            if series.parts:
                _check_same_times(series, timeline, layouts[0])
            series.timeline = timeline
            series.parts[name] = _part(series, layouts, places)
        check_percent(series)
    finally:
        reader.close()
    series.notes[:] = dict.fromkeys(series.notes)
    return series


def _chosen_parts(found: Findings) -> dict[str, list[Found]]:
    spec, parts = found.spec, found.parts
    wanted = [str(i) for i in range(len(spec.variable) or 1)]
    if spec.u or (found.name == "wind" and parts and "0" not in parts):
        wanted = ["u", "v"]
    for part in wanted:
        if part not in parts:
            where = str(found.paths[0]) + (" or the other files" if len(found.paths) > 1 else "")
            raise variables.not_found(found.name, spec, part, where, found.present)
    chosen = {
        part: [f for f in parts[part] if f.rank < variables.STAND_IN] or parts[part]
        for part in wanted
    }
    if (sample := chosen[wanted[0]][0]).rank == variables.STAND_IN:
        found.notes.append(
            f"{found.key}: '{sample.layout.name}' was taken, for want of a clearer name. "
            "Name the variable in the config if that is right."
        )
    used = {f.layout.store for files in chosen.values() for f in files}
    if wanted == ["0"] and (vectors := _other_times(parts.get("u", []), chosen["0"])):
        stores = dict.fromkeys(f.layout.store for f in vectors)
        found.notes.append(
            f"{found.key}: the times of {listing([Path(str(s)).name for s in stores], 3)} are left "
            f"out: they have u and v, and other files a speed ({sample.layout}). One input takes "
            "one kind, so run each kind by itself, or name `u` and `v` if all files have them."
        )
        used |= {f.layout.store for part in "uv" for f in parts.get(part, [])}
    files = {path for store in used for path in store.local_paths}  # a zip counts as one file
    spare = (s for s in found.paths if s not in used and files.isdisjoint(s.local_paths))
    if unused := [Path(str(store)).name for store in spare]:
        found.notes.append(
            f"{found.key}: skipped, as they lack its variable: {listing(unused, 3)}."
        )
    return chosen


def _other_times(files: list[Found], chosen: list[Found]) -> list[Found]:
    """Those of `files` that lie, by their middle record, beyond every chosen file's times."""
    spans = [(t.min(), t.max()) for f in chosen if (t := f.stamps.times) is not None]
    middles = [(f, np.median(t)) for f in files if (t := f.stamps.times) is not None]
    return [f for f, t in middles if spans and not any(a <= t <= b for a, b in spans)]


def _order_on(grid: Grid, file: Found, first: Found, key: str) -> Order | None:
    own = file.placement
    if isinstance(grid, Mesh):
        if grid.same_as(own.grid):
            return None
    elif own.order and own.grid.size == grid.size and (order := grid.within(own.grid)):
        return order.then(own.order)
    raise refusal(
        key,
        f"the grid changes or moves: {file.layout} has {own.grid}, but {first.layout} has {grid}",
        "narrow `path` to files on one grid; merge hemispheres or tiles into one file first; "
        "for staggered u and v, use a wind speed such as sfcWind",
    )


def _timeline(files: list[Found], found: Findings) -> tuple[Timeline | None, Array]:
    undated = [file for file in files if file.stamps.times is None]
    single = len(files) == 1 and files[0].layout.length(files[0].layout.time) == 1
    if single and found.name != "wind" and (undated or found.name in MASKS):
        return None, np.zeros(1, int)
    if undated:
        raise refusal(
            f"{found.key}.time_from_name",
            f"{undated[0].layout} has no time",
            'give the date\'s pattern in the file names, such as `time_from_name: "-%Y%m-"`',
        )
    return join(
        [file.stamps for file in files], found.spec, found.key, found.name == "wind", found.notes
    )


def _check_same_times(series: Series, timeline: Timeline | None, layout: Field) -> None:
    ours, theirs = (t.start if t else np.empty(0, int) for t in (series.timeline, timeline))
    if (odd := np.setxor1d(ours, theirs, assume_unique=True)).size:
        calendar = (timeline or series.timeline).calendar  # type: ignore[union-attr]
        names = [series.layouts(0)[0].name, layout.name]
        has, lacks = names if odd[0] in ours else names[::-1]
        cause = f"'{has}' has a record at {calendar.text(odd[0])}, but '{lacks}' has none"
        raise refusal(series.key, f"{cause} (see {layout.store})", "add the missing file to `path`")


def _part(series: Series, layouts: list[Field], places: Array) -> Part:
    """Keep the first copy of each time, after checking that the others agree with it."""
    counts = [layout.length(layout.time) for layout in layouts]
    file = np.repeat(np.arange(len(layouts)), counts)
    position = np.concatenate([np.arange(count) for count in counts])
    stored = np.flatnonzero(places >= 0)
    first = stored[np.unique(places[stored], return_index=True)[1]]
    for copy in np.setdiff1d(stored, first, assume_unique=True):
        pair = [(layouts[file[i]], int(position[i])) for i in (first[places[copy]], copy)]
        a, b = (series.stored(layout, at, 1, None) for layout, at in pair)
        # Files packed with different scales agree only to within those.
        packing = sum(
            abs(one.decoder.to_physical[0]) for one, _ in pair if one.decoder.packing[0] != 1
        )
        slack = packing + 1e-5 * np.nanmax(np.abs(a), initial=0)
        if not np.allclose(a, b, rtol=0, atol=slack, equal_nan=True):
            assert series.timeline
            when = series.timeline.calendar.text(series.timeline.start[places[copy]])
            raise refusal(
                series.key,
                f"the time {when} is found twice, with different values: "
                f"{pair[0][0]} and {pair[1][0]}",
                "narrow `path` so that it matches only one of the two",
            )
    return Part(layouts, file[first], position[first])
