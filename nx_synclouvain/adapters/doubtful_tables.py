"""Tell why a table may not be the adjacency table that it is read as."""

import re
from typing import Any

import numpy as np

from .doubtful_ids import has_edge_header, unpadded
from .tables import NO_HEADER, Table

NUMBER = re.compile(r"[-+]?[\d.]+(e[-+]?\d+)?(\.\d+|_duplicated_\d+)?")  # a repeat gets a suffix
TOTAL = re.compile(r"total|sum|^all$")
EDGES = "if each row is an edge, call from_edges with its columns"


def mismatch(table: Table) -> str | None:
    """Where the rows and the columns do not have the same labels: one of those, and a cause."""
    rows, columns = set(table.rows), set(table.columns)
    if rows == columns:
        return None
    only = [("row", label) for label in table.rows if label not in columns]
    only += [("column", label) for label in table.columns if label not in rows]
    side, label = only[0]
    return (
        f"the table's rows and columns have different labels: {label!r} is only a {side}; "
        f"{_cause(table)}"
    )


def _cause(table: Table) -> str:
    rows, columns = table.rows, table.columns
    if totals := totals_in(table):
        return totals
    if {*map(_folded, rows)} == {*map(_folded, columns)}:
        return "they differ only in spaces or letter case, so make them alike"
    numbers = [bool(NUMBER.fullmatch(str(name).strip())) for name in columns]
    repeated = any(isinstance(name, str) and not name.isdecimal() for name in columns)
    if len(columns) == len(rows) + 1 and all(numbers) and (repeated or not table.labelled):
        return f"the header looks like a row of weights; {NO_HEADER}"
    if has_edge_header(columns) or not table.labelled:
        return EDGES
    if len(rows) == len(columns) and set(rows).isdisjoint(columns):
        return "if the columns are the rows' nodes in order, set table.columns = table.index"
    return EDGES


def other_doubt(table: Table) -> str | None:
    """For a table whose rows and columns do match."""
    if _is_total(table, 0) and _is_total(table, 1):
        return totals_in(table)
    if table.labelled:
        return None
    if has_edge_header(table.columns):
        return f"the table has the header of a table of edges; {EDGES}"
    cells = table.cells.tocsc()
    first = cells[:, [0]].toarray().ravel() if len(table.rows) > 3 else np.zeros(2)
    if (np.diff(np.sort(first)) == 1).all() and cells.diagonal().any() and (cells != cells.T).nnz:
        return (
            f"the column {table.columns[0]!r} looks like ids, but is read as weights; if it holds "
            "the rows' labels, make it text or the index"
        )
    return None


def totals_in(table: Table, only_if_named: bool = False) -> str | None:
    """In a small two-mode table, a row may be the sum of the others by chance."""
    found = [
        f"the {side} {labels[-1]!r}"
        for axis, (side, labels) in enumerate([("row", table.rows), ("column", table.columns)])
        if _is_total(table, axis) and (not only_if_named or TOTAL.search(_folded(labels[-1])))
    ]
    return f"the totals in {' and '.join(found)} count as edges, so drop them" if found else None


def _is_total(table: Table, axis: int) -> bool:
    """Whether the last row, or column, is the sum of the others."""
    cells = table.cells.T if axis else table.cells
    if cells.shape[0] < 3:
        return False
    last = np.bincount(cells.col, cells.data * (cells.row == cells.shape[0] - 1), cells.shape[1])
    return bool(last.any()) and np.allclose(2 * last, cells.sum(axis=0), rtol=1e-6, atol=0)


def _folded(label: Any) -> str:
    return unpadded(str(label)).casefold()
