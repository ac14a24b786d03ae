"""Labelled tables of weights: which column holds the labels, and what the cells are."""

import re
from collections.abc import Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import scipy.sparse as sp

from ..model.labels import is_missing, node_list
from .codes import joined
from .columns import Values, as_column, check_labels, columns_of, library_of
from .doubtful_ids import has_edge_header
from .errors import EDGE_TABLE, NotAGraphError, NotANumberError
from .weights import as_floats

INDEX_NAMES = ("", "Unnamed: 0", "index")  # what a stored index is called when it is read back
MADE_UP_NAME = re.compile(r"Unnamed: \d+|_duplicated_\d+|")  # for an empty cell of the header
SEPARATORS = ";\t|, "
NO_HEADER = "if the file has no header, read it with header=None, or in polars has_header=False"


class Table(NamedTuple):
    rows: list[Any]
    columns: list[Any]
    cells: sp.coo_array
    labelled: bool = True  # whether the rows' labels were given, and not made up


def is_table(value: Any) -> bool:
    return library_of(value) is not None and len(getattr(value, "shape", ())) == 2


def read_table(table: Any, two_mode: bool = False) -> Table:
    """Unless it is `two_mode`, rows and columns are matched: both name nodes of one kind."""
    table = table.to_pandas() if library_of(table) == "xarray" else table
    (names, columns), index = columns_of(table), getattr(table, "index", None)
    height, numbered = table.shape[0], index is None or _is_default(index)
    rows = None if numbered else node_list(as_column(index, "the index"))
    _refuse_other_layouts(names, columns, rows, height)
    if numbered and names and _holds_labels(names, columns[0], height, two_mode):
        rows, names, columns = node_list(columns[0]), names[1:], columns[1:]
    check_labels("row", rows or [])
    cells = _cells(columns, rows or range(height), names, index is not None)
    plain_header = index is not None and _is_default(table.columns)
    if two_mode:
        return Table(rows or list(range(height)), names, cells, rows is not None)
    if rows is None and len(names) == height:
        return Table(*_without_row_labels(names, index is not None, cells), cells, False)
    if rows is None and (index is None or plain_header or len(names) in (2, 3)):
        raise NotAGraphError(
            f"the table has no row labels, so it must be square, but has shape {table.shape}. Put "
            "the labels in its first column; if each row is an edge, call from_edges; for users "
            f"by items, call from_biadjacency; {NO_HEADER}"
        )
    if rows is not None and plain_header and len(names) == height and set(rows) != set(names):
        return Table(rows, rows, cells)
    return Table(*_in_one_type(rows or list(range(height)), names), cells, rows is not None)


def _is_default(index: Any) -> bool:
    """Whether pandas may have made these labels up."""
    if type(index).__name__ != "RangeIndex":
        return False
    return (index.start, index.step, index.name) == (0, 1, None)


def _refuse_other_layouts(
    names: list[Any], columns: list[Values], rows: list[Any] | None, height: int
) -> None:
    """A table of edges, or a file that was read the wrong way."""
    text = [_is_text(column) for column in columns]
    made_up = sum(isinstance(n, str) and bool(MADE_UP_NAME.fullmatch(n)) for n in names[1:])
    spilt = len(names) == 1 and rows and isinstance(rows[0], tuple)  # pandas made the rest an index
    if height and text[-1:] == [True] and (0 < made_up == len(names) - 1 or spilt):
        title = names[0] if not spilt else names[-1]
        if not (spilt and any(separator in str(title) for separator in SEPARATORS[:3])):
            raise NotAGraphError(
                f"the table's header is {title!r}, which looks like a title above the real one; "
                "skip it, as with read_csv(skiprows=1)"
            )
    # With decimal commas, pandas cuts each line at those, and makes an index of the first parts.
    unsplit = len(names) == 1 and rows and all(";" in str(text) for text in (names[0], rows[0]))
    if height and (text == [True] or (rows and not names) or unsplit):
        first = rows[0] if rows else columns[0][0]
        shown = f"{names[0] if names else ''}{first}"
        separator = next((separator for separator in SEPARATORS if separator in shown), ";")
        raise NotAGraphError(
            f"the table has one column of text, such as {first!r}, and no cells; read the file "
            f"with its own separator, as with read_csv(sep={separator!r})"
        )
    # Text in a second column is ids if it is words, or in a narrow table if no cell stands out.
    share = _share_of_numbers(columns[1]) if text[:2] == [True, True] else None
    if share == "few" or (len(names) <= 3 and (share == "all" or has_edge_header(names))):
        raise NotAGraphError(EDGE_TABLE)


def _is_text(column: Values) -> bool:
    return isinstance(next((value for value in column if not is_missing(value)), None), str | bytes)


def reads_as_number(text: Any) -> bool:
    try:
        float(text)
    except (TypeError, ValueError):
        return False
    return True


def _share_of_numbers(column: Values) -> str:
    """Among texts. One with a decimal comma counts towards "most"."""
    if all(map(reads_as_number, column)):
        return "all"
    numbers = sum(reads_as_number(str(text).replace(",", ".")) for text in column)
    return "most" if 2 * numbers >= len(column) else "few"


def _holds_labels(names: list[Any], first: Values, height: int, two_mode: bool) -> bool:
    """Whether the first column names the rows."""
    if isinstance(names[0], str) and names[0] in INDEX_NAMES:
        return True
    if _is_text(first):  # unless it is weights with a bad cell
        return len(names) != height or _share_of_numbers(first) != "most"
    values = node_list(first)
    if not isinstance(names[0], str) or {*map(type, values)} != {int} or len({*values}) < height:
        return False
    # As in a pivot, where the other columns are named by ids too.
    if len(names) > 2 and not reads_as_number(names[0]) and all(map(reads_as_number, names[1:])):
        return True
    if two_mode:
        return height > 3 and values == sorted(values)
    shared = set(map(str, values)) & set(map(str, names))
    return len(names) != height and (len(names) > 3 or bool(shared))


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
            both[texts] = _as_numbers(both[texts], kind, set(both[numbers]))
            return both[0], both[1]
    return rows, columns


def _as_numbers(texts: list[str], kind: type, known: set[Any]) -> list[Any]:
    """Those that are a number as Python writes it, or a `known` one in any way, such as "007"."""

    def read(text: str, known: set[Any]) -> Any:
        try:
            number = kind(text)
        except ValueError:
            return text
        usual = text in (str(number), str(number).removesuffix(".0"))
        return number if usual or number in known else text

    lenient = [read(text, known) for text in texts]
    return lenient if len(set(lenient)) == len(texts) else [read(text, set()) for text in texts]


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
            # One bad cell makes text of a file's whole column, so the first text may be innocent.
            for row, value in enumerate(column):
                if is_missing(value):
                    advice = "fillna(0)" if pandas else "fill_null(0), as with pandas' fillna(0)"
                    fault = f"is empty; if that means no edge, use {advice}"
                elif isinstance(value, str) and not reads_as_number(value):
                    advice = "decimal=','" if "," in value else f"na_values={value!r}"
                    fault = f"reads {value!r}; correct it, or read the file with {advice}"
                else:
                    continue
                raise NotANumberError(f"{describe(name, row)} {fault}") from None
            raise
        places.append(np.flatnonzero(floats))
        weights.append(floats.take(places[-1]))
    own = np.arange(len(names)).repeat([len(some) for some in places[1:]])
    return sp.coo_array(
        (np.concatenate(weights), (np.concatenate(places), own)), (len(rows), len(names))
    )


def aligned(table: Table) -> tuple[list[Any], sp.coo_array]:
    """The rows' labels and then the other columns', and the square matrix between those."""
    check_labels("row", table.rows)
    check_labels("column", table.columns)
    nodes, (_, places) = joined([table.rows, table.columns])
    ends = (table.cells.row, places.take(table.cells.col))
    return nodes, sp.coo_array((table.cells.data, ends), (len(nodes), len(nodes)))
