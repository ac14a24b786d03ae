"""Sweeps that move one node at a time, as classical Louvain does. They need the edges at hand."""

from typing import NamedTuple

import numpy as np

from ..graph.local import LocalGraph
from ..graph.proposals import Communities, best_community
from ..graph.rows import Rows, look_ahead
from ..runtime.chance import shuffle
from ..runtime.chunks import Accumulator, Chunk
from ..runtime.dtypes import NOBODY, Flags, Id, Ids, Index, Offset, Offsets
from ..runtime.kernels import inline, shared
from .moves import move

HUB_DEGREE = 256  # Reading such a row in every sweep would cost more than a thin boundary does.


class Queue(NamedTuple):
    """The active set, in a ring with a slot for each node: `waiting` from `slots[head]` on."""

    slots: Ids
    queued: Flags  # by node
    head: int
    waiting: int
    entered: Offsets  # one element: how many have entered so far


class Sweeps(NamedTuple):
    most: int
    enough: float = 0.0  # the last one gains no more than this
    whole_boundary: bool = False  # every node next to another community stays active, but for hubs


def move_sequentially(
    graph: LocalGraph,
    state: Communities,
    nodes: Ids,
    sweeps: Sweeps,
    key: int,
    room: tuple[Ids, Flags] | None = None,
) -> Ids | None:
    """Sweep over `nodes` in random order, and then over the active set.

    Returns all that were ever active, with repeats, or None if those are too many to list. A
    caller may bring `room`, two arrays by node, to spare making them. Only those stay flagged.
    """
    slots, queued = room or (np.empty(graph.n, Id), np.zeros(graph.n, np.bool_))
    slots[: len(nodes)], entered = nodes, np.array([len(nodes)], Offset)
    queue = Queue(slots[: graph.n], queued, 0, len(nodes), entered)
    graph.spread(_sweep_on, 1, (state, queue, sweeps, key))
    return slots[: entered[0]] if entered[0] < graph.n else None


@shared
def _sweep_on(
    chunk: Chunk, rows: Rows, state: Communities, queue: Queue, sweeps: Sweeps, key: int
) -> None:
    for i in shuffle(queue.slots[: queue.waiting], key):
        queue.queued[i] = True
    for _ in range(sweeps.most):
        if len(state.layers.bounds):  # with a constant, the plain loop pays nothing for layers
            gained, queue = _sweep(rows, chunk.accumulator, state, queue, sweeps, True)
        else:
            gained, queue = _sweep(rows, chunk.accumulator, state, queue, sweeps, False)
        if gained <= sweeps.enough:
            break


@inline
def _sweep(
    rows: Rows, sums: Accumulator, state: Communities, queue: Queue, sweeps: Sweeps, layered: bool
) -> tuple[float, Queue]:
    gained, (slots, queued, head, waiting, entered) = 0.0, queue
    for _ in range(waiting):
        look_ahead(rows, slots[: head + waiting], head)
        i, head, waiting = slots[head], _wrap(slots, head + 1), waiting - 1
        queued[i] = False
        best, left, joined = best_community(rows, sums, i, state, layered)
        if best != NOBODY:
            gained += move(state, i, best, left, joined, layered)
        if best != NOBODY or (sweeps.whole_boundary and not _is_hub(rows, i)):
            for e in range(rows.start[i], rows.stop[i]):  # queue the neighbours outside
                j = rows.neighbours[e]
                active = (state.label[j] != state.label[i]) & ~queued[j]
                if sweeps.whole_boundary and _is_hub(rows, j):
                    continue
                slots[_wrap(slots, head + waiting)] = j  # a free slot, since i is not queued
                queued[j] |= active
                waiting += active
    entered[0] += Offset(waiting)
    return gained, Queue(slots, queued, head, waiting, entered)


@inline
def _is_hub(rows: Rows, i: Index) -> bool:
    return bool(rows.stop[i] - rows.start[i] > HUB_DEGREE)


@inline
def _wrap(slots: Ids, place: int) -> int:
    return place if place < len(slots) else place - len(slots)
