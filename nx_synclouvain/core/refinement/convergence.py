"""Move nodes until none at all would gain."""

from itertools import count

from ...runtime.chance import SeedSource
from ...runtime.dtypes import Ids, distinct
from ...tuning import BOUNDARY_SHARE, FEW_PASSES, MAX_SWEEPS
from ..graph.interface import Graph
from ..graph.sweeps.slack import lower_for_moved_volume
from ..graph.sweeps.state import SEQUENTIAL, TRIAL, Moving, Rules, Waiting
from ..partition import Partition, project, renumber, singletons
from .starting import Start, lacks_labels, start_moving


def converge(graph: Graph, moving: Moving, next_seed: SeedSource) -> tuple[Moving, float]:
    """Return the final state, and a lower bound on the gain.

    Uses up `moving`, which must record the moved volume. In each pass, all threads try the nodes
    that have run out of slack. Those that would gain then move one at a time, so the quality rises
    with every move, and the passes come to an end.
    """
    assert len(moving.active.moved_volume) == len(moving.communities.totals)
    total_gain = 0.0
    for passes in count(1):
        lower_for_moved_volume(graph.threads.team(graph.n), moving)
        if not moving.active.size[0]:
            break
        rules = Rules(seed=next_seed(), max_sweeps=MAX_SWEEPS, mode=TRIAL, resumable=True)
        gain = graph.sweep(moving, rules).gain
        total_gain += gain
        if gain > 0 and passes % FEW_PASSES == 0:
            moving = _shortcut(graph, moving, next_seed)
        elif lacks_labels(moving.communities):
            partition = _partition_of(moving)
            if partition.k < graph.n:
                moving = start_moving(graph, Start.of(graph, partition))
    return moving, total_gain


def _shortcut(graph: Graph, moving: Moving, next_seed: SeedSource) -> Moving:
    """In a long chain of communities each move makes way for the next, for thousands of passes.

    Larger communities come to rest sooner, so those that changed merge where that gains. If none
    does, the boundaries are few, and sweeps over them alone spare the passes over all nodes.
    """
    partition = _partition_of(moving)
    merged = singletons(partition.k)
    if graph.limits.may_leave:  # Under a count, no node could found a community to undo a merge.
        has_changed = moving.active.moved_volume.take(moving.communities.label) > 0
        changed = distinct(partition.label[has_changed])
        merged = _merged(graph.contract(partition), changed, next_seed)
    moving = start_moving(graph, Start.of(graph, project(merged, partition)))
    if merged.k == partition.k:
        rules = Rules(
            seed=next_seed(),
            mode=SEQUENTIAL,
            boundary_volume=BOUNDARY_SHARE * float(graph.volume.sum()) / merged.k,
            resumable=True,
        )
        waiting = Waiting.allocate(graph.n, communities=len(moving.communities.totals))
        graph.sweep(moving._replace(active=moving.active._replace(waiting=waiting)), rules)
    return moving


def _merged(coarse: Graph, movers: Ids, next_seed: SeedSource) -> Partition:
    """Start from single nodes, and let each of `movers` move once."""
    moving = start_moving(coarse, Start.of(coarse, singletons(coarse.n)))
    moving.active.nodes[: len(movers)] = movers
    moving.active.size[0] = len(movers)
    coarse.sweep(moving, Rules(seed=next_seed(), max_sweeps=1, mode=SEQUENTIAL))
    return _partition_of(moving)


def _partition_of(moving: Moving) -> Partition:
    return renumber(moving.communities.label, int(moving.communities.k[0]))
