"""Single-node moves against running totals, and sweeps that make them one node at a time."""

from typing import NamedTuple

import numpy as np

from .arrays import Flags, Floats, Id, Ids, Index, Rows, Tally, every
from .chance import draw_below
from .jit import inline, kernel
from .links import look_ahead
from .local import LocalGraph
from .objective import mass_of, move_gain, transfer
from .partition import Partition, group, renumber
from .survey import ALONE, best_community

REGROW_SWEEPS = 3


class Communities(NamedTuple):
    """A partition that is being changed."""

    mass: Floats  # by node
    label: Ids
    totals: Floats  # mass by community
    k: Ids  # one element: the first unused label


class Limits(NamedTuple):
    """Sweeps end when they run out, or once one gains no more than `enough`."""

    sweeps: int
    enough: float


@inline
def move(state: Communities, i: Index, target: Id, left: float, joined: float) -> float:
    """Move i if that gains, and return the gain."""
    mass, label, totals, k = state
    alone = target == ALONE
    if alone and k[0] == len(totals):
        return 0.0
    target = k[0] if alone else target
    gain = move_gain(totals, mass_of(mass, i), label[i], target, left, joined)
    if gain > 0:
        transfer(totals, mass_of(mass, i), label[i], target)
        label[i] = target
        if alone:
            k[0] += 1
    return gain


def move_in_turn(
    graph: LocalGraph, state: Communities, nodes: Ids, limits: Limits, key: int
) -> None:
    """Sweep over `nodes` and whoever they stir, on one thread."""
    ring = np.empty(graph.n, Id)
    ring[: len(nodes)] = nodes
    bounds, queued = np.array([0, graph.n], Id), np.zeros(graph.n, np.bool_)
    rings = (ring, bounds, len(nodes), queued)
    _sweep_in_turn(graph.rows, graph.threads.tally, every(1), state, limits, key, *rings)


def regrow(graph: LocalGraph, partition: Partition, key: int) -> Partition:
    """Dissolve each community into single nodes, and let them form pieces by single moves.

    Assign judges a pair by its edge alone, which in an unweighted graph says little. A move also
    counts the edges to a piece's other members. Communities share nothing, so threads share them.
    """
    inside, n = graph.restrict(partition), graph.n
    state = Communities(graph.mass, every(n), graph.mass.copy(), np.array([n], Id))
    ring, bounds = group(partition)
    reads = (state, Limits(REGROW_SWEEPS, 0.0), key, ring, bounds, n, np.zeros(n, np.bool_))
    inside.scan(_sweep_in_turn, every(partition.k), reads, (), reach=bounds[1:] - bounds[:-1])
    return renumber(state.label, n)


@kernel
def _sweep_in_turn(
    rows: Rows,
    tally: Tally,
    groups: Ids,
    state: Communities,
    limits: Limits,
    key: int,
    rings: Ids,
    bounds: Ids,
    filled: int,
    queued: Flags,
) -> None:
    """Each group's part of `rings` is a circular queue, holding up to `filled` nodes at first."""
    mass, label, totals, _ = state
    for g in groups:
        ring = rings[bounds[g] : bounds[g + 1]]
        waiting = min(filled, len(ring))
        for place in range(waiting):  # shuffle
            i, other = ring[place], draw_below(key + g, place, place + 1)
            ring[place], ring[other], queued[i] = ring[other], i, True
        head, tail = 0, waiting % len(ring)
        for _sweep in range(limits.sweeps):
            gained = 0.0
            for _visit in range(waiting):
                look_ahead(rows, ring[: head + waiting], head)
                i = ring[head]
                head = head + 1 if head + 1 < len(ring) else 0
                waiting -= 1
                queued[i] = False
                best, left, joined = best_community(
                    rows, tally, i, mass, label, totals, True, False
                )
                if best == label[i]:
                    continue
                gained += move(state, i, best, left, joined)
                for e in range(rows.start[i], rows.stop[i]):
                    j = rows.neighbours[e]
                    stirred = (label[j] != label[i]) & ~queued[j]
                    ring[tail] = j  # always a free slot, since i itself is not queued
                    queued[j] |= stirred
                    waiting += stirred
                    tail = tail + stirred if tail + stirred < len(ring) else 0
            if gained <= limits.enough:
                break
