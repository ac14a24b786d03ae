"""Switch's first question: which nodes would do better next door, if each were alone in moving."""

import numpy as np

from ...runtime.dtypes import NOBODY, Floats, Id, Ids, Offset, Pairs
from ...runtime.native.chunks import Accumulator, Chunk
from ...runtime.native.kernels import inline, shared
from ..communities import Communities
from ..formula import expected, volume_of
from ..graph.rows import Rows, look_ahead, weight_at
from ..graph.sweeps.best_community import (
    DIRECTED,
    GENERAL,
    UNDIRECTED,
    View,
    best_community,
    first_credit,
    kind_of,
)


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
    view = View(state, chunk.accumulator, low=Id(0), span=Id(0), may_leave=False)
    kind = kind_of(state)
    credit = first_credit(state, kind)
    for k in range(Offset(chunk.first), Offset(chunk.stop)):
        look_ahead(rows, nodes, np.int64(k))
        i = nodes[k]
        if kind == GENERAL:
            choice, credit = best_community(rows, view, i, GENERAL, credit)
        elif kind == DIRECTED:
            choice, credit = best_community(rows, view, i, DIRECTED, credit)
        else:
            choice, credit = best_community(rows, view, i, UNDIRECTED, credit)
        target[k] = NOBODY
        if choice.target != state.label[i]:
            target[k] = choice.target
            weights[k, 0] = choice.weight_at_home
            weights[k, 1] = choice.weight_at_target
            anchor[k], link[k] = _best_neighbour(rows, chunk.accumulator, i, state, choice.target)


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
