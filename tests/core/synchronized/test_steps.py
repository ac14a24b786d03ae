"""Each step of the core against the oracle, on generated and on hand-built graphs."""

import networkx as nx
import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import nx_synclouvain as sl
from by_hand import LevelByHand
from helpers import opened_alone, to_matrix, without_constant_diagonal
from nx_synclouvain.core.graph.quality import quality
from nx_synclouvain.core.partition import renumber
from nx_synclouvain.core.refinement.connectivity import connected
from nx_synclouvain.core.synchronized import level as level_module
from nx_synclouvain.core.synchronized.assign import assign
from nx_synclouvain.core.synchronized.cuts import cut_best, price_cuts
from nx_synclouvain.core.synchronized.forest import forest_for, plant
from nx_synclouvain.core.synchronized.switch import FREELY, ONE_EACH, ONE_WAY, propose, toss
from nx_synclouvain.graph import converted_in
from nx_synclouvain.runtime.chance import seeds_from
from nx_synclouvain.runtime.dtypes import Id, every
from oracle import Oracle, communities_of, cycle, tail

EPS = 1e-8


class Case:
    """One graph for the kernels and for the oracle. `unit` turns their gains into its gains."""

    def __init__(self, W, objective="modularity", resolution=1.0):
        self.W, self.n = np.array(W, float), len(W)
        self.oracle = Oracle(W, objective, resolution)
        converted = sl.from_scipy(self.W, directed=True)
        self.graph = opened_alone(converted, objective, resolution)
        scale = converted_in(converted).scale
        self.unit = scale.peak / scale.peak_as
        self.weight = scale.total

    def level(self, pointer):
        link = [(self.W[i, j] + self.W[j, i]) * (i != j) for i, j in enumerate(pointer)]
        return LevelByHand(self.graph, np.array(pointer, Id), np.array(link) / self.unit)

    def __repr__(self):
        return f"Case({self.W.tolist()})"


@st.composite
def cases(draw):
    n, objective = draw(st.integers(2, 14)), draw(st.sampled_from(["modularity", "cpm"]))
    rng = np.random.default_rng(draw(st.integers(0, 10**6)))
    signed = objective == "cpm" and draw(st.booleans())
    weights = draw(st.sampled_from([[1], [1, 2, 3], rng.uniform(0.1, 3, 50)]))
    W = rng.choice(weights, (n, n)) * (rng.random((n, n)) < draw(st.sampled_from([0.15, 0.3, 0.6])))
    W = W * np.where(signed & (rng.random((n, n)) < 0.2), -1, 1)
    W = without_constant_diagonal(W if draw(st.booleans()) else W + W.T)
    assume(W.any())
    return Case(W, objective, draw(st.sampled_from([0.2, 1.0, 1.7])))


@st.composite
def forests(draw):
    """A case with arbitrary pointers along its edges, so that cycles have any length."""
    case, rng = draw(cases()), np.random.default_rng(draw(st.integers(0, 10**6)))
    pointer = [int(rng.choice(case.oracle.neighbours(i) or [i])) for i in range(case.n)]
    return case, pointer


def proposals_of(level, nodes):
    """{node: (target, weights, anchor)}"""
    made = level.space.proposals
    count = propose(level.reader, level.forest, level.state, made, nodes)
    return {
        i: (made.target[k], made.weights[k], made.anchor[k])
        for k, i in enumerate(made.nodes[:count])
    }


def groups(label):
    return [set(np.flatnonzero(label == c).tolist()) for c in range(label.max() + 1)]


def undirected(edges, objective, resolution):
    G = nx.empty_graph(1 + max(max(edge[:2]) for edge in edges))
    G.add_weighted_edges_from(edges)
    return Case(to_matrix(G), objective, resolution)


@given(cases(), st.integers(0, 2**62))
def test_assign_points_to_a_best_neighbour(case, key):
    pointer = assign(case.graph, case.graph.nodes, key)[0].tolist()
    for i, j in enumerate(pointer):
        assert case.oracle.gain([i], [j]) == pytest.approx(case.oracle.best_assign_gain(i), abs=EPS)
    assert all(len(cycle(pointer, c)) <= 2 for c in communities_of(pointer))


def test_assign_breaks_ties_evenly():
    case = Case(nx.to_numpy_array(nx.complete_graph(5)))
    counts = np.bincount([assign(case.graph, case.graph.nodes, key)[0][0] for key in range(1000)])
    assert counts[0] == 0
    assert all(200 < count < 300 for count in counts[1:])


@given(forests())
def test_communities_are_components_and_tails_are_intervals(drawn):
    case, pointer = drawn
    level = case.level(pointer)
    forest = level.forest
    assert set(map(frozenset, groups(forest.label))) == communities_of(pointer)
    for some in (forest.label[::3].copy(), forest.label.copy()):
        plant(level.reader.team, forest, case.graph.volume, some)
    assert set(map(frozenset, groups(forest.label))) == communities_of(pointer)
    assert set(np.flatnonzero(forest.on_cycle)) == cycle(pointer, range(case.n))
    for i in [*np.flatnonzero(~forest.on_cycle), *forest.root[: forest.k[0]]]:
        assert set(forest.order[forest.position[i] :][: forest.size[i]]) == tail(pointer, i)


@given(forests())
@settings(max_examples=300)
def test_split_prices_every_cut_and_makes_the_best(drawn):
    case, pointer = drawn
    level = case.level(pointer)
    forest = level.forest
    communities = groups(forest.label)
    plant(level.reader.team, forest, case.graph.volume, every(len(communities)))
    prices = level.space.split.prices
    arguments = (level.reader, forest, case.graph.volume, every(len(communities)), prices)
    price_cuts(*arguments)
    gain = prices.gain[forest.position] * case.unit
    cut_best(*arguments, False)
    for community in communities:
        branches = case.oracle.branch_splits(pointer, community)
        for (i,), expected in branches.items():
            assert gain[i] == pytest.approx(max(expected, 0), abs=EPS)
        allowed = branches
        if max(branches.values(), default=0) < EPS:
            allowed = case.oracle.cycle_splits(pointer, community)
        made = tuple(i for i in sorted(community) if forest.pointer[i] != pointer[i])
        best = max([0, *allowed.values()])
        assert (allowed[made] if made else 0) == pytest.approx(best, abs=EPS)
        assert bool(made) == (best > EPS)


@given(forests())
def test_many_cuts_at_once_gain_and_leave_nothing(drawn):
    case, pointer = drawn
    assume(not case.graph.signed)
    level = case.level(pointer)
    forest = level.forest
    splits = level.split([])
    after = forest.pointer.tolist()
    assert set(map(frozenset, groups(forest.label))) == communities_of(after)
    gain = case.oracle.quality(communities_of(after)) - case.oracle.quality(communities_of(pointer))
    assert gain > EPS if splits else after == pointer
    assert not any(gaining_splits(case, after, c) for c in communities_of(after))


def gaining_splits(case, pointer, community):
    oracle = case.oracle
    splits = oracle.branch_splits(pointer, community) | oracle.cycle_splits(pointer, community)
    return [cut for cut, gain in splits.items() if gain > EPS]


def better_communities(case, i, communities):
    """The best of the communities that i is tied to, if they beat its own."""
    home = next(c for c in communities if i in c)
    tied = [c for c in communities if sum(case.W[i, j] + case.W[j, i] for j in c - {i}) > EPS]
    best = max([case.oracle.gain([i], c) for c in tied], default=-np.inf)
    if best < case.oracle.gain([i], home) + EPS:
        return home, []
    return home, [c for c in tied if case.oracle.gain([i], c) > best - EPS]


@given(forests())
@settings(max_examples=300)
def test_proposals_name_the_best_community_and_weigh_the_tail(drawn):
    case, pointer = drawn
    level = case.level(pointer)
    forest = level.forest
    communities, proposals = groups(forest.label), proposals_of(level, every(case.n))
    for i in range(case.n):
        home, better = better_communities(case, i, communities)
        assert bool(better) == (i in proposals)
        if better:
            number, weights, anchor = proposals[i]
            target, moving = communities[number], tail(pointer, i)
            assert target in better
            best = max(case.oracle.gain([i], [j]) for j in target & {*case.oracle.neighbours(i)})
            assert case.oracle.gain([i], [anchor]) == pytest.approx(best)
            ties = [
                (case.W + case.W.T)[np.ix_([*moving], [*c])].sum() for c in (home - moving, target)
            ]
            assert weights * case.unit == pytest.approx(ties, abs=EPS)


@given(forests())
def test_a_lone_switch_is_made_exactly_if_its_tail_gains(drawn):
    case, pointer = drawn
    for i in range(case.n):
        level, node = case.level(pointer), np.array([i], Id)
        forest = level.forest
        communities, proposed = groups(forest.label), proposals_of(level, node)
        home, gain = communities[forest.label[i]], 0
        if proposed:
            gain = case.oracle.switch_gain(tail(pointer, i), home, communities[proposed[i][0]])
        assert level.switch(node, 1.0, FREELY, 0) == (gain > EPS)
        after = case.oracle.quality(communities_of(forest.pointer.tolist()))
        assert after - case.oracle.quality(communities) == pytest.approx(max(gain, 0), abs=EPS)


@given(forests(), st.booleans())
def test_switches_keep_labels_true_and_careful_ones_gain(drawn, careful):
    case, pointer = drawn
    level = case.level(pointer)
    forest = level.forest
    rule = (ONE_EACH if case.graph.signed else ONE_WAY) if careful else FREELY
    switches = level.switch(every(case.n), 1.0, rule, 0)
    after = communities_of(forest.pointer.tolist())
    assert {frozenset(c) for c in groups(forest.label) if c} == after
    if careful and switches:
        assert case.oracle.quality(after) > case.oracle.quality(communities_of(pointer))


def test_a_coin_that_comes_first_has_the_same_probability():
    drawn, stopped = toss(every(1000), 0.3, 0)
    assert 250 < len(drawn) < 350
    assert sorted([*drawn, *stopped]) == list(range(1000))


def test_a_gaining_switch_is_made_with_probability_p():
    case = undirected([(0, 1, 1), (1, 2, 1)], "cpm", 0.1)
    made = [case.level([1, 0, 2]).switch(every(3), 0.3, FREELY, key) for key in range(1000)]
    assert 250 < sum(made) < 350


@given(cases(), st.data())
def test_contract_restrict_and_connect(case, data):
    label = data.draw(st.lists(st.integers(0, 3), min_size=case.n, max_size=case.n))
    partition = renumber(np.array(label, Id), 4)
    communities, coarse = groups(partition.label), case.graph.contract(partition)
    W = np.array(case.oracle.contract(communities))
    assert dense(coarse) * case.unit == pytest.approx(W + W.T - 2 * np.diag(W.diagonal()), abs=EPS)
    expected = pytest.approx(case.oracle.quality(communities) / case.unit, abs=EPS)
    assert coarse.quality_alone == expected
    assert quality(case.graph, partition) == expected

    inside = dense(case.graph) * (partition.label == partition.label[:, None])
    assert (dense(case.graph.restrict(partition)) == inside).all()
    parts = list(nx.connected_components(nx.from_numpy_array(inside > 0)))
    assert groups(connected(case.graph, partition).label) == parts


def dense(graph):
    A = np.zeros((graph.n, graph.n))
    for i, row in enumerate(map(slice, graph.rows.start, graph.rows.stop)):
        assert len(set(graph.rows.neighbours[row])) == row.stop - row.start
        A[i, graph.rows.neighbours[row]] = graph.rows.weights[row if graph.rows.mask else 0]
    return A


@given(cases(), st.integers(0, 1000), st.sampled_from([0.5, 0.8, 1.0]))
@settings(max_examples=400)
def test_a_level_ends_in_a_steady_state(case, seed, p):
    seen = []
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(
            level_module, "forest_for", lambda *a, **k: seen.append(forest_for(*a, **k)) or seen[-1]
        )
        found = level_module.find_level(case.graph, p, seeds_from(seed))
    pointer = seen[-1].pointer.tolist() if found else list(range(case.n))
    communities = groups(found.label if found else np.arange(case.n))
    assert set(map(frozenset, communities)) == communities_of(pointer)
    for community in communities:
        if case.oracle.has_negative_node(community, EPS):
            assert not gaining_splits(case, pointer, community)
    for i in range(case.n):
        home, better = better_communities(case, i, communities)
        if better:  # among equally good communities, the paper may try any one
            assert min(case.oracle.switch_gain(tail(pointer, i), home, c) for c in better) < EPS


def test_branch_split():
    case = undirected([(0, 1, 5), (1, 2, 1), (2, 3, 2)], "cpm", 0.8)
    level = case.level([1, 0, 1, 2])
    forest = level.forest
    assert level.split(every(4)) == 1
    assert forest.pointer.tolist() == [1, 0, 2, 2]


def test_cycle_split_on_a_cycle_of_six():
    ring = [(0, 1, 3), (1, 2, 3), (2, 3, 0.1), (3, 4, 3), (4, 5, 3), (5, 0, 0.1)]
    case = undirected(ring, "cpm", 0.7)
    level = case.level([1, 2, 3, 4, 5, 0])
    forest = level.forest
    assert level.split(every(6)) == 1
    assert forest.pointer.tolist() == [1, 2, 2, 4, 5, 5]


def test_branch_switch_carries_its_tail():
    edges = [(0, 1, 5), (1, 2, 1), (2, 3, 1), (4, 5, 5), (2, 4, 2), (2, 5, 3)]
    case = undirected(edges, "cpm", 0.1)
    level = case.level([1, 0, 1, 2, 5, 4])
    forest = level.forest
    level.switch([2], 1.0, FREELY, 0)
    assert np.flatnonzero(level.space.proposals.marks.moved).tolist() == [2, 3]
    assert forest.pointer.tolist() == [1, 0, 5, 2, 5, 4]


def test_cycle_switch_merges_its_whole_community():
    case = undirected([(0, 1, 2), (1, 2, 1), (3, 4, 5), (0, 3, 1.9), (0, 4, 1.5)], "cpm", 0.1)
    level = case.level([1, 0, 1, 4, 3])
    forest = level.forest
    assert level.switch(every(5), 1.0, FREELY, 0) == 1
    assert forest.pointer.tolist() == [3, 0, 1, 4, 3]
    assert groups(forest.label)[-1] == {0, 1, 2, 3, 4}
