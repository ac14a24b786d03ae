"""Summaries by attribute, and of communities that are no partition, against NetworkX."""

from collections import Counter

import networkx as nx
import numpy as np
import pytest

import nx_synclouvain as sl
from helpers import to_igraph, triangles

pd = pytest.importorskip("pandas")
KARATE = nx.karate_club_graph()
RESULT = sl.sync_louvain(KARATE, seed=0)
CLUBS = nx.get_node_attributes(KARATE, "club")


@pytest.mark.parametrize(
    ("by", "column"),
    [("club", "club"), (["club"], "club"), (CLUBS, "label"), (pd.Series(CLUBS, name="c"), "c")],
)
def test_by_adds_the_commonest_value_and_its_share(by, column):
    table = sl.summary(KARATE, RESULT, by=by)
    for c, members in enumerate(RESULT):
        [(club, count)] = Counter(CLUBS[node] for node in members).most_common(1)
        assert table.loc[c, [column, f"{column}_share"]].tolist() == [club, count / len(members)]


def test_by_replaces_no_column_and_skips_missing_values():
    G = triangles()
    nx.set_node_attributes(G, {0: -1, 1: None, 3: " "}, "size")
    table = sl.summary(G, [0, 0, 0, 1, 1, 1], by="size")
    assert table["size"].tolist() == [3, 3]
    assert table.by_size.dropna().to_dict() == {0: -1}
    assert table.by_size_share.tolist() == [1 / 3, 0]


def test_by_names_what_it_cannot_find():
    with pytest.raises(ValueError, match="'town', which no node has"):
        sl.summary(KARATE, RESULT, by=["club", "town"])
    with pytest.raises(ValueError, match="pass a mapping"):
        sl.summary(np.ones((2, 2)), [0, 0], by="club")


def test_igraphs_members_go_by_name():
    g = to_igraph(triangles())
    g.vs["name"] = [*"abcde", None]
    assert sl.summary(g, [0, 0, 0, 1, 1, 1]).members.tolist() == [["c", "a", "b"], ["d", "e", 5]]


def test_some_communities_keep_their_rows():
    whole = sl.summary(KARATE, RESULT)
    noisy = np.where(RESULT.membership < 2, RESULT.membership, -1)
    some = {node: c for node, c in RESULT.to_dict().items() if c < 2}
    for form in (RESULT.communities[:2], noisy, some):
        pd.testing.assert_frame_equal(sl.summary(KARATE, form), whole[:2])


def test_a_subgraph_keeps_the_numbers_of_the_whole_result():
    part = KARATE.subgraph(RESULT.communities[1] | RESULT.communities[3])
    expected = sl.summary(part, [RESULT.communities[1], RESULT.communities[3]])
    for form in (RESULT, RESULT.communities, RESULT.to_dict()):
        table = sl.summary(part, form)
        assert table.index.tolist() == [1, 3]
        assert table.values.tolist() == expected.values.tolist()
    with pytest.raises(ValueError, match="not by their positions"):
        sl.summary(nx.to_numpy_array(part), RESULT)


@pytest.mark.parametrize("form", [[{0, 1, "two"}], {0: "a", "two": "a"}])
def test_misspelt_nodes_are_not_taken_for_a_part(form):
    with pytest.raises(ValueError, match="'two', which is not in the graph"):
        sl.summary(triangles(), form)


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("seed", range(3))
def test_overlapping_communities_have_networkx_figures(seed, directed):
    rng = np.random.default_rng(seed)
    G = nx.gnm_random_graph(30, 120, seed, directed)
    G.add_edge(3, 3)
    nx.set_edge_attributes(G, {edge: rng.uniform(0.5, 3) for edge in G.edges}, "weight")
    cover = [{3, *rng.choice(30, 10).tolist()} for _ in range(4)]
    table = sl.summary(G, cover)
    assert "quality" not in table
    for nodes, row in zip(cover, table.itertuples(), strict=True):
        assert row.size == len(nodes) and set(row.members) <= nodes
        assert row.inside == pytest.approx(G.subgraph(nodes).size("weight"))
        assert row.cut == pytest.approx(nx.cut_size(G, nodes, set(G) - nodes, "weight"))
        assert row.conductance == pytest.approx(nx.conductance(G, nodes, set(G) - nodes, "weight"))
