"""`summary`, `significance`, and the forms of a partition that they take."""

import pickle
from itertools import islice

import networkx as nx
import numpy as np
import pytest

import nx_synclouvain as sl
from helpers import HALVES, to_igraph, triangles
from nx_synclouvain.analysis.random_graphs import random_graphs
from nx_synclouvain.graph import converted_in

pytest.importorskip("pandas")

NOVEL = nx.les_miserables_graph()


def weighted(directed, seed):
    G, rng = nx.gnm_random_graph(40, 90, seed, directed), np.random.default_rng(seed)
    G.add_edges_from([(3, 3), (7, 7)])
    nx.set_edge_attributes(G, {edge: rng.uniform(0.5, 3) for edge in G.edges}, "weight")
    return G


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("seed", range(5))
def test_a_summary_has_networkx_figures(seed, directed):
    G = weighted(directed, seed)
    result = sl.sync_louvain(G, resolution=1.3, seed=0)
    table, strength = sl.summary(G, result), dict(G.degree(weight="weight"))
    assert list(table) == ["size", "inside", "cut", "density", "conductance", "quality", "members"]
    for nodes, (_, row) in zip(result, table.iterrows(), strict=True):
        inside, pairs = G.subgraph(nodes).size("weight"), len(nodes) * (len(nodes) - 1)
        assert (row["size"], row.inside) == (len(nodes), pytest.approx(inside))
        assert row.cut == pytest.approx(nx.cut_size(G, nodes, G.nodes - nodes, "weight"))
        assert row.members == sorted(nodes, key=lambda v: (-strength[v], v))[:5]
        if len(nodes) > 1:
            assert row.density == pytest.approx(inside / pairs * (1 if directed else 2))
            assert row.conductance == pytest.approx(nx.conductance(G, nodes, weight="weight"))
    assert table.quality.sum() == pytest.approx(nx.community.modularity(G, result, resolution=1.3))


@pytest.mark.parametrize("objective", ["cpm", "signed", "signed-asymmetric"])
def test_the_shares_sum_to_the_quality_under_every_objective(objective):
    G = weighted(False, 0)
    G.add_weighted_edges_from((v, v + 20, -2) for v in range(20))
    result = sl.sync_louvain(G, objective=objective, resolution=0.4, seed=0)
    assert sl.summary(G, result).quality.sum() == pytest.approx(result.quality)


def test_every_form_of_a_partition_is_taken():
    figure = pytest.importorskip("matplotlib.figure").Figure()
    g = to_igraph(G := triangles())
    result = sl.sync_louvain(G, seed=0)
    forms = [result, HALVES, result.to_dict(), [0, 0, 0, 1, 1, 1], result.membership]
    for graph, form in [*((G, form) for form in forms), (g, g.community_sync_louvain())]:
        assert sl.summary(graph, form).equals(sl.summary(G, result))
        assert sl.community_graph(graph, form)[0][1] == {"weight": 1}
        assert sl.confidence(graph, form, runs=1).tolist() == [1] * 6
        assert sl.significance(graph, form, runs=2).quality == pytest.approx(5 / 14)
        assert sl.plot(graph, form, ax=figure.subplots()).get_title().endswith("0.357")
    for wrong, message in ((HALVES[:1], "lacks 3"), ([*HALVES, {0}], "twice"), ([0], "6 nodes")):
        with pytest.raises(ValueError, match=message):
            sl.community_graph(G, wrong)


def test_a_result_is_a_truthy_collection_with_a_frame_of_levels():
    result = sl.sync_louvain(NOVEL, seed=0)
    assert (len(result), list(result)) == (len(result.communities), result.communities)
    assert nx.community.is_partition(NOVEL, result)
    assert sl.sync_louvain(nx.Graph())
    frame = result.to_frame()
    assert frame.index.tolist() == result.nodes
    assert frame.to_numpy().T.tolist() == [level.tolist() for level in result.levels]


@pytest.mark.parametrize("directed", [False, True])
def test_a_random_graph_has_the_same_degrees_and_strengths(directed):
    def described(graph):
        source, target, _ = graph.edges()
        ends = [source, target] if directed else [np.r_[source, target]]
        degrees = [np.bincount(side, minlength=40).tolist() for side in ends]
        return degrees, graph.loops().round(9).tolist()

    def pairs(graph):
        return set(zip(*(ends.tolist() for ends in graph.edges()[:2]), strict=True))

    graph = converted_in(sl.from_networkx(weighted(directed, 0)))
    errors = []
    for rewired in islice(random_graphs(graph, 0, 1), 10):
        assert described(rewired) == described(graph)
        now, before = (g.node_strengths() for g in (rewired, graph))
        errors.append(np.abs(now - before).sum() / before.sum())
        assert len(pairs(rewired) & pairs(graph)) < 0.3 * len(pairs(graph))
    assert max(errors[:3]) < 0.02
    assert np.mean(errors) < 0.02


@pytest.mark.parametrize("n", [40, 300, 2000])
@pytest.mark.parametrize("kind", ["random", "Barabási-Albert"])
def test_chance_does_not_look_significant(kind, n):
    scores = []
    for seed in range(3):
        random = kind == "random"
        G = nx.gnm_random_graph(n, 3 * n, seed) if random else nx.barabasi_albert_graph(n, 3, seed)
        scores.append(sl.significance(G, sl.sync_louvain(G, seed=0), seed=0).z)
    assert max(scores) < 3
    assert np.mean(scores) < 1.5


def test_the_novel_is_significant(capsys):
    result = sl.sync_louvain(NOVEL, seed=0)
    found = sl.significance(NOVEL, result, seed=0, progress=True)
    assert "20/20" in capsys.readouterr().err
    assert (len(found.null), found.p) == (20, 1 / 21)
    assert found.z == pytest.approx((result.quality - found.null.mean()) / found.null.std(ddof=1))
    assert found.z > 5
    for same in (
        sl.significance(NOVEL, result, seed=0, n_jobs=1),
        pickle.loads(pickle.dumps(found)),
    ):
        assert same.null.tolist() == found.null.tolist()
    with pytest.raises(ValueError, match=r"^runs must"):
        sl.significance(NOVEL, result, runs=0)
