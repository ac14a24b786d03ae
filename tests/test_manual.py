"""Every example, and every Python block and link in the README and the docs."""

import re

import pytest

from helpers import ROOT, run_python

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
OPTIONAL = ("igraph", "matplotlib", "pandas", "dask")


def run_script(path, folder):
    for library in OPTIONAL:
        if re.search(rf"^(import|from) {library}", path.read_text(), re.MULTILINE):
            pytest.importorskip(library)
    return run_python(path, cwd=folder)


def python_blocks(page):
    return re.findall(r"^```python\n(.*?)^```", page.read_text("utf-8"), re.MULTILINE | re.DOTALL)


@pytest.mark.parametrize("example", sorted((ROOT / "examples").glob("*.py")), ids=lambda p: p.name)
def test_example(example, tmp_path):
    assert re.search("communities|clusters", run_script(example, tmp_path).stdout)


@pytest.mark.parametrize("page", [*filter(python_blocks, PAGES)], ids=lambda p: p.name)
def test_a_pages_blocks_run_in_order(page, tmp_path):
    script = tmp_path / "page.py"
    script.write_text("\n".join(python_blocks(page)), "utf-8")
    assert "Warning" not in run_script(script, tmp_path).stderr


@pytest.mark.parametrize("page", PAGES, ids=lambda p: p.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text("utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []
