"""Constraints that cannot be met, and those that can."""

from unittest.mock import Mock

import networkx as nx
import pytest

import nx_synclouvain as sl
from helpers import partitions, work_of
from nx_synclouvain.core.multilevel.min_size import repair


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
    grown = Mock(side_effect=repair._grown)
    monkeypatch.setattr(repair, "_grown", grown)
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


def test_the_advice_on_isolated_nodes_works():
    G = nx.disjoint_union(nx.karate_club_graph(), nx.empty_graph(5))
    with pytest.raises(ValueError, match=r"make 5 of those\. Pass min_size=2:"):
        sl.sync_louvain(G, n_communities=2)
    assert (sl.sync_louvain(G, n_communities=2, min_size=2).sizes > 1).sum() == 2
    G.add_edges_from(["ab", "cd"])
    with pytest.raises(ValueError, match="min_size=2 and n_communities=3 or more"):
        sl.sync_louvain(G, n_communities=2)
    assert (sl.sync_louvain(G, n_communities=3, min_size=2).sizes > 1).sum() == 3
