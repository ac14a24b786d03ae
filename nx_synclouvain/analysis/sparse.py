"""Graphs and communities as SciPy's matrices. Their product gives each node's ties to each."""

import numpy as np
import scipy.sparse as sp

from ..model.converted import ConvertedGraph
from ..model.cover import Cover


def adjacency(graph: ConvertedGraph) -> sp.csr_array:
    """Return the weight between each two distinct nodes, as shares of the largest weight.

    Arcs in both directions add up.
    """
    indptr, columns, weights = graph.rows
    directions = 2 if graph.directed else 1  # The rows have the mean of the two.
    data = np.broadcast_to(weights, columns.shape) * directions
    index = sp.get_index_dtype(maxval=len(columns))
    parts = data, columns.astype(index), indptr.astype(index)
    return sp.csr_array(parts, shape=(len(graph), len(graph)))


def indicator(cover: Cover, n: int) -> sp.csr_array:
    """Return a matrix of nodes by communities, with 1 for a member."""
    index = sp.get_index_dtype(maxval=max(n, len(cover.node)))
    entries = cover.node.astype(index), cover.community.astype(index)
    return sp.csr_array((np.ones(len(cover.node)), entries), shape=(n, cover.k))


def refuse_negative(graph: ConvertedGraph, function: str) -> None:
    if graph.negative_edge:
        raise ValueError(
            f"{graph.negative_edge}, but {function} compares shares of a node's weight, which "
            "needs weights of 0 or more. Pass the graph of the positive edges, and "
            "result.communities"
        )
