"""Local moving: single nodes go, without their tails, to the community where they gain most."""

from itertools import count

import numpy as np

from ..graph.active_set import active_set
from ..graph.interface import Graph
from ..graph.local import LocalGraph
from ..graph.proposals import Communities, propose_moves
from ..graph.quality import weight_inside
from ..objective import expected, volume_of
from ..partition import Partition, project, singletons
from ..runtime.chance import Keys
from ..runtime.dtypes import NOBODY, Flags, Floats, Id, Ids, Pairs, where
from ..runtime.kernels import kernel
from ..runtime.log import debug
from ..runtime.sums import total
from .batches import sweep
from .moves import Effort, frozen, movable
from .sequential import Sweeps, move_sequentially

SEQUENTIAL_WORK = 60_000  # in entries; less does not repay the batches' trips through Python
SAMPLE_WORK = 4_000  # in entries: what is read to estimate the weight inside communities
FEWEST_SAMPLED = 64  # nodes
SWEEPS_A_PASS, PASSES = 16, 32  # ordinary graphs converge within so many
BOUNDARY_WORK = 256  # visits a node, in a shortcut: about what the passes before it have cost


def move_nodes(graph: Graph, partition: Partition, effort: Effort, keys: Keys) -> Partition:
    if not effort.sweeps and not effort.converge:
        return partition
    state = movable(graph, partition, effort.may_leave)
    if effort.sweeps:
        _sweep_on(graph, state, graph.nodes, effort, False, keys)
    return frozen(_converge(graph, state, effort, keys) if effort.converge else state)


def _sweep_on(
    graph: Graph, state: Communities, nodes: Ids, effort: Effort, careful: bool, keys: Keys
) -> None:
    """Sweep over `nodes`, then over the active set: those whose neighbourhood changed."""
    inside, contended = _estimate_weight_inside(graph, state.label, effort), False
    for sweeps_left in range(effort.sweeps, 0, -1):
        little = effort.sequential and graph.work(len(nodes)) < SEQUENTIAL_WORK
        if (little or contended) and isinstance(graph, LocalGraph):
            sweeps = Sweeps(sweeps_left, effort.tolerance * inside)
            move_sequentially(graph, state, nodes, sweeps, keys())
            return
        gain, movers, refused = sweep(graph, state, nodes, keys(), careful)
        debug("%d nodes, sweep of %d: gain %.3g on %.3g", graph.n, len(nodes), gain, inside)
        # Where most nodes ask for the same few places under a limit, batches get nowhere.
        if contended := len(state.loads) > 0 and refused > len(movers):
            continue
        if sweeps_left == 1 or gain <= effort.tolerance * inside:
            return
        inside += gain
        active = active_set(graph, state.label, movers)
        if careful:  # some were held back
            active[movers] = True
        nodes = where(active)


def _estimate_weight_inside(graph: Graph, label: Ids, effort: Effort) -> float:
    """The yardstick for gains. In a noisy graph it starts small, as do the gains that matter."""
    if not effort.tolerance or graph.work(graph.n) < SAMPLE_WORK:  # then sweeps cost no more
        return 0.0
    stride = 1 + graph.n // max(SAMPLE_WORK // graph.work(1), FEWEST_SAMPLED)
    inside = weight_inside(graph, label, np.arange(0, graph.n, stride, dtype=Id))
    return abs(graph.inner + total(inside) * stride / 2)


def _converge(graph: Graph, state: Communities, effort: Effort, keys: Keys) -> Communities:
    """Move nodes until none would gain.

    A move also changes the null term of nodes that are no neighbours. They are asked again only
    once the communities' volumes have drifted far enough to use up their margin.
    """
    nodes, margin = graph.nodes, np.empty(graph.n)
    effort = effort._replace(sweeps=SWEEPS_A_PASS, tolerance=0.0)
    for passes in count(1):
        proposals = propose_moves(graph, state, nodes)
        if not len(proposers := nodes[proposals.target != NOBODY]):
            break
        if passes % PASSES == 0:
            state, nodes = _shortcut(graph, frozen(state), effort, keys), graph.nodes
            continue
        if state.k[0] == len(state.totals):  # no label is left for a node that would be alone
            state = movable(graph, frozen(state), effort.may_leave)
        label, totals = state.label.copy(), state.totals.copy()
        _sweep_on(graph, state, proposers, effort, True, keys)
        if not len(movers := where(state.label != label)):  # the gains were rounding
            break
        due, k = active_set(graph, state.label, movers), state.k[0]
        due[movers] = due[proposers] = True
        drift = float(np.abs(state.totals[:k] - totals[:k]).max())
        _use_up_margins(graph.volume, nodes, proposals.margin, drift, margin, due)
        nodes = graph.nodes if graph.attracts or graph.layered else where(due)
    return state


def _shortcut(graph: Graph, partition: Partition, effort: Effort, keys: Keys) -> Communities:
    """In a long chain of communities each move makes way for the next, for thousands of passes.

    Larger communities come to rest sooner, so merge where that gains. If none does, the boundaries
    are few, and sweeps over them alone spare the passes' bookkeeping of all nodes.
    """
    merged = move_nodes(graph.contract(partition), singletons(partition.k), Effort(2), keys)
    state = movable(graph, project(merged, partition), effort.may_leave)
    if merged.k == partition.k and effort.sequential and isinstance(graph, LocalGraph):
        sweeps = Sweeps(BOUNDARY_WORK * graph.n // partition.k, whole_boundary=True)
        move_sequentially(graph, state, graph.nodes, sweeps, keys())
    return state


@kernel
def _use_up_margins(
    volume: Pairs, asked: Ids, found: Floats, drift: float, margin: Floats, due: Flags
) -> None:
    for k, i in enumerate(asked):
        margin[i] = found[k]
    for i in range(len(margin)):  # a node's own community may have grown, and a rival shrunk
        margin[i] -= 2 * expected(volume_of(volume, i), (drift, drift))
        due[i] |= margin[i] < 0
