"""A batch of changes: read from the user's rows or from a whole graph, and checked before use."""

from collections.abc import Callable, Hashable, Iterable, Mapping, Set
from itertools import repeat
from typing import Any

import numpy as np

from ..inputs.building import first_negative
from ..inputs.columns import as_column
from ..inputs.edge_columns import EdgeColumns
from ..inputs.errors import UnknownNameError
from ..inputs.numbering import encode
from ..inputs.tidying import scaled
from ..model.converted import ConvertedGraph
from ..model.edges import Edges, edge_codes
from ..model.labels import node_list, plain
from ..runtime.dtypes import Floats, Id, Ids, distinct, every
from .batch_ids import read_rows, renamed_as_known, spelt_as_known
from .editable_edges import EditableEdges
from .editable_graph import Batch, EditableGraph, side_of
from .ledger import ROUNDING, Account

NO_EDGES = Edges(source=every(0), target=every(0), weight=np.empty(0))
NO_CHANGE = Batch(
    removed=NO_EDGES, reduced=NO_EDGES, gone=every(0), new=[], added=NO_EDGES, accounts={}
)

SAME = 1e-12  # Weights that differ by this share differ only by rounding.


def read_batch(
    graph: EditableGraph,
    *,
    add: Any,
    remove: Any,
    subtract: Any,
    remove_nodes: Any,
    weight: Hashable,
    exact_ids: bool,
) -> Batch:
    """`weight` names the column of weights in a table."""
    gone = _read_nodes(graph, remove_nodes, exact_ids)
    removed = _read_removals(graph, remove, exact_ids)
    reduced = NO_EDGES
    accounts: dict[int, Account] = {}
    if not (isinstance(subtract, tuple | list) and not subtract):  # Most updates subtract nothing.
        reduced, emptied, accounts = _read_subtractions(graph, subtract, removed, weight, exact_ids)
        reduced = reduced.only(~np.isin(reduced.source, gone) & ~np.isin(reduced.target, gone))
        codes = edge_codes(reduced, graph.edges.directed).tolist()
        accounts = {code: accounts[code] for code in codes}
        removed = removed.and_also(emptied)
    removed = _merged(graph.edges, removed, gone)

    rows, ids, ends = read_rows(graph, add, "add", weight, exact_ids)
    weights = _amounts(rows, advice="to take weight away, pass it in subtract or remove")
    places, new = _numbered(graph, ids)
    if len(gone):  # A node that comes back has only lost its edges.
        gone = np.setdiff1d(gone, places)
    added = Edges(places[ends[0]], places[ends[1]], weights)
    return Batch(
        removed=removed, reduced=reduced, gone=gone, new=new, added=added, accounts=accounts
    )


def _amounts(rows: EdgeColumns, advice: str) -> Floats:
    """Return a copy of the weights, since a batch is logged."""
    weights = rows.float_weights()
    if weights is None:
        return np.ones(rows.length)
    negative = first_negative(weights, rows.describe)
    if negative:
        raise ValueError(f"{negative}; {advice}")
    return weights.copy()


def _read_subtractions(
    graph: EditableGraph, subtract: Any, removed: Edges, weight: Hashable, exact_ids: bool
) -> tuple[Edges, Edges, dict[int, Account]]:
    """Return what comes off the edges that stay, the edges that reach zero, and their accounts."""
    rows, ids, ends = read_rows(graph, subtract, "subtract", weight, exact_ids)
    amounts = _amounts(rows, advice="pass the amount to take off, which is 0 or more")
    source, target = (_known(graph, ids, column, rows.row_name) for column in ends)
    directed = graph.edges.directed
    codes = edge_codes(Edges(source, target, amounts), directed)
    _, first_row, edge_of_row = np.unique(codes, return_index=True, return_inverse=True)
    edges = Edges(source, target, graph.edges.weights_of(source, target)).only(first_row)
    is_removed = np.isin(codes[first_row], edge_codes(removed, directed))
    has = np.where(is_removed, 0.0, edges.weight) * graph.unit
    taken = np.bincount(edge_of_row, amounts, len(has))

    # Most edges of a window hold a single amount, and need no account.
    has_account = np.fromiter(map(graph.ledger.__contains__, codes[first_row].tolist()), np.bool_)
    is_emptied = np.isclose(taken, has, rtol=ROUNDING, atol=0) & ~has_account & (taken > 0)
    accounts: dict[int, Account] = {}
    for row in np.flatnonzero(~is_emptied[edge_of_row] & (amounts > 0)).tolist():
        edge = edge_of_row[row]
        code = int(codes[row])
        if not has[edge]:
            fault = "remove has too" if is_removed[edge] else "is not in the graph"
            raise UnknownNameError(f"the {rows.describe(row)} {fault}")
        account = accounts.get(code) or graph.ledger.account(code, float(has[edge]))
        accounts[code] = account.minus(amounts[row])
        if accounts[code].is_overdrawn(has[edge]):
            raise ValueError(
                f"the {rows.describe(row)} has the weight {has[edge]:.10g}, but the batch "
                f"subtracts {taken[edge]:.10g}"
            )
    accounted = np.searchsorted(codes[first_row], list(accounts))
    is_emptied[accounted] = [account.is_empty for account in accounts.values()]
    reduced = edges._replace(weight=scaled(taken.astype(np.float64), graph.unit))
    return reduced.only(~is_emptied & (taken > 0)), edges.only(is_emptied), accounts


def _read_nodes(graph: EditableGraph, remove_nodes: Any, exact_ids: bool) -> Ids:
    if isinstance(remove_nodes, str | bytes) or not isinstance(remove_nodes, Iterable):
        raise TypeError(f"remove_nodes must be a list of nodes, not {remove_nodes!r}")
    listed = list(remove_nodes) if isinstance(remove_nodes, Set | Mapping) else remove_nodes
    ids, codes = encode(node_list(as_column(listed, "remove_nodes")), "remove_nodes")
    ids = ids if exact_ids else spelt_as_known(graph, ids, [codes])
    gone = _known(graph, ids, codes, lambda row: f"{row} of remove_nodes")
    row = _first_repeat(gone)
    if row is not None:
        raise ValueError(f"row {row} of remove_nodes repeats a node")
    return gone


def difference(old_graph: EditableGraph, graph: ConvertedGraph, exact_ids: bool) -> Batch:
    """Return what makes the edges into those of `graph`.

    One whose weight changes is removed and added.
    """
    edges = old_graph.edges
    index = old_graph.index
    count = len(old_graph.names)
    ids = node_list(graph.ids.lasting())
    if not exact_ids:
        ids = renamed_as_known(old_graph, ids)
    place, new = _numbered(old_graph, ids)
    if len(new) == len(ids) > 0 < len(index):
        _refuse_ids_beside_positions(old_graph, graph)
    source, target, weight = graph.edges()
    before = edges.leaving(every(count))
    after = Edges(place[source], place[target], weight).with_loops(place, graph.loops())
    was, now = (edge_codes(side, edges.directed) for side in (before, after))
    _, old, kept = np.intersect1d(was, now, assume_unique=True, return_indices=True)
    with np.errstate(over="ignore"):
        new_weights = scaled(after.weight[kept], old_graph.unit)
        same = np.isclose(before.weight[old], new_weights, rtol=SAME, atol=0)
    removed = before.only(np.delete(np.arange(len(was)), old[same]))
    added = after.only(np.delete(np.arange(len(now)), kept[same]))
    gone = np.setdiff1d(np.fromiter(index.values(), Id, len(index)), place)
    return Batch(removed=removed, reduced=NO_EDGES, gone=gone, new=new, added=added, accounts={})


def without_isolated(graph: EditableGraph, batch: Batch, suspects: Ids) -> Batch:
    """Let those of `suspects` go that the batch leaves without an edge, and add no such node."""
    edges = graph.edges
    count = len(graph.names)
    added = batch.added.only(batch.added.weight > 0)
    linked = distinct(added.source, added.target)
    new = linked[linked >= count]
    source, target = (
        np.where(end < count, end, count + np.searchsorted(new, end)).astype(Id)
        for end in (added.source, added.target)
    )

    # Counting spares the rows of the nodes that have more neighbours than they lose edges.
    suspects = np.setdiff1d(suspects, linked)
    ends = np.sort(np.concatenate([batch.removed.source, batch.removed.target]))
    lost = np.searchsorted(ends, suspects, "right") - np.searchsorted(ends, suspects)
    suspects = suspects[edges.degrees(suspects) <= lost]
    had = _merged(edges, NO_EDGES, suspects)
    removed = edge_codes(batch.removed, edges.directed)
    kept = had.only(~np.isin(edge_codes(had, edges.directed), removed))
    isolated = np.setdiff1d(suspects, distinct(kept.source, kept.target))
    return batch._replace(
        gone=distinct(batch.gone, isolated),
        new=[batch.new[i - count] for i in new.tolist()],
        added=Edges(source, target, added.weight),
    )


def _refuse_ids_beside_positions(old_graph: EditableGraph, graph: ConvertedGraph) -> None:
    """The two graphs have no node in common."""
    had_positions = old_graph.index.keys() == set(range(len(old_graph.index)))
    if graph.ids.are_positions or (had_positions and graph.ids.aliases is not None):
        raise ValueError(
            "the nodes of one graph have ids and those of the other only positions, so they "
            "cannot be matched. Give both ids: a table's labels, or igraph's attribute 'name'"
        )


def _read_removals(graph: EditableGraph, remove: Any, exact_ids: bool) -> Edges:
    rows, ids, ends = read_rows(graph, remove, "remove", None, exact_ids)
    source, target = (_known(graph, ids, column, rows.row_name) for column in ends)
    removed = Edges(source, target, graph.edges.weights_of(source, target))
    row = _first_repeat(edge_codes(removed, graph.edges.directed))
    row = row if removed.weight.all() else int(removed.weight.argmin())
    if row is not None:
        fault = "an earlier row removes" if removed.weight[row] else "is not in the graph"
        edge = plain(ids[ends[0][row]]), plain(ids[ends[1][row]])
        raise UnknownNameError(f"row {rows.row_name(row)} names the edge {edge!r}, which {fault}")
    return removed


def _merged(edges: EditableEdges, removed: Edges, gone: Ids) -> Edges:
    """Return `removed` and the edges of the nodes that go, each once."""
    if not len(gone):
        return removed
    near, far, _ = edges.around(gone)
    source = np.concatenate([removed.source, gone, near, far])
    target = np.concatenate([removed.target, gone, far, near])
    codes = edge_codes(Edges(source, target, weight=np.empty(0)), edges.directed)
    _, first = np.unique(codes, return_index=True)
    source = source[first]
    target = target[first]
    weight = edges.weights_of(source, target)
    return Edges(source, target, weight).only(weight > 0)


def _looked_up(graph: EditableGraph, ids: list[Any]) -> np.ndarray:
    """Return each id's index, or -1 for a node that is not there."""
    return np.fromiter(map(graph.index.get, ids, repeat(-1)), np.int64, len(ids))


def _known(
    graph: EditableGraph, ids: list[Any], column: np.ndarray, row_name: Callable[[int], object]
) -> Ids:
    places = _looked_up(graph, ids).take(column)
    if places.min(initial=0) < 0:
        row = int(places.argmin())
        node = plain(ids[column[row]])
        needs_side = graph.two_mode and side_of(node) is None
        advice = "; here a node is (0, id) for a row, or (1, id) for a column" if needs_side else ""
        raise UnknownNameError(
            f"row {row_name(row)} names the node {node!r}, which is not in the graph{advice}"
        )
    return places.astype(Id)


def _numbered(graph: EditableGraph, ids: list[Any]) -> tuple[Ids, list[Any]]:
    """Return the ids as indices, and those of them that are new."""
    places = _looked_up(graph, ids)
    new = dict[Any, int]()
    for k in np.flatnonzero(places < 0).tolist():
        places[k] = new.setdefault(plain(ids[k]), len(graph.names) + len(new))
    return places.astype(Id), list(new)


def _first_repeat(codes: np.ndarray) -> int | None:
    repeats = np.delete(np.arange(len(codes)), np.unique(codes, return_index=True)[1])
    return int(repeats[0]) if len(repeats) else None
