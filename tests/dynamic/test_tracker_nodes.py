"""Trackers that drop isolated nodes, and the ids of two-mode batches."""

import pickle

import networkx as nx
import numpy as np
import pytest

import nx_synclouvain as sl


@pytest.mark.parametrize("above", [None, 5])
@pytest.mark.parametrize("kind", [nx.MultiGraph, nx.MultiDiGraph])
@pytest.mark.parametrize("seed", range(3))
def test_a_window_holds_just_the_nodes_of_its_events(seed, kind, above):
    rng = np.random.default_rng(seed)
    events = (np.arange(400)[:, None] // 4 + rng.integers(12, size=(400, 2))).tolist()
    tracker = sl.Tracker(kind(map(tuple, events[:100])), drop_isolated=True, above=above, seed=seed)
    for first in range(0, 300, 3):
        before = dict(tracker.labels)
        changes = tracker.update(events[first + 100 : first + 103], subtract=events[first:][:3])
        window = kind(map(tuple, events[first + 3 : first + 103]))
        assert set(tracker.labels) == set(window)
        for node in before.keys() - set(window):
            assert changes.moved[node] == (before[node], None)
        if first == 150:
            tracker = pickle.loads(pickle.dumps(tracker))
    top = [tracker.members(c) for c in {top_of(tracker, c) for c in tracker.labels.values()}]
    assert tracker.quality == pytest.approx(nx.community.modularity(window, top))


def top_of(tracker, community):
    parent = tracker.parent(community)
    return community if parent is None else top_of(tracker, parent)


def test_no_way_in_leaves_an_isolated_node():
    G = nx.path_graph(4)
    G.add_node("alone")
    tracker = sl.Tracker(G, drop_isolated=True)
    assert set(tracker.labels) == {0, 1, 2, 3}
    assert not tracker.replace(G).moved
    tracker.update(add=[("new", 0, 0), ("newer", 3)], remove_nodes=[1])
    assert set(tracker.labels) == {2, 3, "newer"}
    tracker.update(remove=[(2, 3), (3, "newer")])
    assert not tracker.labels
    assert not sl.Tracker(nx.empty_graph(3), drop_isolated=True).labels
    assert len(sl.Tracker(G).labels) == 5


def two_mode():
    return sl.Tracker(sl.from_edges([1, 1, 2, 3], [1, 2, 2, 3], bipartite=True), seed=0)


def test_a_two_mode_batch_has_a_rows_id_and_then_a_columns():
    plain, sided = two_mode(), two_mode()
    batch = {"add": [(3, 4, 2), (4, 3, 1)], "remove": [(1, 2)], "subtract": [(3, 3, 0.5)]}
    with_sides = {
        name: [((0, u), (1, v), *weight) for u, v, *weight in rows] for name, rows in batch.items()
    }
    assert plain.update(**batch) == sided.update(**with_sides)
    assert {(0, 4), (1, 4)} <= set(plain.labels)
    assert plain.quality == sided.quality
    with pytest.raises(KeyError, match=r"\(0, id\) for a row"):
        plain.update(remove_nodes=[3])


def test_two_mode_ids_are_spelt_as_those_of_their_own_side():
    tracker = sl.Tracker(sl.from_edges(["ann", "bob"], [7, 8], bipartite=True))
    assert tracker.update(add=[(" ann", 8), ("7", 8)]).moved.keys() >= {(0, "7")}
    assert len(tracker.labels) == 5
    with pytest.raises(ValueError, match="a number and its text"):
        tracker.update(add=[("ann", "7")])


def test_a_two_mode_tracker_takes_tables_of_edges():
    pd = pytest.importorskip("pandas")
    tracker = two_mode()
    tracker.update(add=pd.DataFrame({"source": [5], "target": [5]}))
    assert tracker.labels[0, 5] == tracker.labels[1, 5]
    tracker.replace(pd.DataFrame({"source": [1], "target": [1]}))
    assert set(tracker.labels) == {(0, 1), (1, 1)}
