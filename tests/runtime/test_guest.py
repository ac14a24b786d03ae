"""A call is a good guest in any process: its cores, its memory, and a notebook."""

import os
import pickle
import sys
import threading
from unittest.mock import Mock

import numpy as np
import pytest

import nx_synclouvain as sl
from helpers import (
    ROOT,
    planted,
    run_code,
)
from nx_synclouvain.graph import converted_in
from nx_synclouvain.problem.options import check_options
from nx_synclouvain.runtime.threads import cores
from nx_synclouvain.runtime.threads.pool import Threads

linux = pytest.mark.skipif(sys.platform != "linux", reason="needs affinities")
TESTS = str(ROOT / "tests")


@pytest.fixture
def machine(monkeypatch, tmp_path):
    """Sixteen cores, no variables, and control groups under `tmp_path`."""
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: set(range(16)))
    for name in cores.THREAD_VARIABLES:
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setattr(cores, "CGROUPS", tmp_path)
    monkeypatch.setattr(cores, "OWN_CGROUPS", tmp_path / "own")
    cores._quotas.cache_clear()
    yield lambda n_jobs=None: check_options({"n_jobs": n_jobs}).n_jobs
    cores._quotas.cache_clear()


@linux
def test_the_default_is_the_least_of_the_variables_and_the_affinity(machine, monkeypatch):
    assert [machine(n) for n in (None, -1, -2, -99)] == [16, 16, 15, 1]
    for name, value, threads in [
        ("OMP", "nonsense", 16),
        ("OMP", "99", 16),
        ("OMP", "4,2", 4),
        ("NUMBA", "1", 1),
    ]:
        monkeypatch.setenv(f"{name}_NUM_THREADS", value)
        assert (machine(), machine(7)) == (threads, 7)
    monkeypatch.delenv("NUMBA_NUM_THREADS")


@linux
@pytest.mark.parametrize(
    ("files", "threads"),
    [
        ({"cpu.max": "250000 100000"}, 3),
        ({"cpu.max": "max 100000"}, 16),
        (
            {
                "own": "0::/job/step",
                "job/cpu.max": "50000 100000",
                "job/step/cpu.max": "max 100000",
            },
            1,
        ),
        ({"cpu/cpu.cfs_quota_us": "400000", "cpu/cpu.cfs_period_us": "100000"}, 4),
        ({"cpu/cpu.cfs_quota_us": "-1", "cpu/cpu.cfs_period_us": "100000"}, 16),
    ],
)
def test_a_cpu_quota_counts(machine, tmp_path, files, threads):
    for name, text in files.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text + "\n")
    assert machine() == threads


def test_one_thread_starts_no_other_in_conversion_or_search(monkeypatch):
    W = planted(30_000)
    monkeypatch.setattr(threading.Thread, "start", None)
    assert sl.sync_louvain(W, n_jobs=1).levels
    monkeypatch.setenv("OMP_NUM_THREADS", "1")
    assert sl.sync_louvain(sl.from_edges(*W.nonzero())).levels


@linux
def test_under_gevent_the_process_keeps_its_cores():
    pytest.importorskip("gevent")
    code = """
        from gevent import monkey; monkey.patch_all()
        import os, helpers, nx_synclouvain as sl
        before, W = os.sched_getaffinity(0), helpers.planted(20_000)
        two, one = (sl.sync_louvain(W, seed=0, n_jobs=n).communities for n in (2, 1))
        print(two == one, os.sched_getaffinity(0) == before)
    """
    assert run_code(code, PYTHONPATH=TESTS).stdout == "True True\n"


def test_a_read_only_graph_is_searched_and_not_copied():
    graph, buffers = sl.from_scipy(planted(3000)), []
    expected = sl.sync_louvain(graph, seed=0)
    stream = pickle.dumps(graph, 5, buffer_callback=buffers.append)
    frozen = pickle.loads(stream, buffers=[bytes(buffer) for buffer in buffers])
    stored = converted_in(frozen).rows
    assert not stored.weights.flags.writeable
    assert sl.sync_louvain(frozen, seed=0).communities == expected.communities
    rows = converted_in(frozen).opened(Threads(1, 0)).rows
    assert np.shares_memory(rows.weights, stored.weights)
    assert np.shares_memory(rows.neighbours, stored.columns)


def test_a_notebook_shows_the_bar_and_no_warning():
    nbformat, nbclient = pytest.importorskip("nbformat"), pytest.importorskip("nbclient")
    code = "import networkx as nx, nx_synclouvain as sl\n"
    code += "sl.sync_louvain(nx.karate_club_graph(), progress=True)"
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(code)])
    nbclient.execute(notebook, timeout=600)
    shown = str(notebook.cells[0].outputs)
    assert "synclouvain: 0 steps" in shown
    assert "34 nodes in 4 communities" in shown
    assert "Warning" not in shown


@pytest.mark.filterwarnings("ignore::pytest.PytestUnraisableExceptionWarning")
def test_a_helper_that_dies_before_it_runs_is_done_without(monkeypatch):
    graph = sl.from_scipy(planted(30_000))
    expected = sl.sync_louvain(graph, seed=0, n_jobs=1).membership
    dying = Mock(side_effect=MemoryError)
    monkeypatch.setattr(threading.Thread, "_bootstrap_inner", dying)
    assert np.array_equal(sl.sync_louvain(graph, seed=0, n_jobs=3).membership, expected)
    assert dying.called
