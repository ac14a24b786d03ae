"""The package's imports point down, and its kernels live where the fingerprint looks."""

import ast
import re
from graphlib import CycleError, TopologicalSorter

import pytest

from helpers import ROOT
from nx_synclouvain.core.runtime.object_file import CORE

PACKAGE = ROOT / "nx_synclouvain"

# From the top down. Parts on one line may import each other, unless they are APART.
LAYERS = [
    "__init__",
    "plugins api analysis distributed subdivision",
    "run problem constraints score progress",
    "adapters options",
    "result graph null_model row_model labels stored",
    "core.count core.solve core.levels core.hierarchy core.search core.presets",
    "core.paper core.improve core.convert",
    "core.edges",
    "core.pieces core.partition core.objective core.limits",
    "core.runtime core.__init__",
]
APART = {"core.paper", "core.improve"}
DEPTH = {part: depth for depth, layer in enumerate(LAYERS) for part in layer.split()}
SOURCES = {
    ".".join(path.relative_to(PACKAGE).with_suffix("").parts): path.read_text("utf-8")
    for path in PACKAGE.rglob("*.py")
}


def imports_of(module, sources):
    """Late imports, and those for type checkers, count too."""
    for node in ast.walk(ast.parse(sources[module])):
        if isinstance(node, ast.ImportFrom):
            above = ["nx_synclouvain", *module.split(".")][: -node.level] if node.level else []
            paths = [[*above, *filter(None, [node.module]), alias.name] for alias in node.names]
        else:
            paths = [[alias.name] for alias in node.names] if isinstance(node, ast.Import) else []
        for top, *path in (".".join(path).split(".") for path in paths):
            if top == "nx_synclouvain":
                homes = (path, [*path, "__init__"], path[:-1], [*path[:-1], "__init__"])
                yield next(name for name in map(".".join, homes) if name in sources)


def part_of(module):
    return ".".join(module.split(".")[: 2 if module.startswith("core.") else 1])


def faults(sources):
    imports = {module: set(imports_of(module, sources)) for module in sources}
    found = [
        f"{a} imports {b}"
        for a in imports
        for b in imports[a]
        if DEPTH[part_of(b)] < DEPTH[part_of(a)] or {part_of(a), part_of(b)} == APART
    ]
    try:
        TopologicalSorter(imports).prepare()
    except CycleError as error:
        found.append(f"a circle: {error.args[1]}")
    return found


def test_imports_point_down_and_close_no_circle():
    assert faults(SOURCES) == []


@pytest.mark.parametrize(
    ("module", "line", "fault"),
    [
        ("core.objective", "from ..options import Options", "core.objective imports options"),
        ("core.objective", "import nx_synclouvain.api", "core.objective imports api"),
        ("stored", "def late(): from . import sync_louvain", "stored imports __init__"),
        ("core.paper.assign", "from ..improve import connect", "imports core.improve.connect"),
        ("core.edges.contract", "from .local import LocalGraph", "a circle"),
    ],
)
def test_a_wrong_import_is_found(module, line, fault):
    assert fault in "\n".join(faults({**SOURCES, module: f"{SOURCES[module]}\n{line}"}))


def test_no_two_modules_of_the_core_share_a_name():
    names = [name.rpartition(".")[2] for name in SOURCES if name.startswith("core.")]
    assert {name for name in names if names.count(name) > 1} == {"__init__"}


def test_the_fingerprint_covers_every_kernel():
    assert CORE.name == "core"
    users = {
        m for m in SOURCES if re.search(r"^@(kernel|inline|shared|subroutine)", SOURCES[m], re.M)
    }
    users |= {m for m in SOURCES if "njit" in SOURCES[m]}
    assert "core.paper.assign" in users
    assert [module for module in users if not module.startswith("core.")] == []
