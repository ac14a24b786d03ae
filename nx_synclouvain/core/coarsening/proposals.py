"""Switch's first question: which nodes would do better next door, if each were alone in moving."""

import numpy as np

from ..communities import Communities, has_room
from ..graph.rows import Rows, accumulate, look_ahead, neighbour_ahead, weight_at
from ..objective import exceeds, expected, minus, rounding_of_totals, volume_in, volume_of
from ..runtime.dtypes import NOBODY, Floats, Id, Ids, Offset, Pairs
from ..runtime.native.chunks import Accumulator, Chunk
from ..runtime.native.kernels import inline, shared
from ..runtime.native.machine import pick, prefetch

MEMORY = 16  # So many recent nodes decide whether the quick test is made.


@shared
def propose_moves(
    chunk: Chunk,
    rows: Rows,
    nodes: Ids,
    state: Communities,
    target: Ids,
    weights: Pairs,
    anchor: Ids,
    link: Floats,
) -> None:
    """Write for each node its `target` community, or NOBODY if it is content.

    Also writes the `weights` of its edges into its own community and into the target, its best
    neighbour there as its `anchor`, and the weight of that edge as its `link`.
    """
    # The quick test is made while most of the last few nodes would have passed it.
    may_test = not (state.signed or state.attracts)
    passed_lately = 0
    for k in range(Offset(chunk.first), Offset(chunk.stop)):
        look_ahead(rows, nodes, np.int64(k))
        i = nodes[k]
        if passed_lately > 0 and _has_majority_at_home(rows, i, state):
            passed_lately = min(passed_lately + 1, MEMORY)
            target[k] = NOBODY
            continue
        if state.volume.shape[1] == 2:
            found = _best_community(rows, chunk.accumulator, i, state, directed=True)
        else:
            found = _best_community(rows, chunk.accumulator, i, state, directed=False)
        target[k], weights[k, 0], weights[k, 1], has_majority = found
        passed_lately += 1 if has_majority and may_test else -1
        passed_lately = max(passed_lately, -MEMORY)
        if target[k] != NOBODY:
            anchor[k], link[k] = _best_neighbour(rows, chunk.accumulator, i, state, target[k])


@inline
def _has_majority_at_home(rows: Rows, i: Id, state: Communities) -> bool:
    """Tell whether node i's own community beats all others put together."""
    label = state.label
    home = state.label[i]
    at_home = 0.0
    strength = 0.0
    for e in range(rows.start[i], rows.stop[i]):
        prefetch(label, neighbour_ahead(rows, e))
        weight = weight_at(rows, e)
        strength += weight
        at_home += pick(label[rows.neighbours[e]] == home, weight, 0.0)
    return at_home - _null_at_home(state, i) > strength - at_home


@inline
def _null_at_home(state: Communities, i: Id) -> float:
    own = volume_of(state.volume, i)
    return expected(own, minus(volume_of(state.totals, state.label[i]), own))


@inline
def _best_community(
    rows: Rows, accumulator: Accumulator, i: Id, state: Communities, directed: bool
) -> tuple[Id, float, float, bool]:
    """Return node i's target, its two weights, and whether most of its weight is at home.

    Ties go to the lower label, in any order of the row.
    """
    sums, seen, _ = accumulator
    label = state.label
    home = state.label[i]
    count = Offset(0)
    strength = 0.0
    for e in range(rows.start[i], rows.stop[i]):
        prefetch(label, neighbour_ahead(rows, e))
        c = label[rows.neighbours[e]]
        prefetch(state.totals, c)
        strength += weight_at(rows, e)
        count = accumulate(c, weight_at(rows, e), sums, seen, count)
    left = sums[home]
    sums[home] = 0.0

    own = volume_of(state.volume, i)
    null_at_home = _null_at_home(state, i)
    best = Id(NOBODY)
    best_gain = left - null_at_home
    for place in range(count):
        c = seen[place]
        weight = sums[c]
        sums[c] = 0.0
        gain = weight - expected(own, volume_in(state.totals, c, directed))
        if (weight <= 0 and state.signed) or not has_room(state, i, c):
            continue
        wins = (gain > best_gain) | ((gain == best_gain) & (c < best))
        best = c if wins else best
        best_gain = best_gain if best_gain > gain else gain
    if (best == NOBODY) | (best == home):
        return Id(NOBODY), left, 0.0, 2 * left > strength
    null = expected(own, volume_of(state.totals, best))
    gains = exceeds(best_gain + null + null_at_home, left + null + rounding_of_totals(own))
    return (best if gains else Id(NOBODY)), left, best_gain + null, False


@inline
def _best_neighbour(
    rows: Rows, accumulator: Accumulator, i: Id, state: Communities, target: Id
) -> tuple[Id, float]:
    """Return node i's anchor and link. Ties go to the lower node."""
    places = accumulator.places
    start = rows.start[i]
    count = Offset(0)
    for e in range(start, rows.stop[i]):  # List those in the target, without a branch.
        places[count] = e - start
        count += Offset(state.label[rows.neighbours[e]] == target)
    own = volume_of(state.volume, i)
    anchor = Id(NOBODY)
    link = 0.0
    best_gain = -np.inf
    for place in places[:count]:
        j = rows.neighbours[start + place]
        weight = weight_at(rows, start + place)
        gain = weight - expected(own, volume_of(state.volume, j))
        if weight > 0 and (gain > best_gain or (gain == best_gain and j < anchor)):
            anchor = j
            link = weight
            best_gain = gain
    return anchor, link
