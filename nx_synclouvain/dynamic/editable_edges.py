"""The tracker's own copy of a graph's edges, with weights in the tracker's unit."""

from dataclasses import replace
from typing import Any, Self

import numpy as np

from ..core.graph.local import LocalGraph, bare_graph
from ..core.graph.quality import weight_inside
from ..core.graph.rows import EVERY_BIT, Rows
from ..inputs.tidying import scaled
from ..model.converted import ConvertedGraph
from ..model.edges import Edges
from ..runtime.dtypes import (
    Floats,
    Id,
    Ids,
    Offset,
    Offsets,
    Pairs,
    distinct,
    every,
    for_kernels,
    joined_ranges,
)
from ..runtime.threads.pool import Threads
from ..storage.versions import require, stored_array
from .editable_rows import (
    EditableRows,
    copy_rows,
    drop_weightless,
    find_entries,
    search_apart,
    sum_rows,
)
from .growing import GrowingRows, extended


class EditableEdges:
    """Nodes are indices. The arrays by node are longer than their number."""

    def __init__(self, given: EditableRows, loop: Floats, directed: bool) -> None:
        """`given` is copied."""
        self.loop = loop
        self.directed = directed
        self._store = GrowingRows(given, directed)
        # These two are the kernels' workspace.
        self._side = np.zeros(len(loop), Id)
        self._found = np.empty(len(loop) + 1, Id)

    @classmethod
    def of(cls, graph: ConvertedGraph) -> Self:
        """Copy a graph, whose largest weight becomes 1."""
        graph = graph.normalised()
        indptr, neighbours, _ = graph.rows
        forward = _forward_weights(graph) if graph.directed else np.empty(0)
        return cls._of_arrays(indptr, neighbours, graph.pair_weights(), forward, graph.loops())

    @classmethod
    def _of_arrays(
        cls, indptr: Offsets, neighbours: Ids, weights: Floats, forward: Floats, loop: Floats
    ) -> Self:
        """`forward` is empty for an undirected graph, and otherwise has one entry to spare."""
        rows = Rows(
            start=for_kernels(indptr[:-1]),
            stop=for_kernels(indptr[1:]),
            neighbours=for_kernels(neighbours),
            weights=for_kernels(weights),
            mask=EVERY_BIT,
        )
        return cls(EditableRows(rows, for_kernels(forward)), loop.copy(), directed=len(forward) > 0)

    def to_stored(self) -> tuple[Any, ...]:
        nodes = every(len(self.loop))
        indptr = np.zeros(len(nodes) + 1, Offset)
        indptr[1:] = self.degrees(nodes).cumsum()
        entries = int(indptr[-1])
        rows = Rows.allocate(len(nodes), entries)
        forward = np.zeros(entries + 1 if self.directed else 0)
        copy_rows(self._store.arrays, nodes, EditableRows(rows, forward), indptr[:-1])
        return indptr, rows.neighbours, rows.weights, forward, self.loop.copy()

    @classmethod
    def from_stored(cls, stored: tuple[Any, ...]) -> Self:
        kinds = (Offset, Id, np.float64, np.float64, np.float64)
        indptr, neighbours, weights, forward, loop = (
            stored_array(array, kind, "graph") for array, kind in zip(stored, kinds, strict=True)
        )
        n = len(loop)
        entries = len(neighbours)
        fault = "its arrays of edges do not fit each other"
        require(len(indptr) == n + 1 and (np.diff(indptr) < n).all(), fault)
        require(indptr[-1] == len(weights) == entries, fault)
        require(len(forward) in (0, entries + 1), fault)
        require((neighbours < n).all(), fault)
        return cls._of_arrays(indptr, neighbours, weights, forward, loop)

    @property
    def rows(self) -> Rows:
        """These are the rows of W + Wᵀ. Adding edges or nodes may replace them."""
        return self._store.arrays.rows

    def reserve_nodes(self, n: int) -> None:
        if n > len(self.loop):
            self._store.reserve_nodes(n)
            self.loop = extended(self.loop, n)
            self._side = extended(self._side, n)
            self._found = np.empty(len(self.loop) + 1, Id)

    def weights_of(self, source: Ids, target: Ids) -> Floats:
        """Return W for each pair, which is 0 where there is no edge."""
        entries = self._find(source, target, append=False)
        is_there = entries < self.rows.stop[source]
        weights = np.zeros(len(source))
        weights[is_there] = self._forward(entries[is_there])
        return np.where(source == target, self.loop[source], weights)

    def remove(self, source: Ids, target: Ids) -> None:
        """Remove edges that are there."""
        rows, forward = self._store.arrays
        is_loop = source == target
        self.loop[source[is_loop]] = 0
        there, back = self._find_both(source[~is_loop], target[~is_loop], append=False)
        left = np.zeros(len(there))
        if self.directed:  # The opposite arc stays.
            forward[there] = 0
            left = forward[back]
        rows.weights[there] = left
        rows.weights[back] = left
        drop_weightless(self._store.arrays, distinct(source, target))

    def add(self, edges: Edges) -> Floats:
        """Add weights above 0, and return what each edge weighed before.

        An edge that stands several times needs `set_weights` afterwards.
        """
        is_loop = edges.source == edges.target
        before = self.loop[edges.source]
        self.loop[edges.source[is_loop]] += edges.weight[is_loop]
        source, target, weight = edges.only(~is_loop)
        nodes, more = np.unique(np.concatenate([source, target]), return_counts=True)
        self._store.make_room(nodes, more.astype(Offset))
        there, back = self._find_both(source, target, append=True)
        before[~is_loop] = self._forward(there)
        self._set_at(there, back, before[~is_loop] + weight)
        return before

    def set_weights(self, edges: Edges) -> None:
        """Give distinct edges that are there these weights, which are above 0."""
        if not len(edges.source):
            return
        is_loop = edges.source == edges.target
        self.loop[edges.source[is_loop]] = edges.weight[is_loop]
        source, target, weight = edges.only(~is_loop)
        there, back = self._find_both(source, target, append=False)
        self._set_at(there, back, weight)

    def _set_at(self, there: np.ndarray, back: np.ndarray, weight: Floats) -> None:
        """Set the edges that have these entries in their sources' and their targets' rows."""
        rows, forward = self._store.arrays
        both_ways = 2 * weight
        if self.directed:
            forward[there] = weight
            both_ways = forward[there] + forward[back]
        rows.weights[there] = both_ways
        rows.weights[back] = both_ways

    def heaviest(self) -> float:
        return float(self.leaving(every(len(self.loop))).weight.max(initial=0))

    def divide_weights(self, divisor: float) -> None:
        rows, forward = self._store.arrays
        _, entries = self._entries(every(len(self.loop)))
        rows.weights[entries] = scaled(rows.weights[entries], divisor)
        if self.directed:
            forward[entries] = scaled(forward[entries], divisor)
        self.loop /= divisor

    def degrees(self, nodes: Ids) -> np.ndarray:
        return self.rows.stop[nodes] - self.rows.start[nodes]

    def around(self, nodes: Ids) -> Edges:
        """Return an edge from each of `nodes` to each neighbour, with the weight of both ways."""
        source, entries = self._entries(nodes)
        return Edges(source, self.rows.neighbours[entries], self.rows.weights[entries])

    def leaving(self, nodes: Ids) -> Edges:
        """Return the arcs from `nodes`, and their loops. An edge leaves its lower end."""
        source, entries = self._entries(nodes)
        arcs = Edges(source, self.rows.neighbours[entries], self._forward(entries))
        leaves = arcs.weight > 0 if self.directed else arcs.source < arcs.target
        return arcs.only(leaves).with_loops(nodes, self.loop[nodes])

    def strengths(self, nodes: Ids) -> Pairs:
        """Sum the strengths anew, so that no rounding is left of edges that are gone."""
        rows, forward = self._store.arrays
        loop = self.loop[nodes]
        both_ways = np.empty(len(nodes))
        sum_rows(rows, rows.weights, nodes, both_ways)
        if not self.directed:
            strength = both_ways / 2 + 2 * loop
            return np.array([strength, strength]).T
        out = np.empty(len(nodes))
        sum_rows(rows, forward, nodes, out)
        return np.array([out + loop, both_ways - out + loop]).T

    def inner_weight(self, label: Ids, nodes: Ids) -> float:
        """Sum W inside the communities of `nodes`. An undirected edge stands twice in it."""
        graph = self.opened(volume=np.empty((0, 2)))
        return float(weight_inside(graph, label, nodes).sum() / 2 + graph.inner)

    def opened(self, volume: Pairs) -> LocalGraph:
        """Return the core's view of the first nodes, which have these volumes."""
        graph = bare_graph(self.rows, for_kernels(volume), Threads(count=1, n=0))
        return replace(graph, inner=float(self.loop.sum()) * (1 if self.directed else 2))

    def apart(self, label: Ids, u: int, v: int) -> Ids:
        """Return all that one of u and v reaches in their community, or none if they meet."""
        count = search_apart(self.rows, label, u, v, self._side, self._found)
        return self._found[:count].copy()

    def reached(self, label: Ids, u: int) -> Ids:
        """Return all that u reaches inside its community."""
        return self.apart(label, u, u)

    def _forward(self, entries: np.ndarray) -> Floats:
        """Return W at these entries."""
        rows, forward = self._store.arrays
        return forward[entries] if self.directed else rows.weights[entries] / 2

    def _find(self, source: Ids, target: Ids, append: bool) -> Offsets:
        """See `find_entries`."""
        order = source.argsort(kind="stable")
        found = np.empty(len(source), Offset)
        find_entries(self._store.arrays, source[order], target[order], append, self._found, found)
        entries = np.empty_like(found)
        entries[order] = found
        return entries

    def _find_both(self, source: Ids, target: Ids, append: bool) -> np.ndarray:
        """Return the entries in the sources' rows, and those in the targets'."""
        near = np.concatenate([source, target])
        far = np.concatenate([target, source])
        return self._find(near, far, append).reshape(2, -1)

    def _entries(self, nodes: Ids) -> tuple[Ids, np.ndarray]:
        """Return the node and the place of each entry in these rows."""
        degrees = self.degrees(nodes).astype(np.int64)
        start = self.rows.start[nodes].astype(np.int64)
        return nodes.repeat(degrees), joined_ranges(start, degrees)


def _forward_weights(graph: ConvertedGraph) -> Floats:
    """Return W at each entry of a directed graph's rows, and one 0 more."""
    n = len(graph)
    indptr, neighbours, _ = graph.rows
    codes = np.arange(n).repeat(np.diff(indptr).astype(np.int64)) * n + neighbours
    source, target, weight = graph.edges()
    forward = np.zeros(len(neighbours) + 1)
    forward[codes.searchsorted(source.astype(np.int64) * n + target)] = weight
    return forward
