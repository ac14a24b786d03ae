"""The rules of the layout that import-linter cannot check."""

import ast
import re
from collections import Counter
from pathlib import Path

import nx_synclouvain
from helpers import run_code
from nx_synclouvain.objectives.named import OBJECTIVES

PACKAGE = Path(nx_synclouvain.__file__).parent
SOURCES = {path.relative_to(PACKAGE): path.read_text("utf-8") for path in PACKAGE.rglob("*.py")}
NODES = [(path, node) for path, text in SOURCES.items() for node in ast.walk(ast.parse(text))]


def folders_that_match(pattern):
    return {path.parts[0] for path, text in SOURCES.items() if re.search(pattern, text, re.M)}


def test_no_two_files_share_a_name():
    names = Counter(path.name for path in SOURCES)
    # Stored pickles name both of the results' modules.
    assert {name for name, count in names.items() if count > 1} == {"__init__.py", "result.py"}


def test_the_build_can_import_every_kernel_with_numpy_alone():
    code = """
        import sys
        from nx_synclouvain.runtime.native.registry import marked_functions
        print(*{function.__module__.split(".")[1] for function in marked_functions()})
        assert not {"scipy", "networkx", "narwhals", "tqdm"} & set(sys.modules)
    """
    with_kernels = folders_that_match(r"^@(kernel|step|inline|shared|subroutine)")
    assert set(run_code(code).stdout.split()) == with_kernels


def test_only_the_plots_import_matplotlib():
    assert folders_that_match(r"(from|import) matplotlib") == {"plots"}


def test_no_code_tests_the_name_of_an_objective():
    def names_one(node):
        return any(getattr(part, "value", None) in list(OBJECTIVES) for part in ast.walk(node))

    tests = [(path, n) for path, n in NODES if isinstance(n, ast.Compare) and names_one(n)]
    # NetworkX has arguments and functions of its own that are called alike.
    assert {path.as_posix() for path, _ in tests} == {"plugins/networkx.py"}


def test_each_wrapper_is_opened_in_one_module():
    for private, home in (("_converted", "graph.py"), ("_solution", "result.py")):
        readers = {path.as_posix() for path, node in NODES if getattr(node, "attr", "") == private}
        assert readers == {home}


def test_no_shared_name_means_two_things():
    names = Counter(
        node.name
        for path, text in SOURCES.items()
        if path.name != "intrinsics.py"  # Each of those emits the code of its namesake.
        for node in ast.parse(text).body
        if isinstance(node, ast.FunctionDef | ast.ClassDef) and not node.name.startswith("_")
    )
    assert {name for name, count in names.items() if count > 1} == {"sync_louvain"}


def test_an_assignment_has_one_job():
    def is_packed(node):
        target, *others = node.targets
        if not (isinstance(target, ast.Tuple) and isinstance(node.value, ast.Tuple)):
            return bool(others)
        is_swap = [*map(ast.unparse, target.elts)] == [*map(ast.unparse, node.value.elts[::-1])]
        return not is_swap

    packed = [(path, n.lineno) for path, n in NODES if isinstance(n, ast.Assign) and is_packed(n)]
    assert not packed
