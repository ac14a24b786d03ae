"""Match the header of a table with the labels of its rows, where both name nodes of one kind."""

from typing import Any

import numpy as np
import scipy.sparse as sp

from ..model.labels import Nodes
from ..model.numbering import joined
from .columns import is_default
from .errors import NotAGraphError
from .spelling import as_number, folded, unify
from .tables import EDGES, NO_HEADER, has_no_names, read_table, unclear_first_column


def read_adjacency(given: Any, labels: Any, directed: bool | None) -> tuple[Nodes, sp.coo_array]:
    """The nodes, which are the rows' labels and then the other columns', and their matrix."""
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
    # The first column is weights if the rows have labels that match, or the table is symmetric.
    if may_be_ids and not (_key(columns[0]) in map(_key, rows) if rows else _is_symmetric(cells)):
        raise unclear_first_column(columns[0])
    unnamed = has_no_names(columns) and height == width
    if rows is None and unnamed and (columns[:1] != [1] or not hasattr(given, "index")):
        return range(height), cells
    if rows is None:
        numbered = labels is ... and is_default(getattr(given, "index", None))
        rows = _labels_or_numbers(columns, cells.T) if numbered else columns
    elif unnamed and (is_default(getattr(given, "columns", None)) or set(rows).isdisjoint(columns)):
        columns = _labels_or_numbers(rows, cells)
    nodes, places = joined([rows, _spelt_as(columns, rows)])
    unify(nodes, places)
    if not len(nodes) == height == width and not directed:
        only = [(nodes[k], "row") for k in np.setdiff1d(places[0], places[1])]
        label, side = only[0] if only else (nodes[-1], "column")
        raise NotAGraphError(
            f"the table's rows and columns have different labels: {label!r} is only a {side}. "
            "If the columns are the rows' nodes in order, give them the rows' labels; for users "
            f"by items, call from_biadjacency; {EDGES}; {NO_HEADER}. If the cells are arcs between "
            "all these labels, call from_adjacency with directed=True"
        )
    return nodes, sp.coo_array((cells.data, (cells.row, places[1][cells.col])), (len(nodes),) * 2)


def _labels_or_numbers(labels: list[Any], cells: sp.coo_array) -> list[Any]:
    """The labels of the columns that pandas has numbered, where the rows have these.

    If the rows have the same numbers in another order, only symmetry can tell which are meant.
    """
    numbers, own = list(range(len(labels))), [*map(as_number, labels)]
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
    """The header, with each name that means one of the rows spelt as that row is."""
    by_key, keys = {_key(label): label for label in rows}, [*map(_key, header)]
    are_numbers = not any(isinstance(label, str) for label in rows)
    header = [*map(as_number, header)] if are_numbers else header
    if len(by_key) < len(rows) or len(set(keys)) < len(keys):  # The spelling tells ids apart.
        return header
    # Where the two sides share some names and not all, codes may differ only in case.
    if not are_numbers and set(keys) != by_key.keys() and not set(header).isdisjoint(rows):
        return header
    return [by_key.get(key, name) for key, name in zip(keys, header, strict=True)]
