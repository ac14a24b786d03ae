"""Switch's first question: which nodes would do better next door, if each were alone in moving."""

from typing import NamedTuple

import numpy as np

from ..communities import Communities, has_room
from ..graph.interface import Graph
from ..graph.rows import Rows, accumulate, look_ahead, neighbour_ahead, weight_at
from ..objective import drift, exceeds, expected, minus, volume_in, volume_of
from ..runtime.chunks import Accumulator, Chunk
from ..runtime.dtypes import NOBODY, Floats, Id, Ids, Offset, Pairs
from ..runtime.kernels import inline, shared
from ..runtime.machine import pick, prefetch

MOST_CREDIT = 16


class MoveProposals(NamedTuple):
    """For each node that was asked."""

    target: Ids  # the community, or NOBODY if the node is content
    weights: Pairs  # of its edges into its own community, and into the target
    anchor: Ids  # its best neighbour in the target
    link: Floats  # the weight of the edge to that


def propose_moves(graph: Graph, state: Communities, nodes: Ids) -> MoveProposals:
    count = len(nodes)
    proposals = MoveProposals(
        target=np.empty(count, Id),
        weights=np.zeros((count, 2)),
        anchor=np.zeros(count, Id),
        link=np.zeros(count),
    )
    graph.scan(_propose_moves, nodes, (state,), proposals)
    return proposals


@shared
def _propose_moves(
    chunk: Chunk,
    rows: Rows,
    nodes: Ids,
    state: Communities,
    target: Ids,
    weights: Pairs,
    anchor: Ids,
    link: Floats,
) -> None:
    """Writes the last four arguments, which are `MoveProposals`."""
    # The quick test is made while most of the last few nodes would have passed it.
    may_test = not (state.signed or state.attracts)
    credit = 0
    for k in range(Offset(chunk.first), Offset(chunk.stop)):
        look_ahead(rows, nodes, np.int64(k))
        i = nodes[k]
        if credit > 0 and _has_majority_at_home(rows, i, state):
            credit = min(credit + 1, MOST_CREDIT)
            target[k] = NOBODY
            continue
        if state.volume.shape[1] == 2:
            found = _best_community(rows, chunk.accumulator, i, state, directed=True)
        else:
            found = _best_community(rows, chunk.accumulator, i, state, directed=False)
        target[k], weights[k, 0], weights[k, 1], has_majority = found
        credit = max(credit + (1 if has_majority and may_test else -1), -MOST_CREDIT)
        if target[k] != NOBODY:
            anchor[k], link[k] = _best_neighbour(rows, chunk.accumulator, i, state, target[k])


@inline
def _has_majority_at_home(rows: Rows, i: Id, state: Communities) -> bool:
    """Whether node i's own community beats all others put together."""
    label, home = state.label, state.label[i]
    at_home = strength = 0.0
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
    """Node i's target, its two weights, and whether most of its weight is at home.

    Ties go to the lower label, in any order of the row.
    """
    (sums, seen, _), label, home = accumulator, state.label, state.label[i]
    count = Offset(0)
    strength = 0.0
    for e in range(rows.start[i], rows.stop[i]):
        prefetch(label, neighbour_ahead(rows, e))
        c = label[rows.neighbours[e]]
        prefetch(state.totals, c)
        strength += weight_at(rows, e)
        count = accumulate(c, weight_at(rows, e), sums, seen, count)
    left, sums[home] = sums[home], 0.0

    own, null_at_home = volume_of(state.volume, i), _null_at_home(state, i)
    best, best_gain = Id(NOBODY), left - null_at_home
    for place in range(count):
        c = seen[place]
        weight, sums[c] = sums[c], 0.0
        gain = weight - expected(own, volume_in(state.totals, c, directed))
        if (weight <= 0 and state.signed) or not has_room(state, i, c):
            continue
        wins = (gain > best_gain) | ((gain == best_gain) & (c < best))
        best = c if wins else best
        best_gain = best_gain if best_gain > gain else gain
    if (best == NOBODY) | (best == home):
        return Id(NOBODY), left, 0.0, 2 * left > strength
    null = expected(own, volume_of(state.totals, best))
    gains = exceeds(best_gain + null + null_at_home, left + null + drift(own))
    return (best if gains else Id(NOBODY)), left, best_gain + null, False


@inline
def _best_neighbour(
    rows: Rows, accumulator: Accumulator, i: Id, state: Communities, target: Id
) -> tuple[Id, float]:
    """Node i's anchor and link. Ties go to the lower node."""
    places, start = accumulator.places, rows.start[i]
    count = Offset(0)
    for e in range(start, rows.stop[i]):  # List those in the target, without a branch.
        places[count] = e - start
        count += Offset(state.label[rows.neighbours[e]] == target)
    own = volume_of(state.volume, i)
    anchor, link, best_gain = Id(NOBODY), 0.0, -np.inf
    for place in places[:count]:
        j, weight = rows.neighbours[start + place], weight_at(rows, start + place)
        gain = weight - expected(own, volume_of(state.volume, j))
        if weight > 0 and (gain > best_gain or (gain == best_gain and j < anchor)):
            anchor, link, best_gain = j, weight, gain
    return anchor, link
