"""Kernels for rows that have room to grow, and whose entries are in no order."""

from typing import NamedTuple

from ..core.graph.rows import Rows
from ..runtime.dtypes import Floats, Ids, Index, Offset, Offsets
from ..runtime.native.kernels import inline, kernel

SIDE_OF_U = 1
SIDE_OF_V = 2


class EditableRows(NamedTuple):
    """These are the rows of A = W + Wᵀ. A directed graph also has W's own entry at each place."""

    rows: Rows
    forward: Floats  # empty if undirected


@kernel
def find_entries(
    arcs: EditableRows, source: Ids, target: Ids, append: bool, place: Ids, entries: Offsets
) -> None:
    """Write to `entries` where each pair stands, or else its row's end.

    With `append`, a missing pair is put there without weight. `source` is sorted, so that a hub's
    row is read once. `place` is a workspace by node, and may hold anything.
    """
    rows = arcs.rows
    for k in range(len(source)):
        i = source[k]
        j = target[k]
        if k == 0 or i != source[k - 1]:
            for e in range(rows.start[i], rows.stop[i]):
                place[rows.neighbours[e]] = e - rows.start[i]
        entry = rows.start[i] + place[j]
        if entry >= rows.stop[i] or rows.neighbours[entry] != j:
            entry = rows.stop[i]
            if append:
                rows.neighbours[entry] = j
                rows.weights[entry] = 0.0
                place[j] = entry - rows.start[i]
                rows.stop[i] = entry + Offset(1)
                if len(arcs.forward):
                    arcs.forward[entry] = 0.0
        entries[k] = entry


@kernel
def drop_weightless(arcs: EditableRows, nodes: Ids) -> None:
    """Close the gaps that entries of weight 0 leave in these rows. Writes `arcs`."""
    rows = arcs.rows
    for i in nodes:
        end = rows.start[i]
        for e in range(rows.start[i], rows.stop[i]):
            _copy(arcs, e, arcs, end)
            end += Offset(rows.weights[e] != 0)
        rows.stop[i] = end


@kernel
def copy_rows(old: EditableRows, nodes: Ids, new: EditableRows, start: Offsets) -> None:
    """Copy the rows of `nodes` to these places in `new`, which may be `old`."""
    for k, i in enumerate(nodes):
        first = old.rows.start[i]
        length = old.rows.stop[i] - old.rows.start[i]
        for e in range(length):
            _copy(old, first + e, new, start[k] + e)
        new.rows.start[i] = start[k]
        new.rows.stop[i] = start[k] + length


@kernel
def sum_rows(rows: Rows, weights: Floats, nodes: Ids, sums: Floats) -> None:
    """Writes `sums`."""
    for k, i in enumerate(nodes):
        sums[k] = 0.0
        for e in range(rows.start[i], rows.stop[i]):
            sums[k] += weights[e]


@kernel
def search_apart(rows: Rows, label: Ids, u: int, v: int, side: Ids, found: Ids) -> int:
    """Search u's community from u and from v in turn, until the two meet or one runs out.

    Returns 0 if they meet. Otherwise it writes the nodes of the search that ran out to the start
    of `found`, and counts them. With u = v, those are all that u reaches. `side` is a workspace,
    which is zero between calls.
    """
    # The queue of u's search fills `found` from the start, and that of v's from the end.
    last = len(found) - 1
    found[last] = v
    found[0] = u
    side[v] = SIDE_OF_V
    side[u] = SIDE_OF_U
    done_u = 0
    done_v = 0
    reached_u = 1
    reached_v = int(u != v)
    have_met = False
    while done_u < reached_u and (done_v < reached_v or u == v) and not have_met:
        if done_u <= done_v or u == v:
            own = SIDE_OF_U
            i = found[done_u]
            done_u += 1
        else:
            own = SIDE_OF_V
            i = found[last - done_v]
            done_v += 1
        for e in range(rows.start[i], rows.stop[i]):
            j = rows.neighbours[e]
            if label[j] != label[u] or side[j] == own:
                continue
            if side[j]:
                have_met = True
                break
            side[j] = own
            if own == SIDE_OF_U:
                found[reached_u] = j
                reached_u += 1
            else:
                found[last - reached_v] = j
                reached_v += 1

    for k in range(reached_u):
        side[found[k]] = 0
    for k in range(reached_v):
        side[found[last - k]] = 0
    if have_met:
        return 0
    if done_u == reached_u:
        return reached_u
    for k in range(reached_v):
        found[k] = found[last + 1 - reached_v + k]
    return reached_v


@inline
def _copy(old: EditableRows, e: Index, new: EditableRows, to: Offset) -> None:
    new.rows.neighbours[to] = old.rows.neighbours[e]
    new.rows.weights[to] = old.rows.weights[e]
    if len(old.forward):
        new.forward[to] = old.forward[e]
