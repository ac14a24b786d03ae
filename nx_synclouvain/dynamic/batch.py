"""A batch of changes: read from the user's rows or from a whole graph, and checked before use."""

from collections.abc import Iterable, Mapping, Set
from itertools import repeat
from typing import Any

import numpy as np

from ..adapters.codes import encode
from ..adapters.columns import as_column, columns_of, library_of
from ..adapters.errors import UnknownNameError, plain
from ..adapters.weights import read_weights
from ..core.runtime.dtypes import Id, Ids, every
from ..graph import CSRGraph
from ..model.edges import Edges
from ..model.labels import is_missing, node_list
from .edges import EditableEdges
from .graph import Batch, EditableGraph

SAME = 1e-12  # relative: weights this close differ by rounding


def read_batch(graph: EditableGraph, add: Any, remove: Any, remove_nodes: Any) -> Batch:
    edges, index, count = graph.edges, graph.index, len(graph.names)
    if isinstance(remove_nodes, str | bytes) or not isinstance(remove_nodes, Iterable):
        raise TypeError(f"remove_nodes must be a list of nodes, not {remove_nodes!r}")
    listed = list(remove_nodes) if isinstance(remove_nodes, Set | Mapping) else remove_nodes
    gone = _known(index, node_list(as_column(listed, "remove_nodes")), "remove_nodes")
    if (row := _first_repeat(gone)) is not None:
        raise ValueError(f"row {row} of remove_nodes repeats a node")
    removed = _merged(edges, _read_removals(edges, index, remove), gone)

    sources, targets, values = _columns(add, "add")
    weights, negative = read_weights(
        values, lambda e: f"edge ({plain(sources[e])!r}, {plain(targets[e])!r}) at row {e} of add"
    )
    if negative:
        raise ValueError(f"{negative}; to take an edge away, pass it in remove")
    new: dict[Any, int] = {}
    source = _numbered(index, count, sources, new, "source")
    target = _numbered(index, count, targets, new, "target")
    if len(gone):  # a node that comes back has only lost its edges
        gone = np.setdiff1d(gone, np.concatenate([source, target]))
    return Batch(removed, gone, list(new), Edges(source, target, weights))


def difference(old_graph: EditableGraph, graph: CSRGraph) -> Batch:
    """What makes the edges into those of `graph`. One whose weight changes is removed and added."""
    edges, index, count = old_graph.edges, old_graph.index, len(old_graph.names)
    new: dict[Any, int] = {}
    place = _numbered(index, count, graph.nodes, new, "node")
    (source, target, weight), loop = graph._edges()
    before = edges.leaving(every(count))
    after = Edges(place[source], place[target], weight).with_loops(place, loop)
    was, now = (_codes(side, edges.directed) for side in (before, after))
    _, old, kept = np.intersect1d(was, now, assume_unique=True, return_indices=True)
    same = np.isclose(before.weight[old], after.weight[kept], SAME, 0)
    removed = before.only(np.delete(np.arange(len(was)), old[same]))
    added = after.only(np.delete(np.arange(len(now)), kept[same]))
    gone = np.setdiff1d(np.fromiter(index.values(), Id, len(index)), place)
    return Batch(removed, gone, list(new), added)


def _columns(rows: Any, name: str) -> tuple[list[Any], list[Any], Any]:
    shape = "(u, v) or (u, v, weight)"
    if library_of(rows) is not None and len(getattr(rows, "shape", ())) == 2:
        names, columns = columns_of(rows)
        named = dict(zip((str(name).strip().lower() for name in names), columns, strict=True))
        if {"source", "target"} <= named.keys():
            columns = [named[key] for key in ("source", "target", "weight") if key in named]
        if len(columns) not in (2, 3):
            raise ValueError(f"{name} must have the columns {shape}, but has {names}")
        weights = columns[2] if len(columns) == 3 else np.ones(len(columns[0]))
        return node_list(columns[0]), node_list(columns[1]), weights
    if isinstance(rows, str | bytes) or not isinstance(rows, Iterable):
        raise TypeError(f"{name} must be rows of {shape} or a table, not {type(rows).__name__}")
    if isinstance(rows, np.ndarray) and rows.ndim == 2 and rows.dtype.kind == "f":
        ids = rows[:, :2]  # which only the weights have made floats
        rows = rows.astype(object)
        if (np.abs(ids) < 2**53).all() and (ids % 1 == 0).all():
            rows[:, :2] = ids.astype(np.int64)
    rows = rows.tolist() if isinstance(rows, np.ndarray) else list(rows)
    if not set(map(type, rows)) <= {tuple, list} or not set(map(len, rows)) <= {2, 3}:
        for number, row in enumerate(rows):
            if not isinstance(row, tuple | list | np.ndarray) or len(row) not in (2, 3):
                raise ValueError(f"row {number} of {name} must be {shape}, not {row!r}")
    weights = [row[2] if len(row) == 3 else 1 for row in rows]
    return [row[0] for row in rows], [row[1] for row in rows], weights


def _read_removals(edges: EditableEdges, index: dict[Any, int], remove: Any) -> Edges:
    sources, targets, _ = _columns(remove, "remove")
    source, target = _known(index, sources, "remove"), _known(index, targets, "remove")
    removed = Edges(source, target, edges.weights_of(source, target))
    row = _first_repeat(_codes(removed, edges.directed))
    row = row if removed.weight.all() else int(removed.weight.argmin())
    if row is not None:
        fault = "an earlier row removes" if removed.weight[row] else "is not in the graph"
        edge = plain(sources[row]), plain(targets[row])
        raise UnknownNameError(f"row {row} of remove names the edge {edge!r}, which {fault}")
    return removed


def _merged(edges: EditableEdges, removed: Edges, gone: Ids) -> Edges:
    """`removed` and the edges of the nodes that go, each once."""
    if not len(gone):
        return removed
    near, far, _ = edges.around(gone)
    source = np.concatenate([removed.source, gone, near, far])
    target = np.concatenate([removed.target, gone, far, near])
    first = np.unique(_codes(Edges(source, target, removed.weight), edges.directed), True)[1]
    source, target = source[first], target[first]
    weight = edges.weights_of(source, target)
    return Edges(source, target, weight).only(weight > 0)


def _looked_up(index: dict[Any, int], nodes: list[Any], name: str) -> np.ndarray:
    """-1 for a node that is not there."""
    try:
        return np.fromiter(map(index.get, nodes, repeat(-1)), np.int64, len(nodes))
    except TypeError:
        encode(nodes, name)  # which names the row that is not hashable
        raise


def _known(index: dict[Any, int], nodes: list[Any], name: str) -> Ids:
    places = _looked_up(index, nodes, name)
    if places.min(initial=0) < 0:
        row = int(places.argmin())
        raise UnknownNameError(
            f"row {row} of {name} names the node {plain(nodes[row])!r}, which is not in the graph"
        )
    return places.astype(Id)


def _numbered(
    index: dict[Any, int], count: int, nodes: list[Any], new: dict[Any, int], name: str
) -> Ids:
    """The nodes as indices. Those that are not there are entered in `new`."""
    places = _looked_up(index, nodes, name)
    for row in np.flatnonzero(places < 0).tolist():
        if is_missing(node := nodes[row]):
            raise ValueError(f"row {row} of add lacks an end; fill it in or drop the row")
        places[row] = new.setdefault(plain(node), count + len(new))
    return places.astype(Id)


def _codes(edges: Edges, directed: bool) -> np.ndarray:
    source, target = edges.source.astype(np.int64), edges.target.astype(np.int64)
    if not directed:
        source, target = np.minimum(source, target), np.maximum(source, target)
    return source << 32 | target


def _first_repeat(codes: np.ndarray) -> int | None:
    repeats = np.delete(np.arange(len(codes)), np.unique(codes, return_index=True)[1])
    return int(repeats[0]) if len(repeats) else None
