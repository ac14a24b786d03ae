"""Small passes over the edges that several steps share."""

import numpy as np

from .arrays import Flags, Floats, Id, Ids, Index, Offset, Rows, Tally, every, where
from .graph import Graph
from .jit import inline, kernel, prefetch
from .partition import Partition, total_mass


@inline
def look_ahead(rows: Rows, nodes: Ids, k: Index) -> None:
    """Start loading the rows that follow `nodes[k]`, which may lie anywhere in memory."""
    if k + 16 < len(nodes):
        prefetch(rows.start, nodes[k + 16])
        prefetch(rows.stop, nodes[k + 16])
        first, last = rows.start[nodes[k + 6]], rows.stop[nodes[k + 6]]
        for step in range(0, 48, 16):  # a cache line holds 16 ids, or 8 weights
            prefetch(rows.neighbours, min(first + Offset(step), last))
        for step in range(0, 48, 8):
            prefetch(rows.weights, min(first + Offset(step), last))


@inline
def neighbour_ahead(rows: Rows, e: Index) -> Id:
    """The neighbour that a scan will meet soon after entry e. Only fit for a prefetch."""
    return rows.neighbours[min(Offset(e) + Offset(32), Offset(len(rows.neighbours) - 1))]


@inline
def tally_row(
    rows: Rows, i: Index, label: Ids, sums: Floats, seen: Ids, count: Offset, streaming: bool
) -> Offset:
    """Add i's edges to `sums` by community, list new ones from `seen[count]`, return the count.

    With negative weights a sum can return to zero, and its community is then listed again.
    """
    for e in range(rows.start[i], rows.stop[i]):
        if streaming:
            prefetch(label, neighbour_ahead(rows, e))
            prefetch(rows.weights, e + Offset(128))
        c = label[rows.neighbours[e]]
        seen[count] = c
        count += Offset(sums[c] == 0)  # a branch here could not be predicted
        sums[c] += rows.weights[e]
    return count


def weight_inside(graph: Graph, label: Ids, nodes: Ids) -> Floats:
    """For each of `nodes`, the weight of its edges into its own community; 0 for the others."""
    inside = np.zeros(graph.n)
    graph.scan(_weight_inside, nodes, (label,), (inside,))
    return inside


@kernel
def _weight_inside(rows: Rows, _: Tally, nodes: Ids, label: Ids, inside: Floats) -> None:
    for i in nodes:
        own, total = label[i], 0.0
        for e in range(rows.start[i], rows.stop[i]):
            total += rows.weights[e] * (label[rows.neighbours[e]] == own)
        inside[i] = total


def weight_in_communities(graph: Graph, partition: Partition) -> float:
    return graph.inner + float(weight_inside(graph, partition.label, every(graph.n)).sum()) / 2


def quality(graph: Graph, partition: Partition) -> float:
    """The paper's equation 1, in the graph's own units."""
    null = expected_inside(total_mass(graph.mass, *partition))
    return weight_in_communities(graph, partition) - null


def expected_inside(totals: Floats) -> float:
    return float((totals[:, 0] * totals[:, 1]).sum())


def stirred_by(graph: Graph, label: Ids, moved: Flags) -> Flags:
    """Flag the nodes that may now want to move: the neighbours of movers, in other communities."""
    movers = where(moved)
    if 4 * len(movers) > graph.n:  # nearly everyone, so spare the scan
        return np.ones(graph.n, np.bool_)
    flags = np.zeros(graph.n, np.bool_)
    graph.scan(_neighbours_outside, movers, (label,), (flags,), scatters=True)
    return flags


@kernel
def _neighbours_outside(rows: Rows, _: Tally, nodes: Ids, label: Ids, flags: Flags) -> None:
    for k, i in enumerate(nodes):
        look_ahead(rows, nodes, k)
        for e in range(rows.start[i], rows.stop[i]):
            j = rows.neighbours[e]
            if (label[j] != label[i]) & ~flags[j]:
                flags[j] = True  # threads may race, but they all write the same
