"""Labelled tables of weights: which column holds the rows' labels, and what the cells are."""

import re
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ..model.labels import is_blank, is_missing, node_list, plain
from .columns import Values, as_column, check_distinct, columns_of, is_default, library_of
from .errors import NotAGraphError, NotANumberError, UnknownNameError
from .headers import AMOUNT_NAMES, is_total, named_ends
from .misread import is_text_column, is_unnamed, refuse_misread_file
from .spelling import as_number, clean, folded, restored_integers
from .totals import row_of_totals
from .weights import parsed, to_floats

EDGES = "if each row is an edge, call from_edges with its columns"


class Table(NamedTuple):
    rows: list[Any] | None  # None if they have no labels
    columns: list[Any]
    cells: Any  # a SciPy array
    may_be_ids: bool  # whether the first column could also be the rows' labels


def has_no_names(header: list[Any]) -> bool:
    """Tell whether a library has only numbered the columns, as 0, 1, ... or as "column_1"."""
    numbers = [as_number(name[7:]) if str(name).startswith("column_") else name for name in header]
    return numbers in (list(range(len(header))), list(range(1, len(header) + 1)))


def read_table(table: Any, labels: Any, is_adjacency: bool) -> Table:
    """Read a table without its empty rows, empty columns and totals.

    `labels` is `...` unless given.
    """
    table = table.to_pandas() if library_of(table) == "xarray" else table
    columns = columns_of(table)
    index: Any = getattr(table, "index", None)
    rows = None if index is None or is_default(index) else node_list(as_column(index, "the index"))
    if columns and not table.shape[0]:
        raise NotAGraphError("the table has a header and no rows")
    refuse_misread_file(columns, rows)
    columns = {name: column for name, column in columns.items() if not all(map(is_blank, column))}
    may_be_ids = False
    # An index of integers without a name may be all that is left of the rows' numbers.
    if labels is ... and (rows is None or (index.dtype.kind == "i" and index.name is None)):
        labels, may_be_ids = _label_column(columns, is_adjacency)
    if labels is not ... and labels is not None:
        if labels not in columns:
            raise UnknownNameError(f"labels names the column {labels!r}, which the table lacks")
        rows = node_list(columns.pop(labels))
    names = list(columns)
    cells = _cells(columns, rows or range(table.shape[0]))
    kept_rows = _kept(cells, rows, "row")
    kept_columns = _kept(cells.T, names, "column")
    cells = cells[kept_rows][:, kept_columns].tocoo()
    rows = rows and _cleaned(rows, kept_rows, "row")
    names = _cleaned(names, kept_columns, "column")
    if np.isnan(cells.data).any():
        entry = np.isnan(cells.data).argmax()
        raise NotANumberError(
            f"the cell in row {(rows or kept_rows)[cells.row[entry]]!r} and column "
            f"{names[cells.col[entry]]!r} is empty; if that means no edge, use fillna(0), "
            "or in polars fill_null(0)"
        )
    return Table(rows, names, cells, may_be_ids)


def _label_column(columns: dict[Any, Values], is_adjacency: bool) -> tuple[Any, bool]:
    """Return the name of the column of labels or None, and whether the first may be it even so.

    A column of the rows' numbers that was saved beside the labels is removed from `columns`.
    """
    if not columns:
        return None, False
    first, values = next(iter(columns.items()))
    worded = [name for name, column in columns.items() if _holds_words(column)]
    unnamed = [name for name in columns if is_unnamed(name) or name == first == "index"]
    if _is_list_of_edges(columns, worded, is_adjacency):
        raise NotAGraphError(f"this looks like a table of edges; {EDGES}, and else pass labels=")
    if first in unnamed:
        if not worded or first in worded or list(values) != list(range(len(values))):
            return first, False
        del columns[first]
    if worded or unnamed:
        return (worded or unnamed)[0], False
    return _labels_among_numbers(columns, is_adjacency)


def _labels_among_numbers(columns: dict[Any, Values], is_adjacency: bool) -> tuple[Any, bool]:
    """Answer for `_label_column` where every column has a name, and none has words."""
    first, values = next(iter(columns.items()))
    ids = [value for value in node_list(values) if not is_blank(value)]
    text_columns = [name for name, column in columns.items() if is_text_column(column)]
    are_numerals = text_columns == [first] and all(str(value).isdigit() for value in values)
    if are_numerals or any(map(is_total, ids)):
        return first, False
    numbers = [parsed(value) for value in ids]
    are_integers = all(number is not None and number.is_integer() for number in numbers)
    if not isinstance(first, str) or not are_integers:
        return None, False
    # A word before a header of these very numbers is the name of their column.
    header = [parsed(name) for name in columns if name == first or not is_total(name)]
    if is_adjacency and header[0] is None and None not in header[1:] and set(header) & set(numbers):
        return first, False
    are_distinct = len(set(ids)) == len(ids) > 1
    return None, are_distinct


def unclear_first_column(name: Any) -> NotAGraphError:
    return NotAGraphError(
        f"the column {name!r} has distinct integers, which may be ids or weights. Give "
        f"from_adjacency or from_biadjacency labels={name!r} if they label the rows, or "
        f"labels=None if they are weights; {EDGES}"
    )


def _holds_words(column: Values) -> bool:
    """One bad cell makes text of a whole column of weights, which still has mostly numbers."""
    if not is_text_column(column):
        return False
    texts = [str(value) for value in column if not is_blank(value)]
    return 2 * sum(parsed(text.replace(",", ".")) is None for text in texts) > len(texts)


def _is_list_of_edges(columns: dict[Any, Values], worded: list[Any], is_adjacency: bool) -> bool:
    names = [str(name) for name in columns]
    labels = {folded(label) for name in worded[:1] for label in columns[name]}
    if len(names) < 2 or folded(names[-1]) in labels:  # Its nodes may have any names.
        return False
    has_id_second = bool(re.search(r"(^|[ _])(?i:id)$|[a-z]I[dD]$", names[1].strip()))
    if named_ends(names) or worded[:2] == list(columns)[:2] or has_id_second:
        return True
    ends = [to_floats(column) for column in list(columns.values())[:2]]
    if len(names) > 4 or any(ids is not None and (ids % 1).any() for ids in ends):
        return False
    # Counts are often 0, and ids hardly ever.
    are_ids = all(ids is not None and np.mean(ids == 0) < 0.05 and ids.max() > 1 for ids in ends)
    has_amount = len(names) > 2 and folded(names[2]) in AMOUNT_NAMES
    return has_amount or (are_ids and not is_adjacency and not has_no_names(list(columns)))


def _cells(columns: dict[Any, Values], rows: Sequence[Any]) -> Any:
    """Return the cells as a sparse array, with NaN in an empty one."""
    import scipy.sparse as sp

    places = [np.empty(0, np.int64)]
    weights = [np.empty(0)]
    for name, column in columns.items():
        floats = to_floats(column)
        if floats is None or np.isinf(floats).any():
            floats = np.array([_cell(plain(v), rows[k], name) for k, v in enumerate(column)])
        places.append(np.flatnonzero(floats))
        weights.append(floats.take(places[-1]))
    bounds = np.cumsum([*map(len, places)])
    parts = np.concatenate(weights), np.concatenate(places), bounds
    return sp.csc_array(parts, shape=(len(rows), len(columns))).tocsr()


def _cell(value: Any, row: Any, column: Any) -> float:
    number = np.nan if is_blank(value) else parsed(value)
    if number is None or np.isinf(number):
        advice = "decimal=',' or thousands=','" if "," in str(value) else f"na_values={value!r}"
        raise NotANumberError(
            f"the cell in row {row!r} and column {column!r} reads {value!r}; correct it, drop its "
            f"row or column if that holds no weights, or read the file with {advice}"
        )
    return number


def _kept(cells: Any, labels: list[Any] | None, kind: str) -> list[int]:
    """Return the rows that are neither empty nor totals."""
    entries = cells.tocoo()
    height, width = cells.shape
    is_kept = np.bincount(entries.row, np.isnan(entries.data), height) < max(width, 1)
    if is_kept.sum() > 2:
        filled = cells.tocsr(copy=True)
        filled.data[np.isnan(filled.data)] = 0
        totals = row_of_totals(filled, labels, kind)
        if totals is not None:
            is_kept[totals] = False
    return np.flatnonzero(is_kept).tolist()


def _cleaned(given: list[Any], kept: list[int], kind: str) -> list[Any]:
    for place in kept:
        if is_blank(given[place]) or (kind == "column" and is_unnamed(given[place])):
            raise NotAGraphError(
                f"{kind} {place} of the table has no label; give it one, or drop it. To "
                "read 'NA' as a label, pass keep_default_na=False to read_csv"
            )
    labels = [clean(given[place]) for place in kept]
    check_distinct(kind, labels)
    # The label of a row that was dropped has made text of a file's integers.
    numbers = [*map(as_number, labels)]
    were_spoilt = kind == "row" and len(kept) < len(given) - sum(map(is_missing, given))
    are_integers = all(isinstance(number, int) for number in numbers)
    return restored_integers(numbers if were_spoilt and are_integers else labels)
