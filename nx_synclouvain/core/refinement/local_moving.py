"""Local moving: single nodes go, without their tails, to the community where they gain most."""

from itertools import count
from typing import NamedTuple

import numpy as np

from ..communities import Communities
from ..graph.interface import Graph
from ..graph.sweeps.plan import most_blocks
from ..graph.sweeps.slack import activate_all, lower_for_turnover
from ..graph.sweeps.state import SEQUENTIAL, TRIAL, ActiveSet, Moves, Moving, Rules
from ..partition import Partition, community_volumes, compacted, project, renumber, singletons
from ..runtime.chance import Keys
from ..runtime.dtypes import Id, Ids, distinct

SWEEPS_A_PASS = 16
# In ordinary graphs, under this share of the communities still changes after so many passes.
FEW_PASSES, FEW_CHANGE = 4, 0.06
NARROW_SHORTCUTS = 3
FEW_MERGES = 0.01  # of the communities
BOUNDARY_WORK = 256  # passes over the edges, in a shortcut: about what slow passes cost


class Effort(NamedTuple):
    """How long local moving goes on."""

    max_sweeps: int
    least_relative_gain: float = 0.0  # of a sweep, against the weight inside communities
    shuffled_sweeps: int = 0
    converge: bool = False  # after the sweeps, go on until no node at all would gain
    keeps_slack: bool = False  # so that converging later need not read every row again
    patience: int = 32  # passes before a shortcut is taken; ordinary graphs converge within so many


class Moved(NamedTuple):
    partition: Partition
    gain: float  # of the sweeps before any converging. It is an estimate; see `Progress`.
    active: ActiveSet | None = None  # with every node's slack, if the effort keeps that


def move_nodes(graph: Graph, partition: Partition, effort: Effort, keys: Keys) -> Partition:
    return improve(graph, communities_of(graph, partition), effort, keys).partition


def communities_of(graph: Graph, partition: Partition) -> Communities:
    """A copy of `partition`, with labels to spare for the nodes that leave to be alone."""
    label, k = partition
    totals = community_volumes(graph.threads, graph.volume, partition, _labels_for(graph, k))
    return graph.communities(label.copy(), totals, np.array([k], Id))


def projected(graph: Graph, pieces: Partition, coarse: Graph, partition: Partition) -> Communities:
    """The same for a partition of the pieces' `coarse` graph, which has fewer volumes to add."""
    labels = _labels_for(graph, partition.k)
    totals = community_volumes(graph.threads, coarse.volume, partition, labels)
    label, k = project(partition, pieces)
    return graph.communities(label, totals, np.array([k], Id))


def _labels_for(graph: Graph, k: int) -> int:
    return min(graph.n, 2 * k + graph.n // 8 + 8)


def improve(
    graph: Graph,
    communities: Communities,
    effort: Effort,
    keys: Keys,
    active: ActiveSet | None = None,
) -> Moved:
    """Uses up `communities`, and `active` if that is known. Otherwise every node is active."""
    resumes = effort.converge or effort.keeps_slack
    moving = _start(graph, communities, active, records_turnover=resumes)
    gain = 0.0
    if effort.max_sweeps:
        rules = Rules(
            key=keys(),
            max_sweeps=effort.max_sweeps,
            least_relative_gain=effort.least_relative_gain,
            shuffled_sweeps=effort.shuffled_sweeps,
            resumable=resumes,
        )
        gain = graph.sweep(moving, rules).gain
    if effort.converge:
        moving = converge(graph, moving, effort, keys)
    elif effort.keeps_slack:
        lower_for_turnover(graph.threads.team(graph.n), moving)
    label, k = moving.communities.label, int(moving.communities.k[0])
    has_spare_label = k < len(moving.communities.totals)  # Otherwise a node may be waiting for one.
    kept = moving.active if effort.keeps_slack and has_spare_label else None
    return Moved(compacted(graph.threads, label, k), gain, kept)


def _start(
    graph: Graph, communities: Communities, active: ActiveSet | None, *, records_turnover: bool
) -> Moving:
    if active is None:
        active = ActiveSet.allocate(graph.n)
        activate_all(active, graph.n)
    if records_turnover:
        active = active._replace(turnover=np.zeros(len(communities.totals)))
    moves = Moves.allocate(graph.n, most_blocks(graph.n, graph.row_work))
    return Moving(communities, active, moves)


def start_moving(graph: Graph, partition: Partition, *, records_turnover: bool) -> Moving:
    return _start(graph, communities_of(graph, partition), None, records_turnover=records_turnover)


def partition_of(moving: Moving) -> Partition:
    return renumber(moving.communities.label, int(moving.communities.k[0]))


def converge(graph: Graph, moving: Moving, effort: Effort, keys: Keys) -> Moving:
    """Move nodes until none would gain.

    In each pass, all threads try the nodes that may have run out of slack. Those that would gain
    then move one at a time, so the quality rises with every move, and the passes come to an end.
    """
    shortcuts = 0
    for passes in count(1):
        lower_for_turnover(graph.threads.team(graph.n), moving)
        if not moving.active.count[0]:
            break
        gain = graph.sweep(moving, Rules(keys(), SWEEPS_A_PASS, mode=TRIAL, resumable=True)).gain
        communities = moving.communities
        k = int(communities.k[0])
        # Under a count, no node may found a community to make up for a merge.
        is_slow = passes % effort.patience == 0
        if gain and (is_slow or (graph.limits.may_leave and passes % FEW_PASSES == 0)):
            partition = partition_of(moving)
            changed = distinct(partition.label[moving.active.turnover.take(communities.label) > 0])
            if is_slow or len(changed) > FEW_CHANGE * partition.k:
                shortcuts += 1
                reach = 2 ** min(max(shortcuts - NARROW_SHORTCUTS, 0), 30)
                moving = _shortcut(graph, partition, changed, reach, keys)
                continue
        if k == len(communities.totals) and (partition := partition_of(moving)).k < k:
            # No label was left for a node that would be alone.
            moving = start_moving(graph, partition, records_turnover=True)
    return moving


def _shortcut(graph: Graph, partition: Partition, changed: Ids, reach: int, keys: Keys) -> Moving:
    """In a long chain of communities each move makes way for the next, for thousands of passes.

    Larger communities come to rest sooner, so the `changed` ones merge where that gains. If few
    do, the boundaries are few, and sweeps over them alone spare asking all nodes.
    """
    coarse = graph.contract(partition)
    merging = start_moving(coarse, singletons(partition.k), records_turnover=False)
    merging.active.nodes[: len(changed)] = changed
    merging.active.slack[:] = 0
    merging.active.count[0] = len(changed)
    coarse.sweep(merging, Rules(keys(), max_sweeps=reach, mode=SEQUENTIAL))
    merged = partition_of(merging)
    moving = start_moving(graph, project(merged, partition), records_turnover=True)
    if partition.k - merged.k <= FEW_MERGES * partition.k:
        reserve = 16 * float(graph.volume.mean())
        budget = BOUNDARY_WORK * graph.entries
        graph.sweep(
            moving,
            Rules(keys(), 0, mode=SEQUENTIAL, max_entries=budget, reserve=reserve, resumable=True),
        )
    return moving
