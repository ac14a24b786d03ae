"""What is built around the search gives right answers under default settings, in good time."""

import pickle
import threading
import tracemalloc
from itertools import pairwise, permutations
from unittest.mock import Mock

import networkx as nx
import numpy as np
import pytest
import scipy.sparse as sp
from scipy.optimize import linear_sum_assignment

import nx_synclouvain as sl
from helpers import assert_connected, nested, planted, triangles, work_of
from nx_synclouvain.analysis.profile_plot import plateaus
from nx_synclouvain.core.multilevel.min_size import MinSize
from nx_synclouvain.core.partition import Partition
from nx_synclouvain.layers.renaming import heaviest_matching
from test_min_size import partitions


def path(n):
    return sl.from_edges(np.arange(n - 1), np.arange(1, n))


# Work


@pytest.mark.parametrize("n", [16_000, 64_000])
def test_growing_a_path_takes_about_the_work_of_a_search(n):
    half, grown = path(n // 2), path(n)
    old, tracker = sl.sync_louvain(half, seed=0), sl.Tracker(half, seed=0)
    rows = [(i, i + 1) for i in range(n // 2 - 1, n - 1)]
    anew = work_of(lambda: sl.sync_louvain(grown, seed=0))
    assert work_of(lambda: sl.sync_louvain(grown, initial=old, seed=0)) < 6 * anew
    assert work_of(lambda: tracker.update(add=rows)) < 6 * anew


def test_subdividing_a_wheel_under_cpm_takes_about_linear_work():
    def work(n):
        wheel = sl.from_networkx(nx.wheel_graph(n))
        options = {"objective": "cpm", "resolution": 0, "seed": 0}
        return work_of(lambda: sl.subdivide(wheel, 10, strict=True, **options))

    assert work(32_000) < 12 * work(4000)


@pytest.mark.parametrize(
    ("G", "others", "named"),
    [
        (nx.star_graph(9), {"n_communities": 2}, "n_communities=2"),
        (nx.star_graph(9), {"max_size": 5}, "max_size=5"),
        (nx.star_graph(9), {"fixed": {0: 0, 1: 1}}, "fixed"),
        (nx.path_graph(9), {"max_size": 2}, "max_size=2"),
        (nx.complete_bipartite_graph(2, 9), {"n_communities": 3}, "n_communities=3"),
        (nx.complete_bipartite_graph(2, 9), {"max_size": 4}, "max_size=4"),
    ],
)
def test_constraints_that_counting_rules_out_are_refused_before_a_search(G, others, named):
    def refused():
        with pytest.raises(ValueError, match="contradicts") as caught:
            sl.sync_louvain(G, min_size=2, seed=0, **others)
        assert "min_size=2" in str(caught.value)
        assert named in str(caught.value)

    assert work_of(refused) < work_of(lambda: sl.sync_louvain(G, seed=0))


def test_other_constraints_that_cannot_be_met_are_given_up_soon(monkeypatch):
    grown = Mock(side_effect=MinSize._grown)
    monkeypatch.setattr(MinSize, "_grown", lambda *arguments: grown(*arguments))
    with pytest.raises(ValueError, match=r"min_size=3 together with max_size=3"):
        sl.sync_louvain(nx.windmill_graph(4, 3), min_size=3, max_size=3, seed=0)
    assert 0 < grown.call_count < 300


@pytest.mark.parametrize("seed", range(40))
def test_no_constraints_that_can_be_met_are_called_a_contradiction(seed):
    G = nx.gnm_random_graph(7, 6 + seed % 4, seed)
    G = G.subgraph(max(nx.connected_components(G), key=len))
    connected = (p for p in partitions(list(G)) if all(nx.is_connected(G.subgraph(c)) for c in p))
    shapes = {(len(p), min(map(len, p)), max(map(len, p))) for p in connected}
    for k, least, most in (shape for shape in shapes if shape[1] > 1):
        assert len(sl.sync_louvain(G, n_communities=k, min_size=least, max_size=most, seed=0)) == k


@pytest.mark.filterwarnings("ignore::pytest.PytestUnraisableExceptionWarning")
def test_a_helper_that_dies_before_it_runs_is_done_without(monkeypatch):
    graph = sl.from_scipy(planted(30_000))
    expected = sl.sync_louvain(graph, seed=0, n_jobs=1).membership
    dying = Mock(side_effect=MemoryError)
    monkeypatch.setattr(threading.Thread, "_bootstrap_inner", dying)
    assert np.array_equal(sl.sync_louvain(graph, seed=0, n_jobs=3).membership, expected)
    assert dying.called


# Significance and confidence


def z_of(graph, seed=0, **options):
    return sl.significance(graph, sl.sync_louvain(graph, seed=seed, **options), seed=seed).z


@pytest.mark.parametrize("kind", ["undirected", "directed", "two-mode"])
@pytest.mark.parametrize("inside", [2, 6])
def test_significance_when_some_nodes_are_busier(inside, kind):
    scores = []
    for seed in range(3):
        rng, team = np.random.default_rng(seed), np.arange(60) // 20
        busy = rng.lognormal(0, 1.2, 60)
        met = rng.poisson(np.outer(busy, busy) * np.where(team[:, None] == team, inside, 2))
        met = np.triu(met, 1) + np.triu(met, 1).T if kind == "undirected" else met
        scores.append(z_of(sl.from_biadjacency(met) if kind == "two-mode" else met, seed))
    assert min(scores) > 5 if inside == 6 else -6 < min(scores) <= max(scores) < 3


@pytest.mark.parametrize("density", [0.08, 0.4, 1])
@pytest.mark.parametrize("kind", ["random", "exponential", "lognormal", "standard_cauchy"])
def test_random_weights_make_no_groups(kind, density):
    scores = []
    for seed in range(4):
        rng = np.random.default_rng(seed)
        W = np.triu(abs(getattr(rng, kind)(size=(60, 60))) * (rng.random((60, 60)) < density), 1)
        scores.append(z_of(W + W.T, seed))
    assert max(scores) < 3
    assert np.mean(scores) < 1.5


def test_teams_whose_weights_differ_are_significant():
    team = np.arange(60) // 20
    linked = (team[:, None] == team) | (np.random.default_rng(0).random((60, 60)) < 0.03)
    W = np.triu(linked * 3.0 ** np.minimum.outer(team, team), 1)
    assert z_of(W + W.T) > 5


def correlations(rng, signal=0):
    series = rng.normal(size=(60, 100)) + signal * rng.normal(size=(3, 100)).repeat(20, axis=0)
    return np.corrcoef(series)


@pytest.mark.parametrize(
    "form", [np.copy, abs, lambda C: C.clip(0), lambda C: np.arctanh(C - np.eye(60))]
)
def test_correlations_need_a_null_of_their_own(form):
    def null(rng):
        return form(correlations(rng))

    noise, teams = (form(correlations(np.random.default_rng(0), signal)) for signal in (0, 1))
    results = [sl.sync_louvain(C, objective="signed", seed=0) for C in (noise, teams)]
    with pytest.raises(ValueError, match="null="):
        sl.significance(noise, results[0])
    assert sl.significance(noise, results[0], null=null, seed=0).z < 3
    assert sl.significance(teams, results[1], null=null, seed=0).z > 5


def test_a_null_that_returns_no_graph_is_named():
    with pytest.raises(TypeError, match="the graph that null returned"):
        sl.significance(triangles(), [0, 0, 0, 1, 1, 1], null=lambda rng: None)


@pytest.mark.parametrize("objective", ["modularity", "cpm"])
def test_confidence_in_a_partition_from_another_resolution(objective):
    G = nx.ring_of_cliques(100, 5)
    cliques = np.arange(500) // 5
    assert sl.confidence(G, cliques, objective=objective, seed=0).mean() > 0.95
    assert sl.confidence(G, cliques, objective=objective, resolution=0.01, seed=0).mean() < 0.7


def test_our_igraph_clustering_remembers_its_options():
    g = pytest.importorskip("igraph").Graph.from_networkx(nx.ring_of_cliques(100, 5))
    for options in ({"resolution": 8}, {"objective_function": "CPM", "resolution": 0.5}):
        clustering = pickle.loads(pickle.dumps(g.community_sync_louvain(seed=0, **options)))
        assert sl.confidence(g, clustering, seed=0).min() == 1
        with pytest.raises(ValueError, match="contradicts"):
            sl.confidence(g, clustering, resolution=2)


# Reports


def test_the_conductance_of_two_mode_data_is_networkx_s():
    pytest.importorskip("pandas")
    table = np.random.default_rng(0).random((20, 30)) < 0.3
    G = nx.Graph(((0, u), (1, v)) for u, v in np.argwhere(table).tolist())
    result = sl.sync_louvain(graph := sl.from_biadjacency(table), seed=0)
    expected = [nx.conductance(G, community) for community in result]
    assert sl.summary(graph, result).conductance.tolist() == pytest.approx(expected)


def camps(size):
    """Two cliques whose first members are enemies."""
    G = nx.caveman_graph(2, size)
    G.add_edge(0, size, weight=-1)
    return G


def test_a_signed_graph_has_no_conductance():
    pytest.importorskip("pandas")
    table = sl.summary(camps(4), np.arange(8) // 4)
    assert table.conductance.isna().all()
    assert table.cut.tolist() == [-1, -1]


@pytest.mark.parametrize("size", [4, 160])
def test_negative_ties_are_drawn_as_such(size):
    ax = pytest.importorskip("matplotlib.figure").Figure().subplots()
    sl.plot(camps(size), np.arange(2 * size) // size, ax=ax)
    positive, negative = ax.collections[:2]
    assert len(negative.get_segments()) == 1
    assert negative.get_linestyle() != positive.get_linestyle()
    assert ax.get_legend().get_texts()[0].get_text() == "negative tie"


def test_a_plateau_has_one_number_of_communities():
    label = np.arange(600, dtype=np.uint32) // 120
    six = np.where(np.arange(600) < 3, np.uint32(5), label)
    partitions = [Partition(label, 5)] * 2 + [Partition(six, 6)] * 2
    assert list(plateaus(partitions, np.ones(4))) == [(0, 1), (2, 3)]


@pytest.mark.parametrize("objective", ["modularity", "cpm"])
@pytest.mark.parametrize(
    "G", [nx.karate_club_graph(), nx.les_miserables_graph(), nested(2000, 25, 250)]
)
def test_a_profile_spends_its_points_where_communities_are_of_use(G, objective):
    results = sl.resolution_profile(G, objective=objective, runs=1, seed=0).results
    assert np.mean([1 < len(result) < len(result.nodes) / 2 for result in results]) > 0.75


# Layers


def labels_of(found):
    return np.array([[own[v] for v in sorted(own)] for own in found.memberships.values()])


def most_kept(ours, theirs):
    overlap = sp.csr_array((np.ones(ours.size), (ours.ravel(), theirs.ravel()))).toarray()
    return overlap[linear_sum_assignment(-overlap)].sum()


@pytest.mark.parametrize("seed", range(3))
def test_no_renaming_between_layers_gains(seed):
    layers = [nx.gnp_random_graph(100, 0.2, seed=20 * seed + k) for k in range(12)]
    label = labels_of(sl.multilayer(layers, coupling=0.05, seed=seed))
    for before, after in pairwise(label):
        assert (before == after).sum() == most_kept(before, after)
    label = labels_of(sl.multilayer(layers, coupling=0.005, ordered=False, seed=seed))
    for s, own in enumerate(label):
        others = np.delete(label, s, axis=0)
        assert (own == others).sum() == most_kept(np.tile(own, (11, 1)), others)


@pytest.mark.parametrize("dense", [0, 100])
@pytest.mark.parametrize("seed", range(30))
def test_the_matching_is_the_heaviest_that_brute_force_finds(seed, dense, monkeypatch):
    monkeypatch.setattr("nx_synclouvain.layers.renaming.DENSE", dense)
    rng = np.random.default_rng(seed)
    weights = rng.choice([0, 0, 0, 1, 2, 3, 9], (5, 5))
    pairs = sp.coo_array(weights)
    chosen = heaviest_matching(pairs.row, pairs.col, pairs.data, np.zeros(pairs.nnz, np.uint32))
    assert len(set(pairs.row[chosen])) == len(set(pairs.col[chosen])) == chosen.sum()
    best = max(weights[range(5), columns].sum() for columns in permutations(range(5)))
    assert pairs.data[chosen].sum() == best


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("coupling", [0, 1, 5, np.inf])
def test_layers_say_when_nothing_gains(coupling):
    layers = [nx.ring_of_cliques(4, 6)] * 2
    with pytest.warns(UserWarning, match=r"no edge gains.*resolution"):
        sl.multilayer(layers, objective="cpm", coupling=coupling, seed=0)
    sl.multilayer(layers, objective="cpm", resolution=0.5, coupling=coupling, seed=0)


def test_many_layers_without_an_order():
    layers = [sl.from_networkx(nx.caveman_graph(20, 5))] * 1000
    found = sl.multilayer(layers, ordered=False, coupling=np.inf, seed=0)
    tracemalloc.start()
    with pytest.raises(ValueError, match="49,950,000 couplings, but the limit is 10,000,000"):
        sl.multilayer(layers, ordered=False)
    assert set(found.flexibility.values()) == {0}
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 200 * 100 * len(layers)


# Extreme weights, and results


@pytest.mark.parametrize("directed", [False, True])
def test_a_tiny_edge_is_still_an_edge(directed):
    for graph in (
        sl.from_edges([0, 1], [1, 2], [1e300, 1e-300], directed),
        sl.from_edges([0, 1, 0], [1, 2, 0], [1e-300, 1e-300, 1e300], directed),
    ):
        assert len(sl.sync_louvain(graph, min_size=3)) == 1


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("objective", ["modularity", "cpm"])
@pytest.mark.parametrize("exponent", [-1074, -700, 700, 1018])
def test_the_unit_of_the_weights_changes_no_report(exponent, objective):
    pytest.importorskip("pandas")

    def figures(unit):
        W = nx.to_numpy_array(nx.les_miserables_graph()) * unit
        options = {"objective": objective, "resolution": unit if objective == "cpm" else 1}
        result = sl.sync_louvain(W, seed=0, **options)
        assert_connected(W, result.membership)
        z = sl.significance(W, result, runs=5, seed=0).z
        return [z, *result.membership, *sl.summary(W, result).conductance]

    assert figures(2.0**exponent) == pytest.approx(figures(1.0))


def test_membership_is_a_new_copy_on_every_read():
    result = sl.sync_louvain(triangles(), seed=0)
    for _ in range(200):
        result.membership[:] = 7
    assert result.membership.tolist() == [0, 0, 0, 1, 1, 1]
