"""The roles of nodes, against bctpy and against sums in plain Python."""

from collections import Counter

import networkx as nx
import numpy as np
import pytest

import nx_synclouvain as sl
from helpers import to_igraph, triangles

pd = pytest.importorskip("pandas")
NOVEL = nx.les_miserables_graph()


def random_case(seed, directed):
    rng = np.random.default_rng(seed)
    G = nx.gnm_random_graph(40, 70, seed, directed)
    nx.set_edge_attributes(G, {edge: rng.uniform(0.5, 3) for edge in G.edges}, "weight")
    return G, rng.integers(5, size=40)


@pytest.mark.filterwarnings("ignore:invalid value")
@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("seed", range(4))
def test_the_measures_are_bctpys(seed, directed):
    bct = pytest.importorskip("bct")
    G, label = random_case(seed, directed)
    W = nx.to_numpy_array(G)
    W = W + W.T if directed else W
    roles = sl.node_roles(G, label)
    assert roles.community.tolist() == label.tolist()
    assert roles.participation.to_numpy() == pytest.approx(bct.participation_coef(W, label))
    assert roles.z.to_numpy() == pytest.approx(bct.module_degree_zscore(W, label))


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("seed", range(4))
def test_the_second_community_has_most_of_the_weight_outside(seed, directed):
    G, label = random_case(seed, directed)
    G.add_edge(3, 3, weight=2.5)
    ties = {node: Counter() for node in G}
    for u, v, weight in G.edges(data="weight"):
        ties[u][label[v]] += weight
        ties[v][label[u]] += weight
    for node, row in zip(G, sl.node_roles(G, label).itertuples(), strict=True):
        assert row.strength == pytest.approx(G.degree(node, "weight"))
        del ties[node][label[node]]
        if ties[node]:
            [(second, weight)] = ties[node].most_common(1)
            assert (row.second, row.second_share) == (second, pytest.approx(weight / row.strength))
        else:
            assert pd.isna(row.second) and row.second_share == 0


@pytest.mark.parametrize("unit", [1e-300, 0.1, 7, 1e300])
def test_the_unit_changes_only_the_strength(unit):
    result = sl.sync_louvain(NOVEL, seed=0)
    W = nx.to_numpy_array(NOVEL)
    plain, scaled = (sl.node_roles(W * factor, result.membership) for factor in (1, unit))
    pd.testing.assert_frame_equal(scaled.assign(strength=scaled.strength / unit), plain)


def test_equal_members_have_no_z_whatever_the_rounding():
    rng = np.random.default_rng(0)
    weights = rng.random(4)
    G = nx.Graph((i, (i + d + 1) % 9, {"weight": weights[d]}) for i in range(9) for d in range(4))
    assert not sl.node_roles(G, [0] * 9).z.any()


def test_nodes_and_communities_go_by_their_names():
    g = to_igraph(triangles())
    g.vs["name"] = list("abcdef")
    roles = sl.node_roles(g, list("xxxyyy"))
    assert roles.second.dropna().to_dict() == {"c": "y", "d": "x"}
    two_mode = sl.from_edges(["ann", "ann", "bob"], ["tea", "jam", "jam"], bipartite=True)
    assert sl.node_roles(two_mode, [0, 1, 1, 0]).loc[0].second_share.tolist() == [0.5, 0]


@pytest.mark.parametrize("report", [sl.node_roles, sl.overlapping_communities])
def test_bad_input_names_its_cause(report):
    with pytest.raises(ValueError, match="negative weight"):
        report(nx.Graph([(0, 1, {"weight": -1})]), [0, 1])
    with pytest.raises(ValueError, match="lacks 3"):
        report(triangles(), [{0, 1, 2}])
    assert len(report(nx.Graph(), [])) == 0
    assert len(report(nx.empty_graph(2), [0, 1])) == 2
