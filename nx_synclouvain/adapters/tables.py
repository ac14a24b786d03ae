"""Labelled adjacency tables: from pandas, polars, pyarrow or xarray to arcs between labels."""

from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import scipy.sparse as sp

from ..graph import node_list
from ..model.labels import is_missing
from .columns import Values, as_column, library_of
from .errors import EDGE_TABLE, NotAGraphError, NotANumberError
from .ids import joined
from .weights import as_floats

INDEX_NAMES = ("", "Unnamed: 0", "index")  # what a stored index is called when it is read back
EDGE_HEADERS = [{"source", "target"}, {"src", "dst"}, {"from", "to"}]


class Table(NamedTuple):
    rows: list[Any]
    columns: list[Any]
    cells: sp.coo_array


def is_table(value: Any) -> bool:
    return library_of(value) is not None and len(getattr(value, "shape", ())) == 2


def read_table(table: Any) -> Table:
    table = table.to_pandas() if library_of(table) == "xarray" else table
    names, columns, index = _parts(table)
    height, words = table.shape[0], {name.lower() for name in names if isinstance(name, str)}
    text = [_is_text(column) for column in columns]
    numbered = index is None or _is_default(index)
    if text[:2] == [True, True] or (
        len(names) <= 3 and any(header <= words for header in EDGE_HEADERS)
    ):
        raise NotAGraphError(EDGE_TABLE)
    rows = None if numbered else node_list(as_column(index, "the index"))
    if numbered and names and (text[0] or _holds_labels(names, columns[0], height)):
        rows, names, columns = node_list(columns[0]), names[1:], columns[1:]
    elif numbered and len(names) != height:
        if index is None or _is_default(table.columns) or len(names) in (2, 3):
            raise NotAGraphError(
                f"the table has no row labels, so it must be square, but has shape {table.shape}. "
                "Put the labels in its first column or, if each row is an edge, call from_edges"
            )
        rows = list(range(height))

    cells = _cells(columns, rows or range(height), names, index is not None)
    if rows is None:
        return Table(*_without_row_labels(names, index is not None, cells), cells)
    if (
        index is not None
        and _is_default(table.columns)
        and len(names) == height
        and set(rows) != set(names)
    ):
        return Table(rows, rows, cells)
    return Table(*_in_one_type(rows, names), cells)


def _parts(table: Any) -> tuple[list[Any], list[Values], Any]:
    """The column labels, the columns, and the index if there is one."""
    library = library_of(table)
    if library == "pandas":
        names, columns = (
            node_list(as_column(table.columns, "the header")),
            [c for _, c in table.items()],
        )
    elif library == "polars":
        names, columns = table.columns, table.get_columns()
    else:
        names, columns = table.column_names, table.columns
    index = table.index if library == "pandas" else None
    return list(names), [as_column(column, "a column") for column in columns], index


def _is_default(index: Any) -> bool:
    """Whether pandas may have made these labels up."""
    return type(index).__name__ == "RangeIndex" and (index.start, index.step, index.name) == (
        0,
        1,
        None,
    )


def _is_text(column: Values) -> bool:
    return isinstance(next((value for value in column if value is not None), None), str | bytes)


def _holds_labels(names: list[Any], first: Values, height: int) -> bool:
    """Whether a first column of numbers names the rows."""
    if isinstance(names[0], str) and names[0] in INDEX_NAMES:
        return True
    values = node_list(first)
    if len(names) == height or not all(type(v) is int for v in values) or len(set(values)) < height:
        return False
    return isinstance(names[0], str) and (
        len(names) > 3 or set(map(str, values)) & set(map(str, names)) != set()
    )


def _without_row_labels(
    names: list[Any], numbered: bool, cells: sp.coo_array
) -> tuple[list[Any], list[Any]]:
    """Rows take the columns' labels, unless pandas' numbers for them are those very labels."""
    rows, columns = _in_one_type(list(range(len(names))), names)
    if not numbered or set(rows) != set(columns):
        return names, names
    as_given, aligned = cells.tocsr(), cells.tocsr()[:, np.argsort(columns)]
    symmetric = [(matrix != matrix.T).nnz == 0 for matrix in (as_given, aligned)]
    return (columns, columns) if symmetric == [True, False] else (rows, columns)


def _in_one_type(rows: list[Any], columns: list[Any]) -> tuple[list[Any], list[Any]]:
    """A file's header is text, even where its first column was read as numbers."""
    kinds = [set(map(type, labels)) for labels in (rows, columns)]
    for numbers, texts in ((0, 1), (1, 0)):
        if kinds[numbers] in ({int}, {float}) and kinds[texts] == {str}:
            (kind,), both = kinds[numbers], [rows, columns]
            both[texts] = [_as_number(text, kind) for text in both[texts]]
            return both[0], both[1]
    return rows, columns


def _as_number(text: str, kind: type) -> Any:
    with suppress(ValueError):
        if text in (str(number := kind(text)), str(number).removesuffix(".0")):
            return number
    return text


def _cells(
    columns: list[Values], rows: Sequence[Any], names: list[Any], pandas: bool
) -> sp.coo_array:
    def describe(name: Any, row: int) -> str:
        return f"the cell in row {rows[row]!r} and column {name!r}"

    places, weights = [np.empty(0, np.int64)], [np.empty(0)]
    for name, column in zip(names, columns, strict=True):
        try:
            floats = as_floats(column, partial(describe, name))
        except NotANumberError:
            if (
                row := next((r for r, value in enumerate(column) if is_missing(value)), None)
            ) is None:
                raise
            advice = "fillna(0)" if pandas else "fill_null(0), as with pandas' fillna(0)"
            raise NotANumberError(
                f"{describe(name, row)} is empty; if that means no edge, use {advice}"
            ) from None
        places.append(np.flatnonzero(floats))
        weights.append(floats.take(places[-1]))
    own = np.arange(len(names)).repeat([len(some) for some in places[1:]])
    return sp.coo_array(
        (np.concatenate(weights), (np.concatenate(places), own)), (len(rows), len(names))
    )


def aligned(table: Table) -> tuple[list[Any], sp.coo_array]:
    """The rows' labels and then the other columns', and the square matrix between those."""
    for kind, labels in (("row", table.rows), ("column", table.columns)):
        if any(map(is_missing, labels)):
            raise ValueError(
                f"{kind} {[*map(is_missing, labels)].index(True)} of the table has no label"
            )
        if len(set(labels)) < len(labels):
            twice = Counter(labels).most_common(1)[0][0]
            raise ValueError(
                f"the table has the {kind} label {twice!r} twice; merge or rename those {kind}s"
            )
    nodes, (_, places) = joined([table.rows, table.columns])
    ends = (table.cells.row, places.take(table.cells.col))
    return nodes, sp.coo_array((table.cells.data, ends), (len(nodes), len(nodes)))
