"""The graph of the communities."""

import networkx as nx
import pytest
from hypothesis import given
from hypothesis import strategies as st

import nx_synclouvain as sl
from helpers import triangles
from strategies import graphs

pytestmark = pytest.mark.filterwarnings("ignore:no edge gains")


@given(graphs() | graphs(signed=True), st.sampled_from(["weight", None]))
def test_the_community_graph_sums_the_edges(G, weight):
    result = sl.sync_louvain(G, weight=weight, objective="cpm", resolution=0.3, seed=0)
    of, sums = result.to_dict(), {}
    for u, v, data in G.edges(data=True):
        pair = frozenset((of[u], of[v]))
        sums[pair] = sums.get(pair, 0) + data.get(weight, 1)
    summary = sl.community_graph(G, result)
    assert type(summary) is nx.Graph
    assert dict(summary.nodes(data="size")) == dict(enumerate(map(len, result.communities)))
    found = {frozenset((a, b)): w for a, b, w in summary.edges(data="weight")}
    assert all(
        found.get(pair, 0) == pytest.approx(sums.get(pair, 0), abs=1e-9) for pair in found | sums
    )


def test_the_community_graph_scores_the_results_modularity_in_any_order_of_nodes():
    G = nx.les_miserables_graph()
    result = sl.sync_louvain(G, seed=0)
    summary = sl.community_graph(sl.from_edges(*zip(*G.edges(data="weight"), strict=True)), result)
    assert nx.community.modularity(summary, [{c} for c in summary]) == pytest.approx(result.quality)
    with pytest.raises(ValueError, match="one of this graph"):
        sl.community_graph(triangles(), result)
