"""From a partition to the state that local moving works on."""

import numpy as np

from ..communities import Communities
from ..graph.interface import Graph
from ..graph.sweeps.plan import most_blocks
from ..graph.sweeps.slack import activate_all
from ..graph.sweeps.state import ActiveSet, Moves, Moving
from ..partition import Partition, community_volumes, project
from ..runtime.dtypes import Id


def communities_of(graph: Graph, partition: Partition) -> Communities:
    """Copy `partition`, with labels to spare for the nodes that leave to be alone."""
    labels = _labels_for(graph, partition.k)
    totals = community_volumes(graph.threads, graph.volume, partition, labels)
    return graph.communities(partition.label.copy(), totals, np.array([partition.k], Id))


def projected(graph: Graph, pieces: Partition, coarse: Graph, partition: Partition) -> Communities:
    """Do as `communities_of` does, from a partition of the pieces' `coarse` graph.

    That graph has fewer volumes to add.
    """
    labels = _labels_for(graph, partition.k)
    totals = community_volumes(graph.threads, coarse.volume, partition, labels)
    label = project(partition, pieces).label
    return graph.communities(label, totals, np.array([partition.k], Id))


def _labels_for(graph: Graph, k: int) -> int:
    return min(graph.n, 2 * k + graph.n // 8 + 8)


def start_moving(
    graph: Graph,
    communities: Communities,
    active: ActiveSet | None = None,
    *,
    records_moved_volume: bool,
) -> Moving:
    """Without `active`, every node is active."""
    if active is None:
        active = ActiveSet.allocate(graph.n)
        activate_all(active, graph.n)
    if records_moved_volume:
        active = active._replace(moved_volume=np.zeros(len(communities.totals)))
    moves = Moves.allocate(graph.n, most_blocks(graph.n, graph.row_work))
    return Moving(communities, active, moves)


def lacks_labels(communities: Communities) -> bool:
    """Tell whether a node that would rather be alone may be waiting for a label."""
    return bool(communities.k[0] == len(communities.totals))
