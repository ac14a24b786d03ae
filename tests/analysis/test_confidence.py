"""How far to trust a node's community."""

import pickle

import networkx as nx
import numpy as np
import pytest

import nx_synclouvain as sl
from helpers import (
    equation_1,
    nested,
    to_matrix,
)
from nx_synclouvain.analysis import confidence as confidence_module
from nx_synclouvain.searches.run import run

pytestmark = pytest.mark.filterwarnings("ignore:no edge gains")


def overlaps(first, second):
    return [
        len(a & b) / len(a | b)
        for a, b in (
            (first.communities[c], second.communities[d])
            for c, d in zip(first.membership, second.membership, strict=True)
        )
    ]


def test_confidence_is_the_mean_overlap_with_new_searches(monkeypatch):
    G, options = nx.gnm_random_graph(200, 600, seed=0), {"objective": "cpm", "resolution": 0.05}
    result, searched = sl.sync_louvain(G, node_weights=[1, 2] * 100, seed=0, **options), []

    def recording(*arguments):
        searched.append(run(*arguments))
        return searched[-1]

    monkeypatch.setattr(confidence_module, "run", recording)
    found = sl.confidence(G, result, runs=3, seed=0)
    searched = [sl.Result(solution) for solution in searched]
    assert found == pytest.approx(np.mean([overlaps(result, other) for other in searched], axis=0))
    assert len({other.membership.tobytes() for other in [result, *searched]}) == 4
    for other in searched:
        assert other.quality == pytest.approx(
            equation_1(to_matrix(G), other.membership, sizes=[1, 2] * 100, **options)
        )
    with pytest.raises(ValueError, match="resolution=2 contradicts"):
        sl.confidence(G, result, resolution=2)


def test_confidence_tells_planted_groups_from_chance():
    planted_groups, chance = nested(2000, 200, 200), nx.gnm_random_graph(2000, 8000, seed=0)
    sure, unsure = (
        sl.confidence(G, sl.sync_louvain(G, seed=0), seed=0).mean()
        for G in (planted_groups, chance)
    )
    assert sure > 0.99
    assert unsure < 0.15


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
