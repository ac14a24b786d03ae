"""The rules of the search: starts, counts, subdivision, and effort that follows the size."""

import tracemalloc

import networkx as nx
import numpy as np
import pytest
import scipy.sparse as sp

import nx_synclouvain as sl
from helpers import agreement, as_set, assert_hierarchy, nested, planted, work_of
from lfr import lfr

pytestmark = pytest.mark.filterwarnings("ignore:no edge gains")


@pytest.mark.parametrize("preset", ["fast", "balanced"])
def test_a_start_that_is_the_weaker_of_two_crossing_groupings_is_left(preset):
    order = np.random.default_rng(0).permutation(6000)
    weak, strong = (nested(6000, 200, 200, degree, (1, 0, 0), degree) for degree in (10, 20))
    W, start = weak + strong[order][:, order], np.arange(6000) // 200
    warm = sl.sync_louvain(W, initial=start, preset=preset, seed=0)
    assert agreement(warm.membership, order // 200) > 0.99


@pytest.mark.parametrize("preset", ["fast", "balanced", "strong"])
@pytest.mark.parametrize(
    "options", [{}, {"max_size": 25}, {"objective": "cpm", "resolution": 0.1}, {"n_communities": 3}]
)
def test_a_result_given_back_is_returned(preset, options):
    G = nx.powerlaw_cluster_graph(500, 3, 0.3, seed=0)
    options = {**options, "preset": preset, "seed": 1}
    for first_start in (None, np.arange(500) % 40):
        result = sl.sync_louvain(G, initial=first_start, **options)
        assert sl.sync_louvain(G, initial=result, **options).communities == result.communities


def test_a_subdivision_given_back_has_the_same_leaves():
    W = planted(4000, mixing=0.45)
    result = sl.subdivide(W, 10, seed=0)
    assert np.array_equal(sl.subdivide(W, 10, initial=result, seed=0).levels, result.levels)


@pytest.mark.parametrize("count", [2, 3, 4, 5])
@pytest.mark.parametrize("resolution", [1, 2])
@pytest.mark.parametrize(
    "G",
    [
        nx.les_miserables_graph(),
        nx.karate_club_graph(),
        nx.barabasi_albert_graph(700, 2, seed=0),
    ],
    ids=len,
)
def test_a_small_count_is_no_worse_than_a_greedy_cut(G, resolution, count):
    greedy = nx.community.greedy_modularity_communities(G, "weight", resolution, count, count)
    found = sl.sync_louvain(G, n_communities=count, resolution=resolution, seed=0).communities
    ours, theirs = (nx.community.modularity(G, c, resolution=resolution) for c in (found, greedy))
    assert len(found) == count
    assert ours >= theirs - 1e-12


@pytest.mark.parametrize(
    ("objective", "weight"), [("cpm", 0.01), ("cpm", -0.01), ("signed", -0.01)]
)
def test_a_count_goes_to_the_large_groups_and_not_to_weakly_attached_nodes(objective, weight):
    G = nx.planted_partition_graph(3, 40, 0.5, 0.05, seed=0)
    G.add_weighted_edges_from((120 + k, 25 * k, weight) for k in range(5))
    result = sl.sync_louvain(G, n_communities=3, objective=objective, seed=0)
    assert agreement(result.membership[:120], np.arange(120) // 40) == 1


def rising_path(n):
    return sl.from_edges(np.arange(n - 1), np.arange(1, n), np.arange(1, n))


@pytest.mark.parametrize("max_size", [2, 3, 10, None])
def test_the_work_on_a_rising_path_is_linear(max_size):
    small, large, larger = (
        work_of(lambda n=n: sl.sync_louvain(rising_path(n), max_size=max_size, seed=0).levels)
        for n in (8_000, 64_000, 256_000)
    )
    assert large < 2 * 8 * small
    assert larger < 2 * 32 * small


def test_the_levels_of_a_rising_path_are_a_hierarchy():
    W = sp.diags_array(np.arange(1.0, 20_000), offsets=1)
    result = sl.sync_louvain(W + W.T, seed=0)
    assert len(result.levels) > 2
    assert_hierarchy(W + W.T, result)


def test_a_rising_path_leaves_the_first_level_of_the_rest_alone():
    path = sp.diags_array(np.linspace(0, 1, 40_000)[1:], offsets=1)
    cliques = nx.to_scipy_sparse_array(nx.ring_of_cliques(300, 5), range(1500))
    result = sl.sync_louvain(sp.block_diag([cliques, path + path.T]), seed=0)
    assert agreement(result.levels[0][:1500], np.arange(1500) // 5) == pytest.approx(1)
    assert len(set(result.membership[:1500])) < 100


@pytest.mark.parametrize("preset", ["fast", "balanced"])
def test_pairs_in_a_clique_take_about_the_memory_of_a_plain_call(preset):
    graph = sl.from_scipy(1 - np.eye(600))

    def peak_of(**options):
        tracemalloc.start()
        result = sl.sync_louvain(graph, preset=preset, **options)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        assert "max_size" not in options or result.sizes.tolist() == [2] * 300
        return peak

    plain = peak_of(seed=0)
    peaks = [peak_of(max_size=2, seed=seed) for seed in range(7)]
    assert max(peaks) < 2 * plain


def test_cpm_subdivides_at_each_communitys_own_density():
    W = nested(2000, 25, 250, degree=30)
    result = sl.subdivide(W, 40, objective="cpm", resolution=0.01, seed=0)
    assert agreement(result.membership, np.arange(2000) // 250) > 0.99
    assert agreement(result.levels[0], np.arange(2000) // 25) > 0.95
    cliques = sl.subdivide(nx.caveman_graph(3, 12), 5, objective="cpm", resolution=0.1, seed=0)
    assert as_set(cliques.communities) == as_set(np.arange(36).reshape(3, 12).tolist())
    assert len(cliques.levels) == 1


def test_paper_reaches_its_steady_state_on_a_long_path(caplog):
    sl.sync_louvain(sl.from_edges(range(59_999), range(1, 60_000)), preset="paper", seed=0)
    assert not caplog.records


def faint_lfr(mixing):
    return lfr(10_000, *mixing, mean_degree=15, sizes=(100, 1000), seed=0)[0]


def correlations(n):
    rng = np.random.default_rng(0)
    groups = rng.normal(size=(12, 150))[rng.integers(12, size=n)]
    W = np.triu(np.abs(np.corrcoef(rng.normal(size=(n, 150)) + 0.6 * groups)), 1)
    return W + W.T


FAINT = {
    "heavy bridges": lambda: faint_lfr((0.3, 0.5)),
    "few, heavy bridges": lambda: faint_lfr((0.2, 0.5)),
    "many bridges": lambda: faint_lfr((0.65, 0.65)),
    "unweighted": lambda: nested(10_000, 250, 250, shares=(0.35, 0, 0.65)),
    "complete": lambda: correlations(700),
}


@pytest.mark.parametrize("name", FAINT)
def test_fast_works_less_than_balanced_on_faint_graphs(name):
    graph = sl.from_scipy(FAINT[name]())
    fast, balanced = (
        sum(work_of(lambda p=p, s=s: sl.sync_louvain(graph, preset=p, seed=s)) for s in range(3))
        for p in ("fast", "balanced")
    )
    assert fast < balanced


def test_effort_has_no_cliff():
    graphs = [sl.from_scipy(planted(int(n), mixing=0.45)) for n in np.geomspace(2000, 20_000, 16)]
    work = np.array([work_of(lambda g=g: sl.sync_louvain(g, seed=0)) for g in graphs])
    assert (work[1:] > 0.6 * work[:-1]).all()
