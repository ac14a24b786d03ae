"""Every example, and every Python block and link in the README and the docs."""

import inspect
import re
from pkgutil import resolve_name

import pytest

import nx_synclouvain as sl
from helpers import ROOT, run_python

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
OPTIONAL = ("igraph", "matplotlib", "pandas", "polars", "pyarrow", "dask", "scanpy", "sklearn")


def run_script(path, folder):
    for library in OPTIONAL:
        if re.search(rf"^(import|from) {library}", path.read_text("utf-8"), re.MULTILINE):
            pytest.importorskip(library)
    return run_python(path, cwd=folder)


def blocks(page, language="python"):
    fenced = re.findall(r"^```(\w*)\n(.*?)^```", page.read_text("utf-8"), re.MULTILINE | re.DOTALL)
    return [text for own, text in fenced if language in (own, None)]


@pytest.mark.parametrize("example", sorted((ROOT / "examples").glob("*.py")), ids=lambda p: p.name)
def test_example(example, tmp_path):
    assert re.search(r"[1-9]\d* (communities|clusters)", run_script(example, tmp_path).stdout)


@pytest.mark.parametrize("page", [*filter(blocks, PAGES)], ids=lambda p: p.name)
def test_a_pages_blocks_run_in_order_and_print_what_it_shows(page, tmp_path):
    script = tmp_path / "page.py"
    script.write_text("\n".join(blocks(page)), "utf-8")
    done = run_script(script, tmp_path)
    assert "Warning" not in done.stderr
    for shown in blocks(page, "text"):
        assert shown.split() and " ".join(shown.split()) in " ".join(done.stdout.split())


@pytest.mark.parametrize("page", PAGES[1:], ids=lambda p: p.name)
def test_the_manual_has_no_block_that_does_not_run(page):
    assert len(blocks(page, None)) == len(blocks(page)) + len(blocks(page, "text"))


REFERENCE = re.findall(r"^::: (.*)", (ROOT / "docs" / "api.md").read_text("utf-8"), re.MULTILINE)


def test_the_reference_has_every_public_name():
    assert set(sl.__all__) <= {name.split(".")[1] for name in REFERENCE}


@pytest.mark.parametrize("name", REFERENCE)
def test_a_public_function_describes_its_parameters_and_result_and_has_an_example(name):
    if "distributed" in name:
        pytest.importorskip("dask.distributed")
    found = resolve_name(name)
    members = vars(found).values() if inspect.isclass(found) else [found]
    for function in filter(inspect.isfunction, members):
        if function.__name__.startswith(("_", "is_")):
            continue
        text = inspect.getdoc(function)
        described = re.findall(r"\w+", " ".join(re.findall(r"^([\w*, ]+?)(?: :|$)", text, re.M)))
        assert set(inspect.signature(function).parameters) <= {"self", *described}
        assert "\nReturns\n" in text
        assert "\n>>> " in text


def anchors(page):
    """As GitHub makes them from the headings."""
    prose = re.sub(r"^```.*?^```", "", page.read_text("utf-8"), flags=re.MULTILINE | re.DOTALL)
    headings = re.findall(r"^#+ (.*)", prose, re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda p: p.name)
def test_links_lead_somewhere(page):
    for file, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)", page.read_text("utf-8")):
        target = page.parent / file if file else page
        assert target.exists()
        assert not anchor or anchor in anchors(target)
