"""The tracker's own copy of a graph: rows with room to grow, and weights in the graph's unit."""

from typing import Any, Self

import numpy as np

from ..core.graph.building.tidy import scaled
from ..core.graph.editing import (
    Arcs,
    copy_rows,
    drop_weightless,
    find_entries,
    search_apart,
    sum_rows,
)
from ..core.graph.rows import EVERY_BIT, Rows
from ..core.runtime.dtypes import (
    Floats,
    Id,
    Ids,
    Offset,
    Offsets,
    distinct,
    every,
    for_kernels,
    runs,
)
from ..graph import CSRGraph
from ..model.edges import Edges
from ..model.stored import require, stored_array


def extended(array: np.ndarray, length: int, fill: Any = 0) -> np.ndarray:
    """With at least `length` rows. It grows by a share, so each row is copied a few times only."""
    if length <= len(array):
        return array
    longer = np.full((length + length // 8 + 8, *array.shape[1:]), fill, array.dtype)
    longer[: len(array)] = array
    return longer


class EditableEdges:
    """Nodes are indices. The arrays by node are longer than their number."""

    _room: np.ndarray  # by node: where its row must end
    _used: int  # of the arrays by entry

    def __init__(self, arcs: Arcs, loop: Floats, directed: bool) -> None:
        """`arcs` are only read."""
        self.arcs, self.loop, self.directed = arcs, loop, directed
        self._repack(every(0), np.empty(0, Offset))
        self._side, self._found = np.zeros(len(loop), Id), np.empty(len(loop) + 1, Id)

    @classmethod
    def of(cls, graph: CSRGraph) -> Self:
        """Its largest weight becomes 1."""
        graph = graph._with_peak(1.0)
        loop, indptr = graph._loops(), graph._indptr
        weights = np.broadcast_to(graph._weights, graph._indices.shape) * 2
        forward = np.zeros(len(weights) + 1 if graph.is_directed() else 0)
        if graph.is_directed():
            (source, target, weight), n = graph._edges()[0], len(graph)
            entries = np.arange(n).repeat(np.diff(indptr).astype(np.int64)) * n + graph._indices
            forward[entries.searchsorted(source.astype(np.int64) * n + target)] = weight
        return cls._of_rows(indptr, graph._indices, weights, forward, loop, graph.is_directed())

    @classmethod
    def _of_rows(
        cls, indptr: Any, neighbours: Any, weights: Any, forward: Any, loop: Any, directed: bool
    ) -> Self:
        parts = map(for_kernels, (indptr[:-1], indptr[1:], neighbours, weights))
        start, stop, neighbours, weights = parts
        rows = Rows(start, stop, neighbours, weights, EVERY_BIT)
        return cls(Arcs(rows, for_kernels(forward)), loop.copy(), directed)

    def to_stored(self) -> tuple[Any, ...]:
        nodes = every(len(self.loop))
        indptr = np.zeros(len(nodes) + 1, Offset)
        indptr[1:] = self.degrees(nodes).cumsum()
        count = int(indptr[-1])
        packed = Arcs(Rows.allocate(len(nodes), count), np.zeros(count + 1 if self.directed else 0))
        copy_rows(self.arcs, nodes, packed, indptr[:-1])
        return indptr, packed.rows.neighbours, packed.rows.weights, packed.forward, self.loop.copy()

    @classmethod
    def from_stored(cls, stored: tuple[Any, ...]) -> Self:
        kinds = (Offset, Id, np.float64, np.float64, np.float64)
        indptr, neighbours, weights, forward, loop = (
            stored_array(array, kind, "graph") for array, kind in zip(stored, kinds, strict=True)
        )
        n, count, degrees = len(loop), len(neighbours), np.diff(indptr)
        fits = len(indptr) == n + 1 and indptr[-1] == len(weights) == count
        fits = fits and len(forward) in (0, count + 1) and (degrees < n).all()
        require(fits and (neighbours < n).all(), "its arrays of edges do not fit each other")
        return cls._of_rows(indptr, neighbours, weights, forward, loop, len(forward) > 0)

    def reserve_nodes(self, n: int) -> None:
        if n > len(self.loop):
            rows = self.arcs.rows
            rows = rows._replace(start=extended(rows.start, n), stop=extended(rows.stop, n))
            self.arcs, self.loop = self.arcs._replace(rows=rows), extended(self.loop, n)
            self._room, self._side = extended(self._room, n), extended(self._side, n)
            self._found = np.empty(len(self.loop) + 1, Id)

    def weights_of(self, source: Ids, target: Ids) -> Floats:
        entries, weights = self._find(source, target), np.zeros(len(source))
        found = entries < self.arcs.rows.stop[source]
        weights[found] = self._forward(entries[found])
        return np.where(source == target, self.loop[source], weights)

    def remove(self, source: Ids, target: Ids) -> None:
        """They must be there."""
        apart, (rows, forward) = source != target, self.arcs
        self.loop[source[~apart]] = 0
        there, back = self._find_both(source[apart], target[apart], append=False)
        if self.directed:
            forward[there] = 0
        rows.weights[there] = rows.weights[back] = forward[back] if self.directed else 0
        drop_weightless(self.arcs, distinct(source, target))

    def add(self, edges: Edges) -> None:
        loops = edges.source == edges.target
        np.add.at(self.loop, edges.source[loops], edges.weight[loops])
        source, target, weight = edges.only(~loops & (edges.weight > 0))
        nodes, more = np.unique(np.concatenate([source, target]), return_counts=True)
        self._make_room(nodes, more.astype(Offset))
        (there, back), (rows, forward) = self._find_both(source, target, append=True), self.arcs
        if self.directed:
            np.add.at(forward, there, weight)
            rows.weights[there] = rows.weights[back] = forward[there] + forward[back]
        else:  # both ends add in one order, and so round alike
            np.add.at(rows.weights, np.stack([there, back], 1).ravel(), 2 * weight.repeat(2))

    def heaviest(self) -> float:
        return float(self.leaving(every(len(self.loop))).weight.max(initial=0))

    def divide_weights(self, divisor: float) -> None:
        _, entries = self._entries(every(len(self.loop)))
        for weights in (self.arcs.rows.weights, self.arcs.forward)[: 1 + self.directed]:
            weights[entries] = scaled(weights[entries], divisor)
        self.loop /= divisor

    def degrees(self, nodes: Ids) -> np.ndarray:
        return self.arcs.rows.stop[nodes] - self.arcs.rows.start[nodes]

    def around(self, nodes: Ids) -> Edges:
        """From each of `nodes` to each of its neighbours, with the weight of both directions."""
        source, entries = self._entries(nodes)
        return Edges(source, self.arcs.rows.neighbours[entries], self.arcs.rows.weights[entries])

    def leaving(self, nodes: Ids) -> Edges:
        """The arcs from `nodes`, with loops. An undirected edge leaves its lower end."""
        source, entries = self._entries(nodes)
        target, weight = self.arcs.rows.neighbours[entries], self._forward(entries)
        arcs = Edges(source, target, weight).only(weight > 0 if self.directed else source < target)
        return arcs.with_loops(nodes, self.loop[nodes])

    def strengths(self, nodes: Ids) -> tuple[Floats, Floats]:
        """Out and in, summed anew, so that no rounding is left of edges that are gone."""
        rows, loop, out, both = self.arcs.rows, self.loop[nodes], *np.empty((2, len(nodes)))
        sum_rows(rows, rows.weights, nodes, both)
        if not self.directed:
            return both / 2 + 2 * loop, both / 2 + 2 * loop
        sum_rows(rows, self.arcs.forward, nodes, out)
        return out + loop, both - out + loop

    def apart(self, label: Ids, u: int, v: int) -> Ids:
        """None, if u and v are connected in their community. Else all that one of them reaches."""
        count = search_apart(self.arcs.rows, label, u, v, self._side, self._found)
        return self._found[:count].copy()

    def reached(self, label: Ids, u: int) -> Ids:
        """All that u reaches inside its community."""
        return self.apart(label, u, u)

    def _forward(self, entries: np.ndarray) -> Floats:
        """W at these entries."""
        return self.arcs.forward[entries] if self.directed else self.arcs.rows.weights[entries] / 2

    def _find(self, source: Ids, target: Ids, append: bool = False) -> Offsets:
        order, (found, entries) = source.argsort(kind="stable"), np.empty((2, len(source)), Offset)
        find_entries(self.arcs, source[order], target[order], append, self._found, found)
        entries[order] = found
        return entries

    def _find_both(self, source: Ids, target: Ids, append: bool) -> np.ndarray:
        """The entries in the sources' rows, and those in the targets'."""
        ends = np.concatenate([source, target]), np.concatenate([target, source])
        return self._find(*ends, append).reshape(2, -1)

    def _entries(self, nodes: Ids) -> tuple[Ids, np.ndarray]:
        start, stop = (ends[nodes].astype(np.int64) for ends in self.arcs.rows[:2])
        return nodes.repeat(stop - start), runs(start, stop - start)

    def _make_room(self, nodes: Ids, more: np.ndarray) -> None:
        """A row that is full moves to the end. Once the end is full, all are packed anew."""
        rows = self.arcs.rows
        full = rows.stop[nodes] + more > self._room[nodes]
        sizes = _with_slack((self.degrees(nodes) + more)[full], 2)
        if self._used + int(sizes.sum()) > len(rows.neighbours):
            self._repack(nodes, more)
        elif len(sizes):
            self._room[nodes[full]] = ends = sizes.cumsum() + self._used
            copy_rows(self.arcs, nodes[full], self.arcs, ends - sizes)
            self._used = int(ends[-1])

    def _repack(self, nodes: Ids, more: np.ndarray) -> None:
        old, n = self.arcs, len(self.loop)
        sizes = old.rows.stop - old.rows.start
        sizes[nodes] += more
        sizes = _with_slack(sizes, 16)
        self._room, self._used = sizes.cumsum(), int(sizes.sum())
        capacity = self._used + self._used // 8 + 64
        self.arcs = Arcs(Rows.allocate(n, capacity), np.empty(capacity if self.directed else 0))
        copy_rows(old, every(n), self.arcs, self._room - sizes)


def _with_slack(sizes: np.ndarray, one_in: int) -> np.ndarray:
    return sizes + sizes // Offset(one_in) + Offset(1)
