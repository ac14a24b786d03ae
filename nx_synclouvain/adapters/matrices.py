"""Matrices to CSRGraph."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import scipy.sparse as sp

from ..core.graph.building.sort import Matrix
from ..core.graph.building.symmetry import is_symmetric
from ..core.runtime.cores import usable_cores
from ..core.runtime.dtypes import MAX_NODES, Floats, Offset
from ..core.runtime.log import warn
from ..core.runtime.threads import Threads
from ..graph import CSRGraph
from ..model.labels import Nodes
from .build import as_ids, asymmetric_entry, check_size, graph_from_matrix
from .doubtful_ids import warn_of_doubtful_ids
from .doubtful_tables import mismatch, other_doubt, totals_in
from .errors import NotAGraphError
from .tables import Table, aligned, is_table, read_table
from .two_mode import two_mode_graph
from .weights import as_floats, read_weights

EDGE_LIST = (
    "if it is a list of edges, call from_edges(*zip(*edges)), or give from_edges its columns"
)


def from_scipy(matrix: Any, *, directed: bool | None = None) -> CSRGraph:
    """Convert a square matrix.

    Parameters
    ----------
    matrix : SciPy sparse matrix or dense array
        Entry (i, j) is the weight of the arc from i to j.
    directed : bool, optional
        By default an asymmetric matrix is a directed graph. False takes one triangle, or a matrix
        that is symmetric up to rounding.

    Returns
    -------
    CSRGraph
        Its nodes are 0..n-1.

    Examples
    --------
    >>> from_scipy([[0, 2], [2, 0]])
    <CSRGraph: undirected, 2 nodes, 1 linked pairs>
    """
    return read_matrix(matrix, directed, usable_cores())[0]


def from_adjacency(table: Any, *, directed: bool | None = None) -> CSRGraph:
    """Convert a table whose labels are the nodes.

    Parameters
    ----------
    table : pandas, polars or pyarrow table
        A cell is the weight of the arc from its row's label to its column's.
    directed : bool, optional
        As in `from_scipy`. True also says that rows and columns may have different labels.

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
    read = read_table(table)
    nodes, matrix = aligned(read)
    square = len(nodes) == len(read.rows) == len(read.columns)  # if not, a triangle is no surprise
    entry = "from_adjacency" if square else None
    graph = _from_square(nodes, matrix, directed, usable_cores(), entry)
    if not square and not directed:
        warn(
            f"{mismatch(read)}. All {len(nodes):,} labels are read as nodes. For two kinds of "
            "thing, as users by items, call from_biadjacency; if it is meant, pass directed=True"
        )
    elif square and (doubt := other_doubt(read)):
        warn(doubt)
    elif square:
        warn_of_doubtful_ids(nodes)
    return graph


def from_biadjacency(table: Any) -> CSRGraph:
    """Convert two-mode data, such as users by items.

    Modularity is then Barber's, and under CPM only pairs across the sides cost anything.

    Parameters
    ----------
    table : array, SciPy sparse matrix, or pandas, polars or pyarrow table
        Of any shape. A cell is the weight of the edge between its row and its column.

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
        read = read_table(table, two_mode=True)
        if totals := totals_in(read, only_if_named=True):
            warn(totals)
        cells = read.cells
        return two_mode_graph((read.rows, read.columns), cells.row, cells.col, cells.data)
    matrix = table if sp.issparse(table) else _dense(table)
    if matrix.ndim != 2:
        raise NotAGraphError(f"table must have rows and columns, but has shape {matrix.shape}")
    check_size(sum(matrix.shape))
    entries, (height, width) = _copy_as_csr(matrix).tocoo(), matrix.shape
    return two_mode_graph((range(height), range(width)), entries.row, entries.col, entries.data)


def read_matrix(
    matrix: Any, directed: bool | None, n_jobs: int
) -> tuple[CSRGraph, list[Any] | None]:
    """Also returns the labels that a table had for the nodes."""
    labels = None
    if is_table(matrix):
        labels, matrix = _square_table(read_table(matrix))
    elif not sp.issparse(matrix):
        matrix = _dense(matrix)
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1]:
        problem = f"the matrix must be square, but has shape {matrix.shape}"
        edges = not sp.issparse(matrix) and matrix.ndim == 2 and min(matrix.shape) in (2, 3)
        raise NotAGraphError(f"{problem}; {EDGE_LIST}" if edges else problem)
    check_size(matrix.shape[0])
    return _from_square(range(matrix.shape[0]), matrix, directed, n_jobs, "from_scipy"), labels


def _square_table(table: Table) -> tuple[list[Any], sp.coo_array]:
    labels, matrix = (table.rows, table.cells) if table.rows == table.columns else aligned(table)
    if not len(labels) == len(table.rows) == len(table.columns):
        raise NotAGraphError(
            f"{mismatch(table)}. So it is no square matrix: call from_adjacency, which takes the "
            "labels as the nodes, or from_biadjacency for users by items, or pass .to_numpy()"
        )
    if doubt := other_doubt(table):
        warn(doubt)
    if labels != list(range(len(labels))):
        warn(
            "the table's labels are lost: the nodes are 0..n-1, in the order of its rows. "
            "Call from_adjacency to keep them"
        )
    return labels, matrix


def _dense(matrix: Any) -> np.ndarray:
    kind = type(matrix).__name__
    if hasattr(matrix, "obsp"):
        raise NotAGraphError(
            f"this looks like an {kind} object, not a graph or a square matrix; "
            'pass its neighbour graph, adata.obsp["connectivities"]'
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


def _from_square(
    nodes: Nodes, matrix: Any, directed: bool | None, n_jobs: int, entry: str | None
) -> CSRGraph:
    """`entry` is the function to which a warning about a triangle points."""
    if directed is not None and not isinstance(directed, bool | np.bool_):
        raise ValueError(f"directed must be True, False or None, not {directed!r}")
    own = _copy_as_csr(matrix)
    own.sum_duplicates()
    _, negative = read_weights(own.data, lambda e: _describe_stored(own, e, nodes))
    names = ("weight", None) if (own.data == 1).all() else ("weight",)
    precision = _precision(own.data)
    if not directed and not is_symmetric(*_parts(own)[:2], own.data.view(np.uint64)):
        if directed is None:
            directed = True
            if entry and _is_triangle(own) and not _is_two_sided(own):
                warn(
                    f"the matrix has one triangle only, and is read as a directed graph. Call "
                    f"{entry} with directed=False to mirror it, or directed=True if that is meant"
                )
        else:
            own = _symmetrised(own, nodes, precision)
    with Threads(n_jobs, 0) as threads:
        parts = _parts(own)
        return graph_from_matrix(nodes, parts, bool(directed), negative, names, threads, precision)


def _precision(weights: Floats) -> float:
    """Of the floats that the weights were stored in, before they were widened."""
    with np.errstate(over="ignore"):
        sample = weights[:: 1 + len(weights) // 1000]
        single = (sample.astype(np.float32) == sample).all() and (sample % 1).any()
    return float(np.finfo(np.float32 if single else np.float64).eps)


def _parts(matrix: sp.csr_array) -> Matrix:
    return Matrix(matrix.indptr.astype(Offset), as_ids(matrix.indices), matrix.data)


def _is_triangle(matrix: sp.csr_array) -> bool:
    """Drops stored zeros, so that each sorted row's ends tell."""
    if not matrix.data.all():
        matrix.eliminate_zeros()
    rows = np.flatnonzero(np.diff(matrix.indptr))
    first, last = matrix.indices[matrix.indptr[rows]], matrix.indices[matrix.indptr[rows + 1] - 1]
    return bool((first >= rows).all() or (last <= rows).all())


def _is_two_sided(matrix: sp.csr_array) -> bool:
    """All arcs lead from one set of nodes to another, as for Barber's modularity."""
    return not np.diff(matrix.indptr).take(matrix.indices).any()


def _symmetrised(matrix: sp.csr_array, nodes: Nodes, precision: float) -> sp.csr_array:
    if _is_triangle(matrix):
        return sp.csr_array(
            matrix + (matrix - sp.diags_array(matrix.diagonal())).T
        ).sorted_indices()
    if (entry := asymmetric_entry(matrix, precision)) is not None:
        i, j = entry
        raise ValueError(
            f"with directed=False the matrix must be symmetric or one triangle, but has "
            f"{matrix[i, j]} at ({nodes[i]!r}, {nodes[j]!r}) and {matrix[j, i]} opposite; "
            "add its transpose, or pass directed=True"
        )
    return sp.csr_array(matrix / 2 + matrix.T / 2).sorted_indices()


def _copy_as_csr(matrix: Any) -> sp.csr_array:
    """Weights become floats before repeats are added, and indices are checked before any use."""
    height, width = shape = matrix.shape
    if isinstance(matrix, np.ndarray):
        if matrix.dtype.kind not in "biuf":
            floats = as_floats(matrix.ravel(), lambda e: _describe(*divmod(e, width)))
            matrix = floats.reshape(shape)
        rows, columns = matrix.nonzero()
        values = matrix[rows, columns]
    else:
        if matrix.format in ("csr", "csc", "bsr"):
            _check_compressed(matrix)
        if matrix.format == "csr":
            stored = matrix.indptr[-1]
            data = as_floats(matrix.data[:stored], lambda e: _describe_stored(matrix, e))
            parts = (data, matrix.indices[:stored], matrix.indptr)
            return sp.csr_array(parts, shape=shape, copy=True)
        entries = matrix.tocoo()
        rows, columns, values = entries.row, entries.col, entries.data
        _check_range(rows, height)
        _check_range(columns, width)
    weights = as_floats(values, lambda e: _describe(rows[e], columns[e]))
    return sp.csr_array((weights, (rows, columns)), shape=shape)


def _check_compressed(matrix: Any) -> None:
    (n, across), indptr = matrix.shape[:: -1 if matrix.format == "csc" else 1], matrix.indptr
    height, width = matrix.blocksize if matrix.format == "bsr" else (1, 1)
    stored = min(len(matrix.indices), len(matrix.data))
    fits = len(indptr) == n // height + 1 and indptr[0] == 0 and indptr[-1] <= stored
    if not fits or (indptr[1:] < indptr[:-1]).any():
        raise ValueError("the matrix is corrupt: its indptr must rise from 0 to its entry count")
    _check_range(matrix.indices[: indptr[-1]], across // width)


def _check_range(indices: np.ndarray, n: int) -> None:
    if len(indices) and (indices.min() < 0 or indices.max() >= n):
        index = indices[((indices < 0) | (indices >= n)).argmax()]
        raise ValueError(f"the matrix has the index {index}, out of the range 0..{n - 1}")


def _describe(row: Any, column: Any) -> str:
    return f"edge ({row}, {column}) of the matrix"


def _describe_stored(matrix: sp.csr_array, e: int, nodes: Nodes = range(MAX_NODES)) -> str:
    row = matrix.indptr.searchsorted(e, "right") - 1
    return _describe(repr(nodes[row]), repr(nodes[matrix.indices[e]]))
