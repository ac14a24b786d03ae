"""A converted graph's edges as columns again. Private."""

from typing import NamedTuple

import numpy as np

from ..core.graph.building.sort import Matrix
from ..core.runtime.dtypes import Floats, Ids, every


class Edges(NamedTuple):
    """An undirected edge stands once."""

    source: Ids
    target: Ids
    weight: Floats

    def only(self, chosen: np.ndarray) -> "Edges":
        return Edges(self.source[chosen], self.target[chosen], self.weight[chosen])

    def with_loops(self, nodes: Ids, weight: Floats) -> "Edges":
        """`weight` is that of each node's loop, or 0."""
        looped = nodes[weight != 0]
        source, target = (np.concatenate([ends, looped]) for ends in (self.source, self.target))
        return Edges(source, target, np.concatenate([self.weight, weight[weight != 0]]))


def edge_codes(edges: Edges, directed: bool) -> np.ndarray:
    """One integer for each edge."""
    source, target = edges.source.astype(np.int64), edges.target.astype(np.int64)
    if not directed:
        source, target = np.minimum(source, target), np.maximum(source, target)
    return source << 32 | target


def edges_of(matrix: Matrix, directed: bool) -> Edges:
    """Without the loops."""
    source = every(len(matrix.indptr) - 1).repeat(np.diff(matrix.indptr).astype(np.int64))
    kept = np.ones(len(source), np.bool_) if directed else source < matrix.columns
    weights = np.broadcast_to(matrix.weights, source.shape)
    return Edges(source, matrix.columns, weights).only(kept)
