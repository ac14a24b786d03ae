"""Reports on signed and on two-mode graphs."""

import networkx as nx
import numpy as np
import pytest

import nx_synclouvain as sl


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
