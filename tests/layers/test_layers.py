"""`multilayer` beside the dense modularity matrix of Mucha et al."""

import io
import math
import pickle
import random
import tracemalloc
from itertools import combinations, pairwise

import networkx as nx
import numpy as np
import pytest

import nx_synclouvain as sl
from helpers import as_set, assert_connected, best_move_and_merge, planted, to_matrix, triangles


def random_layers(rng, directed):
    """With loops, missing nodes and layers without edges."""
    layers = []
    for _ in range(rng.choice([1, 2, 3, 7])):
        nodes = rng.sample("abcdefghijklmnopqrstuvwxyz", rng.choice([0, 5, 20, 26, 26]))
        G = nx.empty_graph(nodes, nx.DiGraph if directed else nx.Graph)
        for _ in range(rng.choice([0, 1, 2, 4]) * len(nodes)):
            G.add_edge(*rng.choices(nodes, k=2), weight=rng.choice([1, 1, 0.2, 5]))
        layers.append(G)
    return layers


def coupled(layers, ordered):
    pairs = pairwise(range(len(layers))) if ordered else combinations(range(len(layers)), 2)
    return [(s, t, v) for s, t in pairs for v in layers[s] if v in layers[t]]


def supra_matrices(layers, coupling, ordered, weights, objective="modularity", resolution=1):
    """The state nodes, their weights, and the weights that the null model expects."""
    states = [(s, v) for s, G in enumerate(layers) for v in G]
    W, null, first = *np.zeros((2, len(states), len(states))), 0
    for G, factor in zip(layers, weights, strict=True):
        own, block = to_matrix(G), slice(first, first + len(G))
        expected = np.outer(own.sum(axis=1), own.sum(axis=0)) / (own.sum() or 1)
        W[block, block] = factor * own
        null[block, block] = factor * resolution * (1 if objective == "cpm" else expected)
        first += len(G)
    for s, t, v in coupled(layers, ordered):
        i, j = states.index((s, v)), states.index((t, v))
        W[i, j] = W[j, i] = coupling
    return states, W, null


@pytest.mark.parametrize("seed", range(150))
def test_quality_is_the_formula_and_no_single_move_gains(seed):
    rng = random.Random(seed)
    layers, ordered = random_layers(rng, seed % 2), rng.random() < 0.5
    coupling = rng.choice([0, 0.05, 1, 30, math.inf])
    weights = rng.choice([[1] * len(layers), rng.choices([0, 0.5, 3], k=len(layers))])
    objective = rng.choice([{}, {"resolution": 2}, {"objective": "cpm", "resolution": 0.2}])
    options = {"preset": rng.choice(["fast", "balanced", "strong"]), "seed": seed, **objective}
    found = sl.multilayer(
        layers, coupling=coupling, ordered=ordered, layer_weights=weights, **options
    )

    ids, tie = found.memberships, coupling if coupling < math.inf else 0
    assert {s: set(own) for s, own in ids.items()} == dict(enumerate(map(set, layers)))
    states, W, null = supra_matrices(layers, tie, ordered, weights, **objective)
    label = np.array([ids[s][v] for s, v in states], int)
    total = 1 if "objective" in objective else W.sum() or 1
    expected = (W - null)[label[:, None] == label].sum() / total
    assert found.quality == pytest.approx(expected, abs=1e-9)
    for v, share in found.flexibility.items():
        differs = [ids[s][v] != ids[t][v] for s, t, u in coupled(layers, ordered) if u == v]
        assert share == pytest.approx(np.mean(differs) if differs else 0)
    assert found.flexibility.keys() == {v for _, v in states}
    if not states:
        return

    B = W - null + (W - null).T
    if coupling == math.inf:  # a node moves in all its layers at once
        nodes, first, node = np.unique([v for _, v in states], True, True)
        assert (label == label[first][node]).all()
        member, label = np.eye(len(nodes))[node], label[first]
        B, W = member.T @ B @ member, member.T @ W @ member
    np.fill_diagonal(B, 0)
    assert max(best_move_and_merge(B, label)) < 1e-9
    assert_connected(W, label)


def test_without_coupling_each_layer_has_its_own_optimum():
    layers = {"club": nx.karate_club_graph(), "novel": nx.les_miserables_graph(), 3: triangles()}
    found = sl.multilayer(layers, coupling=0, seed=0)
    for key, G in layers.items():
        alone = sl.sync_louvain(G, seed=0)
        assert as_set(nx.utils.groups(found.memberships[key]).values()) == as_set(alone)


def test_coupling_shows_groups_that_no_single_layer_does():
    rng, group = np.random.default_rng(0), np.arange(300) // 75
    chance = np.where(group[:, None] == group, 0.04, 0.008)
    layers = [np.triu(rng.random(chance.shape) < chance, 1) for _ in range(12)]
    layers = [upper + upper.T for upper in layers]
    counts = {
        coupling: len(set(sl.multilayer(layers, coupling=coupling, seed=0).memberships[5].values()))
        for coupling in (0, 3)
    }
    assert counts[3] == 4 < counts[0]


def test_threads_change_nothing_and_a_pickle_keeps_all():
    layers = [planted(8000, seed=seed // 2) for seed in range(4)]
    one, three = (sl.multilayer(layers, seed=0, n_jobs=n) for n in (1, 3))
    for other in (three, pickle.loads(pickle.dumps(one))):
        assert (other.memberships, other.quality) == (one.memberships, one.quality)
        assert other.flexibility == one.flexibility
    with pytest.raises(pickle.UnpicklingError, match="format 99"):
        one.__setstate__({**one.__getstate__(), "version": 99})


def test_memory_does_not_grow_with_communities_times_layers():
    def peak(count):
        layers = [sl.from_networkx(nx.caveman_graph(100, 3))] * count
        tracemalloc.start()
        sl.multilayer(layers, coupling=0, seed=0)
        used = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return used

    peak(1)
    assert peak(200) < 12 * peak(20)


def test_every_kind_of_graph_is_matched_by_its_ids():
    igraph, pd = pytest.importorskip("igraph"), pytest.importorskip("pandas")
    T = nx.relabel_nodes(triangles(), dict(enumerate("abcdef")))
    layers = {
        "networkx": T,
        "igraph": igraph.Graph.TupleList(reversed(list(T.edges))),
        "table": nx.to_pandas_adjacency(T, list("fbdcea")),
        "columns": sl.from_edges(*zip(*T.edges, strict=True)),
    }
    found = sl.multilayer(layers, layer_weights=pd.Series(2, list(layers)[::-1]), seed=0)
    assert found.memberships == {key: {v: int(v > "c") for v in T} for key in layers}
    frame = found.to_frame()
    assert list(frame) == ["layer", "node", "community"]
    assert sorted(map(tuple, frame.values)) == sorted(
        (key, v, c) for key, own in found.memberships.items() for v, c in own.items()
    )


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"coupling": -1}, "^coupling must"),
        ({"coupling": math.nan}, "^coupling must"),
        ({"ordered": "yes"}, "^ordered must"),
        ({"layer_weights": [1]}, "each of the 2 layers"),
        ({"layer_weights": [1, -1]}, "layer 1 has -1"),
        ({"layer_weights": {0: 1}}, "no entry for the layer 1"),
        ({"layers": []}, "at least one"),
        ({"layers": triangles()}, "a list or a dict of graphs"),
        ({"layers": [triangles(), triangles(kind=nx.DiGraph)]}, "layer 1 is directed"),
        ({"layers": {"x": triangles(-1)}}, "in layer 'x'.*negative"),
        ({"layers": {"x": triangles("heavy")}}, "in layer 'x'.*text"),
        *(({name: 2}, name) for name in ("max_size", "min_size", "n_communities", "max_level")),
        *(({name: {0: 0}}, name) for name in ("initial", "fixed")),
        ({"preset": "paper"}, "preset='paper'"),
    ],
)
def test_bad_input_is_named(arguments, message):
    with pytest.raises((TypeError, ValueError), match=message):
        sl.multilayer(**{"layers": [triangles()] * 2, **arguments})


def test_the_picture_has_a_bar_for_each_community_in_each_layer():
    figure = pytest.importorskip("matplotlib.figure").Figure()
    apart, joined = nx.caveman_graph(2, 6), nx.complete_graph(12)
    found = sl.multilayer({"$a": apart, "b": apart, "c": joined}, coupling=0.01, seed=0)
    ax = found.plot(figure.subplots())
    sizes = found.to_frame().groupby(["layer", "community"]).size()
    assert [bar.get_height() for bar in ax.patches] == sizes.tolist()
    assert [label.get_text() for label in ax.get_xticklabels()] == ["$a", "b", "c"]
    sl.multilayer([nx.Graph()]).plot(figure.subplots())
    figure.savefig(io.BytesIO(), format="png")
