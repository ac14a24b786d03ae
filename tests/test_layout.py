"""Kernels live where the compiler looks. import-linter checks that the imports point down."""

import re

from helpers import ROOT
from nx_synclouvain.core.runtime.object_file import CORE

PACKAGE = ROOT / "nx_synclouvain"


def test_every_kernel_is_in_the_core():
    marked = re.compile(r"^@(kernel|inline|shared|subroutine)", re.MULTILINE)
    users = [path for path in PACKAGE.rglob("*.py") if marked.search(path.read_text("utf-8"))]
    assert {path.relative_to(PACKAGE).parts[0] for path in users} == {CORE.name}
