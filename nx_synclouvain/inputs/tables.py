"""Labelled tables of weights: which column holds the rows' labels, and what the cells are."""

import re
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ..model.labels import is_blank, is_missing, node_list, plain
from .columns import Values, as_column, check_distinct, columns_of, is_default, library_of
from .errors import NotAGraphError, NotANumberError, UnknownNameError
from .headers import AMOUNT_NAMES, is_total, named_ends
from .misread import is_text_column, is_unnamed, refuse_header_of_weights, refuse_misread_file
from .spelling import as_number, clean, folded, label_key, restored_integers, unpadded
from .totals import row_of_totals
from .weights import parsed, to_floats

EDGES = "if each row is an edge, call from_edges with its columns"
ID_NAME = re.compile(r".+[ _](?i:id)|.*[a-z]I[dD]")
MOST_EDGE_COLUMNS = 4  # Only two names of ends make a wider table one of edges.


class Table(NamedTuple):
    rows: list[Any]  # their labels, or else their numbers
    columns: list[Any]
    cells: Any  # a SciPy array
    has_row_labels: bool
    has_header: bool  # If not, a library has only numbered the columns.
    may_be_ids: bool  # whether the first column could also be the rows' labels


def has_no_names(header: list[Any]) -> bool:
    """Tell whether a library has only numbered the columns, as 0, 1, ... or as "column_1"."""
    numbers = [as_number(name[7:]) if str(name).startswith("column_") else name for name in header]
    return numbers in (list(range(len(header))), list(range(1, len(header) + 1)))


def read_table(table: Any, labels: Any, *, is_adjacency: bool, exact_ids: bool) -> Table:
    """Read a table without its totals, and the empty rows and columns that are no nodes.

    `labels` is `...` unless given.
    """
    table = table.to_pandas() if library_of(table) == "xarray" else table
    columns = columns_of(table)
    index: Any = getattr(table, "index", None)
    rows = None if index is None or is_default(index) else node_list(as_column(index, "the index"))
    if columns and not table.shape[0]:
        raise NotAGraphError("the table has a header and no rows")
    refuse_misread_file(columns, rows)
    if not exact_ids and (rows is None or index.name is not None):
        refuse_header_of_weights(columns, rows, is_adjacency)
    # pandas names the header of a crosstab, and numbers an index that had no name in the file.
    header = [0, *columns] if rows and index.name == 0 else list(columns)
    has_header = not has_no_names(header) or getattr(table.columns, "name", None) is not None
    filled = {name: column for name, column in columns.items() if not all(map(is_blank, column))}
    may_be_ids = False
    # An index of integers without a name may be all that is left of the rows' numbers.
    if labels is ... and (rows is None or (index.dtype.kind == "i" and index.name is None)):
        labels, may_be_ids = _label_column(filled, is_adjacency)
    if labels is not ... and labels is not None:
        if labels not in filled:
            raise UnknownNameError(f"labels names the column {labels!r}, which the table lacks")
        rows = node_list(columns.pop(labels))
    if rows and columns and _is_saved_index(*next(iter(columns.items())), rows, is_adjacency):
        del columns[next(iter(columns))]

    names = list(columns)
    cells = _cells(columns, rows or range(table.shape[0]))
    kept_rows, kept_columns, cells = _nodes_only(cells, rows, names, has_header, is_adjacency)
    row_labels = _cleaned(rows, kept_rows, "row", exact_ids) if rows else kept_rows
    names = _cleaned(names, kept_columns, "column", exact_ids)
    if np.isnan(cells.data).any():
        entry = np.isnan(cells.data).argmax()
        raise NotANumberError(
            f"the cell in row {row_labels[cells.row[entry]]!r} and column "
            f"{names[cells.col[entry]]!r} is empty; if that means no edge, use fillna(0), "
            "or in polars fill_null(0). If that row or column is only a note, drop it"
        )
    return Table(row_labels, names, cells, bool(rows), has_header, may_be_ids)


def _label_column(columns: dict[Any, Values], is_adjacency: bool) -> tuple[Any, bool]:
    """Return the name of the column of labels or None, and whether the first may be it even so."""
    if not columns:
        return None, False
    first, values = next(iter(columns.items()))
    worded = [name for name, column in columns.items() if _holds_words(column)]
    ids = [value for value in node_list(values) if not is_blank(value)]
    labels = set(map(label_key, columns[worded[0]] if worded else ids))
    header = [label_key(name) for name in list(columns)[1:] if not is_total(name)]
    # A word before a header of these very numbers is the name of their column.
    are_numerals = parsed(first) is None and None not in map(parsed, header)
    if is_adjacency and are_numerals and not worded and labels.intersection(header):
        return first, False
    has_its_header = bool(worded) and labels.issuperset(header[-1:])
    if not has_its_header and _is_edge_list(columns, worded, is_adjacency):
        raise NotAGraphError(f"this looks like a table of edges; {EDGES}, and else pass labels=")
    text_columns = [name for name, column in columns.items() if is_text_column(column)]
    is_digits = text_columns == [first] and all(str(value).isdigit() for value in ids)
    is_index = first == "index" and len(set(ids)) == len(ids) != len(columns)
    if not worded and (is_digits or is_index or any(map(is_total, ids))):
        return first, False
    label = next(iter(worded or filter(is_unnamed, columns)), None)
    return label, label is None and isinstance(first, str) and _are_distinct_integers(ids)


def _are_distinct_integers(values: Values) -> bool:
    numbers = [parsed(value) for value in values if not is_blank(value)]
    are_integers = all(number is not None and number.is_integer() for number in numbers)
    return are_integers and len(set(numbers)) == len(numbers) > 1


def _is_saved_index(name: Any, values: Values, rows: list[Any], is_adjacency: bool) -> bool:
    """Tell whether this first column beside the labels only has the rows' earlier numbers."""
    if not (is_unnamed(name) or name == "index") or not _are_distinct_integers(values):
        return False
    if name == "index" and not is_adjacency and set(values) != set(range(len(values))):
        raise NotAGraphError(
            "the column 'index' may be a saved index or a node; drop it, as with "
            "reset_index(drop=True), or rename it"
        )
    return name not in rows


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


def _is_edge_list(columns: dict[Any, Values], worded: list[Any], is_adjacency: bool) -> bool:
    """Names count only where the cells could be ids, and are no symmetric matrix."""
    names = list(columns)
    if len(names) < 2 or worded[:2] == names[:2]:
        return len(names) >= 2
    ends = [to_floats(columns[name]) for name in named_ends(names) or names[:2]]
    if any(ids is not None and (ids % 1 > 0).any() for ids in ends):
        return False
    cells = list(columns.values())
    if len(cells) == len(cells[0]) and np.array_equal(cells, np.transpose(cells)):
        return False
    is_id = [bool(ID_NAME.fullmatch(str(name).strip())) for name in names[:2]]
    if named_ends(names) or all(is_id) or len(names) > MOST_EDGE_COLUMNS:
        return bool(named_ends(names)) or all(is_id)
    # Counts are often 0, and ids hardly ever.
    are_ids = all(ids is not None and np.mean(ids == 0) < 0.05 and ids.max() > 1 for ids in ends)
    has_amount = len(names) > 2 and folded(names[2]) in AMOUNT_NAMES
    return is_id[1] or has_amount or (are_ids and not is_adjacency and not has_no_names(names))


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


def _nodes_only(
    cells: Any, rows: list[Any] | None, names: list[Any], has_header: bool, is_adjacency: bool
) -> tuple[list[int], list[int], Any]:
    """Return the rows and the columns that are nodes, and their cells."""
    height, width = cells.shape
    entries = cells.tocoo()
    is_empty = np.isnan(entries.data)
    down = np.flatnonzero(np.bincount(entries.row, is_empty, height) < max(width, 1))
    across = np.flatnonzero(np.bincount(entries.col, is_empty, width) < height)
    labels = rows or (names if is_adjacency and has_header and height == width else [None] * height)
    blank_rows = _labelled(labels, without=down)
    blank_columns = _labelled(names, without=across) if has_header else {}

    filled = cells[down][:, across]
    filled.data[np.isnan(filled.data)] = 0
    kept_rows = _without_totals(filled, down, rows or range(height), names, across, "row")
    kept_columns = _without_totals(filled.T.tocsr(), across, names, labels, down, "column")
    keys = [label_key(labels[k]) for k in kept_rows], [label_key(names[k]) for k in kept_columns]
    is_closed = (
        set(keys[0]) == set(keys[1]) if rows and has_header else len(keys[0]) == len(keys[1])
    )
    if is_adjacency and is_closed:  # A label on one side only is a note, and one on both is a node.
        entries.data[~np.isin(entries.row, down) | ~np.isin(entries.col, across)] = 0
        blank_rows = {key: k for key, k in blank_rows.items() if key in blank_columns}
        blank_columns = {key: blank_columns[key] for key in blank_rows}
    kept_rows = sorted([*kept_rows, *blank_rows.values()])
    kept_columns = sorted([*kept_columns, *blank_columns.values()])
    return kept_rows, kept_columns, entries.tocsr()[kept_rows][:, kept_columns].tocoo()


def _labelled(labels: list[Any], without: np.ndarray) -> dict[Any, int]:
    others = np.delete(np.arange(len(labels)), without).tolist()
    return {label_key(labels[k]): k for k in others if _is_label(labels[k])}


def _is_label(name: Any) -> bool:
    return not is_blank(name) and not is_unnamed(name)


def _without_totals(
    cells: Any, own: np.ndarray, labels: Any, other_labels: Any, others: np.ndarray, kind: str
) -> list[int]:
    """`cells` has only the rows `own` and the columns `others` of the table."""
    kept: list[int] = own.tolist()
    if len(kept) > 2 and len(others):
        totals = row_of_totals(cells, [labels[k] for k in kept], other_labels[others[-1]], kind)
        if totals is not None:
            del kept[totals]
    return kept


def _cleaned(given: list[Any], kept: list[int], kind: str, exact_ids: bool) -> list[Any]:
    labels = [given[place] for place in kept]
    for place, label in zip(kept, labels, strict=True):
        if is_missing(label) or not (exact_ids or _is_label(label)):
            raise NotAGraphError(
                f"{kind} {place} of the table has no label; give it one, or drop it. To "
                "read 'NA' as a label, pass keep_default_na=False to read_csv"
            )
    check_distinct(kind, labels if exact_ids else [*map(clean, labels)])
    if exact_ids:
        return labels
    # The label of a row that was dropped has made text of a file's integers.
    numbers = [*map(as_number, labels)]
    were_spoilt = kind == "row" and len(kept) < len(given) - sum(map(is_missing, given))
    are_integers = all(isinstance(number, int) for number in numbers)
    return restored_integers(numbers if were_spoilt and are_integers else [*map(unpadded, labels)])
