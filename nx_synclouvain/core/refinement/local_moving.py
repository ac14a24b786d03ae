"""Local moving: single nodes go, without their tails, to the community where they gain most."""

from typing import NamedTuple

from ...runtime.chance import SeedSource
from ...runtime.native.kernels import step
from ...tuning import LARGE_LAYER, MAX_SWEEPS
from ..graph.interface import Graph
from ..graph.reader import Reader
from ..graph.sweeps.series import sweep_on
from ..graph.sweeps.slack import activate_all, lower_for_moved_volume
from ..graph.sweeps.state import IN_WAVES, NEVER, SEQUENTIAL, ActiveSet, Moving, Rules
from ..partition import Partition, close_gaps, compacted
from .convergence import converge
from .starting import Start, lacks_labels, load_start, room_to_move, start_moving


class LocalMoving(NamedTuple):
    """These settings say how long local moving goes on."""

    max_sweeps: int = MAX_SWEEPS
    least_relative_gain: float = 0.0  # of a sweep, against the weight inside communities
    shuffle: int = NEVER
    converge: bool = False  # After the sweeps, it goes on until no node at all would gain.
    keeps_slack: bool = False  # Converging later then need not read every row again.


class Moved(NamedTuple):
    partition: Partition
    gain: float  # an estimate if there were sweeps in waves, and otherwise a lower bound
    active: ActiveSet | None = None  # with every node's slack, if the settings keep that


def move_nodes(
    graph: Graph, partition: Partition, settings: LocalMoving, next_seed: SeedSource
) -> Partition:
    return local_moving(graph, Start.of(graph, partition), settings, next_seed).partition


def local_moving(
    graph: Graph,
    start: Start,
    settings: LocalMoving,
    next_seed: SeedSource,
    active: ActiveSet | None = None,
) -> Moved:
    """Move nodes. Uses up `active` if that is known, and otherwise all are active."""
    rules = rules_for(graph, settings, next_seed())
    if not rules.resumable:
        moving = room_to_move(graph, start.k)
        k, gain = _start_and_sweep(graph.reader(), moving, start, rules)
        return Moved(Partition(moving.communities.label, k), gain)

    if settings.keeps_slack:  # The workspace's would not last.
        active = ActiveSet.allocate(graph.n)
        activate_all(active, graph.n)
    moving = start_moving(graph, start, active)
    gain = graph.sweep(moving, rules).gain if settings.max_sweeps else 0.0
    if settings.converge:
        moving, converged = converge(graph, moving, next_seed)
        gain += converged
    kept = None
    if settings.keeps_slack and not lacks_labels(moving.communities):
        # The moved volume goes by labels, which are about to change. Slack does not.
        lower_for_moved_volume(graph.threads.team(graph.n), moving)
        kept = moving.active
    partition = compacted(graph.threads, moving.communities.label, int(moving.communities.k[0]))
    return Moved(partition, gain, kept)


@step
def _start_and_sweep(
    reader: Reader, moving: Moving, start: Start, rules: Rules
) -> tuple[int, float]:
    load_start(reader.team, moving.communities, start)
    return sweep_all(reader, moving, rules)


@step
def sweep_all(reader: Reader, moving: Moving, rules: Rules) -> tuple[int, float]:
    """Begin with all nodes, and number the communities. Returns their count and the gain."""
    communities = moving.communities
    activate_all(moving.active, len(communities.label))
    gain = sweep_on(reader, moving, rules).gain
    spare = moving.active.nodes[: communities.k[0]]
    return close_gaps(reader.team, communities.label, spare), gain


def rules_for(graph: Graph, settings: LocalMoving, seed: int) -> Rules:
    return Rules(
        seed=seed,
        max_sweeps=settings.max_sweeps,
        least_relative_gain=settings.least_relative_gain,
        mode=IN_WAVES if not graph.layered or _has_large_layers(graph) else SEQUENTIAL,
        shuffle=settings.shuffle,
        resumable=settings.converge or settings.keeps_slack,
    )


def _has_large_layers(graph: Graph) -> bool:
    """A block does not keep its changes by layer, so its nodes must mostly share one.

    Otherwise it would misjudge the null terms, and swap heavy nodes back and forth.
    """
    layer = graph.layers.layer
    layers = int(layer.max(initial=0)) + 1
    return layers < 2 or (len(layer) == graph.n and graph.n >= LARGE_LAYER * layers)
