"""The one way in which every kind of input becomes a CSRGraph."""

import sys
from collections.abc import Hashable
from typing import Any

import numpy as np

from ..core.graph.building.sort import Matrix, sort_arcs
from ..core.graph.building.tidy import add_columns, tidy
from ..core.runtime.dtypes import MAX_NODES, Floats, Id, Ids, every, for_kernels
from ..core.runtime.threads import Threads
from ..graph import CSRGraph
from ..model.labels import Nodes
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
    names = (name, None) if weights is None else (name,)
    with Threads(n_jobs, 0) as threads:
        # A mirrored loop counts twice, as in NetworkX and igraph.
        matrix = sort_arcs(
            len(nodes), as_ids(source), as_ids(target), weights, not directed, threads
        )
        return graph_from_matrix(nodes, matrix, directed, negative, names, threads)


def graph_from_matrix(
    nodes: Nodes,
    matrix: Matrix,
    directed: bool,
    negative: str | None,
    weight_names: tuple[Hashable, ...],
    threads: Threads,
    precision: float = sys.float_info.epsilon,
) -> CSRGraph:
    """`matrix` is W, and is used up.

    Every route ends here with the same W, and so gives the same result to the last bit.
    """
    matrix, out, loop, peak = tidy(matrix, threads)
    total = np.abs(_each_weight(matrix)).sum() + np.abs(loop).sum() if negative else out.sum()
    into, symmetric, arcs = out, not directed, matrix if directed else None
    if directed:
        into = loop.copy()
        add_columns(matrix, into)
        if np.abs(out - into).max(initial=0) < 1e-3:  # spares truly directed graphs the test
            symmetric = asymmetric_entry(as_scipy(matrix), precision) is None
        matrix = _with_transpose(matrix, threads)
    out_in = np.empty((len(nodes), 2))
    out_in[:, 0], out_in[:, 1] = out / 2, into / 2
    loops = loop if np.count_nonzero(loop) else np.empty(0)
    strengths = Strengths(out_in, float(loop.sum()) / 2, float(total) / 2, peak, negative, loops)
    return CSRGraph(nodes, *matrix, strengths, directed, weight_names, symmetric, arcs)


def as_ids(places: np.ndarray) -> Ids:
    return for_kernels(
        places.view(Id) if places.dtype == np.int32 else places.astype(Id, copy=False)
    )


def _each_weight(matrix: Matrix) -> Floats:
    return np.broadcast_to(matrix.weights, matrix.columns.shape)


def _with_transpose(matrix: Matrix, threads: Threads) -> Matrix:
    """The mean of the two."""
    n, alike = len(matrix.indptr) - 1, len(matrix.weights) == 1
    rows = every(n).repeat(np.diff(matrix.indptr).astype(np.int64))
    both = sort_arcs(n, rows, matrix.columns, None if alike else matrix.weights, True, threads)
    del rows
    return tidy(both._replace(weights=matrix.weights) if alike else both, threads, 2.0).matrix


def as_scipy(matrix: Matrix) -> Any:
    import scipy.sparse as sp

    n, columns = len(matrix.indptr) - 1, matrix.columns.view(np.int32)
    return sp.csr_array((_each_weight(matrix), columns, matrix.indptr.astype(int)), (n, n))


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
