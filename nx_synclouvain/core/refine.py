"""Refine: move single nodes, without their tails, to the community where they gain most."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from .arrays import Flags, Floats, Id, Ids, Index, Rows, Tally, every, where
from .chance import draw_below
from .graph import Graph
from .jit import inline, kernel
from .links import look_ahead, stirred_by
from .local import LocalGraph
from .objective import mass_of, move_gain, transfer
from .partition import Partition, renumber, total_mass
from .presets import Effort
from .search import Search, logger
from .survey import ALONE, Wishes, best_community, survey

# A sweep goes in batches, so that later nodes see the moves of earlier ones.
FEWEST_BATCHES, MOST_BATCHES = 3, 8
BATCH_WORK = 500_000  # in entries; smaller batches spend their time waking threads
RUN_BITS = 5  # 32 consecutive nodes share a batch, which keeps reads sequential
IN_TURN_WORK = 300_000  # less than this is done node by node


class Communities(NamedTuple):
    """A partition that is being changed."""

    mass: Floats  # by node
    label: Ids
    totals: Floats  # mass by community
    k: Ids  # one element: the first unused label


class Queue(NamedTuple):
    ring: Ids
    queued: Flags  # by node


def refine(graph: Graph, partition: Partition, search: Search, effort: Effort) -> Partition:
    """Sweep over all nodes, then over those whose neighbourhood changed."""
    if not effort.sweeps:
        return partition
    label, k = partition.label.copy(), np.array([partition.k], Id)
    state = Communities(graph.mass, label, total_mass(graph.mass, label, graph.n), k)
    nodes, wishes, enough = every(graph.n), None, effort.enough * search.weight
    for sweeps_left in range(effort.sweeps, 0, -1):
        work = graph.work(len(nodes))
        if isinstance(graph, LocalGraph) and work < IN_TURN_WORK:
            queue = Queue(np.empty(graph.n, Id), np.zeros(graph.n, np.bool_))
            limits = (sweeps_left, enough, search.key())
            _move_in_turn(graph.rows, graph.threads.tally, state, nodes, queue, *limits)
            break
        wishes = wishes or Wishes.allocate(graph.n)
        moved, gain = np.zeros(graph.n, np.bool_), 0.0
        batches = min(max(work // BATCH_WORK, FEWEST_BATCHES), MOST_BATCHES)
        for batch in _deal(nodes, batches, search.key()):
            survey(graph, label, state.totals, batch, wishes, may_leave=True)
            gain += _admit(state, batch, wishes, moved)
        logger.debug(
            "%d nodes, sweep over %d: gain %.3g", graph.n, len(nodes), gain / search.weight
        )
        if gain <= enough or sweeps_left == 1:
            break
        nodes = where(stirred_by(graph, label, moved))
    return renumber(label, int(k[0]))


def _deal(nodes: Ids, count: int, key: int) -> list[Ids]:
    """Random batches, each in rising order."""
    dealt, bounds = np.empty(len(nodes), Id), np.zeros(count + 2, Id)
    _deal_into(nodes, count, key, dealt, bounds)
    return [dealt[a:b] for a, b in pairwise(bounds[:-1].tolist())]


@kernel
def _deal_into(nodes: Ids, count: int, key: int, dealt: Ids, bounds: Ids) -> None:
    for i in nodes:
        bounds[draw_below(key, i >> RUN_BITS, count) + 2] += 1
    for b in range(2, len(bounds)):
        bounds[b] += bounds[b - 1]
    for i in nodes:
        b = draw_below(key, i >> RUN_BITS, count) + 1
        dealt[bounds[b]] = i
        bounds[b] += 1


@kernel
def _admit(state: Communities, nodes: Ids, wishes: Wishes, moved: Flags) -> float:
    """Grant the wishes that still gain against the running totals, and clear them all."""
    gained = 0.0
    for i in nodes:
        if wishes.target[i]:
            left, joined = wishes.weights[i, 0], wishes.weights[i, 1]
            gain = _move(state, i, Id(wishes.target[i] - 1), left, joined)
            moved[i] = gain > 0
            gained += gain
            wishes.target[i], wishes.weights[i, 0], wishes.weights[i, 1] = 0, 0.0, 0.0
    return gained


@inline
def _move(state: Communities, i: Index, target: Id, left: float, joined: float) -> float:
    """Move i if that gains, and return the gain."""
    mass, label, totals, k = state
    if target == ALONE:
        target = k[0]
        if target == len(totals):
            return 0.0
    gain = move_gain(totals, mass_of(mass, i), label[i], target, left, joined)
    if gain > 0:
        transfer(totals, mass_of(mass, i), label[i], target)
        label[i] = target
        k[0] += target == k[0]
    return gain


@kernel
def _move_in_turn(
    rows: Rows,
    tally: Tally,
    state: Communities,
    nodes: Ids,
    queue: Queue,
    sweeps: int,
    enough: float,
    key: int,
) -> None:
    """The same sweeps with batches of one node, in random order."""
    mass, label, totals, _ = state
    ring, queued = queue
    for place, i in enumerate(nodes):
        other = draw_below(key, place, place + 1)
        ring[place], queued[i] = ring[other], True
        ring[other] = i
    n, waiting = len(ring), len(nodes)
    head, tail = 0, waiting % n
    for _sweep in range(sweeps):
        gained = 0.0
        for _visit in range(waiting):
            look_ahead(rows, ring[: head + waiting], head)
            i = ring[head]
            head = head + 1 if head + 1 < n else 0
            waiting -= 1
            best, left, joined = best_community(rows, tally, i, mass, label, totals, True, False)
            queued[i] = False
            if best == label[i]:
                continue
            gained += _move(state, i, best, left, joined)
            for e in range(rows.start[i], rows.stop[i]):
                j = rows.neighbours[e]
                wakes = (label[j] != label[i]) & ~queued[j]
                ring[tail] = j  # always a free slot, since i itself is not queued
                queued[j] |= wakes
                waiting += wakes
                tail = tail + wakes if tail + wakes < n else 0
        if gained <= enough:
            return
