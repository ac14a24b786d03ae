"""One block of a sweep: sequential Louvain on a run of the active nodes.

In a wave, the communities hold still. A block keeps its own moves in its thread's accumulator:
the newest labels of its nodes, and in each community's slot what it has changed there.
"""

import sys
from typing import NamedTuple

import numpy as np

from ...communities import ALONE, Communities
from ...layered import expected_in_layers
from ...limits import allowed
from ...objective import Volume, exceeds, expected, minus, rounding_of_totals, volume_in, volume_of
from ...runtime.dtypes import Floats, Id, Ids, Index, Offset
from ...runtime.native.chunks import Accumulator, Chunk
from ...runtime.native.kernels import inline, shared
from ...runtime.native.machine import bits_of, pick, prefetch
from ..rows import Rows, look_ahead, neighbour_ahead, weight_at
from .boundaries import wait_for_change, wake
from .plan import bounds_of_block
from .publishing import may_give, publish
from .slack import as_slack, loss_from_moved_volume
from .state import (
    ENTRIES,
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

# A slot has the weight of one node's edges into the community, and then the block's changes.
WEIGHT = Offset(0)
OUT = Offset(1)
IN = Offset(2)
LOAD = Offset(3)
# There are three kinds of graph, and a kind is the length of its slots.
UNDIRECTED = Offset(2)  # A volume is one number.
DIRECTED = Offset(3)
SPECIAL = Offset(4)  # The graph has limits, layers or negative weights.

NEXT_TO_NOTHING = sys.float_info.min
TRIAL_ENTRIES = 100  # The quick test may read so many entries in vain before it has spared any.


class BlockView(NamedTuple):
    """A block reads this. The `span` nodes from `low` on have their newest labels here."""

    communities: Communities
    accumulator: Accumulator
    low: Id
    span: Id


class Choice(NamedTuple):
    target: Id  # the node's own community if no move gains
    gain: float
    margin: float  # by which the target beats the next best choice
    weight_at_home: float
    weight_at_target: float


@shared
def sweep_blocks(chunk: Chunk, rows: Rows, moving: Moving, plan: Plan, wave: int) -> None:
    """Sweep some of the blocks of a wave.

    Writes their nodes' slack, their moves and their tallies. A sequential block also publishes.
    """
    communities = moving.communities
    special = len(communities.loads) or len(communities.layers.bounds)
    for place in range(chunk.first, chunk.stop):
        number = wave + place * plan.waves
        # With its kind as a constant, each loop is compiled without the others' cases.
        if special or communities.signed or communities.attracts:
            _sweep_block(rows, chunk.accumulator, moving, plan, number, SPECIAL)
        elif communities.totals.shape[1] == 2:
            _sweep_block(rows, chunk.accumulator, moving, plan, number, DIRECTED)
        else:
            _sweep_block(rows, chunk.accumulator, moving, plan, number, UNDIRECTED)


@inline
def _sweep_block(
    rows: Rows, accumulator: Accumulator, moving: Moving, plan: Plan, number: int, kind: Offset
) -> None:
    communities, active, (made, tallies, weight_gained) = moving
    first, stop = bounds_of_block(plan, number)
    nodes = active.nodes[first:stop]
    low, high = _lowest_and_highest(nodes)
    span = high - low + 1 if plan.mode == IN_WAVES else 0
    block = BlockView(communities, accumulator, low, Id(span))
    for place in range(Offset(span)):
        accumulator.places[place] = communities.label[block.low + place]

    end = Offset(first)
    gain = 0.0
    inside = 0.0
    entries = 0
    # The quick test goes on for as long as it spares more entries than it reads in vain.
    is_signed = kind == SPECIAL and (communities.signed or communities.attracts)
    spared = 0 if is_signed else TRIAL_ENTRIES
    for place in range(len(nodes)):
        look_ahead(rows, nodes, place)
        i = nodes[Offset(place)]
        home = communities.label[i]
        degree = int(np.int64(rows.stop[i] - rows.start[i]))
        choice = Choice(target=home, gain=0.0, margin=0.0, weight_at_home=0.0, weight_at_target=0.0)
        if spared > 0:
            choice = _stay_by_majority(rows, block, i, kind)
            spared += degree if choice.margin > 0 else -degree
        if not choice.margin > 0:
            choice = _choose(rows, block, i, kind)
        inside += choice.weight_at_home
        entries += degree
        active.slack[i] = as_slack(choice.margin)
        if choice.target == home:
            if plan.boundary_volume > 0:
                _watch_if_on_boundary(rows, moving, i, choice.margin, plan.boundary_volume)
            continue
        if plan.mode == IN_WAVES:
            target = choice.target
            _move_within_block(block, i, home, target, kind)
            weight_gained[end] = choice.weight_at_target - choice.weight_at_home
        elif plan.mode == SEQUENTIAL:
            target = publish(moving, i, home, choice.target, kind == SPECIAL)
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
            _clear(accumulator.weight, made[place, SOURCE], kind)
            if made[place, TARGET] != ALONE:
                _clear(accumulator.weight, made[place, TARGET], kind)
    tallies[number, MOVES] = end - Offset(first)
    tallies[number, GAIN] = gain
    tallies[number, INSIDE] = inside / 2
    tallies[number, ENTRIES] = entries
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
def _stay_by_majority(rows: Rows, block: BlockView, i: Id, kind: Offset) -> Choice:
    """Test quickly whether home beats all other communities put together.

    It does if the margin is above zero.
    """
    communities = block.communities
    home = communities.label[i]
    weight_at_home = 0.0
    strength = 0.0
    for e in range(rows.start[i], rows.stop[i]):
        prefetch(communities.label, neighbour_ahead(rows, e, 32))
        weight = weight_at(rows, e)
        strength += weight
        weight_at_home += pick(_newest_label(block, rows.neighbours[e]) == home, weight, 0.0)
    null = _null_term(
        block, i, _volume(communities.volume, i, kind), home, is_home=True, enough=np.inf, kind=kind
    )
    margin = weight_at_home - null - (strength - weight_at_home)
    return Choice(home, 0.0, margin, weight_at_home, weight_at_home)


@inline
def _newest_label(block: BlockView, j: Id) -> Id:
    place = Id(j - block.low)
    return block.accumulator.places[place] if place < block.span else block.communities.label[j]


@inline
def _choose(rows: Rows, block: BlockView, i: Id, kind: Offset) -> Choice:
    """Find node i's best community. Ties go to the lower label, whatever the order of its row."""
    communities = block.communities
    slots, seen, _ = block.accumulator
    home = communities.label[i]
    own = _volume(communities.volume, i, kind)
    slots[home * kind + WEIGHT] = NEXT_TO_NOTHING  # So the node's home is never listed.
    count = _sum_by_community(rows, block, i, kind)
    weight_at_home = slots[home * kind + WEIGHT] - NEXT_TO_NOTHING
    slots[home * kind + WEIGHT] = 0.0
    null_at_home = _null_term(block, i, own, home, is_home=True, enough=np.inf, kind=kind)
    at_home = weight_at_home - null_at_home

    leaves = at_home < 0 and communities.limits.may_leave
    best = Id(ALONE) if leaves else home
    best_gain = 0.0 if leaves else at_home
    second = 0.0  # No community that the node has no edge to offers more.
    for place in range(count):
        c = seen[place]
        weight = slots[c * kind + WEIGHT]
        slots[c * kind + WEIGHT] = 0.0
        gain = weight - _null_term(
            block, i, own, c, is_home=False, enough=weight - best_gain, kind=kind
        )
        if kind == SPECIAL and gain >= best_gain and not _may_join(block, i, c, weight):
            second = max(second, gain)
            continue
        wins = (gain > best_gain) | ((gain == best_gain) & (c < best))
        best = c if wins else best
        lower = gain if gain < best_gain else best_gain
        second = lower if lower > second else second
        best_gain = best_gain if best_gain > gain else gain

    # Where the null model attracts, nothing bounds what a strange community offers.
    margin = 0.0 if kind == SPECIAL and communities.attracts else best_gain - second
    if best == home:
        return Choice(home, 0.0, margin, weight_at_home, weight_at_home)
    null = 0.0
    if best != ALONE:
        null = _null_term(block, i, own, best, is_home=False, enough=np.inf, kind=kind)
    gains = exceeds(
        best_gain + null + null_at_home, weight_at_home + null + rounding_of_totals(own)
    )
    if not gains or (
        kind == SPECIAL and len(communities.loads) and not may_give(communities, i, home)
    ):
        return Choice(home, 0.0, 0.0, weight_at_home, weight_at_home)
    return Choice(best, best_gain - at_home, margin, weight_at_home, best_gain + null)


@inline
def _sum_by_community(rows: Rows, block: BlockView, i: Id, kind: Offset) -> Offset:
    """Add node i's edges to their communities' slots, and list and count those that were empty.

    With negative weights a sum can return to zero, and its community is then listed again.
    """
    label = block.communities.label
    slots, seen, _ = block.accumulator
    last_node = Id(len(label) - 1)
    count = Offset(0)
    for e in range(rows.start[i], rows.stop[i]):
        prefetch(label, neighbour_ahead(rows, e, 48))
        soon = label[min(neighbour_ahead(rows, e, 16), last_node)]  # A gap may hold anything.
        prefetch(slots, soon * kind)
        prefetch(block.communities.totals, soon)
        c = _newest_label(block, rows.neighbours[e])
        before = slots[c * kind + WEIGHT]
        slots[c * kind + WEIGHT] = before + weight_at(rows, e)
        seen[count] = c
        count += Offset(bits_of(before) == 0)  # A branch here could not be predicted.
    return count


@inline
def _volume(volumes: Floats, i: Index, kind: Offset) -> Volume:
    return volume_of(volumes, i) if kind == SPECIAL else volume_in(volumes, i, kind == DIRECTED)


@inline
def _null_term(
    block: BlockView, i: Id, own: Volume, c: Id, is_home: bool, enough: float, kind: Offset
) -> float:
    """Return the weight that is expected between node i and the others in c, as the block sees
    them.

    Once it is above `enough`, it may be understated.
    """
    communities = block.communities
    slots = block.accumulator.weight
    if kind == UNDIRECTED:
        total = _volume(communities.totals, c, kind)[0] + slots[c * kind + OUT]
        return 2 * own[0] * (total - own[0] if is_home else total)
    change = slots[c * kind + OUT], slots[c * kind + IN]
    if kind == SPECIAL and len(communities.layers.bounds):
        layers = communities.layers
        totals = communities.layer_totals
        # A block's nodes mostly share a layer, so its changes are not kept by layer.
        own_change = expected(own, change)
        # Where the null model attracts, a later layer may lower the sum again.
        enough = np.inf if communities.attracts else enough - own_change
        return own_change + expected_in_layers(layers, totals, i, c, is_home, enough)
    out, into = _volume(communities.totals, c, kind)
    others = out + change[0], into + change[1]
    return expected(own, minus(others, own) if is_home else others)


@inline
def _may_join(block: BlockView, i: Id, c: Id, weight: float) -> bool:
    """Tell whether node i has an edge to c, and room in it.

    Where the null model attracts, a negative edge will do.
    """
    communities = block.communities
    limits = communities.limits
    linked = weight > 0 or (weight < 0 and communities.attracts and limits.may_leave)
    if not linked or not len(communities.loads):
        return linked
    load = communities.loads[c] + int(block.accumulator.weight[c * SPECIAL + LOAD])
    return allowed(limits, load + limits.load[i])


@inline
def _move_within_block(block: BlockView, i: Id, source: Id, target: Id, kind: Offset) -> None:
    """Record a move in the block's accumulator, where only this block sees it."""
    if target == ALONE:  # It gets its label only when the move is published.
        return
    communities = block.communities
    slots, _, newest = block.accumulator
    newest[i - block.low] = target
    out, into = _volume(communities.volume, i, kind)
    slots[source * kind + OUT] -= out
    slots[target * kind + OUT] += out
    if kind != UNDIRECTED:
        slots[source * kind + IN] -= into
        slots[target * kind + IN] += into
    if kind == SPECIAL and len(communities.loads):
        slots[source * kind + LOAD] -= communities.limits.load[i]
        slots[target * kind + LOAD] += communities.limits.load[i]


@inline
def _clear(slots: Floats, c: Id, kind: Offset) -> None:
    for field in range(OUT, kind):
        slots[c * kind + field] = 0.0


@inline
def _watch_if_on_boundary(rows: Rows, moving: Moving, i: Id, margin: float, volume: float) -> None:
    """Take off node i's slack what moving this volume could cost it.

    A node that has not as much is on a boundary.
    """
    margin -= loss_from_moved_volume(volume_of(moving.communities.volume, i), volume)
    moving.active.slack[i] = as_slack(margin)
    if margin < 0:
        wait_for_change(rows, moving, i)
