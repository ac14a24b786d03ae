"""What the presets promise on graphs large enough for threads, waves and several levels."""

import logging
import random
import threading

import networkx as nx
import numpy as np
import pytest
import scipy.sparse as sp

import nx_synclouvain as sl
from helpers import PRESETS, as_set, assert_hierarchy, equation_1, planted, to_igraph, to_matrix
from nx_synclouvain.core.synchronized import level


@pytest.mark.parametrize(
    ("directed", "objective"), [(False, {}), (True, {"objective": "cpm", "resolution": 0.02})]
)
def test_threads_change_nothing(preset, directed, objective, monkeypatch):
    W = planted(20_000, mixing=0.45, directed=directed)
    before, started, start = W.copy(), [], threading.Thread.start
    monkeypatch.setattr(threading.Thread, "start", lambda self: (started.append(self), start(self)))
    one, two, five = (
        sl.sync_louvain(W, preset=preset, seed=1, n_jobs=n_jobs, **objective)
        for n_jobs in (1, 2, 5)
    )
    assert len(started) >= 1 + 4
    assert not any(thread.is_alive() for thread in started)
    assert np.array_equal(one.levels, two.levels)
    assert np.array_equal(one.levels, five.levels)
    assert one.quality == two.quality == five.quality
    assert one.quality == pytest.approx(equation_1(W, one.membership, **objective), rel=1e-12)
    assert_hierarchy(W, one, **objective)
    assert (before != W).nnz == 0


def test_paper_converges_on_hubs_and_on_signed_weights(caplog, monkeypatch):
    monkeypatch.setattr(level, "MAX_ROUNDS", 500)
    signed = planted(3000, directed=True)
    signed.data[::5] *= -1
    sl.sync_louvain(nx.barabasi_albert_graph(8000, 2, seed=0), preset="paper", p=1, seed=0)
    sl.sync_louvain(signed, objective="cpm", resolution=0.01, preset="paper", p=1, seed=0)
    assert not caplog.records


def test_the_cap_on_rounds_is_reported(caplog, monkeypatch):
    monkeypatch.setattr(level, "MAX_ROUNDS", 1)
    sl.sync_louvain(planted(1000), preset="paper", seed=0)
    assert {record.levelno for record in caplog.records} == {logging.WARNING}


UNWEIGHTED = {
    "geometric": lambda: nx.random_geometric_graph(2000, 0.04, seed=0),
    "clustered hubs": lambda: nx.powerlaw_cluster_graph(2000, 4, 0.7, seed=0),
    "conferences": lambda: nx.planted_partition_graph(12, 10, 0.75, 0.035, seed=0),
}


@pytest.mark.parametrize("name", UNWEIGHTED)
@pytest.mark.parametrize(
    ("objective", "resolution"),
    [("modularity", 0.3), ("modularity", 1), ("modularity", 3), ("cpm", 0.01), ("cpm", 0.1)],
)
def test_quality_keeps_up_with_leiden(name, objective, resolution):
    pytest.importorskip("igraph")
    G = UNWEIGHTED[name]()
    g, W, problem = to_igraph(G), sp.csr_array(to_matrix(G)), (objective, resolution)
    random.seed(0)
    for preset, iterations, slack in (("balanced", 2, 0.003), ("strong", 10, 0.0002)):
        ours, theirs = 0, 0
        for seed in range(4):
            options = {"objective": objective, "resolution": resolution, "seed": seed}
            ours += sl.sync_louvain(W, preset=preset, **options).quality
            peer = g.community_leiden(objective, resolution=resolution, n_iterations=iterations)
            theirs += equation_1(W, peer.membership, *problem)
        assert ours >= theirs * (1 - slack)


def test_recovery_when_edges_between_communities_are_heavier():
    for seed in range(20):
        G = nx.planted_partition_graph(10, 200, 0.075, 0.0083, seed=seed)
        for u, v, data in G.edges(data=True):
            data["weight"] = 0.8 if u // 200 == v // 200 else 1.2
        truth = nx.community.modularity(G, G.graph["partition"])
        for preset in ("fast", "balanced"):
            share = sl.sync_louvain(G, preset=preset, seed=seed).quality / truth
            assert share > 0.9, (preset, seed)  # Stuck runs get about 0.55.


def test_cpm_separates_the_cliques_that_modularity_merges(preset):
    G = nx.ring_of_cliques(100, 4)
    cliques = [range(first, first + 4) for first in range(0, 400, 4)]
    found = sl.sync_louvain(G, objective="CPM", resolution=0.3, preset=preset, seed=0)
    recovered = len(as_set(found.communities) & as_set(cliques))
    assert recovered >= (90 if preset == "paper" else 100)  # Algorithm 1 keeps a few unlucky ties
    assert len(sl.sync_louvain(G, preset=preset, seed=0).communities) < 60


def test_node_sizes_count_in_cpm(preset):
    G = nx.complete_graph("abcd")
    nx.set_node_attributes(G, {"a": 10}, "size")
    for sizes in ("size", [10, 1, 1, 1], {"d": 1, "c": 1, "b": 1, "a": 10}):
        options = {"objective": "cpm", "resolution": 0.5, "node_weights": sizes}
        result = sl.sync_louvain(G, preset=preset, seed=0, **options)
        assert result.communities == [{"b", "c", "d"}, {"a"}]
        assert result.quality == pytest.approx(6 - 0.5 * (9 + 100))


@pytest.mark.parametrize("preset", ["fast", "balanced"])
def test_a_warm_start_on_a_large_graph_is_kept(preset):
    W = planted(30_000, size=500)
    # At resolution 1 some seeds merge two groups, which a warm start would rightly part.
    yesterday = sl.sync_louvain(W, preset=preset, resolution=2, seed=0)
    today = W + planted(30_000, degree=2, mixing=1, seed=1) * 0.06
    warm = sl.sync_louvain(today, initial=yesterday, preset=preset, seed=1)
    assert warm.quality >= equation_1(today, yesterday.membership) - 1e-12
    together = sp.coo_array((np.ones(30_000), (yesterday.membership, warm.membership))).tocsr()
    assert together.max(axis=1).sum() > 0.98 * 30_000


@pytest.mark.parametrize("preset", ["fast", "balanced"])
@pytest.mark.parametrize("communities", [1, 50, 30_000])
def test_a_poor_start_costs_no_quality(preset, communities):
    W = planted(30_000, size=500)
    start = np.arange(30_000) % communities
    cold, warm = (sl.sync_louvain(W, initial=i, preset=preset, seed=0) for i in (None, start))
    assert warm.quality > 0.995 * cold.quality


def test_every_form_of_initial_means_the_same():
    G = nx.complete_graph("abcdef")  # at this resolution nothing gains, so the start stands
    options = {"objective": "cpm", "resolution": 1, "seed": 0, "preset": "paper"}
    expected = [{"a", "b", "c"}, {"d", "e"}, {"f"}]
    for initial in (
        [7, 7, 7, -2, -2, None],
        np.array([4, 4, 4, 0, 0, 1]),
        {"e": "y", "d": "y", "a": "x", "b": "x", "c": "x", "gone": "y"},
        [{"d", "e", "gone"}, ["a", "b", "c"]],
        (set(c) for c in expected),
    ):
        assert sl.sync_louvain(G, initial=initial, **options).communities == expected


def test_threshold_ends_the_hierarchy_early(preset):
    G = nx.grid_2d_graph(30, 30)
    full, cut = (sl.sync_louvain(G, preset=preset, seed=0, threshold=t) for t in (1e-7, 0.9))
    assert len(full.levels) > 1
    assert np.array_equal(cut.levels, full.levels[:1])


@pytest.mark.parametrize("preset", PRESETS[:3])
def test_reporting(preset, capsys, caplog):
    W = planted(2000)
    quiet = sl.sync_louvain(W, preset=preset, seed=0)
    assert capsys.readouterr() == ("", "")
    with caplog.at_level(logging.DEBUG, "nx_synclouvain"):
        loud = sl.sync_louvain(W, preset=preset, seed=0, progress=True)
    out, err = capsys.readouterr()
    assert not out
    assert "level=" in err
    assert f"communities={len(loud.communities)}, quality={loud.quality:.6g}" in err
    assert {record.levelno for record in caplog.records} == {logging.DEBUG}
    assert np.array_equal(quiet.membership, loud.membership)
