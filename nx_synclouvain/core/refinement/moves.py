"""Single-node moves against running totals."""

from typing import NamedTuple

import numpy as np

from ..graph.interface import Graph
from ..graph.proposals import ALONE, Communities, expected_at_home, expected_with, has_room
from ..layered import enter, leave
from ..limits import FIXED_GROUP
from ..objective import net_gain, transfer, volume_of
from ..partition import Partition, renumber, total_volume
from ..runtime.dtypes import Id, Index
from ..runtime.kernels import inline


class Effort(NamedTuple):
    """How long local moving goes on."""

    sweeps: int
    tolerance: float = 0.0  # the last sweep gains under this share of the weight inside communities
    sequential: bool = False  # move node by node once little work is left; Dask cannot
    converge: bool = False  # after the sweeps, go on until no node at all would gain
    patience: int = 32  # passes before a shortcut is taken; ordinary graphs converge within so many


def movable(graph: Graph, partition: Partition) -> Communities:
    """A copy of `partition`, with labels to spare for the nodes that leave to be alone."""
    label, k = partition
    totals = total_volume(graph.volume, label, min(graph.n, 2 * k + graph.n // 8 + 8))
    return Communities.of(graph, label.copy(), totals, np.array([k], Id), graph.limits.may_leave)


def frozen(state: Communities) -> Partition:
    return renumber(state.label, int(state.k[0]))


@inline
def move(
    state: Communities, i: Index, target: Id, left: float, joined: float, layered: bool
) -> float:
    """Move i if that gains, and return the gain."""
    source, own, alone = state.label[i], volume_of(state.volume, i), target == ALONE
    if alone and state.k[0] == len(state.totals):
        return 0.0
    target = state.k[0] if alone else target
    credit = joined + expected_at_home(state, i, own, layered)
    gain = net_gain(credit, left + expected_with(state, i, own, target, layered, np.inf), own)
    if gain <= 0 or not has_room(state, i, target):
        return 0.0
    if len(state.loads):
        before, least = state.loads[source] % FIXED_GROUP, state.limits.min_size
        if 0 < before - state.limits.load[i] % FIXED_GROUP < least <= before:
            return 0.0
        state.loads[source] -= state.limits.load[i]
        state.loads[target] += state.limits.load[i]
    if layered:
        leave(state.layers, state.layer_totals, i, source)
        enter(state.layers, state.layer_totals, i, target)
    transfer(state.totals, own, source, target)
    state.label[i] = target
    if alone:
        state.k[0] += 1
    return gain
