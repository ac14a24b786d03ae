"""Many graphs in one call, beside each graph's own formula and a search of it alone."""

import pickle
import tracemalloc

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import nx_synclouvain as sl
from helpers import (
    HALVES,
    PRESETS,
    assert_hierarchy,
    best_move_and_merge,
    equation_1,
    gains,
    to_igraph,
    to_matrix,
    triangles,
)
from nx_synclouvain.searches import batch
from strategies import graphs

pytestmark = pytest.mark.filterwarnings("ignore:no edge gains")


@given(
    st.lists(graphs(), max_size=6),
    st.sampled_from(["modularity", "cpm"]),
    st.sampled_from(PRESETS),
    st.integers(0, 99),
)
@settings(max_examples=60)
def test_each_result_has_the_guarantees_on_its_own_graph(some, objective, preset, seed):
    problem = {"objective": objective, "resolution": 0.7}
    results = sl.sync_louvain_batch(iter(some), preset=preset, seed=seed, **problem)
    for G, result in zip(some, results, strict=True):
        W = to_matrix(G)
        assert result.nodes == list(G)
        assert result.quality == pytest.approx(equation_1(W, result.membership, **problem))
        assert_hierarchy(W, result, **problem)
        assert sl.summary(G, result)["quality"].sum() == pytest.approx(result.quality)
        assert pickle.loads(pickle.dumps(result)).communities == result.communities
        if preset == "balanced":
            assert max(best_move_and_merge(gains(W, **problem), result.membership)) < 1e-7


def test_every_kind_of_graph_and_unit_of_weight_in_one_batch():
    pytest.importorskip("igraph")
    kinds = [lambda G: G, to_igraph, to_matrix, sl.from_networkx, nx.DiGraph]
    some = [kind(triangles(unit)) for kind in kinds for unit in (None, 1e-300, 7, 1e300)]
    odd = [nx.Graph(), nx.empty_graph(2), sl.from_biadjacency(np.eye(2)), nx.path_graph(20_000)]
    results = sl.sync_louvain_batch([*some, *odd], seed=0)
    for result in results[: len(some)]:
        assert (result.communities, result.quality) == (HALVES, pytest.approx(5 / 14))
    empty, isolated, two_mode, large = results[len(some) :]
    assert (len(empty), len(isolated), len(two_mode)) == (0, 2, 2)
    assert two_mode.to_series().index.names == ["side", "id"]
    assert large.quality > 0.98


def test_cpm_has_each_graphs_own_weights():
    light, heavy = sl.sync_louvain_batch([triangles(0.1), triangles(50)], objective="cpm")
    assert (len(light), len(heavy)) == (6, 1)
    assert (light.quality, heavy.quality) == pytest.approx((-6, 700 - 36))
    with pytest.warns(UserWarning, match="no edge gains"):
        sl.sync_louvain_batch([triangles(0.1)], objective="cpm")


def test_options_that_need_a_search_of_each_graph():
    G = nx.karate_club_graph()
    signed = triangles()
    signed.add_edge(2, 3, weight=-1)
    assert sl.sync_louvain_batch([signed], objective="signed")[0].communities == HALVES
    assert [len(r) for r in sl.sync_louvain_batch([G, triangles()], n_communities=3)] == [3, 3]
    assert len(sl.sync_louvain_batch([G], fixed="club")[0]) == 2
    assert len(sl.sync_louvain_batch([nx.ring_of_cliques(60, 5)], resolution="auto")[0]) == 60


def test_one_seed_gives_one_list_on_any_threads(capsys):
    some = [nx.gnm_random_graph(40, 120, seed) for seed in range(300)]
    one, two = (sl.sync_louvain_batch(some, seed=0, n_jobs=n, progress=True) for n in (1, 2))
    assert [r.communities for r in one] == [r.communities for r in two]
    assert "300/300" in capsys.readouterr().err


def test_a_long_iterable_is_read_in_pieces(monkeypatch):
    monkeypatch.setattr(batch, "MOST_UNION_SIZE", 5000)
    G = nx.gnm_random_graph(50, 200, seed=0)

    def working_memory(count):
        tracemalloc.start()
        results = sl.sync_louvain_batch((G for _ in range(count)), seed=0)
        kept, peak = tracemalloc.get_traced_memory()
        tracemalloc.stop()
        assert len(results) == count
        return peak - kept

    working_memory(1)
    assert working_memory(1000) < 1.5 * working_memory(100)


@pytest.mark.parametrize(
    ("some", "options", "cause"),
    [
        ([triangles(), triangles(), triangles(-1)], {}, r"^in graph 2 .*negative"),
        ([triangles(), "text"], {}, "^in graph 1 "),
        ([triangles(np.nan)], {}, "^in graph 0 .*nan"),
        ([triangles()], {"initial": [0] * 6}, "^initial .*batch"),
        ([triangles()], {"node_weights": {0: 1}}, "^node_weights .*batch"),
        ([], {"resolution": -1}, "^resolution "),
        (triangles(), {}, "list or an iterator of graphs"),
        ({"a": triangles()}, {}, "list or an iterator of graphs"),
    ],
)
def test_what_is_wrong_is_named(some, options, cause):
    with pytest.raises((TypeError, ValueError), match=cause):
        sl.sync_louvain_batch(some, **options)


def heavy_bridges(seed):
    G = nx.planted_partition_graph(6, 50, 0.2, 0.03, seed=seed)
    G.add_weighted_edges_from((u, v, 1 if u // 50 == v // 50 else 2) for u, v in G.edges)
    return G


HUNDREDS_OF_NODES = {
    "random": lambda seed: nx.gnm_random_graph(300, 1200, seed),
    "hubs": lambda seed: nx.barabasi_albert_graph(400, 3, seed),
    "two blocks": lambda seed: nx.planted_partition_graph(2, 200, 0.04, 0.008, seed),
    "heavy bridges": heavy_bridges,
}


@pytest.mark.parametrize("preset", ["fast", "balanced"])
@pytest.mark.parametrize("kind", HUNDREDS_OF_NODES)
def test_a_batch_scores_as_single_calls_do(kind, preset):
    some = [sl.from_networkx(HUNDREDS_OF_NODES[kind](seed)) for seed in range(100)] * 4
    alone = [sl.sync_louvain(g, preset=preset, seed=seed).quality for seed, g in enumerate(some)]
    together = [found.quality for found in sl.sync_louvain_batch(some, preset=preset, seed=0)]
    assert np.mean(together) > 0.995 * np.mean(alone)


def test_a_batch_checks_and_warns_as_a_single_call_does():
    with pytest.raises(ValueError, match=r"graph 1 of the batch.*undirected"):
        sl.sync_louvain_batch([nx.path_graph(3), nx.path_graph(3, nx.DiGraph)], objective="signed")
    heavy = nx.Graph([(0, 1, {"weight": 9})])
    with pytest.warns(UserWarning, match="no edge gains"):
        sl.sync_louvain_batch([heavy, nx.path_graph(3)], objective="cpm", resolution=2)


def test_a_batch_reads_a_cube_as_layers_are_read():
    cube = np.random.default_rng(0).random((6, 6, 6))
    cube += cube.mT
    assert len(sl.sync_louvain_batch(cube)) == 6
    with pytest.raises(ValueError, match=r"np\.moveaxis\(graphs"):
        sl.sync_louvain_batch(np.moveaxis(cube, 0, -1))
