"""Local moving: single nodes go, without their tails, to the community where they gain most."""

from itertools import count

import numpy as np

from ..graph.active_set import active_set
from ..graph.interface import Graph
from ..graph.local import LocalGraph
from ..graph.proposals import Communities, propose_moves
from ..partition import Partition, project, singletons
from ..runtime.chance import Keys
from ..runtime.dtypes import NOBODY, Ids, distinct, where
from ..runtime.log import debug
from .batches import sweep
from .moves import Effort, frozen, movable
from .sequential import Sweeps, move_sequentially

SEQUENTIAL_WORK = 60_000  # in entries; less does not repay the batches' trips through Python
CONTENDED = 0.25  # of the proposals; if limits let fewer through, batches get nowhere
SWEEPS_A_PASS = 16
# In ordinary graphs, under this share of the communities still changes after so many passes.
FEW_PASSES, FEW_CHANGE = 4, 0.06
FEW_MERGES = 0.01  # of the communities
BOUNDARY_WORK = 256  # visits a node, in a shortcut: about what slow passes cost


def move_nodes(graph: Graph, partition: Partition, effort: Effort, keys: Keys) -> Partition:
    if not effort.sweeps and not effort.converge:
        return partition
    state = movable(graph, partition)
    if effort.sweeps:
        _sweep_on(graph, state, graph.nodes, effort, keys)
    return frozen(_converge(graph, state, effort, keys) if effort.converge else state)


def _sweep_on(
    graph: Graph, state: Communities, nodes: Ids, effort: Effort, keys: Keys, careful: bool = False
) -> None:
    """Sweep over `nodes`, then over the active set: those whose neighbourhood changed."""
    # The yardstick for gains. In a noisy graph it starts small, as do the gains that matter.
    inside, contended = abs(graph.inner), False
    for sweeps_left in range(effort.sweeps, 0, -1):
        little = effort.sequential and graph.work(len(nodes)) < SEQUENTIAL_WORK
        if (little or contended) and isinstance(graph, LocalGraph):
            sweeps = Sweeps(sweeps_left, effort.tolerance * inside)
            move_sequentially(graph, state, nodes, sweeps, keys())
            return
        swept, movers = sweep(graph, state, nodes, keys(), careful)
        inside = max(inside, abs(graph.inner + swept.inside))
        debug("%d nodes, sweep of %d: gain %.3g on %.3g", graph.n, len(nodes), swept.gain, inside)
        if contended := len(state.loads) > 0 and swept.moved < CONTENDED * swept.proposed:
            continue
        if sweeps_left == 1 or swept.gain <= effort.tolerance * inside:
            return
        inside, active = inside + swept.gain, active_set(graph, state.label, movers)
        if careful:  # some were held back
            active[movers] = True
        nodes = where(active)


def _converge(graph: Graph, state: Communities, effort: Effort, keys: Keys) -> Communities:
    """Move nodes until none would gain.

    A move also changes the null term of nodes that are no neighbours, so each pass asks them all.
    """
    effort = effort._replace(sweeps=SWEEPS_A_PASS, tolerance=0.0)
    for passes in count(1):
        if not len(proposers := where(propose_moves(graph, state, graph.nodes).target != NOBODY)):
            break
        if state.k[0] == len(state.totals):  # no label is left for a node that would be alone
            state = movable(graph, frozen(state))
        before = state.label.copy()
        _sweep_on(graph, state, proposers, effort, keys, careful=True)
        if np.array_equal(before, state.label):  # the gains were rounding
            break
        # Under a count, no node may found a community to make up for a merge.
        is_slow = passes % effort.patience == 0
        if is_slow or (graph.limits.may_leave and passes % FEW_PASSES == 0):
            partition = frozen(state)
            changed = distinct(partition.label[before != state.label])
            if is_slow or len(changed) > FEW_CHANGE * partition.k:
                state = _shortcut(graph, partition, changed, effort, keys)
    return state


def _shortcut(
    graph: Graph, partition: Partition, changed: Ids, effort: Effort, keys: Keys
) -> Communities:
    """In a long chain of communities each move makes way for the next, for thousands of passes.

    Larger communities come to rest sooner, so the `changed` ones merge where that gains. If few
    do, the boundaries are few, and sweeps over them alone spare asking all nodes.
    """
    merging = movable(coarse := graph.contract(partition), singletons(partition.k))
    sweep(coarse, merging, changed, keys(), careful=False)
    state = movable(graph, project(merged := frozen(merging), partition))
    few_merged = partition.k - merged.k <= FEW_MERGES * partition.k
    if few_merged and effort.sequential and isinstance(graph, LocalGraph):
        sweeps = Sweeps(BOUNDARY_WORK * graph.n // partition.k, whole_boundary=True)
        move_sequentially(graph, state, graph.nodes, sweeps, keys())
    return state
