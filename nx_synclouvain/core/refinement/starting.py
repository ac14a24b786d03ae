"""From a partition to the state that local moving works on."""

from typing import NamedTuple

import numpy as np

from ...runtime.dtypes import Id, Ids, Volumes
from ...runtime.native.kernels import kernel
from ...runtime.native.machine import job_of
from ...runtime.threads.team import Team, share
from ..communities import Communities, tally
from ..formula import add_volume, volume_of
from ..graph.interface import Graph
from ..graph.sweeps.plan import most_blocks
from ..graph.sweeps.slack import activate_all
from ..graph.sweeps.state import ActiveSet, Moves, Moving
from ..graph.workspace import workspace
from ..partition import Partition, write_projection


class Start(NamedTuple):
    """Nodes start in the communities of their pieces, which have fewer volumes to add."""

    label: Ids  # by piece
    k: int
    volume: Volumes  # by piece
    piece: Ids  # by node

    @classmethod
    def of(cls, graph: Graph, partition: Partition) -> "Start":
        return cls(partition.label, partition.k, graph.volume, piece=graph.nodes)


class _SweepSpace(NamedTuple):
    totals: Volumes
    k: Ids
    active: ActiveSet
    moves: Moves


def _allocate(graph: Graph) -> _SweepSpace:
    return _SweepSpace(
        totals=np.empty(graph.volume.shape),
        k=np.empty(1, Id),
        active=ActiveSet.allocate(graph.n),
        moves=Moves.allocate(graph.n, most_blocks(graph.n, graph.row_work)),
    )


def room_to_move(graph: Graph, k: int) -> Moving:
    """Return arrays for k communities, with labels to spare for the nodes that leave to be alone.

    Only the labels are new. The others are a workspace.
    """
    space = workspace(graph, _allocate)
    labels = min(graph.n, 2 * k + graph.n // 8 + 8)
    communities = graph.communities(np.empty(graph.n, Id), space.totals[:labels], space.k)
    return Moving(communities, space.active, space.moves)


def start_moving(graph: Graph, start: Start, active: ActiveSet | None = None) -> Moving:
    """Return a state that records the moved volume. Without `active`, every node is active."""
    communities, spare, moves = room_to_move(graph, start.k)
    load_start(graph.threads.team(graph.n), communities, start)
    if active is None:
        active = spare
        activate_all(active, graph.n)
    active = active._replace(moved_volume=np.zeros(len(communities.totals)))
    return Moving(communities, active, moves)


@kernel
def load_start(team: Team, communities: Communities, start: Start) -> None:
    """Writes `communities`."""
    n = len(communities.label)
    share(team, job_of(write_projection, (start.label, start.piece, communities.label)), n, n)
    communities.k[0] = start.k
    communities.totals[:] = 0.0
    for piece in range(len(start.label)):
        add_volume(communities.totals, start.label[piece], volume_of(start.volume, piece))
    tally(communities)


def lacks_labels(communities: Communities) -> bool:
    """Tell whether a node that would rather be alone may be waiting for a label."""
    return bool(communities.k[0] == len(communities.totals))
