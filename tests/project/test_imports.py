"""Imports run downwards only, and only the stores know a file format."""

import ast

from files import ROOT

PACKAGE = ROOT / "seaspray_emis"
# From the bottom up. A module may import from its own entry and from the layers before it.
LAYERS = [
    ["arrays", "errors", "cache", "options", "quantities", "machine_code"],
    ["calendars", "stretches", "stretches_loop"],
    ["grids", "physics"],
    ["physics.kernel"],
    ["config", "relations", "schemes"],
    ["inputs.stores"],
    ["inputs.meaning"],
    ["inputs.time", "inputs.space"],
    ["inputs"],
    ["outputs"],
    ["pipeline"],
    ["report"],
    ["cli"],
    ["__main__"],
]
HEIGHT = {name: height for height, layer in enumerate(LAYERS) for name in layer}


def module_name(path):
    return ".".join(path.relative_to(PACKAGE).with_suffix("").parts).removesuffix(".__init__")


MODULES = {
    module_name(path): path
    for path in PACKAGE.rglob("*.py")
    if path.parent != PACKAGE or path.stem != "__init__"
}


def imported(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.ImportFrom):
            yield from (f"{node.module}.{alias.name}" for alias in node.names)
        elif isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)


def longest(name, among):
    return max((one for one in among if f"{name}.".startswith(f"{one}.")), key=len, default=None)


def own_imports(path):
    own = (
        name.removeprefix("seaspray_emis.")
        for name in imported(path)
        if name.startswith("seaspray_emis.")
    )
    return set(filter(None, (longest(name, MODULES) for name in own)))


def test_imports_run_downwards():
    upwards = [
        (name, other)
        for name, path in MODULES.items()
        for other in own_imports(path)
        if (ours := longest(name, HEIGHT)) != (theirs := longest(other, HEIGHT))
        and HEIGHT[theirs] >= HEIGHT[ours]
    ]
    assert upwards == []


def test_no_modules_import_each_other():
    waiting = {name: own_imports(path) - {name} for name, path in MODULES.items()}
    while free := {name for name, needs in waiting.items() if not needs & waiting.keys()}:
        waiting = {name: needs for name, needs in waiting.items() if name not in free}
    assert list(waiting) == []


def test_only_stores_and_writers_know_a_file_format():
    libraries = {"netCDF4", "h5py", "eccodes", "zarr", "zipfile", "fsspec"}
    users = {
        longest(name, HEIGHT)
        for name, path in MODULES.items()
        if libraries & {one.partition(".")[0] for one in imported(path)}
    }
    assert users == {"inputs.stores", "outputs"}
