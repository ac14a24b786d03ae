"""A converted graph's edges as columns again."""

from typing import NamedTuple

import numpy as np

from ..runtime.dtypes import Floats, Id, Ids, every
from .matrix import Matrix


class Edges(NamedTuple):
    """An undirected edge stands once."""

    source: Ids
    target: Ids
    weight: Floats

    def only(self, chosen: np.ndarray) -> "Edges":
        return Edges(self.source[chosen], self.target[chosen], self.weight[chosen])

    def and_also(self, others: "Edges") -> "Edges":
        return Edges(
            source=np.concatenate([self.source, others.source]),
            target=np.concatenate([self.target, others.target]),
            weight=np.concatenate([self.weight, others.weight]),
        )

    def with_loops(self, nodes: Ids, weight: Floats) -> "Edges":
        """Add a loop at each of `nodes` whose `weight` is not 0."""
        return self.and_also(Edges(nodes, nodes, weight).only(weight != 0))


def edge_codes(edges: Edges, directed: bool) -> np.ndarray:
    """Return one integer for each edge."""
    source = edges.source.astype(np.int64)
    target = edges.target.astype(np.int64)
    if directed:
        return source << 32 | target
    return np.minimum(source, target) << 32 | np.maximum(source, target)


def coded_edges(codes: np.ndarray, weight: Floats) -> Edges:
    """Undo `edge_codes`."""
    source, target = np.divmod(codes, 2**32)
    return Edges(source.astype(Id), target.astype(Id), weight)


def edges_of(matrix: Matrix, directed: bool) -> Edges:
    """Return the entries as edges. Of an undirected graph, that is one triangle."""
    source = every(len(matrix.indptr) - 1).repeat(np.diff(matrix.indptr).astype(np.int64))
    kept = np.ones(len(source), np.bool_) if directed else source < matrix.columns
    weights = np.broadcast_to(matrix.weights, source.shape)
    return Edges(source, matrix.columns, weights).only(kept)
