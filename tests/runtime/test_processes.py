"""Imports, pools and interrupts."""

import sys
from concurrent.futures import ThreadPoolExecutor

import networkx as nx
import pytest

from helpers import ROOT, planted, run_code, run_python, via_networkx

posix = pytest.mark.skipif(sys.platform == "win32", reason="needs fork, signals or terminals")
TESTS = str(ROOT / "tests")


def test_imports_are_silent_and_light():
    code = (
        "import sys, networkx, nx_synclouvain; print({'numba', 'scipy', 'igraph'} & {*sys.modules})"
    )
    done = run_python("-W", "error", "-c", code)
    assert (done.stdout, done.stderr) == ("set()\n", "")


def test_dask_is_imported_when_its_function_is_asked_for_and_not_before():
    pytest.importorskip("dask.distributed")
    code = """
        import pydoc, sys, nx_synclouvain as sl
        from nx_synclouvain import *
        pydoc.render_doc(sl)
        print("dask" in sys.modules, sl.distributed.sync_louvain.__name__)
    """
    assert run_code(code).stdout == "False sync_louvain\n"


def test_a_call_on_a_networkx_graph_loads_neither_numba_nor_scipy():
    code = """
        import sys, networkx as nx
        nx.community.louvain_communities(nx.karate_club_graph(), backend="synclouvain")
        print({"numba", "scipy"} & {*sys.modules})
    """
    assert run_code(code).stdout == "set()\n"


@pytest.mark.filterwarnings("error")
def test_eight_threads_at_once():
    G = nx.from_scipy_sparse_array(planted(8000))
    with ThreadPoolExecutor(8) as pool:
        found = list(pool.map(lambda _: via_networkx(G, seed=0, n_jobs=2), range(8)))
    assert found == [via_networkx(G, seed=0, n_jobs=1)] * 8


@posix
@pytest.mark.parametrize("method", ["fork", "spawn"])
def test_child_processes_agree(method):
    code = f"""
        import functools, multiprocessing, helpers, nx_synclouvain as sl
        search = functools.partial(sl.sync_louvain, seed=0, n_jobs=2)
        graph = sl.from_scipy(helpers.planted(20_000))
        here = search(graph)
        with multiprocessing.get_context({method!r}).Pool(2) as pool:
            print([r.communities == here.communities for r in pool.map(search, [graph] * 2)])
    """
    assert run_code(code, PYTHONPATH=TESTS).stdout == "[True, True]\n"


@posix
def test_ctrl_c_stops_a_run_and_the_next_one_works():
    code = """
        import os, signal, threading, helpers, nx_synclouvain as sl
        from nx_synclouvain.runtime.threads.pool import Threads
        graph, team, done = sl.from_scipy(helpers.planted(50_000)), Threads.team, []
        before = sl.sync_louvain(graph, seed=0).communities
        signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job ignores it

        def interrupting(threads, work):
            done.append(None)
            if len(done) == 100:
                os.kill(os.getpid(), signal.SIGINT)
            return team(threads, work)

        Threads.team = interrupting
        try:
            sl.sync_louvain(graph, preset="strong", seed=0, n_jobs=2)
        except KeyboardInterrupt:
            print(len(done) < 150, threading.active_count())
        print(sl.sync_louvain(graph, seed=0).communities == before)
    """
    assert run_code(code, PYTHONPATH=TESTS).stdout.split() == ["True", "1", "True"]


@posix
@pytest.mark.parametrize("threads", [1, 3])
def test_a_signal_stops_a_kernel_in_the_middle_of_its_job(threads):
    code = f"""
        import signal, numpy as np, helpers, nx_synclouvain as sl
        from nx_synclouvain.core.graph.quality import _weight_inside
        from nx_synclouvain.runtime.threads.pool import Threads
        from nx_synclouvain.graph import converted_in
        graph = converted_in(sl.from_scipy(1 - np.eye(2000)))
        nodes, inside = np.zeros(2_000_000, np.uint32), np.zeros(2_000_000)

        def stop_once_begun(*_):
            if inside[0]:
                signal.setitimer(signal.ITIMER_REAL, 0)
                raise KeyboardInterrupt

        signal.signal(signal.SIGALRM, stop_once_begun)
        signal.setitimer(signal.ITIMER_REAL, 0.001, 0.001)
        try:
            with Threads({threads}, 2000) as threads:
                graph.opened(threads).scan(_weight_inside, nodes, (nodes[:2000],), (inside,))
        except KeyboardInterrupt:
            print(0 < np.count_nonzero(inside) < len(inside) / 2)
    """
    assert run_code(code, PYTHONPATH=TESTS).stdout == "True\n"
