"""Publishing a move makes it known to every block."""

import numpy as np

from ....runtime.dtypes import Id
from ....runtime.native.kernels import inline, kernel
from ....runtime.native.machine import prefetch
from ...communities import ALONE, Communities, has_room
from ...formula import expected, minus, transfer, volume_of
from ...layered import enter, expected_in_layers, leave
from ...size_limits import FIXED_GROUP
from .plan import bounds_of_block
from .slack import activate
from .state import GAIN, MOVES, NODE, REFUSED, SOURCE, TARGET, Moving, Plan


@kernel
def publish_wave(moving: Moving, plan: Plan, wave: int) -> None:
    """Publish the moves of a wave in a fixed order. Writes `moving`.

    Many blocks may head for one community, and each has seen only its own newcomers there. So a
    move is refused if the volumes no longer let it gain, as it is if it would break a limit.
    """
    communities, active, (made, tallies, weight_gained) = moving
    for block in range(wave, plan.blocks, plan.waves):
        first, _ = bounds_of_block(plan, block)
        stop = first + int(tallies[block, MOVES])
        tallies[block, GAIN] = 0
        for place in range(first, stop):
            soon = min(place + 8, stop - 1)
            prefetch(communities.totals, made[soon, SOURCE])
            prefetch(communities.totals, made[soon, TARGET])
            i = made[place, NODE]
            source = made[place, SOURCE]
            target = made[place, TARGET]
            made[place, TARGET] = source
            if target != source:
                gain = weight_gained[place] - _null_term_gained(communities, i, source, target)
                if gain > 0:
                    made[place, TARGET] = publish(moving, i, source, target, general=True)
                    tallies[block, GAIN] += gain * (made[place, TARGET] != source)
            if made[place, TARGET] == source:
                active.slack[i] = -1
                activate(active, i)
                # Its block has seen the node move, so to those neighbours it now moves back.
                made[place, SOURCE] = source if target == ALONE else target
                tallies[block, REFUSED] += target != source


@inline
def _null_term_gained(communities: Communities, i: Id, source: Id, target: Id) -> float:
    """Return by how much more the null model expects node i in the target than where it is."""
    layers = communities.layers
    if len(layers.bounds):
        totals = communities.layer_totals
        before = expected_in_layers(layers, totals, i, source, True, np.inf)
        after = expected_in_layers(layers, totals, i, target, False, np.inf)
        return after - before
    own = volume_of(communities.volume, i)
    before = expected(own, minus(volume_of(communities.totals, source), own))
    after = 0.0 if target == ALONE else expected(own, volume_of(communities.totals, target))
    return after - before


@inline
def publish(moving: Moving, i: Id, source: Id, target: Id, general: bool) -> Id:
    """Move node i, and return its new label. That is `source` if the move is refused.

    Only with `general` may the graph have limits or layers.
    """
    communities = moving.communities
    moved_volume = moving.active.moved_volume
    founds = target == ALONE
    if founds and communities.k[0] == len(communities.totals):
        return source
    target = communities.k[0] if founds else target
    own = volume_of(communities.volume, i)
    if len(moved_volume):
        moved_volume[source] += own[0] + own[1]
        moved_volume[target] += own[0] + own[1]
    if general and len(communities.loads):
        if not has_room(communities, i, target) or not may_give(communities, i, source):
            return source
        communities.loads[source] -= communities.limits.load[i]
        communities.loads[target] += communities.limits.load[i]
    if general and len(communities.layers.bounds):
        leave(communities.layers, communities.layer_totals, i, source)
        enter(communities.layers, communities.layer_totals, i, target)
    transfer(communities.totals, own, source, target)
    communities.label[i] = target
    if founds:
        communities.k[0] += 1
    return target


@inline
def may_give(communities: Communities, i: Id, source: Id) -> bool:
    """Tell whether i may leave.

    No move takes a community below the least size, unless it takes all of it.
    """
    before = communities.loads[source] % FIXED_GROUP
    after = before - communities.limits.load[i] % FIXED_GROUP
    return not 0 < after < communities.limits.min_size <= before
