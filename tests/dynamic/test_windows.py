"""Sliding windows: weight that comes off, what was touched, and the hierarchy as a table."""

import pickle

import networkx as nx
import numpy as np
import pytest

import nx_synclouvain as sl
from helpers import ROOT, is_connected, triangles

pd = pytest.importorskip("pandas")


def window_graph(events, nodes, directed):
    G = nx.DiGraph() if directed else nx.Graph()
    G.add_nodes_from(nodes)
    for u, v, weight in events:
        G.add_edge(u, v, weight=G.get_edge_data(u, v, {"weight": 0})["weight"] + weight)
    return G


def assert_is_tree(table, nodes):
    """Each community stands once, and the children of each part it."""
    assert len(set(map(frozenset, table["members"]))) == len(table)
    assert table["size"].tolist() == [len(members) for members in table["members"]]
    top = table[table["depth"] == 0]
    assert top["parent"].isna().all()
    assert sorted(node for members in top["members"] for node in members) == sorted(nodes)
    depth, members = table["depth"].to_dict(), table["members"].to_dict()
    for parent, children in nx.utils.groups(table["parent"].dropna().to_dict()).items():
        assert all(depth[child] == depth[parent] + 1 for child in children)
        inside = sorted(node for child in children for node in members[child])
        assert inside == sorted(members[parent])


@pytest.mark.parametrize("above", [None, 6])
@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("seed", range(4))
def test_a_window_slides_as_a_networkx_graph_does(seed, directed, above):
    rng = np.random.default_rng(seed)
    source = rng.integers(60, size=700)
    target = (source + rng.integers(rng.choice([4, 60], 700, p=[0.85, 0.15]))) % 60
    events = list(zip(source.tolist(), target.tolist(), rng.lognormal(0, 2, 700), strict=True))
    tracker = sl.Tracker(window_graph(events[:300], range(60), directed), above=above, seed=0)
    table = tracker.tree()
    for first in range(0, 400, 4):
        old, new = events[first : first + 4], events[first + 300 : first + 304]
        before = set(table.index)
        changes = tracker.update(add=new, subtract=old)
        G = window_graph(events[first + 4 : first + 304], range(60), directed)
        table = tracker.tree()
        assert_is_tree(table, G)
        top = table.loc[table["depth"] == 0, "members"].tolist()
        assert tracker.quality == pytest.approx(nx.community.modularity(G, top))
        assert all(is_connected(G, c) for c in table["members"])
        ends = {node for u, v, _ in old + new for node in (u, v)}
        assert changes.touched == {c for c, own in table["members"].items() if own & ends} & before
    for c, row in table.iterrows():
        assert tracker.members(c) == row["members"]
        assert tracker.parent(c) == (None if row["depth"] == 0 else row["parent"])


def test_an_edge_goes_at_zero_up_to_rounding_and_a_small_rest_stays():
    tracker = sl.Tracker(triangles(), seed=0)
    tracker.update(add=[(5, 6, 0.1), (5, 6, 0.2), (5, 6, 1e5), (0, 7, 1e-20)])
    tracker.update(subtract=[(6, 5, 1e5), (0, 7, 0.5e-20)])
    tracker.update(
        subtract=pd.DataFrame({"source": [5, 6], "target": [6, 5], "weight": [0.2, 0.1]})
    )
    assert tracker.members(tracker.labels[6]) == {6}
    tracker.update(remove=[(0, 7)])
    with pytest.raises(ValueError, match="not in the graph"):
        tracker.update(remove=[(5, 6)])


@pytest.mark.parametrize(
    ("batch", "cause"),
    [
        ({"subtract": [(0, 1, 2.5)]}, r"\(0, 1\) at row 0 .*weight 2, .*subtracts 2.5"),
        ({"subtract": [(0, 1, 1.5), (1, 0, 1)]}, "row 1 .*subtracts 2.5"),
        ({"subtract": [(0, 5, 1)], "add": [(0, 5, 1)]}, "not in the graph"),
        ({"subtract": [(0, 9, 1)]}, "the node 9"),
        ({"subtract": [(0, 1, -1)]}, "negative"),
        ({"subtract": [(0, 1, 1)], "remove": [(1, 0)]}, "remove has too"),
    ],
)
def test_a_bad_subtraction_changes_nothing(batch, cause):
    tracker = sl.Tracker(triangles(2), seed=0)
    before = pickle.dumps(tracker)
    with pytest.raises(ValueError, match=cause):
        tracker.update(**batch)
    assert pickle.dumps(tracker) == before


def test_a_node_may_go_while_its_edges_lose_weight():
    G = triangles(2)
    tracker = sl.Tracker(G, seed=0)
    tracker.update(subtract=[(0, 1, 1), (0, 2, 2), (3, 4)], remove_nodes=[0])
    G.remove_node(0)
    G[3][4]["weight"] = 1
    assert tracker.quality == pytest.approx(nx.community.modularity(G, tracker.tree()["members"]))


def test_stored_changes_of_the_first_format_touched_nothing():
    stored, _ = pickle.loads((ROOT / "tests/data/others-1.pickle").read_bytes())["Changes"]
    assert pickle.loads(stored).touched == set()


@pytest.mark.parametrize("search", [sl.sync_louvain, lambda G, seed: sl.subdivide(G, 4, seed=seed)])
@pytest.mark.parametrize("G", [nx.les_miserables_graph(), nx.grid_2d_graph(15, 15), nx.Graph()])
def test_a_results_tree_has_each_community_of_its_levels_once(search, G):
    result = search(G, seed=0)
    table = result.tree()
    assert_is_tree(table, G)
    levels = (dict(zip(G, level.tolist(), strict=True)) for level in result.levels)
    expected = {frozenset(c) for level in levels for c in nx.utils.groups(level).values()}
    assert set(map(frozenset, table["members"])) == expected
    assert table.loc[range(len(result)), "members"].tolist() == result.communities


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("decades", [6, 40])
@pytest.mark.parametrize("seed", range(2))
def test_a_window_of_unlike_amounts_has_just_the_edges_of_its_events(seed, decades, directed):
    rng = np.random.default_rng(seed)
    amounts = 10 ** rng.uniform(-decades / 2, decades / 2, 200)
    events = list(zip(*rng.integers(7, size=(2, 200)).tolist(), amounts.tolist(), strict=True))
    tracker = sl.Tracker(window_graph([], range(7), directed), seed=0)
    for stop in range(4, 244, 4):
        first = max(stop - 40, 0)
        tracker.update(add=events[stop - 4 : stop], subtract=events[max(first - 4, 0) : first])
        tracker = pickle.loads(pickle.dumps(tracker))
        G = window_graph(events[first:stop], range(7), directed)
        assert not any(pickle.loads(pickle.dumps(tracker)).replace(G).touched)
    assert len(set(tracker.labels.values())) == 7


@pytest.mark.parametrize(("large", "small"), [(1e6, 0.01), (2e9, 1), (1e10, 5.1), (1e30, 1e-30)])
def test_a_small_amount_outlasts_a_large_one(large, small):
    trackers = [sl.Tracker(nx.Graph([("x", "y", {"weight": large}), ("gone", "y")]), seed=0)]
    trackers[0].update(add=[("y", "x", small)], remove_nodes=["gone"])
    if large + small > large:
        trackers.append(sl.Tracker(nx.Graph([("x", "y", {"weight": large + small})]), seed=0))
    for tracker in trackers:
        tracker.update(subtract=[("x", "y", large)])
        assert tracker.labels["x"] == tracker.labels["y"]
        tracker.update(subtract=[("x", "y", small)])
        assert tracker.labels["x"] != tracker.labels["y"]


def test_a_sum_of_amounts_may_be_subtracted_at_once():
    for amounts, total in [([0.1, 0.2], 0.3), ([0.1] * 10, 1), ([0.7, 0.1], 0.7 + 0.1)]:
        tracker = sl.Tracker(triangles(), seed=0)
        tracker.update(add=[(5, 6, amount) for amount in amounts])
        tracker.update(subtract=[(5, 6, total)])
        assert tracker.members(tracker.labels[6]) == {6}
