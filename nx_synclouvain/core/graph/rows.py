"""How edges are stored, and how a kernel reads a row."""

from typing import NamedTuple

import numpy as np

from ...runtime.dtypes import Floats, Id, Ids, Index, Offset, Offsets
from ...runtime.native.kernels import inline, kernel
from ...runtime.native.machine import is_zero_at, prefetch

EVERY_BIT = Offset(2**64 - 1)


class Rows(NamedTuple):
    """These are the rows of A = W + Wᵀ without its diagonal. Row i is `start[i]:stop[i]`.

    Gaps between rows let threads write a new graph with no copy at the end. A block of a
    distributed graph is the same thing, with every row outside the block empty.
    """

    start: Offsets
    stop: Offsets
    neighbours: Ids
    weights: Floats  # one for each entry, or a single one for all
    mask: Offset  # This turns an entry into its place among the weights.

    @classmethod
    def of(cls, start: Offsets, stop: Offsets, neighbours: Ids, weights: Floats) -> "Rows":
        mask = EVERY_BIT if len(weights) == len(neighbours) else Offset(0)
        return cls(start, stop, neighbours, weights, mask)

    @classmethod
    def allocate(cls, n: int, capacity: int, weights: Floats | None = None) -> "Rows":
        weights = np.empty(capacity) if weights is None else weights
        return cls.of(np.empty(n, Offset), np.empty(n, Offset), np.empty(capacity, Id), weights)


@kernel
def count_entries(rows: Rows) -> int:
    entries = Offset(0)
    for i in range(len(rows.start)):
        entries += rows.stop[i] - rows.start[i]
    return int(entries)


@inline
def weight_at(rows: Rows, e: Index) -> float:
    return rows.weights[Offset(e) & rows.mask]


@inline
def look_ahead(rows: Rows, nodes: Ids, k: Index) -> None:
    """Start loading the rows that follow `nodes[k]`, which may lie anywhere in memory."""
    if k + 16 < len(nodes):
        prefetch(rows.start, nodes[Offset(k + 16)])
        prefetch(rows.stop, nodes[Offset(k + 16)])
        load_row(rows, nodes[Offset(k + 6)])


@inline
def load_row(rows: Rows, i: Index) -> None:
    first = rows.start[i]
    last = rows.stop[i]
    for step in range(0, 48, 16):  # A cache line holds 16 ids, or 8 weights.
        prefetch(rows.neighbours, min(first + Offset(step), last))
    if rows.mask:
        for step in range(0, 48, 8):
            prefetch(rows.weights, min(first + Offset(step), last))


@inline
def neighbour_ahead(rows: Rows, e: Index, distance: int = 32) -> Id:
    """Return the neighbour that a scan will meet soon after entry e, for a prefetch only."""
    return rows.neighbours[min(Offset(e) + Offset(distance), Offset(len(rows.neighbours) - 1))]


@inline
def accumulate_row(
    rows: Rows, i: Index, label: Ids, sums: Floats, seen: Ids, count: Offset
) -> Offset:
    """Add node i's edges to `sums` by community, and list the new communities.

    The list goes on at `seen[count]`, and its new length is returned. With negative weights a sum
    can return to zero, and its community is then listed again.
    """
    for e in range(rows.start[i], rows.stop[i]):
        count = accumulate(label[rows.neighbours[e]], weight_at(rows, e), sums, seen, count)
    return count


@inline
def accumulate(c: Id, weight: float, sums: Floats, seen: Ids, count: Offset) -> Offset:
    """Do as `accumulate_row` does for one edge. Writes `sums` and `seen`."""
    is_new = is_zero_at(sums, c)
    seen[count] = c
    sums[c] += weight
    return count + Offset(is_new)  # A branch here could not be predicted.
