"""Match the header of a table with the labels of its rows, where both name nodes of one kind."""

from typing import Any

import numpy as np
import scipy.sparse as sp

from ..model.labels import Nodes
from ..model.numbering import joined
from .columns import is_default
from .errors import NotAGraphError
from .misread import NO_HEADER
from .spelling import as_number, folded, unify
from .tables import EDGES, has_no_names, read_table, unclear_first_column


def read_adjacency(given: Any, labels: Any, directed: bool | None) -> tuple[Nodes, sp.coo_array]:
    """Return the nodes and their matrix. The rows' labels come first, and then other columns'."""
    rows, columns, cells, may_be_ids = read_table(given, labels, is_adjacency=True)
    height, width = cells.shape
    if rows == list(range(width)) and all(isinstance(_key(name), str) for name in columns):
        rows = None  # Beside a header of words, these only number the rows.
    if rows is None and height != width:
        raise NotAGraphError(
            f"the table has no row labels, so it must be square, but has {height} rows and {width} "
            f"columns. Name the column of labels with labels=; {EDGES}; for users by items, call "
            f"from_biadjacency; {NO_HEADER}"
        )
    if may_be_ids and not _first_column_is_weights(rows, columns, cells):
        raise unclear_first_column(columns[0])

    lacks_names = has_no_names(columns) and height == width
    has_default_header = is_default(getattr(given, "columns", None))
    if rows is None:
        # A pandas header that counts from 1 was written by the user.
        if lacks_names and (columns[:1] != [1] or not hasattr(given, "index")):
            return range(height), cells
        are_numbered = labels is ... and is_default(getattr(given, "index", None))
        rows = _labels_or_numbers(columns, cells.T) if are_numbered else columns
    elif lacks_names and (has_default_header or set(rows).isdisjoint(columns)):
        columns = _labels_or_numbers(rows, cells)

    nodes, places = joined([rows, _spelt_as(columns, rows)])
    unify(nodes, places)
    if not len(nodes) == height == width and not directed:
        raise _different_labels(nodes, *places)
    ends = cells.row, places[1][cells.col]
    return nodes, sp.coo_array((cells.data, ends), shape=(len(nodes), len(nodes)))


def _first_column_is_weights(rows: list[Any] | None, columns: list[Any], cells: Any) -> bool:
    """It is if a row has its label or, where the rows have none, if the table is symmetric."""
    return _key(columns[0]) in map(_key, rows) if rows else _is_symmetric(cells)


def _different_labels(nodes: list[Any], rows: np.ndarray, columns: np.ndarray) -> NotAGraphError:
    only_rows = np.setdiff1d(rows, columns)
    label, side = (nodes[only_rows[0]], "row") if len(only_rows) else (nodes[-1], "column")
    return NotAGraphError(
        f"the table's rows and columns have different labels: {label!r} is only a {side}. "
        "If the columns are the rows' nodes in order, give them the rows' labels; for users "
        f"by items, call from_biadjacency; {EDGES}; {NO_HEADER}. If the cells are arcs between "
        "all these labels, call from_adjacency with directed=True"
    )


def _labels_or_numbers(labels: list[Any], cells: sp.coo_array) -> list[Any]:
    """Return the labels of the columns that pandas has numbered, where the rows have these.

    If the rows have the same numbers in another order, only symmetry can tell which are meant.
    """
    numbers = list(range(len(labels)))
    own = [*map(as_number, labels)]
    if set(own) != set(numbers):
        return labels
    if own == numbers:
        return numbers
    by_number = cells.tocsr()[:, own]
    if _is_symmetric(cells) == _is_symmetric(by_number) and (by_number != cells).nnz:
        raise NotAGraphError(
            "one side of the table is numbered 0, 1, ..., and the other has those numbers in "
            "another order, so they may match by label or by position. Sort both sides, as with "
            ".sort_index(), or give the numbered side its labels"
        )
    return own if _is_symmetric(cells) else numbers


def _is_symmetric(cells: Any) -> bool:
    return bool(abs(cells - cells.T).max() <= 1e-6 * abs(cells).max())


def _key(label: Any) -> Any:
    """A file's header is text, even where its first column was read as numbers."""
    return folded(as_number(label, in_any_spelling=True))


def _spelt_as(header: list[Any], rows: list[Any]) -> list[Any]:
    """Return the header, with each name that means one of the rows spelt as that row is."""
    by_key = {_key(label): label for label in rows}
    keys = [*map(_key, header)]
    are_numbers = not any(isinstance(label, str) for label in rows)
    header = [*map(as_number, header)] if are_numbers else header
    if len(by_key) < len(rows) or len(set(keys)) < len(keys):  # The spelling tells ids apart.
        return header
    # Where the two sides share some names and not all, codes may differ only in case.
    if not are_numbers and set(keys) != by_key.keys() and not set(header).isdisjoint(rows):
        return header
    return [by_key.get(key, name) for key, name in zip(keys, header, strict=True)]
