"""Give each layer's communities the ids that keep the most ties to the other layers.

Renaming changes nothing within a layer. Single moves and merges cannot find it, since it takes
several communities to change their ids at once.
"""

import numpy as np
import scipy.sparse as sp
from scipy.optimize import linear_sum_assignment
from scipy.sparse.csgraph import connected_components, min_weight_full_bipartite_matching

from ..core.grouping import group
from ..core.partition import Partition, lift, overlay, project, renumber
from ..runtime.dtypes import Flags, Id, Ids, joined_ranges

DENSE_CELLS = 100_000  # Up to here, a dense table is solved before a sparse one is set up.


def renamed(
    partition: Partition, layer: Ids, ties: tuple[Ids, Ids], ordered: bool
) -> Partition | None:
    """Return None if no renaming gains. A tie has its end in the earlier layer first."""
    layers = Partition(layer, int(layer.max()) + 1)
    pieces = overlay(partition, layers)  # A piece is a community in one layer.
    counts = np.ones(len(ties[0]), np.int64)
    ends = pieces.label[ties[0]], pieces.label[ties[1]]
    overlaps = sp.csr_array((counts, ends), shape=(pieces.k, pieces.k))
    before = lift(partition, pieces)
    if ordered:
        after = _along_chain(lift(layers, pieces), overlaps)
    else:
        after = _layer_by_layer(before, lift(layers, pieces), overlaps)
    if _kept(after, overlaps) <= _kept(before, overlaps):
        return None
    return project(after, pieces)


def _kept(communities: Partition, overlaps: sp.csr_array) -> int:
    pairs = overlaps.tocoo()
    return int(pairs.data[communities.label[pairs.row] == communities.label[pairs.col]].sum())


def _along_chain(layers: Partition, overlaps: sp.csr_array) -> Partition:
    """Each step from a layer to the next has its own best matching, whatever the others are."""
    pairs = overlaps.tocoo()
    chosen = heaviest_matching(pairs.row, pairs.col, pairs.data, parts=layers.label[pairs.row])
    links = sp.coo_array((pairs.data[chosen], (pairs.row[chosen], pairs.col[chosen])), pairs.shape)
    count, label = connected_components(links, directed=False)
    return Partition(label.astype(Id), count)


def _layer_by_layer(communities: Partition, layers: Partition, overlaps: sp.csr_array) -> Partition:
    """Match each layer in turn with the communities of all the others."""
    overlaps = overlaps + overlaps.T
    label = communities.label.astype(np.int64)
    unused = communities.k
    members, bounds = group(layers)
    for own in np.split(members, bounds[1:-1]):
        degrees = np.diff(overlaps.indptr[np.c_[own, own + 1]]).ravel()
        entries = joined_ranges(overlaps.indptr[own], degrees)
        codes = np.arange(len(own)).repeat(degrees) * unused + label[overlaps.indices[entries]]
        pairs, places = np.unique(codes, return_inverse=True)
        piece, community = np.divmod(pairs, unused)
        kept = np.bincount(places, overlaps.data[entries]).astype(np.int64)
        chosen = heaviest_matching(piece, community, kept, parts=np.zeros(len(pairs), Id))
        if kept[chosen].sum() > kept[label[own[piece]] == community].sum():
            label[own] = unused + np.arange(len(own))
            label[own[piece[chosen]]] = community[chosen]
            unused += len(own)
    return renumber(label.astype(Id), unused)


def heaviest_matching(
    rows: np.ndarray, columns: np.ndarray, weights: np.ndarray, parts: Ids
) -> Flags:
    """Flag the entries to take, at most one in any row or column. No two parts share either."""
    # Numbered anew, the lines take no more room than the entries.
    rows, columns = (np.unique(lines, return_inverse=True)[1] for lines in (rows, columns))
    # An entry that outweighs its best rivals together is in a best matching. Most are such.
    chosen = weights > _best_rival(rows, weights) + _best_rival(columns, weights)
    undecided = np.flatnonzero(~np.isin(rows, rows[chosen]) & ~np.isin(columns, columns[chosen]))
    undecided = undecided[parts[undecided].argsort(kind="stable")]
    for some in np.split(undecided, np.flatnonzero(np.diff(parts[undecided])) + 1):
        if len(some):
            chosen[some] = _assignment(rows[some], columns[some], weights[some])
    return chosen


def _best_rival(lines: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """Return for the heaviest entry of a line the weight of the next, and for the others the
    heaviest.
    """
    order = np.lexsort((-weights, lines))
    best, second = np.zeros((2, int(lines.max(initial=0)) + 1), np.int64)
    is_first = np.diff(lines[order], prepend=-1) > 0
    best[lines[order[is_first]]] = weights[order[is_first]]
    np.maximum.at(second, lines[order[~is_first]], weights[order[~is_first]])
    return np.where(weights == best[lines], second[lines], best[lines])


def _assignment(rows: np.ndarray, columns: np.ndarray, weights: np.ndarray) -> Flags:
    rows, columns = (np.unique(lines, return_inverse=True)[1] for lines in (rows, columns))
    height = int(rows.max()) + 1
    width = int(columns.max()) + 1
    if height * width <= DENSE_CELLS:
        table = np.zeros((height, width))
        table[rows, columns] = weights
        is_taken = np.zeros(table.shape, np.bool_)
        is_taken[linear_sum_assignment(table, maximize=True)] = True
        return is_taken[rows, columns]
    # SciPy matches every row, so each gets a column of its own that stands for no match.
    real = sp.csr_array((weights + 1.0, (rows, columns)), shape=(height, width))
    options = sp.csr_matrix(sp.hstack([real, sp.eye_array(height)]))
    _, column_of = min_weight_full_bipartite_matching(options, maximize=True)
    return column_of[rows] == columns
