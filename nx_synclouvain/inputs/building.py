"""The one way in which arrays of edges become a converted graph."""

import sys
from collections.abc import Callable, Hashable
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ..model.converted import ConvertedGraph
from ..model.labels import NodeIds, Nodes, check_size, node_list, plain
from ..model.matrix import Matrix
from ..null_model import NO_LOOPS, Strengths
from ..runtime.dtypes import Floats, Id, Ids, every, for_kernels
from ..runtime.threads.cores import usable_cores
from ..runtime.threads.pool import Threads
from .sorting import sort_arcs
from .symmetry import asymmetric_entry
from .tidying import add_columns, tidy

Describe = Callable[[int], str]  # This turns a place in the input into, say, "edge (2, 3)".


class EdgeList(NamedTuple):
    """This is a graph that was read and not yet converted. See `graph_from_edges`."""

    ids: NodeIds
    source: np.ndarray
    target: np.ndarray
    weights: Floats | None
    directed: bool
    name: Hashable = "weight"

    def converted(self, n_jobs: int = 1) -> ConvertedGraph:
        graph = graph_from_edges(
            self.ids.nodes,
            self.source,
            self.target,
            self.weights,
            directed=self.directed,
            name=self.name,
            n_jobs=n_jobs,
        )
        return graph if self.ids.aliases is None else replace(graph, ids=self.ids)


def edge_list_of(graph: ConvertedGraph) -> EdgeList:
    edges = graph.edges().with_loops(every(len(graph)), graph.loops())
    return EdgeList(graph.ids, *edges, directed=graph.directed, name=graph.weight_names[0])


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
) -> ConvertedGraph:
    """The ends are places in `nodes`. An undirected edge stands once, and repeats add up.

    The weights are finite, and `name` is what they are called.
    """
    check_size(len(nodes))
    negative = None
    if weights is not None:
        negative = first_negative(weights, describing(nodes, source, target))
        weights = None if (weights == 1).all() else for_kernels(weights)
    with Threads(n_jobs, n=0) as threads:
        # A mirrored loop counts twice, as in NetworkX and igraph.
        ends = as_ids(source), as_ids(target)
        matrix = sort_arcs(len(nodes), *ends, weights, mirror=not directed, threads=threads)
        return graph_from_matrix(
            nodes,
            matrix,
            threads,
            directed=directed,
            negative=negative,
            weight_names=(name, None) if weights is None else (name,),
        )


def two_mode_graph(
    sides: tuple[Nodes, Nodes], first: np.ndarray, second: np.ndarray, weights: Floats | None
) -> ConvertedGraph:
    """A node is (0, id) or (1, id), and the ends are places in their own side.

    Every edge is an arc from the first side to the second. Directed modularity then expects
    edges only across the sides, which makes it Barber's.
    """
    check_size(sum(map(len, sides)))
    nodes = [(side, node) for side, ids in enumerate(sides) for node in node_list(ids)]
    second = second.astype(np.int64) + len(sides[0])
    graph = graph_from_edges(nodes, first, second, weights, directed=True, n_jobs=usable_cores())
    return replace(graph, first_side=len(sides[0]))


def graph_from_matrix(
    nodes: Nodes,
    matrix: Matrix,
    threads: Threads,
    *,
    directed: bool,
    negative: str | None,
    weight_names: tuple[Hashable, ...],
    precision: float = sys.float_info.epsilon,
) -> ConvertedGraph:
    """`matrix` is W, and is used up.

    Every route ends here with the same W, and so gives the same result to the last bit.
    """
    matrix, out, loop, peak = tidy(matrix, threads)
    total = np.abs(_each_weight(matrix)).sum() + np.abs(loop).sum() if negative else out.sum()
    into = out
    symmetric = not directed
    if directed:
        into = loop.copy()
        add_columns(matrix, into)
        if np.abs(out - into).max(initial=0) < 1e-3:  # This spares most directed graphs the test.
            symmetric = asymmetric_entry(as_scipy(matrix), precision) is None
    rows = _mean_with_transpose(matrix, threads) if directed else matrix
    out_in = np.empty((len(nodes), 2))
    out_in[:, 0] = out / 2
    out_in[:, 1] = into / 2
    strengths = Strengths(
        out_in=out_in,
        loops=float(loop.sum()) / 2,
        total=float(total) / 2,
        peak=peak,
        negative=negative,
        loop=loop if np.count_nonzero(loop) else NO_LOOPS,
    )
    return ConvertedGraph(
        ids=NodeIds(nodes),
        rows=rows,
        arcs=matrix if directed else None,
        strengths=strengths,
        directed=directed,
        symmetric=symmetric,
        weight_names=weight_names,
    )


def as_ids(places: np.ndarray) -> Ids:
    ids = places.view(Id) if places.dtype == np.int32 else places.astype(Id, copy=False)
    return for_kernels(ids)


def _each_weight(matrix: Matrix) -> Floats:
    return np.broadcast_to(matrix.weights, matrix.columns.shape)


def _mean_with_transpose(matrix: Matrix, threads: Threads) -> Matrix:
    n = len(matrix.indptr) - 1
    weigh_alike = len(matrix.weights) == 1
    weights = None if weigh_alike else matrix.weights
    source = every(n).repeat(np.diff(matrix.indptr).astype(np.int64))
    both = sort_arcs(n, source, matrix.columns, weights, mirror=True, threads=threads)
    del source  # It is as long as the list of edges.
    if weigh_alike:
        both = both._replace(weights=matrix.weights)
    return tidy(both, threads, peak=2.0).matrix


def as_scipy(matrix: Matrix) -> Any:
    import scipy.sparse as sp

    n = len(matrix.indptr) - 1
    parts = _each_weight(matrix), matrix.columns.view(np.int32), matrix.indptr.astype(int)
    return sp.csr_array(parts, shape=(n, n))
