"""What each file's header says of the inputs that it may hold."""

from collections import defaultdict
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import NamedTuple

from seaspray_emis.config.sections import InputSpec
from seaspray_emis.errors import InputError, Problems
from seaspray_emis.inputs.meaning import variables
from seaspray_emis.inputs.meaning.decoding import Decoder
from seaspray_emis.inputs.meaning.dimensions import pick_slices
from seaspray_emis.inputs.space.coordinates import GridFinder, Placement
from seaspray_emis.inputs.stored import Field
from seaspray_emis.inputs.stores.base import Header, Store
from seaspray_emis.inputs.time.reading import read_stamps
from seaspray_emis.inputs.time.stamps import Stamps

_MOST_PROBLEMS = 5  # for one input; a thousand files tend to share one fault


class Found(NamedTuple):
    layout: Field
    placement: Placement
    stamps: Stamps
    rank: int


@dataclass
class Findings:
    name: str
    spec: InputSpec
    paths: list[Store]
    parts: dict[str, list[Found]] = field(default_factory=lambda: defaultdict(list))
    present: dict[str, str] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    problems: Problems = field(default_factory=Problems)

    @property
    def key(self) -> str:
        return f"inputs.{self.name}"


class Headers:
    """Opens a file at most once, for all the inputs whose paths match it."""

    def __init__(
        self, specs: Mapping[str, InputSpec], stores: Mapping[str, list[Store]], folder: Path
    ) -> None:
        self._specs, self._stores, self._grids = specs, stores, GridFinder(folder)
        self._matched = {name: set(own) for name, own in stores.items()}
        self._seen: dict[Store, dict[str, Findings]] = {}

    def of(self, name: str, store: Store) -> Findings:
        if store not in self._seen:
            sharing = [n for n, own in self._matched.items() if store in own]
            self._seen[store] = {n: Findings(n, self._specs[n], [store]) for n in sharing}
            for one in self._seen[store].values():  # one file's variables will do for a message
                one.present = next(iter(self._seen.values())).get(one.name, one).present
            _scan_file(store, list(self._seen[store].values()), self._grids)
        return self._seen[store][name]

    def together(self, name: str, wanted: Collection[Store]) -> Findings:
        """In the order of the input's paths. Raises with the files' faults."""
        found = Findings(name, self._specs[name], [s for s in self._stores[name] if s in wanted])
        for store in found.paths:
            one = self.of(name, store)
            for part, files in one.parts.items():
                found.parts[part] += files
            if not found.present or not one.parts:
                found.present |= one.present
            found.notes += one.notes
            found.problems += one.problems
            if len(found.problems) >= _MOST_PROBLEMS:
                break
        found.problems.raise_any()
        return found


def _scan_file(path: Store, sharing: list[Findings], grids: GridFinder) -> None:
    try:
        with path.inspect(sharing[0].key) as file:
            for found in sharing:
                with found.problems.gathering():
                    _examine(file, found, grids)
    except InputError as error:
        for found in sharing:
            found.problems.extend(error.problems)


def _examine(file: Header, found: Findings, grids: GridFinder) -> None:
    name, spec = found.name, found.spec
    matches = variables.find_parts(file, name, spec)
    if not found.present or not matches:
        found.present = variables.inventory(file, name, spec)
    if "0" in matches and name == "wind" and not spec.variable:
        matches = {"0": matches["0"]}  # a mean speed is the better measure, where there are both
    for part, (variable, rank) in matches.items():
        problems = Problems()
        with problems.gathering():
            decoder = Decoder.of(file, variable, variables.quantity_of(name, part), spec, name)
        with problems.gathering():
            placement = grids.place(file, variable, spec.grid, found.key)
            runs = read_stamps(file, variable, placement.dims, spec, found.key)
            taken = [runs[0].dim, *runs[0].fixed, *placement.dims]
            slices = pick_slices(file, variable, taken, spec, name, found.notes)
        problems.raise_any()
        found.notes += placement.notes
        found.notes += file.store.check_chunks(
            variable, runs[0].dim, placement.grid.size, found.key
        )
        if name == "wind":
            variables.check_height(file, variable, rank, spec, found.notes)
        layout = Field(
            store=file.store,
            name=variable.name,
            dims=variable.dims,
            shape=variable.shape,
            chunks=variable.chunks,
            time=runs[0].dim,
            space=placement.dims,
            slices=slices,
            order=placement.order,
            decoder=decoder,
        )
        for stamps in runs:
            own = tuple({**one, **stamps.fixed} for one in slices)
            found.parts[part].append(Found(replace(layout, slices=own), placement, stamps, rank))
