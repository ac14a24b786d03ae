"""Refine: move single nodes, without their tails, to the community where they gain most."""

import sys
from collections.abc import Callable
from functools import partial

import numpy as np

from ..edges.frontier import stirred_by
from ..edges.local import G, LocalGraph
from ..edges.quality import weight_inside
from ..edges.seam import Graph
from ..edges.survey import Communities, survey
from ..objective import expected, mass_of
from ..partition import Partition
from ..runtime.chance import Keys
from ..runtime.dtypes import NOBODY, Flags, Floats, Id, Ids, Pairs, where
from ..runtime.kernels import kernel
from ..runtime.log import logger
from .batches import sweep
from .in_turn import Until, move_in_turn
from .moves import Effort, frozen, movable

SAMPLE, DENSE_SAMPLE = 512, 64  # nodes
IN_TURN_WORK = 60_000  # less than this is done node by node, where the edges are at hand
FREE_WORK = 4_000  # sweeps this small take less time than judging when to end them
UNTIL_QUIET = Effort(sys.maxsize)

Refine = Callable[[G, Partition, Effort, Keys], Partition]
InTurn = Callable[[Communities, Ids, Until, int], None]


def refine_locally(
    graph: LocalGraph, partition: Partition, effort: Effort, keys: Keys
) -> Partition:
    """Like `refine`, but node by node once little work is left."""
    return refine(graph, partition, effort, keys, partial(move_in_turn, graph))


def refine(
    graph: Graph, partition: Partition, effort: Effort, keys: Keys, in_turn: InTurn | None = None
) -> Partition:
    if not effort.sweeps and not effort.settles:
        return partition
    state = movable(graph, partition)
    if effort.sweeps:
        _sweep_on(graph, state, graph.nodes, effort, keys, in_turn)
    return frozen(_settle(graph, state, keys, in_turn) if effort.settles else state)


def _sweep_on(
    graph: Graph, state: Communities, nodes: Ids, effort: Effort, keys: Keys, in_turn: InTurn | None
) -> None:
    """Sweep over `nodes`, then over those whose neighbourhood changed."""
    careful = effort is UNTIL_QUIET  # with no bound on the sweeps, each must surely gain
    rationed = effort.enough and not (in_turn and graph.work(graph.n) < FREE_WORK)
    covered = _estimate_weight_inside(graph, state.label) if rationed else 0.0
    for sweeps_left in range(effort.sweeps, 0, -1):
        if in_turn and graph.work(len(nodes)) < IN_TURN_WORK:
            in_turn(state, nodes, Until(sweeps_left, effort.enough * covered), keys())
            return
        gain, restless = sweep(graph, state, nodes, keys(), careful)
        logger.debug("%d nodes, sweep of %d: gain %.3g on %.3g", graph.n, len(nodes), gain, covered)
        if sweeps_left == 1 or gain <= effort.enough * covered:
            return
        covered += gain
        stirred = stirred_by(graph, state.label, restless)
        if careful:  # some were held back
            stirred[restless] = True
        nodes = graph.nodes if stirred.all() else where(stirred)


def _estimate_weight_inside(graph: Graph, label: Ids) -> float:
    """The yardstick for gains. In a noisy graph it starts small, as do the gains that matter."""
    stride = 1 + graph.n // (SAMPLE if graph.work(SAMPLE) < IN_TURN_WORK else DENSE_SAMPLE)
    inside = weight_inside(graph, label, np.arange(0, graph.n, stride, dtype=Id))
    return abs(graph.inner + float(inside.sum()) * stride / 2)


def _settle(graph: Graph, state: Communities, keys: Keys, in_turn: InTurn | None) -> Communities:
    """Move nodes until none would gain.

    A move also changes the null term of nodes that are no neighbours. They are asked again only
    once the communities' masses have drifted far enough to use up their margin.
    """
    nodes, margin = graph.nodes, np.empty(graph.n)
    while True:
        wishes = survey(graph, state, nodes, may_leave=True)
        restless = nodes[wishes.target != NOBODY]
        if not len(restless):
            return state
        if state.k[0] == len(state.totals):  # no label is left for a node that would be alone
            state = movable(graph, frozen(state))
        label, totals = state.label.copy(), state.totals.copy()
        _sweep_on(graph, state, restless, UNTIL_QUIET, keys, in_turn)
        if not len(movers := where(state.label != label)):  # the gains were rounding
            return state
        due, k = stirred_by(graph, state.label, movers), state.k[0]
        due[movers] = True
        drift = float(np.abs(state.totals[:k] - totals[:k]).max())
        _use_up_margins(graph.mass, nodes, wishes.margin, drift, margin, due)
        nodes = graph.nodes if graph.attracts else where(due)


@kernel
def _use_up_margins(
    mass: Pairs, asked: Ids, found: Floats, drift: float, margin: Floats, due: Flags
) -> None:
    for k, i in enumerate(asked):
        margin[i] = found[k]
    for i in range(len(margin)):  # a node's own community may have grown, and a rival shrunk
        margin[i] -= 2 * expected(mass_of(mass, i), (drift, drift))
        due[i] |= margin[i] < 0
