"""The one way in which every kind of input becomes a CSRGraph."""

import sys
from collections.abc import Hashable
from typing import Any

import numpy as np

from ..core.graph.building.sort import Matrix, sort_arcs
from ..core.graph.building.tidy import tidy
from ..core.runtime.dtypes import MAX_NODES, Id, Ids, every, for_kernels
from ..graph import CSRGraph, Nodes
from ..null_model import Strengths
from .errors import plain
from .weights import read_weights


def check_size(n: int) -> None:
    if n > MAX_NODES:
        raise ValueError(f"the graph has {n:,} nodes; the limit is {MAX_NODES:,} (2**31 - 1)")


def graph_from_edges(
    nodes: Nodes,
    source: np.ndarray,
    target: np.ndarray,
    values: np.ndarray | list[Any] | None,
    directed: bool,
    *,
    name: Hashable = "weight",
    place: str = "",
    n_jobs: int = 1,
) -> CSRGraph:
    """Ends are places in `nodes`. An undirected edge stands once, and repeats add up.

    `name` is what the weights are called, and `place` what an edge's number is called, if anything.
    """

    def describe(e: int) -> str:
        ends = f"edge ({plain(nodes[source[e]])!r}, {plain(nodes[target[e]])!r})"
        return f"{ends} at {place} {e}" if place else ends

    check_size(len(nodes))
    weights, negative = (None, None) if values is None else read_weights(values, describe)
    weights = None if weights is None or (weights == 1).all() else for_kernels(weights)
    # A mirrored loop counts twice, as in NetworkX and igraph.
    matrix = sort_arcs(len(nodes), as_ids(source), as_ids(target), weights, not directed, n_jobs)
    names = (name, None) if weights is None else (name,)
    return graph_from_matrix(nodes, matrix, directed, negative, names, n_jobs=n_jobs)


def graph_from_matrix(
    nodes: Nodes,
    matrix: Matrix,
    directed: bool,
    negative: str | None,
    weight_names: tuple[Hashable, ...],
    *,
    precision: float = sys.float_info.epsilon,
    n_jobs: int = 1,
) -> CSRGraph:
    """`matrix` is W, and is used up.

    Every route ends here with the same W, and so gives the same result to the last bit.
    """
    matrix, out, loop, peak = tidy(matrix)
    weights = np.broadcast_to(matrix.weights, matrix.columns.shape)
    total = np.abs(weights).sum() + np.abs(loop).sum() if negative else out.sum()
    into, symmetric = out, not directed
    if directed:
        into = np.bincount(matrix.columns.view(np.int32), weights, len(nodes)) + loop
        if np.abs(out - into).max(initial=0) < 1e-3:  # spares truly directed graphs the test
            symmetric = asymmetric_entry(as_scipy(matrix), precision) is None
        rows = every(len(nodes)).repeat(np.diff(matrix.indptr).astype(np.int64))
        matrix = sort_arcs(len(nodes), rows, matrix.columns, for_kernels(weights), True, n_jobs)
        del rows, weights
        matrix = tidy(matrix, 2.0).matrix
    out_in = np.stack([out, into], axis=1) / 2
    strengths = Strengths(out_in, float(loop.sum()) / 2, float(total) / 2, peak, negative)
    return CSRGraph(nodes, *matrix, strengths, directed, weight_names, symmetric)


def as_ids(places: np.ndarray) -> Ids:
    return for_kernels(
        places.view(Id) if places.dtype == np.int32 else places.astype(Id, copy=False)
    )


def as_scipy(matrix: Matrix) -> Any:
    import scipy.sparse as sp

    n, weights = len(matrix.indptr) - 1, np.broadcast_to(matrix.weights, matrix.columns.shape)
    return sp.csr_array((weights, matrix.columns.view(np.int32), matrix.indptr.astype(int)), (n, n))


def asymmetric_entry(matrix: Any, precision: float) -> tuple[int, int] | None:
    """An entry of a SciPy matrix that differs from its mirror image by more than rounding."""
    if not matrix.nnz:
        return None
    size = abs(matrix)
    excess = (abs(matrix - matrix.T) - precision**0.6 * size.maximum(size.T)).tocoo()
    if not excess.nnz or excess.data.max() <= 8 * precision * size.max():
        return None
    worst = excess.data.argmax()
    return int(excess.row[worst]), int(excess.col[worst])
