"""Weights of extreme sizes."""

import networkx as nx
import pytest

import nx_synclouvain as sl
from helpers import assert_connected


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
