"""Match the header of a table with the labels of its rows, where both name nodes of one kind."""

from typing import Any

import numpy as np
import scipy.sparse as sp

from ..model.labels import Nodes
from .columns import is_default
from .errors import NotAGraphError
from .misread import NO_HEADER
from .numbering import joined
from .spelling import as_number, clean, label_key, unify
from .tables import EDGES, has_no_names, read_table, unclear_first_column


def read_adjacency(
    given: Any, labels: Any = ..., directed: bool | None = None, exact_ids: bool = False
) -> tuple[Nodes, sp.coo_array]:
    """Return the nodes and their matrix. The rows' labels come first, and then other columns'."""
    table = read_table(given, labels, is_adjacency=True, exact_ids=exact_ids)
    rows, columns, cells, has_row_labels, has_header, may_be_ids = table
    height, width = cells.shape
    if rows == list(range(width)) and all(isinstance(label_key(name), str) for name in columns):
        has_row_labels = False  # Beside a header of words, these only number the rows.
    if not has_row_labels and height != width:
        raise NotAGraphError(
            f"the table has no row labels, so it must be square, but has {height} rows and {width} "
            f"columns. Name the column of labels with labels=; {EDGES}; for users by items, call "
            f"from_biadjacency; {NO_HEADER}"
        )
    has_its_row = label_key(columns[0]) in map(label_key, rows) if may_be_ids else False
    if may_be_ids and not (has_its_row if has_row_labels else _is_symmetric(cells)):
        raise unclear_first_column(columns[0])

    has_default_header = is_default(getattr(given, "columns", None))
    if not has_row_labels:
        # A pandas header that counts from 1 was written by the user.
        if has_no_names(columns) and (columns[:1] != [1] or not hasattr(given, "index")):
            return range(height), cells
        are_numbered = labels is ... and is_default(getattr(given, "index", None))
        rows = _labels_or_numbers(columns, cells.T) if are_numbered else columns
    elif not has_header and height == width and (has_default_header or not {*rows} & {*columns}):
        columns = _labels_or_numbers(rows, cells)

    nodes, places = joined([rows, _spelt_as(columns, rows, exact_ids)])
    if not exact_ids:
        unify(nodes, places)
    if not len(nodes) == height == width and not directed:
        raise _different_labels(nodes, *places)
    ends = cells.row, places[1][cells.col]
    return nodes, sp.coo_array((cells.data, ends), shape=(len(nodes), len(nodes)))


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


def _spelt_as(header: list[Any], rows: list[Any], exact_ids: bool) -> list[Any]:
    """Return the header, with each name that means one of the rows spelt as that row is."""
    are_numbers = not any(isinstance(label, str) for label in rows)
    header = [*map(as_number, header)] if are_numbers else header
    if exact_ids:
        return header
    keys = [*map(label_key, header)]
    by_key = {label_key(label): label for label in rows}
    # Where the two sides share some names and not all, codes may differ only in case.
    share_some = not are_numbers and set(keys) != by_key.keys() and set(header) & set(rows)
    if share_some or len(by_key) < len(rows) or len(set(keys)) < len(keys):
        keys = [*map(clean, header)]
        by_key = {clean(label): label for label in rows}
    return [by_key.get(key, name) for key, name in zip(keys, header, strict=True)]
