"""One block of a sweep: sequential Louvain on a run of the active nodes."""

from ....runtime.dtypes import Id, Ids, Offset
from ....runtime.native.chunks import Accumulator, Chunk
from ....runtime.native.kernels import inline, shared
from ...communities import ALONE
from ...formula import volume_of
from ..rows import Rows, look_ahead
from .best_community import (
    DIRECTED,
    GENERAL,
    UNDIRECTED,
    View,
    best_community,
    clear_changes,
    first_credit,
    kind_of,
    move_within_block,
)
from .boundaries import wait_for_change, wake
from .plan import bounds_of_block
from .publishing import publish
from .slack import as_slack, loss_from_moved_volume
from .state import (
    GAIN,
    IN_WAVES,
    INSIDE,
    MOVES,
    NODE,
    REFUSED,
    SEQUENTIAL,
    SOURCE,
    TARGET,
    Moving,
    Plan,
)


@shared
def sweep_blocks(chunk: Chunk, rows: Rows, moving: Moving, plan: Plan, wave: int) -> None:
    """Sweep some of the blocks of a wave.

    Writes their nodes' slack, their moves and their tallies. A sequential block also publishes.
    """
    kind = kind_of(moving.communities)
    for place in range(chunk.first, chunk.stop):
        number = wave + place * plan.waves
        if kind == GENERAL:
            _sweep_block(rows, chunk.accumulator, moving, plan, number, GENERAL)
        elif kind == DIRECTED:
            _sweep_block(rows, chunk.accumulator, moving, plan, number, DIRECTED)
        else:
            _sweep_block(rows, chunk.accumulator, moving, plan, number, UNDIRECTED)


@inline
def _sweep_block(
    rows: Rows, accumulator: Accumulator, moving: Moving, plan: Plan, number: int, kind: int
) -> None:
    communities, active, (made, tallies, weight_gained) = moving
    first, stop = bounds_of_block(plan, number)
    nodes = active.nodes[first:stop]
    low, high = _lowest_and_highest(nodes)
    span = high - low + 1 if plan.mode == IN_WAVES else 0
    view = View(communities, accumulator, low, Id(span), communities.limits.may_leave)
    for place in range(Offset(span)):
        accumulator.places[place] = communities.label[view.low + place]

    end = Offset(first)
    gain = 0.0
    inside = 0.0
    credit = first_credit(communities, kind)
    for place in range(len(nodes)):
        look_ahead(rows, nodes, place)
        i = nodes[Offset(place)]
        home = communities.label[i]
        choice, credit = best_community(rows, view, i, kind, credit)
        inside += choice.weight_at_home
        active.slack[i] = as_slack(choice.margin)
        if choice.target == home:
            if plan.boundary_volume > 0:
                _watch_if_on_boundary(rows, moving, i, choice.margin, plan.boundary_volume)
            continue
        if plan.mode == IN_WAVES:
            target = choice.target
            move_within_block(view, i, home, target, kind)
            weight_gained[end] = choice.weight_at_target - choice.weight_at_home
        elif plan.mode == SEQUENTIAL:
            target = publish(moving, i, home, choice.target, kind == GENERAL)
            if target == home:  # No label is left for it.
                continue
            if plan.boundary_volume > 0:
                wake(active, home)
                wake(active, target)
                _watch_if_on_boundary(rows, moving, i, choice.margin, plan.boundary_volume)
        else:
            target = home
        made[end, NODE] = i
        made[end, SOURCE] = home
        made[end, TARGET] = target
        end += Offset(1)
        gain += choice.gain if target != home else 0.0

    if plan.mode == IN_WAVES:
        for place in range(Offset(first), end):
            clear_changes(accumulator.weight, made[place, SOURCE], kind)
            if made[place, TARGET] != ALONE:
                clear_changes(accumulator.weight, made[place, TARGET], kind)
    tallies[number, MOVES] = end - Offset(first)
    tallies[number, GAIN] = gain
    tallies[number, INSIDE] = inside / 2
    tallies[number, REFUSED] = 0


@inline
def _lowest_and_highest(nodes: Ids) -> tuple[Id, Id]:
    low = nodes[0]
    high = nodes[0]
    for place in range(len(nodes)):
        low = min(low, nodes[place])
        high = max(high, nodes[place])
    return low, high


@inline
def _watch_if_on_boundary(rows: Rows, moving: Moving, i: Id, margin: float, volume: float) -> None:
    """Take off node i's slack what moving this volume could cost it.

    A node that has not as much is on a boundary.
    """
    margin -= loss_from_moved_volume(volume_of(moving.communities.volume, i), volume)
    moving.active.slack[i] = as_slack(margin)
    if margin < 0:
        wait_for_change(rows, moving, i)
