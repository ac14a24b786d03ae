"""Louvain under CPM and Schuetz-Caflisch, which no package has, and the latter's one-step case.

They share nothing with nx_synclouvain. A graph is A = W + Wᵀ and a volume (out, in) for each node:
putting i and j together gains A[i, j] - out[i]·in[j] - in[i]·out[j].
"""

import numba
import numpy as np
import scipy.sparse as sp

ROUNDING = 1e-9
DIGITS = 9  # gains that agree so far count as one value


def modularity_volumes(W: sp.csr_array) -> np.ndarray:
    return np.c_[W.sum(axis=1), W.sum(axis=0)] / np.sqrt(W.sum())


def move_nodes(
    A: sp.csr_array, volume: np.ndarray, order: np.ndarray, label: np.ndarray
) -> list[int]:
    """Move nodes in this order until none gains. Changes `label`; returns each pass's moves."""
    totals, counts = np.zeros_like(volume), []
    np.add.at(totals, label, volume)
    while not counts or counts[-1]:
        counts.append(_one_pass(A.indptr, A.indices, A.data, volume, order, label, totals))
    return counts


@numba.njit(cache=True)
def _one_pass(indptr, indices, weights, volume, order, label, totals):
    moves, ties = 0, np.zeros(len(label))
    for i in order:
        row, home, out, into = range(indptr[i], indptr[i + 1]), label[i], volume[i, 0], volume[i, 1]
        for e in row:
            ties[label[indices[e]]] += weights[e] * (indices[e] != i)
        totals[home, 0] -= out
        totals[home, 1] -= into
        best, best_gain = home, ties[home] - out * totals[home, 1] - into * totals[home, 0]
        for e in row:
            c = label[indices[e]]
            if ties[c]:
                gain, ties[c] = ties[c] - out * totals[c, 1] - into * totals[c, 0], 0.0
                if gain > best_gain + ROUNDING:
                    best, best_gain = c, gain
        moves += best != home
        label[i] = best
        totals[best, 0] += out
        totals[best, 1] += into
    return moves


def louvain(A: sp.csr_array, volume: np.ndarray, seed: int) -> np.ndarray:
    """The method of Blondel et al., for any volumes."""
    rng, membership = np.random.default_rng(seed), np.arange(len(volume))
    while True:
        nodes = np.arange(len(volume))
        label = nodes.copy()
        if not move_nodes(A, volume, rng.permutation(nodes), label)[0]:
            return membership
        label = np.unique(label, return_inverse=True)[1]
        members = sp.csr_array((np.ones(len(nodes)), (label, nodes)))
        A, volume, membership = members @ A @ members.T.tocsr(), members @ volume, label[membership]


def merge_greedily(A: sp.csr_array, width: int) -> np.ndarray:
    """Merge until no pair gains modularity. At width 1 this is Clauset-Newman-Moore."""
    volume, pairs = modularity_volumes(A / 2), sp.triu(A, 1, format="coo")
    a, b = (ends.astype(np.uint32) for ends in pairs.coords)
    return _merge_in_rounds(a, b, pairs.data.astype(float), volume[:, 0].copy(), width)


def schuetz_caflisch(A: sp.csr_array) -> np.ndarray:
    """Multistep greedy merging, and then the vertex mover, for undirected modularity.

    The method is that of arXiv:0712.1163 and 0809.4398. Each round merges the pairs whose gain is
    among the l highest positive values, by falling gain, and each community at most once. We had
    the papers' abstracts and summaries, but not their full texts, and assumed the rest:

    - l is 0.25 √(linked pairs), rounded down, whatever the weights.
    - Gains that agree to nine decimals are one value. Equal pairs go in the order of their
      communities' numbers, and a merged community keeps the number of its heavier part.
    - Nodes are visited by rising strength. Each moves at once, to the neighbouring community where
      it gains most.
    """
    volume, width = modularity_volumes(A / 2), int(0.25 * np.sqrt(sp.triu(A, 1).nnz))
    label = merge_greedily(A, max(width, 1))
    move_nodes(A, volume, np.argsort(volume[:, 0].round(DIGITS), kind="stable"), label)
    return label


@numba.njit(cache=True)
def _merge_in_rounds(a, b, weight, volume, width):
    """Pair k joins the communities a[k] < b[k]. A merged community keeps the heavier one's name."""
    label, spent = np.arange(len(volume), dtype=np.uint32), 0
    place = {(a[k], b[k]): k for k in range(len(a))}
    while True:
        best = _best_pairs(a, b, weight, volume, width)
        if not len(best):
            return label
        into, touched = np.arange(len(volume), dtype=np.uint32), np.zeros(len(volume), np.bool_)
        for _, i, j in best:
            if not touched[i] and not touched[j]:
                kept, gone = (j, i) if volume[j] > volume[i] + ROUNDING else (i, j)
                into[gone], volume[kept], touched[i], touched[j] = (
                    kept,
                    volume[i] + volume[j],
                    True,
                    True,
                )
        label = into[label]
        for k in range(len(a)):
            i, j = into[a[k]], into[b[k]]
            if (i != a[k] or j != b[k]) and weight[k]:
                a[k], b[k] = min(i, j), max(i, j)
                first = place.setdefault((a[k], b[k]), k)
                if i == j or first != k:
                    weight[first] += weight[k] * (i != j)
                    weight[k], spent = 0.0, spent + 1  # it never gains again
        if 4 * spent > len(a):
            a, b, weight, spent = a[weight > 0], b[weight > 0], weight[weight > 0], 0
            place = {(a[k], b[k]): k for k in range(len(a))}


@numba.njit(cache=True)
def _best_pairs(a, b, weight, volume, width):
    """(-gain, a, b), sorted, for the pairs with the `width` highest positive values of the gain."""
    values, floor, found = np.zeros(width), ROUNDING, []  # the highest so far, rising
    for k in range(len(a)):
        gain = weight[k] - 2 * volume[a[k]] * volume[b[k]]
        if gain >= floor:
            gain = round(gain, DIGITS)
            found.append((-gain, a[k], b[k]))
            above = np.searchsorted(values, gain)
            if above and (above == width or values[above] != gain):
                for v in range(above - 1):
                    values[v] = values[v + 1]
                values[above - 1] = gain
                floor = max(values[0] - ROUNDING, ROUNDING)
    return sorted([pair for pair in found if -pair[0] >= values[0]])
