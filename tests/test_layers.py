"""The shape of the package: imports go down the layers, and never in a circle."""

import inspect
from pathlib import Path

import networkx as nx
import pytest

import setpack
from setpack.support.fingerprints import imports_in

PACKAGE = Path(setpack.__file__).parent
MODULES = {".".join(path.relative_to(PACKAGE.parent).with_suffix("").parts): path for path in PACKAGE.rglob("*.py")}
LAYERS = [
    {"__main__", "batch_job"},
    {"cli"},
    {"__init__"},
    {"api"},
    {"report", "award"},
    {"experiment", "payments"},
    {"reoptimise"},
    {"methods"},
    {"engine"},
    {"formats", "graph"},
    {"examples", "jit"},
    {"auction"},
    {"model"},
    {"support"},
    {"errors"},
]
DEPTH = {name: depth for depth, layer in enumerate(LAYERS) for name in layer}


def test_imports_go_down_the_layers():
    upward = []
    for path in PACKAGE.rglob("*.py"):
        place = path.relative_to(PACKAGE).with_suffix("").parts[0]
        for module in imports_in(path.read_bytes()):
            root, target, *_ = [*module.split("."), "__init__"]
            if root == "setpack" and target != place and DEPTH[target] <= DEPTH[place]:
                upward.append(f"{path.relative_to(PACKAGE)} imports {module}")
    assert upward == []


def test_no_module_imports_itself_by_way_of_others():
    imports = {name: set(imports_in(path.read_bytes())) & MODULES.keys() for name, path in MODULES.items()}
    assert sum(map(len, imports.values())) > len(MODULES)
    assert list(nx.simple_cycles(nx.DiGraph(imports))) == []


def test_no_folder_imports_itself_by_way_of_others():
    def folder_of(module):
        return tuple(module.split(".")[1:3])

    imports = nx.DiGraph(
        (folder_of(name), folder_of(module))
        for name, path in MODULES.items()
        for module in set(imports_in(path.read_bytes())) & MODULES.keys()
        if folder_of(name) != folder_of(module)
    )
    assert len(imports) > 100 and list(nx.simple_cycles(imports)) == []


PUBLIC = [getattr(setpack, name) for name in setpack.__all__]


@pytest.mark.parametrize("public", [*filter(inspect.isfunction, PUBLIC), setpack.Instance, setpack.Rules])
def test_every_public_argument_is_documented(public):
    documented = {line.strip().lstrip("*").partition(":")[0] for line in inspect.getdoc(public).splitlines()}
    assert set(inspect.signature(public).parameters) <= documented
