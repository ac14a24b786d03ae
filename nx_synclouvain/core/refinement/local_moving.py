"""Local moving: single nodes go, without their tails, to the community where they gain most."""

from typing import NamedTuple

from ..communities import Communities
from ..graph.interface import Graph
from ..graph.sweeps.slack import lower_for_moved_volume
from ..graph.sweeps.state import IN_WAVES, NEVER, SEQUENTIAL, ActiveSet, Rules
from ..partition import Partition, compacted
from ..runtime.chance import Keys
from .convergence import converge
from .starting import communities_of, lacks_labels, start_moving

LARGE_LAYER = 1000  # A layer of so many nodes fills most blocks by itself.


class LocalMoving(NamedTuple):
    """These settings say how long local moving goes on."""

    max_sweeps: int
    least_relative_gain: float = 0.0  # of a sweep, against the weight inside communities
    shuffle: int = NEVER
    converge: bool = False  # After the sweeps, it goes on until no node at all would gain.
    keeps_slack: bool = False  # Converging later then need not read every row again.


class Moved(NamedTuple):
    partition: Partition
    gain: float  # an estimate if there were sweeps in waves, and otherwise a lower bound
    active: ActiveSet | None = None  # with every node's slack, if the settings keep that


def move_nodes(graph: Graph, partition: Partition, settings: LocalMoving, keys: Keys) -> Partition:
    return local_moving(graph, communities_of(graph, partition), settings, keys).partition


def local_moving(
    graph: Graph,
    communities: Communities,
    settings: LocalMoving,
    keys: Keys,
    active: ActiveSet | None = None,
) -> Moved:
    """Move nodes.

    Uses up `communities`, and `active` if that is known. Otherwise all are active.
    """
    resumes = settings.converge or settings.keeps_slack
    moving = start_moving(graph, communities, active, records_moved_volume=resumes)
    gain = 0.0
    if settings.max_sweeps:
        rules = Rules(
            key=keys(),
            max_sweeps=settings.max_sweeps,
            least_relative_gain=settings.least_relative_gain,
            mode=IN_WAVES if _suits_waves(communities) else SEQUENTIAL,
            shuffle=settings.shuffle,
            resumable=resumes,
        )
        gain = graph.sweep(moving, rules).gain
    if settings.converge:
        moving, converged = converge(graph, moving, keys)
        gain += converged
    kept = None
    if settings.keeps_slack and not lacks_labels(moving.communities):
        # The moved volume goes by labels, which are about to change. Slack does not.
        lower_for_moved_volume(graph.threads.team(graph.n), moving)
        kept = moving.active
    partition = compacted(graph.threads, moving.communities.label, int(moving.communities.k[0]))
    return Moved(partition, gain, kept)


def _suits_waves(communities: Communities) -> bool:
    """A block does not keep its changes by layer, so its nodes must mostly share one.

    Otherwise it would misjudge the null terms, and swap heavy nodes back and forth.
    """
    layers = len(communities.layer_totals.bounds) - 1
    n = len(communities.label)
    return layers < 2 or (len(communities.layers.layer) == n and n >= LARGE_LAYER * layers)
