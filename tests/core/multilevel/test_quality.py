"""Never worse than Louvain: at any level, on graphs of weak structure, from any start."""

import random

import networkx as nx
import numpy as np
import pytest
import scipy.sparse as sp

import nx_synclouvain as sl
from helpers import (
    PRESETS,
    agreement,
    assert_hierarchy,
    best_move_and_merge,
    equation_1,
    gains,
    nested,
    planted,
)
from lfr import lfr

REFINING = PRESETS[1:]


@pytest.mark.parametrize("preset", REFINING)
def test_separate_cliques_are_the_only_level(preset):
    G = nx.caveman_graph(30, 10)
    for seed in range(5):
        assert np.array_equal(
            sl.sync_louvain(G, preset=preset, seed=seed).levels, [np.arange(300) // 10]
        )


@pytest.mark.parametrize("preset", REFINING)
def test_small_groups_inside_large_ones_are_the_first_level(preset):
    result, nodes = sl.sync_louvain(nested(5000, 25, 250), preset=preset, seed=0), np.arange(5000)
    assert agreement(result.levels[0], nodes // 25) > 0.9
    assert agreement(result.membership, nodes // 250) > 0.99


@pytest.mark.parametrize("preset", REFINING)
@pytest.mark.parametrize("objective", [{}, {"objective": "cpm", "resolution": 0.01}])
@pytest.mark.parametrize("directed", [False, True])
def test_each_level_is_a_local_optimum_inside_the_result(preset, objective, directed):
    W = planted(1500, degree=5, size=100, directed=directed)
    result = sl.sync_louvain(W, preset=preset, seed=0, **objective)
    assert len(result.levels) > 2
    assert_hierarchy(W, result, **objective)
    B, below = gains(W.toarray(), **objective), np.arange(1500)
    for level in result.levels[:-1]:  # whose nodes are the communities of the level below
        member, first = np.eye(below.max() + 1)[below], np.unique(below, return_index=True)[1]
        between = member.T @ B @ member * (1 - np.eye(len(first)))
        assert best_move_and_merge(between, level[first], result.membership[first])[0] < 1e-9
        below = level


def sparse_blocks(igraph):
    return igraph.Graph.SBM((np.where(np.eye(4), 28, 3) / 8000).tolist(), [2000] * 4)


def purchases(igraph, users=20_000, items=4000, edges=160_000):
    """Bipartite, with tastes and bestsellers, so it has no dense cores."""
    rng = np.random.default_rng(0)
    user, rank = rng.integers(users, size=edges), rng.random(edges) ** 3
    item = np.where(rng.random(edges) < 0.6, (user % 20 + rank) / 20, rank) * items
    return igraph.Graph(np.c_[user, users + item.astype(int)].tolist()).simplify()


WEAK = {
    "Barabási-Albert": lambda igraph: igraph.Graph.Barabasi(10_000, 4),
    "Erdős-Rényi": lambda igraph: igraph.Graph.Erdos_Renyi(8000, m=40_000),
    "sparse blocks": sparse_blocks,
    "purchases": purchases,
}


@pytest.mark.parametrize("name", WEAK)
def test_weak_structure_costs_nothing_against_the_peers(name):
    random.seed(0)
    g = WEAK[name](pytest.importorskip("igraph"))
    fast, balanced = (
        np.mean([g.community_sync_louvain(preset=preset, seed=s).modularity for s in range(3)])
        for preset in ("fast", "balanced")
    )
    assert fast > 0.985 * g.community_multilevel().modularity
    assert balanced > 0.99 * np.mean(
        [g.community_leiden("modularity").modularity for _ in range(3)]
    )


@pytest.mark.parametrize("preset", ["fast", "balanced"])
@pytest.mark.parametrize("resolution", [0.02, 0.05])
def test_cpm_finds_a_core_of_hubs_that_have_many_leaves(preset, resolution):
    """On an R-MAT graph, against the best set of the nodes of highest degree, cold and warm."""
    corner = np.random.default_rng(2).choice(4, (65_000, 14), p=[0.57, 0.19, 0.19, 0.05])
    G = nx.Graph(np.transpose([corner // 2, corner % 2] @ 2 ** np.arange(14)).tolist())
    G.remove_edges_from(list(nx.selfloop_edges(G)))
    W = nx.to_scipy_sparse_array(G, sorted(G, key=G.degree, reverse=True))
    size = np.arange(1, len(G) + 1)
    cores = 2 * sp.tril(W).sum(axis=1).cumsum() - resolution * (size**2 + len(G) - size)
    options = {"objective": "cpm", "resolution": resolution, "preset": preset, "seed": 0}
    stars = sl.sync_louvain(W, **options | {"preset": "paper"})
    for start in (None, stars):
        assert sl.sync_louvain(W, initial=start, **options).quality > cores.max()


@pytest.mark.parametrize("preset", ["fast", "balanced"])
def test_a_sweep_that_warms_each_resolution_with_the_last_keeps_up_with_cold_runs(preset):
    graph, warm = sl.from_scipy(nested(20_000, 100, 2000, shares=(0.4, 0.5, 0.1))), None
    for resolution in (0.1, 1, 20, 1):
        options = {"resolution": resolution, "preset": preset, "seed": 0}
        cold, warm = (
            sl.sync_louvain(graph, **options),
            sl.sync_louvain(graph, initial=warm, **options),
        )
        assert warm.quality > cold.quality - 0.005 * abs(cold.quality)
        assert len(warm.communities) == pytest.approx(len(cold.communities), rel=0.05)


@pytest.mark.parametrize("preset", ["fast", "balanced"])
def test_one_wrong_merge_in_a_start_is_undone(preset):
    truth = np.arange(20_000) // 200
    result = sl.sync_louvain(nested(20_000, 200, 200), initial=truth.clip(1), preset=preset, seed=0)
    assert agreement(result.membership, truth) > 0.999


def partitions_of(n):
    labels = [[0]]
    for _ in range(n - 1):
        labels = [[*label, c] for label in labels for c in range(max(label) + 2)]
    return np.array(labels)


def test_strong_finds_the_optimum_of_tiny_graphs():
    rng, labels = np.random.default_rng(0), partitions_of(9)
    together = (labels[:, :, None] == labels[:, None, :]).reshape(len(labels), -1).astype(float)
    for seed in range(100):
        W = nx.to_numpy_array(nx.gnm_random_graph(9, int(rng.integers(9, 19)), seed=seed))
        W = np.triu(W * rng.integers(1, 9, W.shape))
        W += W.T
        best = labels[(together @ gains(W).ravel()).argmax()]
        assert sl.sync_louvain(W, preset="strong", seed=0).quality == pytest.approx(
            equation_1(W, best)
        )


def heavy_bridges(mu_t, mu_w, seed, n=10_000, degree=30, sizes=(100, 1000)):
    W, truth = lfr(n, mu_t, mu_w, mean_degree=degree, sizes=sizes, seed=seed)
    return W, truth, equation_1(W, truth)


@pytest.mark.parametrize("preset", ["fast", "balanced"])
@pytest.mark.parametrize("mixing", [(0.2, 0.4), (0.5, 0.6)])
def test_large_communities_do_not_end_as_one_once_the_small_ones_have_formed(preset, mixing):
    W, truth, planted_quality = heavy_bridges(*mixing, seed=4)
    lumped = np.where(np.bincount(truth)[truth] > 400, truth.max() + 1, truth)
    for start in (None, lumped):
        for seed in range(10):
            result = sl.sync_louvain(W, preset=preset, initial=start, seed=seed)
            assert result.quality > 0.97 * planted_quality
            assert len(result.communities[0]) < np.bincount(lumped).max() / 2


@pytest.mark.parametrize(
    ("preset", "graph"),
    [("fast", (0.5, 0.7, 2)), ("balanced", (0.2, 0.4, 7, 20_000, 20, (50, 5000)))],
)
def test_a_run_that_is_stuck_among_heavy_bridges_gets_out(preset, graph):
    W, _, planted_quality = heavy_bridges(*graph)
    for seed in range(5):  # stuck runs get about half
        assert sl.sync_louvain(W, preset=preset, seed=seed).quality > 0.85 * planted_quality


@pytest.mark.parametrize("size", [4, 5, 6])
def test_small_cliques_that_assign_has_joined_are_parted(size):
    ring = sl.from_networkx(nx.ring_of_cliques(1000, size))
    options = {"objective": "cpm", "resolution": 1.5 / size**2}
    found = [len(sl.sync_louvain(ring, seed=seed, **options)) for seed in range(10)]
    assert np.mean(found) > 999.5
