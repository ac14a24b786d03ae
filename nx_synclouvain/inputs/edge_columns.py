"""Columns of edges."""

from collections.abc import Callable, Container
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np

from ..graph import CSRGraph
from ..model.converted import ConvertedGraph
from ..model.labels import is_blank, plain, take
from ..runtime.dtypes import Floats
from ..runtime.threads.cores import usable_cores
from .building import graph_from_edges, two_mode_graph
from .codes import coded_together, library_codes, nulls_of
from .columns import Values, as_column, as_series, check_length, index_of, is_table
from .errors import NotAGraphError
from .headers import END_NAMES, SOURCE_NAMES, is_total
from .numbering import Coded, Ends, as_coded, encode, number_ids, recoded
from .spelling import as_number, folded, restored_integers, unify
from .weights import as_floats, parsed


class EdgeColumns(NamedTuple):
    source: Ends
    target: Ends
    weights: Values | None
    row_name: Callable[[int], object]  # what the user calls the row of an edge

    @property
    def length(self) -> int:
        return len(_codes(self.source))

    def describe(self, e: int) -> str:
        u = _id_at(self.source, e)
        v = _id_at(self.target, e)
        return f"edge ({u!r}, {v!r}) at row {self.row_name(e)}"

    def float_weights(self) -> Floats | None:
        return None if self.weights is None else as_floats(self.weights, self.describe)


def from_edges(
    source: Any,
    target: Any,
    weights: Any = None,
    directed: bool = False,
    *,
    bipartite: bool = False,
    exact_ids: bool = False,
) -> CSRGraph:
    """Convert columns of edges.

    Parameters
    ----------
    source, target : list, NumPy array, or pandas, polars or pyarrow column
        The ends of the edges: ids of any hashable type. Repeated edges add up, so list an
        undirected edge once. Empty rows are dropped.
    weights : column, optional
        By default every edge weighs 1.
    directed : bool
    bipartite : bool
        Whether sources and targets are two kinds of thing, as in `from_biadjacency`.
    exact_ids : bool
        Take the ids as given, and check nothing about them. By default a text loses its padding,
        two encodings of an accent are one, and ids that may be one node or two are an error.

    Returns
    -------
    CSRGraph
        Its nodes are the ids that occur: sorted if they can be, and else in order of appearance.

    Examples
    --------
    >>> from_edges(["b", "c"], ["a", " b"], [0.5, 2]).nodes
    ['a', 'b', 'c']
    >>> from_edges([3, 4], [3, 3], bipartite=True).nodes
    [(0, 3), (0, 4), (1, 3)]
    """
    graph = graph_of_columns(
        source,
        target,
        weights,
        directed=bool(directed),
        bipartite=bipartite,
        exact_ids=exact_ids,
        n_jobs=usable_cores(),
    )
    return CSRGraph(graph)


def graph_of_columns(
    source: Any,
    target: Any,
    weights: Any,
    *,
    directed: bool,
    bipartite: bool,
    exact_ids: bool,
    n_jobs: int,
) -> ConvertedGraph:
    edges = read_edge_columns(source, target, weights, exact_ids)
    if not exact_ids:
        refuse_header(edges)
    weights = edges.float_weights()
    spell = None if exact_ids else unify
    if bipartite:
        first, source, _ = number_ids(edges.source, edges.source, spell)
        second, target, _ = number_ids(edges.target, edges.target, spell)
        return two_mode_graph((first, second), source, target, weights)
    numbered = number_ids(edges.source, edges.target, spell)
    return graph_from_edges(*numbered, weights, directed=directed, n_jobs=n_jobs)


def read_edge_columns(
    source: Any, target: Any, weights: Any, exact_ids: bool, row_name: Callable[[int], object] = int
) -> EdgeColumns:
    """Return the rows that are edges. Their ids are not yet spelt alike."""
    if is_table(source):
        raise NotAGraphError('pass columns, as in from_edges(table["source"], table["target"])')
    _check_aligned({"source": source, "target": target, "weights": weights})
    limits = [_first_rounded(source), _first_rounded(target)]
    ends = coded_together(source, target)
    source, target = ends or (_read_ends(source, "source"), _read_ends(target, "target"))
    edges = EdgeColumns(source, target, None, row_name)
    check_length(len(_codes(target)), "target", edges.length, "sources")
    if weights is not None:
        weights = as_column(weights, "weights")
        check_length(len(weights), "weights", edges.length, "edges")
        if all(map(_is_padded, weights)):
            weights = [as_number(text, in_any_spelling=True) for text in weights]
        edges = edges._replace(weights=weights)
    if not isinstance(source, Coded) and not isinstance(target, Coded):
        return edges
    filled = _without_empty_rows(edges, exact_ids)
    if exact_ids:
        return filled
    if not ends:  # Columns that are coded together hold text.
        _refuse_rounded(filled.source, limits[0])
        _refuse_rounded(filled.target, limits[1])
    if filled is not edges or (isinstance(target, Coded) and all(map(_is_padded, target.distinct))):
        return _in_one_type(filled)
    return filled


def _codes(ends: Ends) -> np.ndarray:
    return ends.codes if isinstance(ends, Coded) else ends


def _id_at(ends: Ends, row: int) -> Any:
    return ends.distinct[ends.codes[row]] if isinstance(ends, Coded) else plain(ends[row])


def _check_aligned(columns: dict[str, Any]) -> None:
    indexes = {name: index_of(column) for name, column in columns.items()}
    indexed = [(name, index) for name, index in indexes.items() if index is not None]
    for (a, first), (b, second) in combinations(indexed, 2):
        if len(first) == len(second) and not first.equals(second) and second.isin(first).all():
            raise ValueError(
                f"{a} and {b} have one index in different orders. Pass {b}.reindex({a}.index) to "
                f"pair them by label, or {b}.to_numpy() to pair them by position"
            )


def _read_ends(values: Any, name: str) -> Ends:
    series = as_series(values)
    coded = None if series is None else library_codes(series)
    if coded is not None:
        return coded
    column = as_column(values, name)
    are_integers = isinstance(column, np.ndarray) and column.dtype.kind in "iu"
    return np.asarray(column) if are_integers else encode(column, name)


def _first_rounded(column: Any) -> int:
    """From this size on, the column's floats cannot tell one whole number from the next."""
    kind = str(getattr(column, "dtype", getattr(column, "type", ""))).lower()
    return 2**24 if kind.removesuffix("[pyarrow]") in ("float32", "float") else 2**53


def _refuse_rounded(ends: Ends, limit: int) -> None:
    if not isinstance(ends, Coded) or set(map(type, ends.distinct)) <= {str, int}:
        return
    for node in ends.distinct:
        if isinstance(node, float | np.floating) and abs(float(node)) >= limit:
            raise ValueError(
                f"the id {node:.0f} is a float so large that it may have been rounded. Read the "
                "ids as integers or text, or pass exact_ids=True"
            )


def _is_padded(value: Any) -> bool:
    """polars reads the numbers of a file with a space after each comma as such text."""
    return value is None or (isinstance(value, str) and value.startswith(" "))


def _in_one_type(edges: EdgeColumns) -> EdgeColumns:
    """Restore the numbers where padding or a dropped row has made text of one of two columns."""
    sides = [as_coded(edges.source), as_coded(edges.target)]
    numbers = [[*map(as_number, side.distinct)] for side in sides]
    were_text = [own != side.distinct for own, side in zip(numbers, sides, strict=True)]
    if sum(were_text) != 1 or any(isinstance(node, str) for own in numbers for node in own):
        return edges
    source, target = map(recoded, numbers, (side.codes for side in sides))
    return edges._replace(source=source, target=target)


def _without_empty_rows(edges: EdgeColumns, exact_ids: bool) -> EdgeColumns:
    """A row of totals goes too. Any other row that lacks an end is an error."""
    sides = [as_coded(edges.source), as_coded(edges.target)]
    absent = [nulls_of(side, blanks_too=not exact_ids) for side in sides]
    lacking = absent[0] | absent[1]
    if not lacking.any():
        return edges
    kept = np.flatnonzero(~lacking)
    weights = None if edges.weights is None else take(edges.weights, kept)
    for row in np.flatnonzero(lacking).tolist():
        weight = None if edges.weights is None else edges.weights[row]
        other = sides[int(absent[0][row])]
        if absent[0][row] and absent[1][row]:
            is_dropped = is_blank(weight)
        else:
            is_dropped = is_total(other.distinct[other.codes[row]]) and _is_sum(weight, weights)
        if not is_dropped:
            raise ValueError(
                f"the {'source' if absent[0][row] else 'target'} id in row {edges.row_name(row)} "
                "is missing; fill it in or drop the row. To read 'NA' as an id, pass "
                "keep_default_na=False to read_csv"
            )
    source, target = (_in_rows(side, kept) for side in sides)
    return EdgeColumns(source, target, weights, lambda e: edges.row_name(int(kept[e])))


def _is_sum(total: Any, weights: Values | None) -> bool:
    if weights is None:
        return False
    floats = np.array([*map(parsed, [total, *weights])], float)
    return bool(np.isclose(floats[0], floats[1:].sum(), rtol=0.01, atol=0))


def _in_rows(ends: Coded, rows: np.ndarray) -> Coded:
    used, codes = np.unique(ends.codes[rows], return_inverse=True)
    return Coded(restored_integers(take(ends.distinct, used)), codes)


def refuse_header(edges: EdgeColumns, known: Container[Any] = ()) -> None:
    """A header is a row of the usual names that stand in no other row. Joined files repeat it."""
    source = edges.source
    target = edges.target
    if not isinstance(source, Coded) or not isinstance(target, Coded):
        return
    for name in SOURCE_NAMES.intersection(source.distinct):
        rows = source.codes == source.distinct.index(name)
        if name in known or not rows.any():
            continue
        code = target.codes[rows.argmax()]
        names = name, target.distinct[code]
        if tuple(map(folded, names)) in END_NAMES and np.array_equal(rows, target.codes == code):
            raise NotAGraphError(
                f"the edge {names} looks like a header. Read it as one, and skip any title "
                "above it, as with read_csv(skiprows=1). If it is an edge, pass exact_ids=True"
            )
