"""The ids of the layers' communities, beside brute force."""

import tracemalloc
from itertools import pairwise, permutations

import networkx as nx
import numpy as np
import pytest
import scipy.sparse as sp
from scipy.optimize import linear_sum_assignment

import nx_synclouvain as sl
from nx_synclouvain.layers.renaming import heaviest_matching


def labels_of(found):
    return np.array([[own[v] for v in sorted(own)] for own in found.memberships.values()])


def most_kept(ours, theirs):
    overlap = sp.csr_array((np.ones(ours.size), (ours.ravel(), theirs.ravel()))).toarray()
    return overlap[linear_sum_assignment(-overlap)].sum()


@pytest.mark.parametrize("seed", range(3))
def test_no_renaming_between_layers_gains(seed):
    layers = [nx.gnp_random_graph(100, 0.2, seed=20 * seed + k) for k in range(12)]
    label = labels_of(sl.multilayer(layers, coupling=0.05, seed=seed))
    for before, after in pairwise(label):
        assert (before == after).sum() == most_kept(before, after)
    label = labels_of(sl.multilayer(layers, coupling=0.005, ordered=False, seed=seed))
    for s, own in enumerate(label):
        others = np.delete(label, s, axis=0)
        assert (own == others).sum() == most_kept(np.tile(own, (11, 1)), others)


@pytest.mark.parametrize("dense", [0, 100])
@pytest.mark.parametrize("seed", range(30))
def test_the_matching_is_the_heaviest_that_brute_force_finds(seed, dense, monkeypatch):
    monkeypatch.setattr("nx_synclouvain.layers.renaming.DENSE_CELLS", dense)
    rng = np.random.default_rng(seed)
    weights = rng.choice([0, 0, 0, 1, 2, 3, 9], (5, 5))
    pairs = sp.coo_array(weights)
    chosen = heaviest_matching(pairs.row, pairs.col, pairs.data, np.zeros(pairs.nnz, np.uint32))
    assert len(set(pairs.row[chosen])) == len(set(pairs.col[chosen])) == chosen.sum()
    best = max(weights[range(5), columns].sum() for columns in permutations(range(5)))
    assert pairs.data[chosen].sum() == best


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("coupling", [0, 1, 5, np.inf])
def test_layers_say_when_nothing_gains(coupling):
    layers = [nx.ring_of_cliques(4, 6)] * 2
    with pytest.warns(UserWarning, match=r"no edge gains.*resolution"):
        sl.multilayer(layers, objective="cpm", coupling=coupling, seed=0)
    sl.multilayer(layers, objective="cpm", resolution=0.5, coupling=coupling, seed=0)


def test_many_layers_without_an_order():
    layers = [sl.from_networkx(nx.caveman_graph(20, 5))] * 1000
    found = sl.multilayer(layers, ordered=False, coupling=np.inf, seed=0)
    tracemalloc.start()
    with pytest.raises(ValueError, match="49,950,000 couplings, but the limit is 10,000,000"):
        sl.multilayer(layers, ordered=False)
    assert set(found.flexibility.values()) == {0}
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 200 * 100 * len(layers)
