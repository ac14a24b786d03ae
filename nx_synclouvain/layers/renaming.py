"""Give each layer's communities the ids that keep the most ties to the other layers.

Renaming changes nothing within a layer. Single moves and merges cannot find it, since it takes
several communities to change their ids at once.
"""

import numpy as np
import scipy.sparse as sp
from scipy.sparse.csgraph import connected_components, min_weight_full_bipartite_matching

from ..core.partition import Partition, group, lift, overlay, project, renumber
from ..core.runtime.dtypes import Flags, Id, Ids


def renamed(
    partition: Partition, layer: Ids, ties: tuple[Ids, Ids], ordered: bool
) -> Partition | None:
    """None if no renaming gains. A tie has its end in the earlier layer first."""
    layers = Partition(layer, int(layer.max()) + 1)
    pieces = overlay(partition, layers)  # a community in one layer
    counts = np.ones(len(ties[0]), np.int64)
    ends = pieces.label[ties[0]], pieces.label[ties[1]]
    overlaps = sp.csr_array((counts, ends), shape=(pieces.k, pieces.k))
    before = lift(partition, pieces)
    rename = _along_chain if ordered else _layer_by_layer
    after = rename(before, lift(layers, pieces), overlaps)
    if _kept(after, overlaps) <= _kept(before, overlaps):
        return None
    return project(after, pieces)


def _kept(communities: Partition, overlaps: sp.csr_array) -> int:
    pairs = overlaps.tocoo()
    return int(pairs.data[communities.label[pairs.row] == communities.label[pairs.col]].sum())


def _along_chain(_: Partition, layers: Partition, overlaps: sp.csr_array) -> Partition:
    """Each step from a layer to the next has its own best matching, whatever the others are."""
    pairs = overlaps.tocoo()
    chosen = heaviest_matching(pairs, parts=layers.label[pairs.row])
    links = sp.coo_array((pairs.data[chosen], (pairs.row[chosen], pairs.col[chosen])), pairs.shape)
    count, label = connected_components(links, directed=False)
    return Partition(label.astype(Id), count)


def _layer_by_layer(communities: Partition, layers: Partition, overlaps: sp.csr_array) -> Partition:
    """Match each layer in turn with the communities of all the others."""
    overlaps = overlaps + overlaps.T
    label, unused = communities.label.astype(np.int64), communities.k
    members, bounds = group(layers)
    for own in np.split(members, bounds[1:-1]):
        ties = overlaps[own].tocoo()
        ids, columns = np.unique(label[ties.col], return_inverse=True)
        pairs = sp.csr_array((ties.data, (ties.row, columns)), (len(own), len(ids))).tocoo()
        chosen = heaviest_matching(pairs, parts=np.zeros(pairs.nnz, Id))
        if pairs.data[chosen].sum() > pairs.data[label[own[pairs.row]] == ids[pairs.col]].sum():
            label[own] = unused + np.arange(len(own))
            label[own[pairs.row[chosen]]] = ids[pairs.col[chosen]]
            unused += len(own)
    return renumber(label.astype(Id), unused)


def heaviest_matching(pairs: sp.coo_array, parts: Ids) -> Flags:
    """Which entries to take, at most one in any row or column. No two parts share either."""
    rows, columns, weights = pairs.row, pairs.col, pairs.data
    # An entry that outweighs its best rivals together is in a best matching. Most are such.
    chosen = weights > _best_rival(rows, weights) + _best_rival(columns, weights)
    undecided = np.flatnonzero(~np.isin(rows, rows[chosen]) & ~np.isin(columns, columns[chosen]))
    undecided = undecided[parts[undecided].argsort(kind="stable")]
    for some in np.split(undecided, np.flatnonzero(np.diff(parts[undecided])) + 1):
        if len(some):
            chosen[some] = _assignment(rows[some], columns[some], weights[some])
    return chosen


def _best_rival(lines: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """For the heaviest entry of a line, the weight of the next. For the others, the heaviest."""
    order = np.lexsort((-weights, lines))
    best, second = np.zeros((2, int(lines.max(initial=0)) + 1), np.int64)
    is_first = np.diff(lines[order], prepend=-1) > 0
    best[lines[order[is_first]]] = weights[order[is_first]]
    np.maximum.at(second, lines[order[~is_first]], weights[order[~is_first]])
    return np.where(weights == best[lines], second[lines], best[lines])


def _assignment(rows: np.ndarray, columns: np.ndarray, weights: np.ndarray) -> Flags:
    """SciPy matches every row, so each gets a column of its own that stands for no match."""
    rows, columns = (np.unique(lines, return_inverse=True)[1] for lines in (rows, columns))
    height, width = rows.max() + 1, columns.max() + 1
    real = sp.csr_array((weights + 1.0, (rows, columns)), shape=(height, width))
    options = sp.csr_matrix(sp.hstack([real, sp.eye_array(height)]))
    _, column_of = min_weight_full_bipartite_matching(options, maximize=True)
    return column_of[rows] == columns
