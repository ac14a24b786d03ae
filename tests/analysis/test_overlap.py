"""Overlapping communities, against planted groups."""

import networkx as nx
import numpy as np
import pytest

import nx_synclouvain as sl


def groups(rng, k=6, size=40):
    """Return each node's home, and a table of nodes by groups with a tenth of the nodes in two."""
    home = np.arange(k * size) // size
    members = np.eye(k)[home]
    twice = np.flatnonzero(rng.random(k * size) < 0.1)
    members[twice, (home[twice] + 1) % k] = 1
    return home, members


def mirrored(W):
    return np.triu(W, 1) + np.triu(W, 1).T


def as_table(communities, nodes):
    return np.array([[node in community for community in communities] for node in nodes])


@pytest.mark.parametrize("kind", ["plain", "weighted", "directed", "similarities", "two-mode"])
def test_planted_second_memberships_are_found_and_few_others(kind):
    missed = invented = planted = 0
    for seed in range(5):
        rng = np.random.default_rng(seed)
        home, members = groups(rng)
        together = members @ members.T > 0
        linked = 1.0 * (rng.random(together.shape) < np.where(together, 0.5, 0.02))
        graph = {
            "plain": mirrored(linked),
            "weighted": mirrored(linked * rng.uniform(0.5, 1.5, linked.shape)),
            "directed": linked,
            "similarities": mirrored(0.3 + 0.4 * together + rng.uniform(0, 0.3, linked.shape)),
            "two-mode": sl.from_biadjacency(linked),
        }[kind]
        nodes = range(len(home))
        if kind == "two-mode":
            nodes, home, members = graph.nodes, np.tile(home, 2), np.tile(members, (2, 1))
        found = as_table(sl.overlapping_communities(graph, home), nodes)
        assert found[np.arange(len(home)), home].all()
        missed += (members > found).sum()
        invented += (members < found).sum()
        planted += members.sum() - len(home)
    assert missed < 0.05 * planted and invented < 0.05 * planted


def test_groups_without_overlap_stay_as_they_are():
    G = nx.ring_of_cliques(10, 6)
    result = sl.sync_louvain(G, seed=0)
    assert sl.overlapping_communities(G, result) == result.communities
    halves = [set(range(10)), set(range(10, 20))]
    assert sl.overlapping_communities(np.full((20, 20), 0.1), halves) == halves


def test_one_edge_is_not_enough_however_heavy():
    G = nx.disjoint_union(nx.complete_graph(30), nx.complete_graph(30))
    G.add_edge(0, 30, weight=20)
    assert [*map(len, sl.overlapping_communities(G, [range(30), range(30, 60)]))] == [30, 30]


@pytest.mark.parametrize("unit", [1e-300, 1e-3, 7, 1e300])
def test_the_unit_does_not_matter(unit):
    rng = np.random.default_rng(0)
    home, members = groups(rng)
    W = mirrored(rng.poisson(np.where(members @ members.T > 0, 1, 0.1)))
    expected = sl.overlapping_communities(W, home)
    assert sum(map(len, expected)) > len(home)
    assert sl.overlapping_communities(W * unit, home) == expected
