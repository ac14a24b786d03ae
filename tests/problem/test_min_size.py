"""`min_size` and strict subdivision."""

import random

import networkx as nx
import numpy as np
import pytest

import nx_synclouvain as sl
from helpers import assert_connected, equation_1, partitions, planted, to_matrix, triangles

pytestmark = pytest.mark.filterwarnings("ignore:no edge gains")


def is_whole_component(G, nodes):
    return nodes == nx.node_connected_component(G.to_undirected(as_view=True), min(nodes))


@pytest.mark.parametrize("seed", range(120))
def test_only_a_whole_component_is_smaller(seed):
    rng = random.Random(seed)
    objective = rng.choice(["modularity", "cpm", "signed", "signed-asymmetric"])
    directed = "signed" not in objective and rng.random() < 0.5
    G = nx.gnm_random_graph(60, rng.choice([40, 80, 200]), seed, directed)
    weights = [1, 2, 0.5] + [-1] * (objective != "modularity")
    nx.set_edge_attributes(G, {edge: rng.choice(weights) for edge in G.edges}, "weight")
    least, preset = rng.choice([2, 5, 12, 100]), rng.choice(["fast", "balanced", "strong"])
    options = {"objective": objective, "min_size": least, "preset": preset, "seed": seed}
    result = sl.sync_louvain(G, **options)
    assert all(len(nodes) >= least or is_whole_component(G, nodes) for nodes in result)
    assert_connected(abs(to_matrix(G)), result.membership)
    assert sl.sync_louvain(G, initial=result, **options).communities == result.communities


def test_the_loss_is_near_the_least_that_brute_force_finds():
    allowed = [p for p in partitions(list(range(9))) if min(map(len, p)) >= 4]
    losses = []
    for seed in range(30):
        G = nx.connected_watts_strogatz_graph(9, 2 + 2 * (seed % 2), 0.4, seed=seed)
        connected = (p for p in allowed if all(nx.is_connected(G.subgraph(c)) for c in p))
        best = max(nx.community.modularity(G, p) for p in connected)
        # Many of the graphs are nearly alike, so each gets seeds of its own.
        own = range(20 * seed, 20 * seed + 20)
        losses += [best - sl.sync_louvain(G, min_size=4, seed=s).quality for s in own]
    assert min(losses) > -1e-12
    assert np.mean(losses) < 0.005


def test_every_entry_point_keeps_it_beside_the_other_constraints(route):
    G = nx.disjoint_union(nx.ring_of_cliques(12, 4), nx.path_graph(2))
    for other in ({"max_size": 12}, {"n_communities": 4}, {"fixed": {0: "a", 4: "b"}}):
        *large, small = sorted(route(G, min_size=8, seed=0, **other), key=len, reverse=True)
        assert small == {48, 49}
        assert 8 <= len(large[-1]) <= len(large[0]) <= other.get("max_size", 48)
        assert len(large) == other.get("n_communities", len(large))
        assert "fixed" not in other or not any({0, 4} <= nodes for nodes in large)


def test_a_limit_that_holds_anyway_costs_nothing_and_threads_change_nothing():
    W = planted(20_000)
    assert sl.sync_louvain(W, min_size=5, seed=0).quality >= sl.sync_louvain(W, seed=0).quality
    one, three = (sl.sync_louvain(W, min_size=400, seed=0, n_jobs=n) for n in (1, 3))
    assert np.array_equal(one.membership, three.membership)
    assert one.sizes.min() >= 400
    assert one.quality == pytest.approx(equation_1(W, one.membership))


@pytest.mark.parametrize(
    ("options", "named"),
    [
        ({"min_size": 0}, "positive integer"),
        ({"min_size": 4, "max_size": 3}, "max_size"),
        ({"min_size": 4, "max_size": 5}, "max_size"),
        ({"min_size": 3, "n_communities": 3}, "n_communities"),
        ({"min_size": 4, "fixed": {0: 0, 5: 1}}, "fixed"),
    ],
)
def test_a_contradiction_says_which(options, named):
    with pytest.raises(ValueError, match="min_size") as caught:
        sl.sync_louvain(triangles(), **options)
    assert named in str(caught.value)


@pytest.mark.parametrize("above", [1, 2, 7])
@pytest.mark.parametrize("objective", ["modularity", "cpm"])
@pytest.mark.parametrize(
    "G", [nx.star_graph(40), nx.complete_graph(30), nx.les_miserables_graph(), nx.path_graph(50)]
)
def test_no_strict_leaf_is_larger(G, objective, above):
    options = {"objective": objective, "resolution": 0.5, "seed": 0}
    result = sl.subdivide(G, above, strict=True, **options)
    assert np.bincount(result.levels[0]).max() <= above
    assert result.communities == sl.sync_louvain(G, **options).communities
    for fine, coarse in zip(result.levels, result.levels[1:], strict=False):
        assert_connected(to_matrix(G), fine)
        assert len(set(zip(fine, coarse, strict=True))) == fine.max() + 1
