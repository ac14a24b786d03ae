"""A resolution that the graph picks."""

import pickle

import networkx as nx
import numpy as np
import pytest
import scipy.sparse as sp

import nx_synclouvain as sl
from helpers import agreement, as_set, equation_1, nested, opened_alone, to_matrix
from nx_synclouvain.core.partition import partition_of_ids
from nx_synclouvain.searches.component_scores import ComponentScores

pytestmark = pytest.mark.filterwarnings("error")

RING = nx.ring_of_cliques(60, 5)
CLIQUES = as_set(range(first, first + 5) for first in range(0, 300, 5))


BOTH_OBJECTIVES = pytest.mark.parametrize("objective", ["modularity", "cpm"])


def auto(graph, **options):
    return sl.sync_louvain(graph, resolution="auto", seed=0, **options)


def similarities(groups=4, size=50):
    group = np.arange(groups * size) // size
    noise = np.random.default_rng(0).random((len(group), len(group)))
    upper = np.triu(1 + 0.5 * (group[:, None] == group) + noise, 1)
    return upper + upper.T


@pytest.mark.parametrize("seed", range(5))
def test_the_scores_are_those_of_networkx_and_scikit_learn(seed):
    metrics = pytest.importorskip("sklearn.metrics")
    rng = np.random.default_rng(seed)
    G = nx.connected_watts_strogatz_graph(60, 6, 0.3, seed=seed)
    nx.set_edge_attributes(G, {edge: rng.uniform(1, 9) for edge in G.edges}, "weight")
    a = np.arange(60) // 10
    b = np.where(rng.random(60) < 0.3, rng.integers(9, size=60), a)
    expected = nx.community.modularity(G, [np.flatnonzero(b == c) for c in set(b)])
    G.add_edge(0, 0, weight=5)
    scores = ComponentScores(opened_alone(sl.from_networkx(G)))
    assert scores.modularity(partition_of_ids(b)) == pytest.approx(expected)
    for one, other in [(a, b), (a, a), (a, 0 * a), (0 * a, 0 * a), (np.arange(60),) * 2]:
        index = scores.adjusted_rand_index(partition_of_ids(one), partition_of_ids(other))
        assert index == pytest.approx(metrics.adjusted_rand_score(one, other))


def test_each_component_has_its_own_null_model():
    parts = [nx.barbell_graph(5, 0), nx.cycle_graph(8)]
    label = np.r_[np.arange(10) // 5, 2 + np.arange(8) // 4]
    halves = [nx.community.modularity(G, np.array_split(list(G), 2)) * G.size() for G in parts]
    scores = ComponentScores(opened_alone(sl.from_networkx(nx.disjoint_union_all(parts))))
    assert scores.modularity(partition_of_ids(label)) == pytest.approx(sum(halves) / 29)
    wholes = partition_of_ids(label // 2)
    assert scores.modularity(wholes) == pytest.approx(0)
    assert scores.adjusted_rand_index(partition_of_ids(label), wholes) == pytest.approx(0)


def test_with_negative_weights_the_score_is_signed_modularity():
    W = similarities(size=10) - 1.6 * (1 - np.eye(40))
    label = np.arange(40) // 10
    positive, negative = W.clip(min=0), (-W).clip(min=0)
    terms = [equation_1(part, label, "modularity", 1) * part.sum() for part in (positive, negative)]
    found = ComponentScores(opened_alone(sl.from_scipy(W))).modularity(partition_of_ids(label))
    assert found == pytest.approx((terms[0] - terms[1]) / abs(W).sum())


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


def test_of_two_scales_that_persist_the_one_of_higher_modularity_wins():
    for shares, size in [((0.5, 0.45, 0.05), 1000), ((0.8, 0.1, 0.1), 20)]:
        found = auto(nested(4000, 20, 1000, shares=shares))
        assert agreement(found.membership, np.arange(4000) // size) > 0.98


@pytest.mark.parametrize("weights", ["equal", "uniform"])
@pytest.mark.parametrize("seed", range(3))
def test_a_random_graph_gets_the_neutral_resolution(weights, seed):
    G = nx.gnm_random_graph(800, 8000, seed=seed)
    rng = np.random.default_rng(seed)
    for _, _, data in G.edges(data=True):
        data["weight"] = 1 if weights == "equal" else rng.uniform()
    assert auto(G).resolution == 1
    assert auto(G, objective="cpm").resolution == pytest.approx(2 * G.size("weight") / 800**2)


@BOTH_OBJECTIVES
@pytest.mark.parametrize("density", [0.4, 1])
def test_components_without_groups_stay_whole(density, objective):
    G = nx.planted_partition_graph(10, 40, density, 0, seed=0)
    assert auto(G, objective=objective).sizes.tolist() == [40] * 10


@BOTH_OBJECTIVES
def test_components_with_groups_are_divided(objective):
    G = nx.disjoint_union_all(
        nx.planted_partition_graph(4, 25, 0.5, 0.03, seed=s) for s in range(5)
    )
    assert agreement(auto(G, objective=objective).membership, np.arange(500) // 25) > 0.98


@BOTH_OBJECTIVES
def test_a_dense_matrix_of_similarities_keeps_its_groups(objective):
    assert auto(similarities(), objective=objective).sizes.tolist() == [50] * 4


def test_hubs_with_leaves_keep_their_groups():
    G = nx.Graph((hub, (hub, leaf)) for hub in range(20) for leaf in range(50))
    nx.add_cycle(G, range(20))
    assert auto(G).sizes.tolist() == [51] * 20


@BOTH_OBJECTIVES
@pytest.mark.parametrize("size", [10, 40, 100])
def test_a_separate_clique_does_not_erase_the_groups(size, objective):
    G = nx.disjoint_union(nx.ring_of_cliques(30, 6), nx.complete_graph(size))
    assert len(set(auto(G, objective=objective).membership[:180])) == 30


@BOTH_OBJECTIVES
@pytest.mark.parametrize("small", [nx.empty_graph(1), nx.path_graph(2), nx.barbell_graph(3, 0)])
@pytest.mark.parametrize("G", [nx.les_miserables_graph(), nx.Graph(similarities(size=20))])
def test_small_components_have_no_say(G, small, objective):
    crowded = nx.disjoint_union_all([*[small] * 500, G, *[small] * 500])
    expected = auto(G, objective=objective).resolution
    if objective == "modularity":  # Its null model is divided by the total weight.
        expected *= crowded.size("weight") / G.size("weight")
    assert auto(crowded, objective=objective).resolution == pytest.approx(expected)


@BOTH_OBJECTIVES
@pytest.mark.parametrize("weight", [1, 1000])
def test_loops_do_not_change_the_groups(weight, objective):
    G = RING.copy()
    G.add_edges_from(((node, node) for node in RING), weight=weight)
    assert as_set(auto(G, objective=objective).communities) == CLIQUES


def test_one_heavy_loop_costs_only_its_own_node():
    G = RING.copy()
    G.add_edge(2, 2, weight=1e5)
    assert as_set(auto(G).communities) ^ CLIQUES == as_set([range(5), [2], [0, 1, 3, 4]])


@pytest.mark.parametrize("objective", ["signed", "signed-asymmetric", "cpm"])
def test_negative_weights_are_taken(objective):
    rng = np.random.default_rng(0)
    W = np.corrcoef(rng.normal(size=(120, 200)) + rng.normal(size=(12, 200)).repeat(10, axis=0))
    np.fill_diagonal(W, 0)
    assert agreement(auto(W, objective=objective).membership, np.arange(120) // 10) == 1


@pytest.mark.filterwarnings("ignore:no edge gains")
@pytest.mark.parametrize("objective", ["signed", "cpm"])
def test_only_negative_weights_give_a_resolution_above_0(objective):
    assert 0 < auto(-to_matrix(RING), objective=objective).resolution < np.inf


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
        (lambda: sl.sync_louvain(-to_matrix(RING), resolution="auto"), "is not defined"),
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
    assert profile.best.resolution == pytest.approx(auto(RING).resolution)
    noise = nx.gnm_random_graph(500, 5000, seed=0)
    assert sl.resolution_profile(noise, [0, 0.5, 1.2, 4], runs=1, seed=0).best.resolution == 1.2
    assert sl.resolution_profile(nx.path_graph(2), runs=1, seed=0).best.resolution == 1
