"""The benchmarks' own contenders, against plain versions and NetworkX."""

import itertools
import random

import networkx as nx
import numpy as np
import pytest
import scipy.sparse as sp

pytest.importorskip("numba")
import classical


def random_graph(seed, weighted):
    G = nx.gnm_random_graph(n := 20 + 4 * seed, 4 * n, seed=seed)
    for *_, data in G.edges(data=True):
        data["weight"] = random.Random(str((seed, *_))).uniform(1, 5) if weighted else 1.0
    return nx.to_numpy_array(G)


def plain_schuetz_caflisch(A):
    n, degree = len(A), A.sum(axis=1)
    B = A - np.outer(degree, degree) / A.sum()
    width, groups = max(int(0.25 * np.sqrt((A > 0).sum() / 2)), 1), {i: [i] for i in range(n)}
    while True:
        names = sorted(groups)
        member = np.array([np.bincount(groups[name], minlength=n) for name in names])
        between = (member @ B @ member.T).round(9).tolist()
        pairs = itertools.combinations(range(len(names)), 2)
        gains = {(names[i], names[j]): between[i][j] for i, j in pairs}
        highest = sorted({gain for gain in gains.values() if gain > 0})[-width:]
        if not highest:
            break
        touched = set()
        for i, j in sorted((p for p in gains if gains[p] in highest), key=lambda p: (-gains[p], p)):
            if not {i, j} & touched:
                touched |= {i, j}
                heavier = degree[groups[j]].sum() > degree[groups[i]].sum()
                kept, gone = (j, i) if heavier else (i, j)
                groups[kept] += groups.pop(gone)
    label, moved = np.empty(n, int), True
    for name, members in groups.items():
        label[members] = name
    while moved:
        moved = False
        for i in np.argsort(degree, kind="stable"):
            choices = [label[i], *label[A[i] > 0]]
            gains = [round(B[i, (label == c) & (np.arange(n) != i)].sum(), 9) for c in choices]
            moved |= choices[np.argmax(gains)] != label[i]
            label[i] = choices[np.argmax(gains)]
    return label


@pytest.mark.parametrize("weighted", [False, True])
@pytest.mark.parametrize("seed", range(8))
def test_schuetz_caflisch_equals_a_plain_version(seed, weighted):
    A = random_graph(seed, weighted)
    found = classical.schuetz_caflisch(sp.csr_array(A))
    assert found.tolist() == plain_schuetz_caflisch(A).tolist()


@pytest.mark.parametrize("seed", range(8))
def test_merging_one_pair_a_round_is_clauset_newman_moore(seed):
    A = sp.csr_array(random_graph(4 * seed, weighted=True))
    label = classical.merge_greedily(A, width=1)
    theirs = nx.community.greedy_modularity_communities(nx.from_scipy_sparse_array(A), "weight")
    assert {frozenset(np.flatnonzero(label == c).tolist()) for c in label} == set(theirs)


def test_louvain_scores_like_networkx():
    gaps = []
    for seed in range(20):
        W = sp.csr_array(random_graph(seed, weighted=True))
        G = nx.from_scipy_sparse_array(W)
        label = classical.louvain(W + W.T, classical.modularity_volumes(W), seed)
        ours = [np.flatnonzero(label == c).tolist() for c in set(label)]
        theirs = nx.community.louvain_communities(G, seed=seed, backend="networkx")
        gaps.append(nx.community.modularity(G, ours) / nx.community.modularity(G, theirs) - 1)
    assert abs(np.mean(gaps)) < 0.01


def test_louvain_under_cpm_has_no_resolution_limit():
    W = nx.to_scipy_sparse_array(nx.ring_of_cliques(100, 5), dtype=float)
    label = classical.louvain(W + W.T, np.full((500, 2), 0.3**0.5), seed=0)
    assert (label.reshape(100, 5) == label[::5, None]).all()
    assert len(set(label)) == 100
