"""Kernels for rows that have room to grow, and whose entries are in no order."""

from typing import NamedTuple

from ..runtime.dtypes import Floats, Ids, Index, Offset, Offsets
from ..runtime.kernels import inline, kernel
from .rows import Rows


class Arcs(NamedTuple):
    """Rows of A = W + Wᵀ, and for a directed graph also W's own entry at each place."""

    rows: Rows
    forward: Floats  # empty if undirected


@kernel
def find_entries(
    arcs: Arcs, source: Ids, target: Ids, append: bool, place: Ids, entries: Offsets
) -> None:
    """Where each pair stands, or its row's end. With `append` it is put there, without weight.

    `source` is sorted, so that a hub's row is read once. `place`, by node, may hold anything.
    """
    rows = arcs.rows
    for k in range(len(source)):
        i, j = source[k], target[k]
        if k == 0 or i != source[k - 1]:
            for e in range(rows.start[i], rows.stop[i]):
                place[rows.neighbours[e]] = e - rows.start[i]
        entry = rows.start[i] + place[j]
        if entry >= rows.stop[i] or rows.neighbours[entry] != j:
            entry = rows.stop[i]
            if append:
                rows.neighbours[entry], rows.weights[entry] = j, 0.0
                place[j], rows.stop[i] = entry - rows.start[i], entry + Offset(1)
                if len(arcs.forward):
                    arcs.forward[entry] = 0.0
        entries[k] = entry


@kernel
def drop_weightless(arcs: Arcs, nodes: Ids) -> None:
    rows = arcs.rows
    for i in nodes:
        end = rows.start[i]
        for e in range(rows.start[i], rows.stop[i]):
            _copy(arcs, e, arcs, end)
            end += Offset(rows.weights[e] != 0)
        rows.stop[i] = end


@kernel
def copy_rows(old: Arcs, nodes: Ids, new: Arcs, start: Offsets) -> None:
    """Copy the rows of `nodes` to these places in `new`, which may be `old`."""
    for k, i in enumerate(nodes):
        first, length = old.rows.start[i], old.rows.stop[i] - old.rows.start[i]
        for e in range(length):
            _copy(old, first + e, new, start[k] + e)
        new.rows.start[i], new.rows.stop[i] = start[k], start[k] + length


@kernel
def sum_rows(rows: Rows, weights: Floats, nodes: Ids, sums: Floats) -> None:
    for k, i in enumerate(nodes):
        sums[k] = 0.0
        for e in range(rows.start[i], rows.stop[i]):
            sums[k] += weights[e]


@kernel
def search_apart(rows: Rows, label: Ids, u: int, v: int, side: Ids, found: Ids) -> int:
    """Search u's community from u and from v in turn, until the two meet or one runs out.

    Returns 0, or else how many nodes that one reached, which then begin `found`. With u = v, those
    are all that u reaches. `side` is zero between calls.
    """
    last = len(found) - 1  # v's search fills it from this end
    found[last], found[0], side[v], side[u] = v, u, 2, 1
    done_u, done_v, from_u, from_v, met = 0, 0, 1, int(u != v), False
    while done_u < from_u and (done_v < from_v or u == v) and not met:
        own = 1 if done_u <= done_v or u == v else 2
        i = found[done_u] if own == 1 else found[last - done_v]
        done_u, done_v = done_u + (own == 1), done_v + (own == 2)
        for e in range(rows.start[i], rows.stop[i]):
            j = rows.neighbours[e]
            if label[j] != label[u] or side[j] == own:
                continue
            if side[j]:
                met = True
                break
            side[j], found[from_u if own == 1 else last - from_v] = own, j
            from_u, from_v = from_u + (own == 1), from_v + (own == 2)
    for k in range(from_u):
        side[found[k]] = 0
    for k in range(from_v):
        side[found[last - k]] = 0
    if met or done_u == from_u:
        return 0 if met else from_u
    for k in range(from_v):
        found[k] = found[last + 1 - from_v + k]
    return from_v


@inline
def _copy(old: Arcs, e: Index, new: Arcs, to: Offset) -> None:
    new.rows.neighbours[to], new.rows.weights[to] = old.rows.neighbours[e], old.rows.weights[e]
    if len(old.forward):
        new.forward[to] = old.forward[e]
