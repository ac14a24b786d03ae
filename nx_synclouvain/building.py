"""The one way in which arrays of edges become a CSRGraph. Private."""

import sys
from collections.abc import Callable, Hashable
from dataclasses import replace
from typing import Any

import numpy as np

from .core.graph.building.sort import Matrix, sort_arcs
from .core.graph.building.tidy import add_columns, tidy
from .core.runtime.cores import usable_cores
from .core.runtime.dtypes import Floats, Id, Ids, every, for_kernels
from .core.runtime.threads import Threads
from .graph import CSRGraph
from .model.labels import Nodes, check_size, node_list, plain
from .model.symmetry import asymmetric_entry
from .null_model import Strengths

Describe = Callable[[int], str]  # from a place in the input to, say, "edge (2, 3)"


def describing(nodes: Nodes, source: np.ndarray, target: np.ndarray) -> Describe:
    return lambda e: f"edge ({plain(nodes[source[e]])!r}, {plain(nodes[target[e]])!r})"


def first_negative(weights: Floats, describe: Describe) -> str | None:
    if weights.min(initial=0) >= 0:
        return None
    place = int((weights < 0).argmax())
    return f"{describe(place)} has the negative weight {weights[place]:g}"


def graph_from_edges(
    nodes: Nodes,
    source: np.ndarray,
    target: np.ndarray,
    weights: Floats | None,
    directed: bool,
    *,
    name: Hashable = "weight",
    n_jobs: int = 1,
) -> CSRGraph:
    """Ends are places in `nodes`. An undirected edge stands once, and repeats add up.

    The weights are finite, and `name` is what they are called.
    """
    check_size(len(nodes))
    negative = None
    if weights is not None:
        negative = first_negative(weights, describing(nodes, source, target))
    weights = None if weights is None or (weights == 1).all() else for_kernels(weights)
    names = (name, None) if weights is None else (name,)
    with Threads(n_jobs, 0) as threads:
        # A mirrored loop counts twice, as in NetworkX and igraph.
        matrix = sort_arcs(
            len(nodes), as_ids(source), as_ids(target), weights, not directed, threads
        )
        return graph_from_matrix(nodes, matrix, directed, negative, names, threads)


def two_mode_graph(
    sides: tuple[Nodes, Nodes],
    first: np.ndarray,
    second: np.ndarray,
    weights: Floats | None,
) -> CSRGraph:
    """A node is (0, id) or (1, id), and the ends are places in their own side.

    Every edge is an arc from the first side to the second. Directed modularity then expects
    edges only across the sides, which makes it Barber's.
    """
    check_size(sum(map(len, sides)))
    nodes = [(side, node) for side, ids in enumerate(sides) for node in node_list(ids)]
    second = second.astype(np.int64) + len(sides[0])
    graph = graph_from_edges(nodes, first, second, weights, True, n_jobs=usable_cores())
    return replace(graph, _first_side=len(sides[0]))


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
