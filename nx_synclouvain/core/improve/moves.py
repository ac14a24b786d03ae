"""Single-node moves against running totals."""

from typing import NamedTuple

import numpy as np

from ..edges.seam import Graph
from ..edges.survey import ALONE, Communities, has_room
from ..objective import mass_of, move_gain, transfer
from ..partition import Partition, renumber, total_mass
from ..runtime.dtypes import Id, Index
from ..runtime.kernels import inline


class Effort(NamedTuple):
    """A step is repeated `sweeps` times at most, until it adds under `enough` of what is there."""

    sweeps: int
    enough: float = 0.0
    settles: bool = False  # then go on until no node at all would gain by moving


NO_EFFORT = Effort(0)
SETTLE = Effort(0, settles=True)


def movable(graph: Graph, partition: Partition) -> Communities:
    """A copy of `partition`, with labels to spare for the nodes that leave to be alone."""
    label, k = partition
    totals = total_mass(graph.mass, label, min(graph.n, 2 * k + graph.n // 8 + 8))
    return Communities.of(graph, label.copy(), totals, np.array([k], Id))


def frozen(state: Communities) -> Partition:
    return renumber(state.label, int(state.k[0]))


@inline
def move(state: Communities, i: Index, target: Id, left: float, joined: float) -> float:
    """Move i if that gains, and return the gain."""
    source, own, alone = state.label[i], mass_of(state.mass, i), target == ALONE
    if alone and state.k[0] == len(state.totals):
        return 0.0
    target = state.k[0] if alone else target
    gain = move_gain(state.totals, own, source, target, left, joined)
    if gain <= 0 or not has_room(state, i, target):
        return 0.0
    transfer(state.totals, own, source, target)
    if len(state.loads):
        state.loads[source] -= state.limits.load[i]
        state.loads[target] += state.limits.load[i]
    state.label[i] = target
    if alone:
        state.k[0] += 1
    return gain
