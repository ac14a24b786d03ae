"""Labelled tables of weights: which column holds the rows' labels, and what the cells are."""

import re
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ..model.labels import is_blank, is_missing, node_list, plain
from .columns import Values, as_column, check_distinct, columns_of, is_default, library_of
from .errors import NotAGraphError, NotANumberError, UnknownNameError
from .headers import AMOUNT_NAMES, is_total, named_ends
from .spelling import as_number, clean, folded, restored_integers
from .weights import parsed, to_floats

# What the readers of files call a column whose header cell is empty, or an index that was stored.
UNNAMED = re.compile(r"\s*|Unnamed: \d+|_duplicated_\d+|__index_level_0__")
EDGES = "if each row is an edge, call from_edges with its columns"
NO_HEADER = "if the file has no header, read it with header=None, or in polars has_header=False"


class Table(NamedTuple):
    rows: list[Any] | None  # None if they have no labels
    columns: list[Any]
    cells: Any  # a SciPy array
    may_be_ids: bool  # whether the first column could also be the rows' labels


def has_no_names(header: list[Any]) -> bool:
    """Whether a library has only numbered the columns: pandas 0, 1, ..., and polars "column_1"."""
    numbers = [as_number(name[7:]) if str(name).startswith("column_") else name for name in header]
    return numbers in (list(range(len(header))), list(range(1, len(header) + 1)))


def read_table(table: Any, labels: Any, is_adjacency: bool) -> Table:
    """Without empty rows and columns, and without totals. `labels` is `...` unless it was given."""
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
    kept_rows, kept_columns = _kept(cells, rows, "row"), _kept(cells.T, names, "column")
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


def refuse_misread_file(columns: dict[Any, Values], rows: list[Any] | None) -> None:
    names = list(columns)
    filled = [name for name in names if not all(map(is_blank, columns[name]))]
    is_text = all(_is_text(columns[name]) for name in filled)
    # pandas makes an index of all that a line has beyond the header.
    has_spilt = len(names) == 1 and rows and isinstance(rows[0], tuple)
    shown = str(names[0] if names else rows and rows[0])
    separator = next((mark for mark in ";\t|" if mark in shown), None)
    if len(names) <= 1 and (separator or ((filled or rows) and is_text and not has_spilt)):
        raise NotAGraphError(
            "the table has one column of text and no cells; read the file with its own separator, "
            f"as with read_csv(sep={separator or ' '!r}), and skip any title above the header"
        )
    unnamed = sum(map(_is_unnamed, filled[1:]))
    if has_spilt or unnamed > (0 if is_text else 1):
        title = next((name for name in names if not _is_unnamed(name)), "")
        raise NotAGraphError(
            f"the table's header has {title!r}, which looks like a title above the real one; "
            "skip it, as with read_csv(skiprows=1)"
        )
    # The readers give a suffix to a name that the header repeats.
    are_numerals = all(re.fullmatch(r" ?[-\d.e]+(_duplicated_\d+)?", str(n)) for n in filled[1:])
    suffixed = {f"{name}{suffix}" for name in filled for suffix in (".1", "_duplicated_0")}
    if are_numerals and not suffixed.isdisjoint(filled):
        raise NotAGraphError(
            f"the header looks like a row of weights; {NO_HEADER}. If it holds labels, make them "
            "numbers in place of text"
        )


def _is_unnamed(name: Any) -> bool:
    return isinstance(name, str) and bool(UNNAMED.fullmatch(name))


def _is_text(column: Values) -> bool:
    return isinstance(next((value for value in column if not is_blank(value)), None), str | bytes)


def _label_column(columns: dict[Any, Values], is_adjacency: bool) -> tuple[Any, bool]:
    """Its name or None, and whether the first column may be it all the same.

    A column of the rows' numbers that was saved beside the labels is removed.
    """
    if not columns:
        return None, False
    (first, values), *_ = columns.items()
    worded = [name for name, column in columns.items() if _holds_words(column)]
    unnamed = [name for name in columns if _is_unnamed(name) or name == first == "index"]
    if _is_list_of_edges(columns, worded, is_adjacency):
        raise NotAGraphError(f"this looks like a table of edges; {EDGES}, and else pass labels=")
    if first in unnamed:
        if not worded or first in worded or list(values) != list(range(len(values))):
            return first, False
        del columns[first]
    if worded or unnamed:
        return (worded or unnamed)[0], False
    ids = [value for value in node_list(values) if not is_blank(value)]
    is_only_text = [*map(_is_text, columns.values())] == [True] + [False] * (len(columns) - 1)
    if any(map(is_total, ids)) or (is_only_text and all(str(value).isdigit() for value in values)):
        return first, False
    numbers = [parsed(value) for value in ids]
    if not isinstance(first, str) or not all(n is not None and n.is_integer() for n in numbers):
        return None, False
    # A word before a header of these very numbers is the name of their column.
    header = [parsed(name) for name in columns if name == first or not is_total(name)]
    if is_adjacency and header[0] is None and None not in header[1:] and set(header) & set(numbers):
        return first, False
    return None, len(set(ids)) == len(ids) > 1


def unclear_first_column(name: Any) -> NotAGraphError:
    return NotAGraphError(
        f"the column {name!r} has distinct integers, which may be ids or weights. Give "
        f"from_adjacency or from_biadjacency labels={name!r} if they label the rows, or "
        f"labels=None if they are weights; {EDGES}"
    )


def _holds_words(column: Values) -> bool:
    """One bad cell makes text of a whole column of weights, which still has mostly numbers."""
    if not _is_text(column):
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
    """With NaN in an empty cell."""
    import scipy.sparse as sp

    places, weights = [np.empty(0, np.int64)], [np.empty(0)]
    for name, column in columns.items():
        if (floats := to_floats(column)) is None or np.isinf(floats).any():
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
    """The rows that are neither empty nor totals."""
    cells, entries = cells.tocsr(copy=True), cells.tocoo()
    height, width = cells.shape
    kept = np.bincount(entries.row, np.isnan(entries.data), height) < max(width, 1)
    cells.data[np.isnan(cells.data)] = 0
    named = [row for row, label in enumerate(labels or ()) if is_total(label)]
    candidates = [*named, int(abs(cells).sum(axis=1).argmax())] if kept.sum() > 2 else []
    for row in candidates:
        own = cells[[row]].toarray().ravel()
        # Totals may have been rounded, and may leave the corner of the table empty.
        fits = np.isclose(2 * own, cells.sum(axis=0), rtol=0.005 if row in named else 1e-9, atol=0)
        is_sum = own.any() and fits[own != 0].all() and fits.sum() >= width - 1
        if is_sum and row in named:
            kept[row] = False
            break
        name = folded(labels[row]) if labels and row in named else ""
        is_largest = (own >= cells.max(axis=0).toarray().ravel()).sum() >= width - 1
        is_margin = name == "all" and row == height - 1 and own.all()  # A pivot's are means.
        is_suspect = is_sum or is_margin or (is_largest and "total" in name)
        # In a few columns of few entries, a row may be a sum by chance.
        if is_suspect and ((cells != 0).sum(axis=0)[own != 0] > 2).sum() > 2:
            raise NotAGraphError(
                f"the {kind} {labels[row] if labels else row!r} looks like totals; drop it or, if "
                "it is a node, pass the cells alone, as with .to_numpy()"
            )
    return np.flatnonzero(kept).tolist()


def _cleaned(given: list[Any], kept: list[int], kind: str) -> list[Any]:
    for place in kept:
        if is_blank(given[place]) or (kind == "column" and _is_unnamed(given[place])):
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
