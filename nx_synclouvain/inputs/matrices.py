"""Matrices to CSRGraph."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import scipy.sparse as sp

from ..graph import CSRGraph
from ..model.converted import ConvertedGraph
from ..model.labels import Nodes, check_size
from ..model.matrix import Matrix
from ..runtime.dtypes import MAX_NODES, Offset
from ..runtime.threads.cores import usable_cores
from ..runtime.threads.pool import Threads
from .adjacency import read_adjacency
from .building import as_ids, first_negative, graph_from_matrix, two_mode_graph
from .columns import is_anndata, is_table
from .errors import NotAGraphError
from .spelling import unify
from .symmetry import (
    asymmetric_entry,
    has_self_similarity,
    is_corner,
    is_symmetric,
    is_triangle,
    precision_of,
)
from .tables import read_table, unclear_first_column
from .weights import as_floats

EDGE_LIST = (
    "if it is a list of edges, call from_edges(*zip(*edges)), or give from_edges its columns"
)


def from_scipy(matrix: Any, *, directed: bool | None = None) -> CSRGraph:
    """Convert a square matrix.

    Parameters
    ----------
    matrix : SciPy sparse matrix or dense array
        Entry (i, j) is the weight of the arc from i to j. A constant diagonal that no weight
        exceeds, as in correlations, is left out. In a matrix of 0 and 1 it counts as loops.
    directed : bool, optional
        By default a matrix is undirected if it is symmetric up to rounding. For one triangle, say
        which it is: False mirrors it.

    Returns
    -------
    CSRGraph
        Its nodes are 0..n-1. A labelled table keeps its labels, as in `from_adjacency`.

    Examples
    --------
    >>> from_scipy([[0, 2], [2, 0]])
    <CSRGraph: undirected, 2 nodes, 1 linked pairs>
    """
    return CSRGraph(read_matrix(matrix, directed, usable_cores()))


def from_adjacency(
    table: Any, *, directed: bool | None = None, labels: Any = ..., exact_ids: bool = False
) -> CSRGraph:
    """Convert a table whose labels are the nodes.

    Parameters
    ----------
    table : pandas, polars or pyarrow table
        A cell is the weight of the arc from its row's label to its column's.
    directed : bool, optional
        As in `from_scipy`. True also says that rows and columns may have different labels.
    labels : column name or None, optional
        The column that holds the rows' labels, or None if no column does. By default they are
        in the index, or in a column that has text or no name.
    exact_ids : bool
        Take the labels as given, as in `from_edges`.

    Returns
    -------
    CSRGraph
        Its nodes are all labels of either kind.

    Examples
    --------
    >>> import pandas as pd
    >>> from_adjacency(pd.DataFrame([[0, 2], [2, 0]], ["a", "b"], ["a", "b"])).nodes
    ['a', 'b']
    """
    if not is_table(table):
        raise NotAGraphError(
            f"table must be a pandas or polars DataFrame, not {type(table).__name__}; "
            "for a matrix without labels, call from_scipy"
        )
    nodes, matrix = read_adjacency(table, labels, directed, exact_ids)
    return CSRGraph(_from_square(nodes, matrix, directed, usable_cores()))


def from_biadjacency(table: Any, *, labels: Any = ..., exact_ids: bool = False) -> CSRGraph:
    """Convert two-mode data, such as users by items.

    Modularity is then Barber's, and under CPM only pairs across the sides cost anything.

    Parameters
    ----------
    table : array, SciPy sparse matrix, or pandas, polars or pyarrow table
        Of any shape. A cell is the weight of the edge between its row and its column.
    labels, exact_ids : optional
        As in `from_adjacency`.

    Returns
    -------
    CSRGraph
        Its nodes are ``(0, id)`` for the rows and ``(1, id)`` for the columns. An id is a label,
        or without labels a position.

    Examples
    --------
    >>> from_biadjacency([[1, 0, 2]]).nodes
    [(0, 0), (1, 0), (1, 1), (1, 2)]
    """
    if is_table(table):
        found = read_table(table, labels, is_adjacency=False, exact_ids=exact_ids)
        if found.may_be_ids and found.has_header:
            raise unclear_first_column(found.columns[0])
        sides = found.rows, found.columns
        for side in () if exact_ids else sides:
            unify(side, [np.arange(len(side))])
        return CSRGraph(two_mode_graph(sides, found.cells.row, found.cells.col, found.cells.data))
    if labels is not ... and labels is not None:
        raise ValueError("labels names a column, but only a table has named columns; omit it")
    matrix = table if sp.issparse(table) else _dense(table)
    if matrix.ndim != 2:
        raise NotAGraphError(f"table must have rows and columns, but has shape {matrix.shape}")
    check_size(sum(matrix.shape))
    entries = _copy_as_csr(matrix).tocoo()
    height, width = matrix.shape
    positions = range(height), range(width)
    return CSRGraph(two_mode_graph(positions, entries.row, entries.col, entries.data))


def read_matrix(matrix: Any, directed: bool | None, n_jobs: int) -> ConvertedGraph:
    if is_table(matrix):
        return _from_square(*read_adjacency(matrix, directed=directed), directed, n_jobs)
    matrix = matrix if sp.issparse(matrix) else _dense(matrix)
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1]:
        problem = f"the matrix must be square, but has shape {matrix.shape}"
        edges = not sp.issparse(matrix) and matrix.ndim == 2 and min(matrix.shape) in (2, 3)
        raise NotAGraphError(f"{problem}; {EDGE_LIST}" if edges else problem)
    check_size(matrix.shape[0])
    return _from_square(range(matrix.shape[0]), matrix, directed, n_jobs)


def _dense(matrix: Any) -> np.ndarray:
    kind = type(matrix).__name__
    if is_anndata(matrix):
        raise NotAGraphError(
            f"this looks like an {kind} object, not a graph or a square matrix; "
            'pass it to sync_louvain as it is, or convert adata.obsp["connectivities"]'
        )
    if hasattr(matrix, "npartitions") and hasattr(matrix, "columns"):
        raise NotAGraphError(
            "this looks like a Dask table; call nx_synclouvain.distributed.sync_louvain"
        )
    listed = isinstance(matrix, Iterable) and not isinstance(matrix, str | bytes)
    if listed and not isinstance(matrix, Sequence) and not hasattr(matrix, "__array__"):
        advice = "make a NetworkX graph of it" if isinstance(matrix, dict) else EDGE_LIST
        raise NotAGraphError(f"expected a graph or a square matrix, not {kind}; {advice}")
    try:
        masked = isinstance(matrix, np.ma.MaskedArray)
        array = np.array(matrix.tolist(), object) if masked else np.asarray(matrix)
    except ValueError:
        raise NotAGraphError(
            f"the matrix must be square, but its rows differ; {EDGE_LIST}"
        ) from None
    if array.ndim == 0:
        raise NotAGraphError(f"expected a graph or a square matrix, not {kind}")
    if array.dtype.kind in "SU" and array.shape in ((2, 2), (3, 3)):
        raise NotAGraphError(f"the matrix holds text; {EDGE_LIST}")
    return array


def _from_square(nodes: Nodes, matrix: Any, directed: bool | None, n_jobs: int) -> ConvertedGraph:
    if directed is not None and not isinstance(directed, bool | np.bool_):
        raise ValueError(f"directed must be True, False or None, not {directed!r}")
    own = _copy_as_csr(matrix)
    own.sum_duplicates()
    is_similarity = bool(np.isfinite(own.data).all()) and has_self_similarity(own)
    if is_similarity:
        own = sp.csr_array(own - sp.diags_array(own.diagonal())).sorted_indices()
    describe = partial(_describe_stored, own, nodes=nodes)
    negative = first_negative(as_floats(own.data, describe), describe)
    names = ("weight", None) if (own.data == 1).all() else ("weight",)
    precision = precision_of(own.data, matrix.dtype)
    if not directed and not _is_exactly_symmetric(own):
        mirrored = _mirrored(own, nodes, directed, precision)
        directed = mirrored is None
        own = own if mirrored is None else sp.csr_array(mirrored).sorted_indices()
    with Threads(n_jobs, n=0) as threads:
        graph = graph_from_matrix(
            nodes,
            _parts(own),
            threads,
            directed=bool(directed),
            negative=negative,
            weight_names=names,
            precision=precision,
        )
    return replace(graph, is_similarity=is_similarity)


def _is_exactly_symmetric(matrix: sp.csr_array) -> bool:
    indptr, columns, weights = _parts(matrix)
    return is_symmetric(indptr, columns, weights.view(np.uint64))


def _mirrored(matrix: sp.csr_array, nodes: Nodes, directed: bool | None, precision: float) -> Any:
    """Return the undirected graph that an asymmetric matrix means, or None if it is directed."""
    matrix.eliminate_zeros()
    if is_triangle(matrix):
        if directed is not None:
            return matrix + (matrix - sp.diags_array(matrix.diagonal())).T
        if is_corner(matrix):
            return None
        raise ValueError(
            "the matrix has one triangle only. Give from_scipy or from_adjacency directed=False "
            "to mirror it, or directed=True if its arcs all point one way"
        )
    entry = asymmetric_entry(matrix, precision)
    if entry is None:
        return matrix / 2 + matrix.T / 2
    if directed is None:
        return None
    i, j = entry
    raise ValueError(
        f"with directed=False the matrix must be symmetric or one triangle, but has "
        f"{matrix[i, j]} at ({nodes[i]!r}, {nodes[j]!r}) and {matrix[j, i]} opposite; "
        "add its transpose, or pass directed=True"
    )


def _parts(matrix: sp.csr_array) -> Matrix:
    return Matrix(matrix.indptr.astype(Offset), as_ids(matrix.indices), matrix.data)


def _copy_as_csr(matrix: Any) -> sp.csr_array:
    """Weights become floats before repeats are added, and indices are checked before any use."""
    shape = matrix.shape
    if isinstance(matrix, np.ndarray):
        if matrix.dtype.kind not in "biuf":
            floats = as_floats(matrix.ravel(), lambda e: _describe(*divmod(e, shape[1])))
            matrix = floats.reshape(shape)
        rows, columns = matrix.nonzero()
        values = matrix[rows, columns]
    else:
        matrix = _checked_copy(matrix)
        if matrix.format == "csr":
            data = as_floats(matrix.data, lambda e: _describe_stored(matrix, e))
            return sp.csr_array((data, matrix.indices, matrix.indptr), shape=shape)
        entries = matrix.tocoo()
        rows = entries.row
        columns = entries.col
        values = entries.data
    weights = as_floats(values, lambda e: _describe(rows[e], columns[e]))
    return sp.csr_array((weights, (rows, columns)), shape=shape)


def _checked_copy(matrix: Any) -> Any:
    try:
        own = matrix.copy()  # The constructor of the coordinate format checks its indices.
        if hasattr(own, "check_format"):
            own.check_format(full_check=True)
            if not own.nnz > 0 and own.indptr.any():  # SciPy's check skips this case.
                raise ValueError("indptr must not fall")
    except ValueError as error:
        raise ValueError(f"the matrix's indices or indptr are out of range: {error}") from None
    return own


def _describe(row: Any, column: Any) -> str:
    return f"edge ({row}, {column}) of the matrix"


def _describe_stored(matrix: sp.csr_array, e: int, nodes: Nodes = range(MAX_NODES)) -> str:
    row = matrix.indptr.searchsorted(e, "right") - 1
    return _describe(repr(nodes[row]), repr(nodes[matrix.indices[e]]))
