"""A resolution that the graph picks."""

import math
import pickle

import networkx as nx
import numpy as np
import pytest
import scipy.sparse as sp

import nx_synclouvain as sl
from helpers import agreement, as_set, equation_1, nested, opened_alone, to_matrix
from nx_synclouvain.core.partition import partition_of_ids
from nx_synclouvain.driver.description import Description
from nx_synclouvain.graph import converted_in

pytestmark = pytest.mark.filterwarnings("error")

RING = nx.ring_of_cliques(60, 5)
CLIQUES = as_set(range(first, first + 5) for first in range(0, 300, 5))


def saving(W, label, edges):
    """The description length that a partition saves, by the plain formula."""
    same = label[:, None] == label
    p = W[same].sum() / W.sum()
    q = np.outer(W.sum(axis=1), W.sum(axis=0))[same].sum() / W.sum() ** 2
    divergence = p * math.log(p / q) + (1 - p) * math.log((1 - p) / (1 - q))
    sizes = np.bincount(label).tolist()
    n, k = sum(sizes), len(sizes)
    ways = math.factorial(n) // math.prod(map(math.factorial, sizes)) * math.comb(n - 1, k - 1)
    return edges * divergence - math.log(ways) + math.log(math.factorial(k))


@pytest.mark.parametrize("weighted", [False, True])
@pytest.mark.parametrize("seed", range(5))
def test_the_description_length_is_the_plain_formulas(seed, weighted):
    rng = np.random.default_rng(seed)
    label = np.arange(60) // 15
    W = to_matrix(nx.planted_partition_graph(4, 15, 0.6, 0.2, seed=seed))
    if weighted:
        upper = np.triu(W * rng.uniform(1, 9, W.shape) * np.where(label[:, None] == label, 3, 1))
        W = upper + upper.T
    weights = W[np.triu(W) > 0]
    by_counts = saving(W > 0, label, edges=len(weights))
    by_weights = saving(W, label, edges=weights.sum() ** 2 / (weights**2).sum())
    graph = sl.from_scipy(W)
    fit = Description(opened_alone(graph), converted_in(graph)).fit(partition_of_ids(label))
    assert fit.saving == pytest.approx(max(by_counts, by_weights))
    assert (by_weights > by_counts + 1) == weighted


@pytest.mark.parametrize("objective", ["modularity", "cpm", "signed"])
def test_the_cliques_that_the_default_merges_are_found(objective):
    result = sl.sync_louvain(RING, resolution="auto", objective=objective, seed=0)
    assert as_set(result.communities) == CLIQUES
    formula = "cpm" if objective == "cpm" else "modularity"
    expected = equation_1(to_matrix(RING), result.membership, formula, result.resolution)
    assert result.quality == pytest.approx(expected)


def test_every_route_takes_it(route):
    assert as_set(route(RING, resolution="auto", seed=0)) == CLIQUES


def test_the_backend_takes_it_where_networkx_would_be_left_to_run():
    with nx.config.backend_priority(algos=["synclouvain"]):
        assert as_set(nx.community.louvain_communities(RING, "weight", "auto")) == CLIQUES


def test_igraphs_clustering_says_which_resolution():
    g = pytest.importorskip("igraph").Graph(list(RING.edges))
    found = g.community_sync_louvain(resolution="auto", seed=0)
    assert found.resolution == sl.sync_louvain(g, resolution="auto").resolution
    assert found.modularity == pytest.approx(found.quality)


@pytest.mark.parametrize("objective", ["modularity", "cpm"])
def test_the_unit_of_the_weights_does_not_matter(objective):
    W = sp.triu(nested(1500, 25, 25)).tocsr()
    W.data *= np.random.default_rng(0).uniform(0.5, 1.5, W.nnz)
    options = {"objective": objective, "resolution": "auto", "seed": 0}
    usual = sl.sync_louvain(W + W.T, **options)
    for unit in (1e-200, 7, 1e200):
        other = sl.sync_louvain((W + W.T) * unit, **options)
        assert other.communities == usual.communities
        scale = unit if objective == "cpm" else 1
        assert other.resolution == pytest.approx(usual.resolution * scale)


@pytest.mark.parametrize("kind", ["directed", "two-mode"])
def test_small_groups_in_a_graph_with_directions_or_sides(kind):
    rng = np.random.default_rng(0)
    source = rng.integers(3000, size=40_000)
    near = source - source % 20 + rng.integers(20, size=len(source))
    target = np.where(rng.random(len(source)) < 0.6, near, rng.integers(3000, size=len(source)))
    graph = sl.from_edges(source, target, directed=True, bipartite=kind == "two-mode")
    truth = np.arange(len(graph)) % 3000 // 20
    assert agreement(sl.sync_louvain(graph, seed=0).membership, truth) < 0.7
    assert agreement(sl.sync_louvain(graph, resolution="auto", seed=0).membership, truth) > 0.98


def test_a_higher_peak_at_a_finer_scale_is_found():
    W = nested(4000, 20, 1000, shares=(0.5, 0.45, 0.05))
    found = sl.sync_louvain(W, resolution="auto", seed=0)
    assert agreement(found.membership, np.arange(4000) // 20) > 0.98


@pytest.mark.parametrize("objective", ["modularity", "cpm"])
@pytest.mark.parametrize("weights", ["equal", "uniform", "lognormal"])
def test_a_large_random_graph_is_one_community_for_each_component(weights, objective):
    G = nx.disjoint_union_all([nx.gnm_random_graph(800, 4000, seed=0), nx.path_graph(3)])
    G.add_node("alone")
    rng = np.random.default_rng(0)
    for _, _, data in G.edges(data=True) if weights != "equal" else ():
        data["weight"] = getattr(rng, weights)()
    found = sl.sync_louvain(G, resolution="auto", objective=objective, seed=0)
    assert as_set(found.communities) == as_set(nx.connected_components(G))
    assert found.resolution == 0


@pytest.mark.parametrize("objective", ["modularity", "cpm"])
def test_small_real_graphs_keep_their_groups(objective):
    for G in (nx.karate_club_graph(), nx.les_miserables_graph()):
        for weight in ("weight", None):
            assert (
                len(sl.sync_louvain(G, weight=weight, objective=objective, resolution="auto")) > 1
            )


@pytest.mark.filterwarnings("ignore:no edge gains")
@pytest.mark.parametrize("edges", [[], [(0, 0)], [(0, 1)], [(0, 1), (2, 3)], [(0, 1), (1, 1)]])
@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph])
def test_odd_graphs_keep_the_default(edges, kind):
    G = kind(edges)
    found = sl.sync_louvain(G, resolution="auto", seed=0)
    assert (found.resolution, found.communities) == (1, sl.sync_louvain(G, seed=0).communities)


def test_the_result_is_that_of_the_number_and_keeps_the_constraints():
    limits = {"max_size": 8, "min_size": 2, "fixed": {0: "a", 1: "b"}, "seed": 3}
    found = sl.sync_louvain(RING, resolution="auto", **limits)
    assert found.resolution == sl.sync_louvain(RING, resolution="auto").resolution
    assert (
        found.communities
        == sl.sync_louvain(RING, resolution=found.resolution, **limits).communities
    )
    assert 2 <= found.sizes.min() <= found.sizes.max() <= 8
    assert found.membership[0] != found.membership[1]


def test_the_reports_and_subdivide_take_it():
    found = sl.sync_louvain(RING, resolution="auto", seed=0)
    assert sl.confidence(RING, found, resolution="auto", runs=2).min() == 1
    assert sl.subdivide(RING, 9, resolution="auto", seed=0).communities == found.communities


def test_a_tracker_picks_once():
    tracker = sl.Tracker(RING, resolution="auto", seed=0)
    chosen = sl.sync_louvain(RING, resolution="auto").resolution
    tracker = pickle.loads(pickle.dumps(tracker))
    tracker.replace(nx.ring_of_cliques(4, 75))
    assert tracker.resolution == chosen


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: sl.sync_louvain(RING, resolution="auto", n_communities=3), "both choose"),
        (lambda: sl.sync_louvain(RING, resolution="automatic"), "or 'auto'"),
        (lambda: sl.sync_louvain(-to_matrix(RING), resolution="auto", objective="cpm"), "negative"),
        (lambda: sl.multilayer([RING, RING], resolution="auto"), "cannot apply to layers"),
        (lambda: sl.resolution_profile(RING, [1, "auto"]), "must be numbers"),
    ],
)
def test_where_it_cannot_apply_the_error_says_so(call, cause):
    with pytest.raises(ValueError, match=cause):
        call()


def test_a_profile_offers_the_same_choice():
    profile = sl.resolution_profile(RING, runs=1, seed=0)
    assert any(result is profile.best for result in profile.results)
    assert as_set(profile.best.communities) == CLIQUES
    assert pickle.loads(pickle.dumps(profile)).best.resolution == profile.best.resolution
    noise = nx.gnm_random_graph(500, 3000, seed=0)
    assert len(sl.resolution_profile(noise, [1, 2], runs=1, seed=0).best) == 1
    assert sl.resolution_profile(-to_matrix(RING), [1], objective="signed").best is None
