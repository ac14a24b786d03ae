"""A converted graph's edges as columns again."""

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
        """Add a loop at each of `nodes` whose `weight` is not 0."""
        has_loop = weight != 0
        return Edges(
            source=np.concatenate([self.source, nodes[has_loop]]),
            target=np.concatenate([self.target, nodes[has_loop]]),
            weight=np.concatenate([self.weight, weight[has_loop]]),
        )


def edge_codes(edges: Edges, directed: bool) -> np.ndarray:
    """Return one integer for each edge."""
    source = edges.source.astype(np.int64)
    target = edges.target.astype(np.int64)
    if directed:
        return source << 32 | target
    return np.minimum(source, target) << 32 | np.maximum(source, target)


def edges_of(matrix: Matrix, directed: bool) -> Edges:
    """Return the entries as edges. Of an undirected graph, that is one triangle."""
    source = every(len(matrix.indptr) - 1).repeat(np.diff(matrix.indptr).astype(np.int64))
    kept = np.ones(len(source), np.bool_) if directed else source < matrix.columns
    weights = np.broadcast_to(matrix.weights, source.shape)
    return Edges(source, matrix.columns, weights).only(kept)
