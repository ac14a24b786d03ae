"""Extreme shapes and sizes. Work is counted, since timings belong in benchmarks."""

import sys
import tracemalloc
from functools import partial
from unittest.mock import Mock

import numpy as np
import pytest
import scipy.sparse as sp

import nx_synclouvain as sl
from helpers import PRESETS, run_code, work_of
from nx_synclouvain.core.graph.local import LocalGraph
from nx_synclouvain.core.graph.rows import Rows
from nx_synclouvain.core.multilevel.best_partition import best_partition
from nx_synclouvain.core.multilevel.context import Context
from nx_synclouvain.core.multilevel.presets import PRESETS as SETTINGS
from nx_synclouvain.core.multilevel.presets import resolve
from nx_synclouvain.core.partition import Partition
from nx_synclouvain.core.refinement import convergence
from nx_synclouvain.core.synchronized import level
from nx_synclouvain.runtime.dtypes import Id, Offset
from nx_synclouvain.runtime.threads.pool import Threads


def path(n):
    return sl.from_edges(np.arange(n - 1), np.arange(1, n), np.arange(1, n))


def band(n):
    """Each node points four ahead: deep, interleaved trees, full of nodes that want to switch."""
    source = np.arange(n // 4).repeat(4)
    target = source + np.tile([1, 2, 3, 4], n // 4)
    return sl.from_edges(source, target, target)


def star(n):
    return sl.from_edges(np.zeros(n - 1, int), np.arange(1, n))


SHAPES = {
    "deep path": (path, {}),
    "deep band": (band, {}),
    "star": (star, {}),
    "star that sheds its leaves": (star, {"objective": "cpm", "resolution": 0.2}),
    "complete": (lambda n: sl.from_scipy(1 - np.eye(int(n**0.5))), {}),
    "isolated": (lambda n: sl.from_scipy(sp.csr_array((n, n))), {}),
}


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("preset", PRESETS[:3])
def test_work_and_memory_grow_in_step_with_the_input(shape, preset, monkeypatch):
    if (shape, preset) == ("deep band", "paper"):
        monkeypatch.setattr(level, "MAX_ROUNDS", 10)  # it runs to the cap, whatever that is
    make, options = SHAPES[shape]
    sl.sync_louvain(make(100), preset=preset, seed=0, **options)  # loads the kernels
    read, peaks = [], []
    for n in (100_000, 1_000_000):
        graph = make(n)
        tracemalloc.start()
        read.append(
            work_of(partial(sl.sync_louvain, graph, preset=preset, seed=0, n_jobs=2, **options))
        )
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert read[1] < 20 * read[0]
    assert peaks[1] < 15 * peaks[0]


@pytest.mark.parametrize("seed", range(3))
def test_boundaries_are_read_only_where_communities_change(seed):
    small, large = (work_of(partial(sl.sync_louvain, path(n), seed=seed)) for n in (10**5, 10**6))
    assert large < 20 * small


@pytest.mark.parametrize("seed", range(3))
def test_a_giant_in_the_start_is_not_worn_down_node_by_node(seed):
    def work_at(n):
        graph = sl.from_edges(np.arange(n - 1), np.arange(1, n))
        half = dict.fromkeys(range(n // 2), 0)
        return work_of(partial(sl.sync_louvain, graph, initial=half, seed=seed))

    assert work_at(200_000) < 20 * work_at(20_000)


def test_a_long_chain_of_communities_settles_in_few_passes_over_all_nodes(monkeypatch):
    ask_all = Mock(wraps=convergence.lower_for_moved_volume)
    monkeypatch.setattr(convergence, "lower_for_moved_volume", ask_all)
    sl.sync_louvain(path(1_000_000), seed=0)
    assert 0 < ask_all.call_count < 500


@pytest.mark.parametrize("preset", PRESETS[1:])
def test_a_deep_path_is_cut_into_stretches(preset):
    assert sl.sync_louvain(path(10_000), preset=preset, seed=0).quality > 0.975


@pytest.mark.skipif(sys.platform != "linux", reason="caps the address space")
def test_too_many_nodes_are_refused_before_anything_is_allocated():
    code = """
        import resource, scipy.sparse as sp, nx_synclouvain as sl
        search, matrix = sl.sync_louvain, sp.coo_array(([1], ([0], [1])), shape=(2**31, 2**31))
        size = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
        resource.setrlimit(resource.RLIMIT_AS, (size + 2**28, size + 2**28))
        try:
            search(matrix)
        except ValueError as error:
            print(error)
    """
    assert "the limit is 2,147,483,647" in run_code(code).stdout


@pytest.mark.skipif(sys.platform != "linux", reason="needs sparse files")
def test_offsets_past_32_bits(tmp_path):
    """A path of four nodes whose rows lie at the far end of arrays that are otherwise holes."""
    first = 2**32 + 2**31
    neighbours = np.asarray(np.memmap(tmp_path / "n", Id, "w+", shape=first + 6))
    weights = np.asarray(np.memmap(tmp_path / "w", float, "w+", shape=first + 6))
    neighbours[first:], weights[first:] = [1, 0, 2, 1, 3, 2], [5, 5, 1, 1, 5, 5]
    indptr = np.array([0, 1, 3, 5, 6], Offset) + Offset(first)
    rows = Rows.of(indptr[:-1], indptr[1:], neighbours, weights)
    graph = LocalGraph(np.full((4, 2), 0.5), 0.0, False, 6, Threads(1, 4), rows)

    start = Partition(np.array([0, 1, 1, 0], Id), 2)
    config = resolve(SETTINGS["fast"], graph, counts_nodes=False, leiden=False)
    found = best_partition(graph, Context(config, 0), start)
    assert found.label.tolist() == [0, 0, 1, 1]


def test_the_papers_rounds_do_not_grow_with_a_wheel(monkeypatch):
    def rounds(n):
        rim, switch = np.arange(1, n), Mock(wraps=level.switch)
        with monkeypatch.context() as patch:
            patch.setattr(level, "switch", switch)
            wheel = sl.from_edges(np.r_[0 * rim, rim[:-1]], np.r_[rim, rim[1:]])
            assert sl.sync_louvain(wheel, preset="paper", seed=0).quality > 0.42
        return switch.call_count

    assert rounds(50_000) < 2 * rounds(5000)
