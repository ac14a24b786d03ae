"""Fixed nodes, a size limit, a count, signed weights and subdivision."""

from itertools import pairwise

import networkx as nx
import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import nx_synclouvain as sl
from helpers import (
    HALVES,
    PRESETS,
    agreement,
    assert_connected,
    equation_1,
    gains,
    nested,
    planted,
    to_matrix,
    triangles,
)
from strategies import graphs

SIGNED = ("signed", "signed-asymmetric")

pytestmark = pytest.mark.filterwarnings("ignore:no edge gains")

OPTIONS = st.fixed_dictionaries(
    {
        "objective": st.sampled_from(["modularity", "cpm"]),
        "resolution": st.sampled_from([0.1, 1.0]),
        "preset": st.sampled_from(["fast", "balanced", "balanced", "strong"]),
        "seed": st.integers(0, 99),
    }
)


def labels_for(G):
    return st.lists(
        st.sampled_from([None, None, None, "a", "b", 7]), min_size=len(G), max_size=len(G)
    )


def glued(G, fixed):
    """W, with weightless glue between the nodes that share a label, for tests of connectivity."""
    same = np.array([[a is not None and a == b for b in fixed] for a in fixed])
    return (to_matrix(G) != 0) | same


def assert_holds(G, result, fixed=None, max_size=None, **_):
    fixed, W = fixed or [None] * len(G), to_matrix(G)
    objective = {"objective": result.objective, "resolution": result.resolution}
    assert result.quality == pytest.approx(equation_1(W, result.membership, **objective), abs=1e-7)
    assert np.array_equal(result.levels[-1], result.membership)
    for level in result.levels:
        assert_connected(glued(G, fixed), level)
        assert np.bincount(level).max() <= (max_size or len(G))
        pairs = {(label, c) for label, c in zip(fixed, level, strict=True) if label is not None}
        assert len(pairs) == len({label for label, _ in pairs}) == len({c for _, c in pairs})
    for fine, coarse in pairwise(result.levels):
        assert len(set(zip(fine, coarse, strict=True))) == fine.max() + 1
        assert equation_1(W, coarse, **objective) > equation_1(W, fine, **objective)


@given(graphs(), OPTIONS, st.data())
@settings(max_examples=300)
def test_fixed_nodes_and_the_size_limit_hold_at_every_level(G, options, data):
    fixed = data.draw(st.none() | labels_for(G))
    least = max([1, *(fixed.count(label) for label in fixed or () if label is not None)])
    limits = {"fixed": fixed, "max_size": data.draw(st.none() | st.integers(least, least + 6))}
    initial = data.draw(st.none() | labels_for(G))
    assert_holds(G, sl.sync_louvain(G, initial=initial, **limits, **options), **limits)


@given(graphs(), OPTIONS, st.integers(1, 8))
def test_no_move_or_merge_that_the_limit_allows_gains(G, options, max_size):
    assume(options["preset"] != "fast")
    label = sl.sync_louvain(G, max_size=max_size, **options).membership
    B, member = (
        gains(to_matrix(G), options["objective"], options["resolution"]),
        np.eye(label.max() + 2)[label],
    )
    sizes, local = member.sum(axis=0), B @ member
    assert ((local - local[np.arange(len(G)), label][:, None]) * (sizes < max_size)).max() < 1e-9
    assert (np.triu(member.T @ local, 1) * (sizes[:, None] + sizes <= max_size)).max() < 1e-9


@given(graphs() | graphs(signed=True), OPTIONS, st.data())
@settings(max_examples=200)
def test_the_count_is_exact_or_refused_with_the_bounds(G, options, data):
    options = {**options, "preset": "balanced"} if options["preset"] == "strong" else options
    if (W := to_matrix(G)).min() < 0:
        assume(((W + W.T != 0) == ((W != 0) | (W.T != 0))).all())  # no two arcs cancel
        options = {**options, "objective": "cpm"}
    fixed, count = data.draw(st.none() | labels_for(G)), data.draw(st.integers(1, len(G) + 1))
    labels = fixed or [None] * len(G)
    parts = nx.connected_components(nx.from_numpy_array(glued(G, labels)))
    fewest = sum(max(len({labels[i] for i in part} - {None}), 1) for part in parts)
    most = labels.count(None) + len(set(labels) - {None})
    if fewest <= count <= most:
        result = sl.sync_louvain(G, n_communities=count, fixed=fixed, **options)
        assert len(result.communities) == count
        assert_holds(G, result, fixed)
    else:
        with pytest.raises(
            ValueError, match=rf"n_communities={count} .* {fewest if count < fewest else most}\b"
        ):
            sl.sync_louvain(G, n_communities=count, fixed=fixed, **options)


@pytest.mark.parametrize("objective", ["modularity", "cpm"])
@pytest.mark.parametrize("size", [25, 250])
def test_the_true_count_finds_the_true_groups_at_either_scale(objective, size):
    W = nested(5000, 25, 250, degree=30)
    result = sl.sync_louvain(W, n_communities=5000 // size, objective=objective, seed=0)
    assert agreement(result.membership, np.arange(5000) // size) > 0.99


def test_a_gap_that_no_resolution_closes_is_closed_by_merges():
    for G in (nx.complete_graph(40), nx.star_graph(3000)):
        result = sl.sync_louvain(G, n_communities=7, seed=0)
        assert len(result.communities) == 7
        assert_connected(nx.to_scipy_sparse_array(G), result.membership)


CONSTRAINTS = [{"fixed": {0: "a", 1: "a", 2: "b"}}, {"max_size": 30}, {"n_communities": 90}]


@pytest.mark.parametrize("constraint", CONSTRAINTS)
@pytest.mark.parametrize("preset", ["fast", "balanced"])
def test_threads_change_nothing(constraint, preset):
    W = planted(12_000, directed=True)
    one, three = (sl.sync_louvain(W, preset=preset, seed=0, n_jobs=n, **constraint) for n in (1, 3))
    assert np.array_equal(one.levels, three.levels)
    assert one.sizes[0] <= constraint.get("max_size", 12_000)


@pytest.mark.parametrize(
    "constraint", [{"fixed": [0, 1, None, None, 1, None]}, {"max_size": 2}, {"n_communities": 4}]
)
def test_every_entry_point_takes_them(route, constraint):
    expected = sl.sync_louvain(triangles(), seed=0, **constraint).communities
    assert route(triangles(), seed=0, **constraint) == expected != HALVES


@pytest.mark.parametrize(
    ("options", "message"),
    [
        *(({"preset": "paper", **c}, f"'paper' does not support {min(c)}") for c in CONSTRAINTS),
        ({"n_communities": 2, "max_level": 1}, "n_communities and max_level"),
        ({"fixed": {0: "x", 1: "x", 5: "x"}, "max_size": 2}, "3 nodes the label 'x'.*max_size=2"),
        ({"fixed": [0, 1, 2, 2, 2, 2], "n_communities": 2}, "n_communities=2.*fixed.* 3"),
        ({"n_communities": 2, "max_size": 2}, "n_communities=2 contradicts max_size=2.* 6 nodes"),
        ({"fixed": [0, 1]}, "^fixed must"),
        ({"max_size": 0}, "^max_size must"),
        ({"n_communities": 1.5}, "^n_communities must"),
    ],
)
def test_what_cannot_be_is_refused_by_name(options, message):
    with pytest.raises(ValueError, match=message):
        sl.sync_louvain(triangles(), **options)


def test_a_count_that_the_size_limit_rules_out_is_an_error():
    assert sl.sync_louvain(nx.path_graph(9), n_communities=4, max_size=3, seed=0).sizes[0] == 3
    with pytest.raises(ValueError, match="n_communities=3 under max_size=3"):
        sl.sync_louvain(nx.star_graph(8), n_communities=3, max_size=3)


def signed_score(W, membership, objective, resolution=1):
    same, parts = membership[:, None] == membership, (W.clip(0), (-W).clip(0))
    plus, minus = (part.sum() for part in parts)
    q_plus, q_minus = (
        ((part - resolution * np.outer(part.sum(1), part.sum(1)) / (part.sum() or 1)) * same).sum()
        for part in parts
    )
    return q_plus / (
        (plus or 1) if objective == "signed-asymmetric" else plus + minus
    ) - q_minus / (plus + minus)


@given(
    graphs(signed=True),
    st.sampled_from(SIGNED),
    st.sampled_from(PRESETS),
    st.sampled_from([0.5, 1, 2]),
)
@settings(max_examples=200)
def test_signed_quality_is_the_published_formula(G, objective, preset, resolution):
    W = to_matrix(G) + to_matrix(G).T
    assume(W.any())
    result = sl.sync_louvain(W, objective=objective, preset=preset, resolution=resolution, seed=0)
    assert result.quality == pytest.approx(
        signed_score(W, result.membership, objective, resolution), abs=1e-12
    )
    for level in result.levels:
        assert_connected(W, level)


@pytest.mark.parametrize("objective", SIGNED)
def test_a_connected_signed_start_is_never_made_worse(objective, preset):
    """Nodes that most others distrust attract each other, even where no edge links them."""
    for seed in range(8):
        W = nx.to_numpy_array(nx.barabasi_albert_graph(300, 2, seed=seed))
        distrusted = np.random.default_rng(seed).random(300) < 0.25
        W[distrusted[:, None] | distrusted] *= -1
        start = sl.sync_louvain(W, objective=objective, preset="strong", seed=0).membership
        found = sl.sync_louvain(W, objective=objective, preset=preset, initial=start, seed=1)
        assert_connected(W, found.membership)
        assert found.quality >= signed_score(W, start, objective) - 1e-12


@pytest.mark.parametrize("objective", SIGNED)
def test_signed_objectives_on_correlations_and_on_what_has_no_sign(objective):
    rng, truth = np.random.default_rng(0), np.arange(90) // 30
    W = np.corrcoef(rng.normal(size=(90, 200)) + rng.normal(size=(3, 200))[truth])
    assert (W != W.T).any()
    result = sl.sync_louvain(W, objective=objective, seed=0)
    assert np.array_equal(result.membership, truth)
    assert result.quality == pytest.approx(signed_score(W - np.diag(np.diag(W)), truth, objective))
    with pytest.raises(ValueError, match="objective='signed'"):
        sl.sync_louvain(W)
    with pytest.raises(ValueError, match=r"undirected.*transpose"):
        sl.sync_louvain(np.roll(np.eye(3), 1, axis=0), objective=objective)
    plain, signed = (
        sl.sync_louvain(np.abs(W + W.T), objective=o, seed=0) for o in ("modularity", objective)
    )
    assert (plain.communities, plain.quality) == (signed.communities, signed.quality)


@pytest.mark.parametrize("objective", ["modularity", *SIGNED])
def test_each_subdivision_is_as_good_as_a_search_of_its_own(objective):
    W = planted(1200, degree=8, size=200, mixing=0.1)
    W.data *= 1 if objective == "modularity" else np.where((W.data * 100).astype(int) % 7, 1, -1)
    result = sl.subdivide(W, 20, objective=objective, seed=0)
    top = sl.sync_louvain(W, objective=objective, seed=0)
    assert (result.communities, result.quality) == (top.communities, top.quality)
    assert np.array_equal(result.levels[-1], top.membership)
    assert len(result.levels) > 2
    ours, theirs = [], []
    for fine, coarse in pairwise(result.levels):
        assert_connected(W, fine)
        assert len(set(zip(fine, coarse, strict=True))) == fine.max() + 1
        for members in (np.flatnonzero(coarse == c) for c in range(coarse.max() + 1)):
            if len(members) <= 20:
                assert len(set(fine[members])) == 1
            else:
                own = W[members][:, members].toarray()
                ours.append(signed_score(own, fine[members], objective))
                theirs.append(sl.sync_louvain(own, objective=objective, seed=0).quality)
    assert np.mean(ours) > 0.99 * np.mean(theirs)
    assert np.bincount(result.levels[0]).max() <= 20


def test_what_will_not_split_stays_and_fixed_nodes_stay_together(preset):
    assert len(sl.subdivide(nx.caveman_graph(3, 12), 5, preset=preset, seed=0).levels) == 1
    G = nx.DiGraph(list(nx.path_graph(200).edges))
    assert np.bincount(sl.subdivide(G, 4, preset=preset, seed=0).levels[0]).max() <= 4
    finest = sl.subdivide(G, 4, fixed={0: "a", 9: "a"}, seed=0).levels[0]
    assert finest[0] == finest[9]
    with pytest.raises(ValueError, match=r"^above must"):
        sl.subdivide(G, 0)
