"""A Tracker beside a NetworkX graph that gets the same edits."""

import pickle
import random
import tracemalloc

import networkx as nx
import numpy as np
import pytest

import nx_synclouvain as sl
from helpers import (
    agreement,
    as_set,
    equation_1,
    is_connected,
    nested,
    planted,
    to_matrix,
    triangles,
    work_of,
)
from nx_synclouvain.dynamic import budget

pytestmark = pytest.mark.filterwarnings("ignore:no edge gains")


def everything(tracker):
    """Each id at every depth, with its members as the labels and parents have them."""
    members = {}
    for node, c in tracker.labels.items():
        while c is not None:
            members.setdefault(c, set()).add(node)
            c = tracker.parent(c)
    return members


def edit(G, rng, names):
    """Changes G, and returns the same batch for a tracker."""
    remove = rng.sample(list(G.edges), min(rng.choice([0, 1, 4, 12]), G.number_of_edges()))
    G.remove_edges_from(remove)
    gone = rng.sample(list(G), min(rng.choice([0, 0, 1, 3]), len(G)))
    G.remove_nodes_from(gone)
    ends = [*G, *gone, *(next(names) for _ in range(4))]
    add = [
        (rng.choice(ends), rng.choice(ends[-rng.choice([5, len(ends)]) :]), rng.choice([1, 0.3, 7]))
        for _ in range(rng.choice([0, 1, 5, 15]))
    ]
    for u, v, weight in add:
        G.add_edge(u, v, weight=weight + G.get_edge_data(u, v, {"weight": 0})["weight"])
    return {"add": add, "remove": remove, "remove_nodes": gone}


@pytest.mark.parametrize("seed", range(48))
def test_a_tracker_follows_a_networkx_graph(seed, monkeypatch):
    rng, names = random.Random(seed), (f"new {k}" for k in range(10**6))
    monkeypatch.setattr(budget, "MOST_CHANGE", drift := rng.choice([0.05, 0.5, 100]))
    monkeypatch.setattr(budget, "MOST_LOSS", drift)
    G = nx.gnm_random_graph(rng.choice([0, 8, 120, 120]), 170, seed, directed=seed % 2)
    nx.set_edge_attributes(G, 2, "weight")
    objective = rng.choice([{}, {"resolution": 0.3}, {"objective": "cpm", "resolution": 0.05}])
    above = rng.choice([None, 3, 8])
    strict = bool(above) and rng.random() < 0.5
    tracker = sl.Tracker(G, above=above, strict=strict, seed=seed, **objective)
    twin, labels, members = (
        pickle.loads(pickle.dumps(tracker)),
        dict(tracker.labels),
        everything(tracker),
    )
    used = set(members)
    for step in range(25):
        batch = edit(G, rng, names)
        if step % 6 == 5:
            changes = tracker.replace(G)
            assert twin.replace(G) == changes
        else:
            changes = tracker.update(**batch)
            assert twin.update(**batch) == changes
        twin = pickle.loads(pickle.dumps(twin))
        (old, had), labels, members = (labels, members), dict(tracker.labels), everything(tracker)

        assert labels.keys() == set(G)
        pairs = {node: (old.get(node), labels.get(node)) for node in old | labels}
        assert changes.moved == {node: pair for node, pair in pairs.items() if pair[0] != pair[1]}
        assert changes.created == members.keys() - had.keys()
        assert changes.dissolved == had.keys() - members.keys()
        assert changes.changed == {c for c in had.keys() & members if had[c] != members[c]}
        assert not changes.created & used
        used |= changes.created
        for c, nodes in members.items():
            assert tracker.members(c) == nodes
            assert is_connected(G, nodes)
            if (parent := tracker.parent(c)) is not None:
                assert len(members[parent]) > max(above, len(nodes))
        if strict:
            assert all(len(members[c]) <= above for c in labels.values())
        top = {v: c for c, nodes in members.items() if tracker.parent(c) is None for v in nodes}
        if G.number_of_edges():
            expected = equation_1(to_matrix(G), [top[node] for node in G], **objective)
            assert tracker.quality == pytest.approx(expected, abs=1e-9)
    assert tracker.replace(G).moved == {}


def test_a_tracker_begins_as_a_search_or_a_subdivision():
    W = planted(2000)
    result, divided = sl.sync_louvain(W, seed=0), sl.subdivide(W, 10, strict=True, seed=0)
    assert sl.Tracker(W, seed=0).labels == result.to_dict()
    leaves = sl.Tracker(W, above=10, strict=True, seed=0).labels
    assert agreement(np.array([*leaves.values()]), divided.levels[0]) == 1


@pytest.mark.parametrize(
    ("batch", "message"),
    [
        ({"remove": [(0, 1), (0, 5)]}, r"row 1 of remove .*\(0, 5\).* not in the graph"),
        ({"remove": [(0, 1), (1, 0)]}, "row 1 of remove .* earlier row"),
        ({"remove": [(0, "x")]}, "row 0 of remove .*'x'"),
        ({"remove_nodes": [2, 77]}, "row 1 of remove_nodes .*77"),
        ({"remove_nodes": "ab"}, "remove_nodes must"),
        ({"add": [(0, 9), (1, 9, float("nan"))]}, r"\(1, 9\) at row 1 of add"),
        ({"add": [(0, 9, -1)]}, "row 0 of add has the negative"),
        ({"add": [(0, 9), (None, 1)]}, "row 1 of add"),
        ({"add": [(0, 9), ([], 1)]}, "row 1 must be hashable"),
        ({"add": (0, 9)}, "row 0 of add must be"),
        ({"add": [(0, 9, 1e308), (0, 9, 1e308)]}, "scale them down"),
    ],
)
def test_a_bad_batch_is_named_and_changes_nothing(batch, message):
    tracker = sl.Tracker(triangles(), seed=0)
    before = pickle.dumps(tracker)
    with pytest.raises((ValueError, TypeError), match=message):
        tracker.update(**{"add": [(7, 8)], "remove": [(3, 4)], **batch})
    assert pickle.dumps(tracker) == before


@pytest.mark.parametrize(
    "option",
    [
        *({name: 2} for name in ("max_size", "min_size", "n_communities", "max_level")),
        {"fixed": {0: 0}},
        {"objective": "signed"},
        {"preset": "paper"},
        {"threshold": 0.1},
        {"strict": True},
    ],
)
def test_what_a_tracker_cannot_keep_is_refused_by_name(option):
    with pytest.raises(ValueError, match=min(option)):
        sl.Tracker(triangles(), **option)


@pytest.mark.parametrize("library", ["pandas", "polars", "numpy"])
def test_a_table_is_as_its_rows(library):
    rows, module = [(0, 6, 2.5), (6, 7, 1.0), (7, 1, 3.0)], pytest.importorskip(library)
    columns = dict(zip(("u", "v", "w"), zip(*rows, strict=True), strict=True))
    table = np.array(rows) if library == "numpy" else module.DataFrame(columns)
    one, other = (sl.Tracker(triangles(), seed=0) for _ in range(2))
    assert repr(one.update(add=table)) == repr(other.update(add=rows))
    assert one.update(remove=table) == other.update(remove=rows)


def test_replace_reads_the_trackers_weights_and_keeps_its_kind():
    G = triangles()
    nx.set_edge_attributes(G, 1, "cost")
    tracker = sl.Tracker(G, weight="cost", seed=0)
    G[2][3]["cost"] = 10
    tracker.replace(G)
    assert as_set(everything(tracker).values()) == as_set([{0, 1}, {2, 3}, {4, 5}])
    with pytest.raises(ValueError, match="undirected"):
        tracker.replace(G.to_directed())


def test_a_two_mode_graph_keeps_its_sides():
    options = {"objective": "cpm", "resolution": 0.5, "seed": 0}
    tracker = sl.Tracker(sl.from_biadjacency(np.kron(np.eye(2), np.ones((2, 2)))), **options)
    tracker.update(add=[((0, 4), (1, 0)), ((0, 4), (1, 1))])
    assert tracker.quality == pytest.approx(10 - 0.5 * 10)
    with pytest.raises(ValueError, match=r"from \(0, id\) to \(1, id\)"):
        tracker.update(add=[((1, 0), (0, 4))])


def random_rows(rng, n, count):
    return rng.integers(n, size=(count, 2)).tolist()


def test_threads_change_no_id_and_a_small_batch_reads_few_edges():
    W, rng = planted(20_000), np.random.default_rng(0)
    one, three = (sl.Tracker(W, seed=0, n_jobs=n) for n in (1, 3))
    for count in (50, 16_000, 50):
        rows = random_rows(rng, 20_000, count)
        work = work_of(lambda rows=rows: one.update(add=rows))
        three.update(add=rows)
        assert one.labels == three.labels
        assert (work < W.nnz / 10) == (count == 50)


def test_a_small_batch_leaves_the_other_leaves_alone():
    W, rng = nested(6000, 25, 250), np.random.default_rng(0)
    tracker = sl.Tracker(W, above=10, strict=True, seed=0)
    for _ in range(10):
        before, rows = dict(tracker.labels), random_rows(rng, 6000, 20)
        untouched = set(before.values()) - {before[node] for row in rows for node in row}
        changes = tracker.update(add=rows)
        assert len(untouched & (changes.changed | changes.dissolved)) < 0.02 * len(untouched)


def test_a_long_stream_keeps_its_quality_and_its_memory():
    """One grouping gives way to another, while nodes come and go."""
    old, new = (nx.from_scipy_sparse_array(planted(1500, mixing=0.2, seed=s)) for s in (0, 1))
    new = nx.relabel_nodes(new, {v: v + 1500 for v in range(750)})
    leaving, coming = (
        list(old.edges),
        [e for e in new.edges(data="weight") if not old.has_edge(*e[:2])],
    )
    sl.Tracker(triangles()).update(add=[(0, 5)])
    tracemalloc.start()
    tracker = sl.Tracker(old, seed=0)
    first = tracemalloc.get_traced_memory()[0]
    for step in range(60):
        tracker.update(add=coming[step::60], remove=leaving[step::60])
    tracker.update(remove_nodes=range(750))
    held = tracemalloc.get_traced_memory()[0]
    tracemalloc.stop()
    assert tracker.quality > 0.99 * sl.sync_louvain(new, seed=0).quality
    assert held < 2 * first
