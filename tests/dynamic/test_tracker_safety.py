"""A Tracker under interrupts, threads, streams that turn over, and extreme weights."""

import copy
import pickle
import random
import sys
import tracemalloc
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from itertools import count

import networkx as nx
import numpy as np
import pytest
from test_tracker import edit, everything

import nx_synclouvain as sl
from helpers import agreement, equation_1, planted, to_matrix, triangles
from nx_synclouvain.dynamic import history

# An interrupt that comes while Python discards a generator is reported, and then ignored.
pytestmark = pytest.mark.filterwarnings("ignore::pytest.PytestUnraisableExceptionWarning")


def traced(call, on_step):
    """Call `on_step` before each line of the package, and at each call of a Python function."""

    def tracer(frame, event, _):
        if event in ("call", "line"):
            on_step()
        return tracer if "nx_synclouvain" in frame.f_code.co_filename else None

    sys.settrace(tracer)
    try:
        call()
    finally:
        sys.settrace(None)


def steps_of(call):
    steps = count()
    traced(call, steps.__next__)
    return next(steps)


def interrupt(call, at, error=KeyboardInterrupt):
    steps = count()

    def step():
        if next(steps) == at:
            raise error

    try:
        traced(call, step)
    except error:
        return True
    return False


def state_of(tracker):
    return everything(tracker), tracker.quality


@pytest.mark.parametrize("seed", range(8))
def test_an_interrupted_stream_still_follows_a_networkx_graph(seed, monkeypatch):
    rng, names = random.Random(seed), (f"new {k}" for k in count())
    monkeypatch.setattr(history, "FEWEST_BATCHES", rng.choice([2, 64]))
    G = nx.gnm_random_graph(300, 700, seed, directed=seed % 2)
    nx.set_edge_attributes(G, 2, "weight")
    tracker = sl.Tracker(G, above=rng.choice([None, 8]), seed=seed)
    twin, cut_short = copy.deepcopy(tracker), 0
    for step in range(20):
        batch = edit(G, rng, names)

        def change(which, step=step, batch=batch):
            return which.replace(G) if step % 4 == 3 else which.update(**batch)

        before = state_of(twin)
        steps = steps_of(partial(change, twin))
        at = rng.choice([rng.randrange(steps), steps - rng.randrange(1, 30)])
        interrupt(partial(change, tracker), at, rng.choice([KeyboardInterrupt, MemoryError]))
        interrupt(partial(state_of, tracker), rng.randrange(2000))  # So is the recovery.
        if state_of(tracker) != state_of(twin):
            assert state_of(tracker) == before
            cut_short += 1
            change(tracker)
        elif before == state_of(twin):  # Nothing shows whether it has happened.
            tracker = copy.deepcopy(twin)
        assert state_of(tracker) == state_of(twin)
        members = everything(tracker)
        top = {v: c for c, nodes in members.items() if tracker.parent(c) is None for v in nodes}
        assert top.keys() == set(G)
        assert all(tracker.members(c) == nodes for c, nodes in members.items())
        assert tracker.quality == pytest.approx(equation_1(to_matrix(G), [top[v] for v in G]))
    assert cut_short > 5


@pytest.mark.parametrize("node", [5, (2, 1), ("a", 1)])
def test_a_bad_node_in_replace_changes_nothing(node):
    tracker = sl.Tracker(sl.from_edges([1, 1, 2], [1, 2, 2], bipartite=True), seed=0)
    before, G = pickle.dumps(tracker), nx.DiGraph([((0, 1), (1, 1))])
    G.add_node(node)
    with pytest.raises(ValueError, match="two-mode"):
        tracker.replace(G)
    assert pickle.dumps(tracker) == before


def test_an_edit_of_a_table_after_its_update_does_not_reach_the_tracker():
    pd = pytest.importorskip("pandas")
    weights = np.array([0.5])
    table = pd.DataFrame({"source": [0], "target": [50], "weight": weights}, copy=False)
    tracker = sl.Tracker(nx.ring_of_cliques(40, 6), seed=0)
    tracker.update(add=table)
    before, weights[0] = state_of(tracker), 3
    twin = copy.deepcopy(tracker)
    steps = steps_of(lambda: twin.update(add=[(1, 60)]))
    assert interrupt(lambda: tracker.update(add=[(1, 60)]), steps * 3 // 4)
    assert state_of(tracker) == before


def test_threads_take_turns():
    G = nx.from_scipy_sparse_array(planted(3000))
    tracker = sl.Tracker(G, seed=0)
    rows = np.random.default_rng(0).integers(3100, size=(80, 20, 2)).tolist()

    def write_and_read(batch):
        tracker.update(add=batch)
        return pickle.loads(pickle.dumps(tracker)).quality

    with ThreadPoolExecutor(4) as pool:
        assert min(pool.map(write_and_read, rows)) > 0.4
        members = nx.utils.groups(tracker.labels)
        assert [*pool.map(tracker.members, [*members] * 20)] == [*members.values()] * 20
    for u, v in np.reshape(rows, (-1, 2)).tolist():
        G.add_edge(u, v, weight=1 + G.get_edge_data(u, v, {"weight": 0})["weight"])
    assert tracker.quality == pytest.approx(nx.community.modularity(G, members.values()))


def test_members_after_an_update_need_no_memory_for_all_nodes():
    ends = np.arange(200_000)
    tracker = sl.Tracker(sl.from_edges(ends[::2], ends[1::2]), seed=0)
    tracker.update(add=[(2, "new")], remove_nodes=[0])
    tracemalloc.start()
    found = [tracker.members(tracker.labels[node]) for node in (1, 2, 7)]
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert found == [{1}, {2, 3, "new"}, {6, 7}]
    assert peak < len(ends) / 10


@pytest.mark.parametrize("seed", range(3))
def test_a_tracker_keeps_up_where_one_grouping_gives_way_to_another(seed):
    rng, n = np.random.default_rng(seed), 6000
    old, new = (
        nx.from_scipy_sparse_array(planted(n, 16, 150, mixing=0.2, seed=2 * seed + k)).edges
        for k in (0, 1)
    )
    rows = np.r_[rng.permutation(list(old)), rng.permutation([e for e in new if e not in old])]
    step = len(old) // 100
    windows = [(first, first + len(old)) for first in range(38 * step, 60 * step, step)]
    tracker = sl.Tracker(sl.from_edges(*rows[: len(old)].T), seed=seed)
    for (gone, had), (first, stop) in zip([(0, len(old)), *windows], windows, strict=False):
        tracker.update(add=rows[had:stop], remove=rows[gone:first])
        anew = sl.sync_louvain(sl.from_edges(*rows[first:stop].T), seed=0)
        assert tracker.quality > 0.95 * anew.quality


@pytest.mark.parametrize("seed", range(3))
def test_the_lower_levels_keep_up_where_only_the_small_groups_change(seed):
    rng, n = np.random.default_rng(seed), 4000
    large = np.arange(n) // 200

    def regrouped():
        small = 10 * large + rng.integers(10, size=n)
        a = rng.integers(n, size=100 * n)
        b = 200 * large[a] + rng.integers(200, size=len(a))
        is_edge = (a < b) & ((small[a] == small[b]) | (rng.random(len(a)) < 0.02))
        return small, np.unique((a * n + b)[is_edge])

    def batches(pairs):
        return np.array_split(np.c_[np.divmod(rng.permutation(pairs), n)], 50)

    (_, old), (small, new) = regrouped(), regrouped()
    tracker = sl.Tracker(sl.from_edges(*np.divmod(old, n)), above=100, seed=seed)
    removed, added = batches(np.setdiff1d(old, new)), batches(np.setdiff1d(new, old))
    for remove, add in zip(removed, added, strict=True):
        tracker.update(add=add, remove=remove)
    assert agreement(small, [tracker.labels[node] for node in range(n)]) > 0.8


@pytest.mark.parametrize("objective", ["modularity", "cpm"])
@pytest.mark.parametrize("exponent", [-1074, -700, 700, 1010])
def test_the_unit_of_the_weights_changes_nothing(exponent, objective):
    def followed(unit):
        rows = [(u, v, w * unit) for u, v, w in nx.les_miserables_graph().edges(data="weight")]
        resolution = unit if objective == "cpm" else 1
        tracker = sl.Tracker(nx.Graph(), objective=objective, resolution=resolution, seed=0)
        for batch in (rows[:250], rows[250:]):
            tracker.update(add=batch)
        return dict(tracker.labels), pytest.approx(tracker.quality / resolution)

    assert followed(2.0**exponent) == followed(1.0)


@pytest.mark.parametrize(("old", "new"), [(1e308, 5e-324), (1e-300, 1e308), (1, 1e-200)])
def test_a_graph_may_be_replaced_by_one_of_any_scale(old, new):
    tracker = sl.Tracker(triangles(old), seed=0)
    assert tracker.quality == pytest.approx(5 / 14)
    assert not tracker.replace(triangles(new)).moved
    assert tracker.quality == pytest.approx(5 / 14)
