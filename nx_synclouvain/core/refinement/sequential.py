"""Sweeps that move one node at a time, as classical Louvain does. They need the edges at hand."""

from typing import NamedTuple

import numpy as np

from ..graph.local import LocalGraph
from ..graph.proposals import Communities, best_community, load_node_ahead
from ..graph.rows import Rows, look_ahead
from ..partition import Partition, group
from ..runtime.chance import draw_below
from ..runtime.chunks import Accumulator, Chunk
from ..runtime.dtypes import NOBODY, Flags, Id, Ids, Index, Offset, Offsets
from ..runtime.kernels import inline, shared
from .moves import move


class Queues(NamedTuple):
    """For each group of nodes, room for all of them: `slots[bounds[g]:bounds[g + 1]]`."""

    slots: Ids
    bounds: Ids
    filled: int  # each group starts with at most this many nodes waiting
    queued: Flags  # by node
    reached: Offsets  # by group: how many have entered its queue


class Ring(NamedTuple):
    """A circular queue: `waiting` nodes from `slots[head]` on."""

    slots: Ids
    head: int
    waiting: int


def move_sequentially(
    graph: LocalGraph,
    state: Communities,
    nodes: Ids,
    sweeps: int,
    enough: float,
    key: int,
    room: tuple[Ids, Flags] | None = None,
) -> Ids | None:
    """Sweep over `nodes` and then the active set, until a sweep gains no more than `enough`.

    Returns all that were ever active, with repeats, or None if those are too many to list. A
    caller may bring `room`, two arrays by node, to spare making them. Only those stay flagged.
    """
    slots, queued = room or (np.empty(graph.n, Id), np.zeros(graph.n, np.bool_))
    slots[: len(nodes)], reached = nodes, np.zeros(1, Offset)
    queues = Queues(slots, np.array([0, graph.n], Id), len(nodes), queued, reached)
    graph.spread(_sweep_sequentially, 1, (state, queues, sweeps, enough, key))
    return slots[: reached[0]] if reached[0] < graph.n else None


def move_within(
    inside: LocalGraph, state: Communities, groups: Partition, sweeps: int, key: int
) -> None:
    """Sweep each group on its own. `inside` has no edges between them, so threads share them."""
    slots, bounds = group(groups)
    queues = Queues(
        slots, bounds, inside.n, np.zeros(inside.n, np.bool_), np.empty(groups.k, Offset)
    )
    inside.spread(_sweep_sequentially, groups.k, (state, queues, sweeps, 0.0, key), bounds[1:])


@shared
def _sweep_sequentially(
    chunk: Chunk,
    rows: Rows,
    state: Communities,
    queues: Queues,
    sweeps: int,
    enough: float,
    key: int,
) -> None:
    for g in range(chunk.first, chunk.stop):
        ring, visits = _shuffled(queues, g, key + g), 0
        for _ in range(sweeps):
            visits += ring.waiting
            if len(state.layers.bounds):  # with a constant, the plain loop pays nothing for layers
                gained, ring = _sweep(rows, chunk.accumulator, state, ring, queues.queued, True)
            else:
                gained, ring = _sweep(rows, chunk.accumulator, state, ring, queues.queued, False)
            if gained <= enough:
                break
        queues.reached[g] = visits + ring.waiting


@inline
def _sweep(
    rows: Rows, sums: Accumulator, state: Communities, ring: Ring, queued: Flags, layered: bool
) -> tuple[float, Ring]:
    gained = 0.0
    for _ in range(ring.waiting):
        ahead = ring.slots[: ring.head + ring.waiting]
        look_ahead(rows, ahead, ring.head)
        load_node_ahead(state, ahead, ring.head)
        i, ring = _pop(ring, queued)
        best, left, joined, _margin = best_community(rows, sums, i, state, layered)
        if best != NOBODY:
            gained += move(state, i, best, left, joined, layered)
            ring = _push_neighbours_outside(ring, queued, rows, state.label, i)
    return gained, ring


@inline
def _shuffled(queues: Queues, g: Index, key: int) -> Ring:
    slots = queues.slots[queues.bounds[g] : queues.bounds[g + 1]]
    waiting = min(queues.filled, len(slots))
    for place in range(waiting):
        i, other = slots[place], draw_below(key, place, place + 1)
        slots[place], slots[other], queues.queued[i] = slots[other], i, True
    return Ring(slots, 0, waiting)


@inline
def _pop(ring: Ring, queued: Flags) -> tuple[Id, Ring]:
    i = ring.slots[ring.head]
    queued[i] = False
    return i, Ring(ring.slots, _wrap(ring, ring.head + 1), ring.waiting - 1)


@inline
def _push_neighbours_outside(ring: Ring, queued: Flags, rows: Rows, label: Ids, i: Index) -> Ring:
    waiting = ring.waiting
    for e in range(rows.start[i], rows.stop[i]):
        j = rows.neighbours[e]
        active = (label[j] != label[i]) & ~queued[j]
        ring.slots[_wrap(ring, ring.head + waiting)] = j  # a free slot, since i is not queued
        queued[j] |= active
        waiting += active
    return Ring(ring.slots, ring.head, waiting)


@inline
def _wrap(ring: Ring, place: int) -> int:
    return place if place < len(ring.slots) else place - len(ring.slots)
