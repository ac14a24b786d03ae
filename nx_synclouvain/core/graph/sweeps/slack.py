"""Slack tells which nodes need another look.

A node's slack is the margin by which its community beat the next best one. Whatever could narrow
that margin lowers the slack by a bound on its effect, and the node is active once it is below zero.
Slack is an integer, so that threads may lower it in any order.
"""

import numpy as np

from ....runtime.dtypes import Id, Ids, Index, Loads, Offset
from ....runtime.native.chunks import Chunk
from ....runtime.native.kernels import inline, kernel, shared
from ....runtime.native.machine import atomic_add, atomic_or, job_of, pick, prefetch, trailing_zeros
from ....runtime.threads.team import Team, share
from ...formula import Volume, volume_of
from ..rows import Rows, load_row, weight_at
from .state import (
    MOVES,
    NODE,
    PAGE_WORDS,
    SOURCE,
    TARGET,
    WORD_BITS,
    ActiveSet,
    Moves,
    Moving,
)

UNITS_A_WEIGHT = 2.0**24  # The heaviest edge of a user's graph weighs about 1.
MOST_UNITS = 2.0**50  # With this cap, no sum of losses overflows.


@inline
def as_slack(margin: float) -> int:
    """Turn a margin into units of slack. It is rounded down, but not below zero."""
    units = margin * UNITS_A_WEIGHT
    return int(pick(units > 0, pick(units < MOST_UNITS, units, MOST_UNITS), 0.0))


@inline
def as_loss(weight: float) -> int:
    """Turn a weight into units of slack, rounded up."""
    return as_slack(weight) + 1


@inline
def loss_from_moved_volume(volume: Volume, moved_volume: float) -> float:
    """Bound what the moves into and out of a community change in a node's null term there."""
    return max(volume[0], volume[1]) * moved_volume


@inline
def activate(active: ActiveSet, i: Index) -> None:
    """Have node i listed for the next sweep."""
    word = Offset(i) // Offset(WORD_BITS)
    atomic_or(active.bits, word, Offset(1) << (Offset(i) % Offset(WORD_BITS)))
    if not active.pages[word // Offset(PAGE_WORDS)]:  # A needless write would slow other threads.
        active.pages[word // Offset(PAGE_WORDS)] = True


@kernel
def activate_all(active: ActiveSet, n: int) -> None:
    """List all nodes. Writes `active`."""
    active.bits[:] = 0
    active.pages[:] = False
    for i in range(n):
        active.nodes[i] = i
    active.size[0] = n


@kernel
def list_active(active: ActiveSet) -> None:
    """Turn the bits into the list of nodes, in rising order, and clear them."""
    count = Offset(0)
    for page in range(len(active.pages)):
        if not active.pages[page]:
            continue
        active.pages[page] = False
        for word in range(page * PAGE_WORDS, min((page + 1) * PAGE_WORDS, len(active.bits))):
            bits = active.bits[word]
            active.bits[word] = 0
            while bits:
                active.nodes[count] = word * WORD_BITS + trailing_zeros(bits)
                count += Offset(1)
                bits &= bits - Offset(1)
    active.size[0] = count


@shared
def lower_neighbours(
    chunk: Chunk,
    rows: Rows,
    label: Ids,
    signed: bool,
    active: ActiveSet,
    moves: Moves,
    block_size: int,
) -> None:
    """Lower the slack around the moves of some blocks. Writes `active`."""
    made, tallies, _ = moves
    for block in range(chunk.first, chunk.stop):
        first = block * block_size
        stop = first + int(tallies[block, MOVES])
        for place in range(first, stop):
            prefetch(rows.start, made[min(place + 6, stop - 1), NODE])
            load_row(rows, made[min(place + 2, stop - 1), NODE])
            if made[place, SOURCE] != made[place, TARGET]:
                _lower_around(chunk, rows, label, signed, active, made[place])


@inline
def _lower_around(
    chunk: Chunk, rows: Rows, label: Ids, signed: bool, active: ActiveSet, move: Ids
) -> None:
    """Those that were left behind lose twice the edge's weight, and other outsiders once.

    Along a negative edge, source and target change roles.
    """
    i = move[NODE]
    source = move[SOURCE]
    target = move[TARGET]
    slack = active.slack
    places = chunk.accumulator.places
    start = rows.start[i]
    count = Offset(0)
    for e in range(start, rows.stop[i]):  # A branch here could not be predicted.
        j = rows.neighbours[e]
        places[count] = e - start
        count += Offset(((label[j] != target) | signed) & (slack[j] >= 0))
    for place in places[:count]:
        j = rows.neighbours[start + place]
        weight = weight_at(rows, start + place)
        worse, better = (source, target) if weight > 0 else (target, source)
        times = int(label[j] != better) + int(label[j] == worse)
        loss = as_loss(abs(weight)) * times
        _lower(active, j, loss)


@inline
def _lower(active: ActiveSet, i: Id, loss: int) -> None:
    if atomic_add(active.slack, i, -loss) < loss:
        activate(active, i)


@kernel
def lower_by(active: ActiveSet, nodes: Ids, losses: Loads) -> None:
    """Apply losses that were summed elsewhere. Writes `active`."""
    for place, i in enumerate(nodes):
        if active.slack[i] >= 0:
            _lower(active, i, losses[place])


@kernel
def lower_for_moved_volume(team: Team, moving: Moving) -> None:
    """Lower the slack of all nodes by what moves may have changed in their null terms.

    A node's own community may have grown by its moved volume, and any other may have shrunk by its
    own. Writes `moving.active`, whose record of the moved volume then begins anew.
    """
    active = moving.active
    n = len(moving.communities.label)
    moved_volume = active.moved_volume[: moving.communities.k[0]]
    highest = 0.0
    for volume in moved_volume:
        highest = max(highest, volume)
    if highest > 0 and active.size[0] < n:
        share(team, job_of(_lower_for_moved_volume, (moving, highest)), n, n)
        list_active(active)
    moved_volume[:] = 0


@shared
def _lower_for_moved_volume(chunk: Chunk, moving: Moving, highest: float) -> None:
    """Writes `moving.active`."""
    communities = moving.communities
    active = moving.active
    for i in range(np.uint64(chunk.first), np.uint64(chunk.stop)):
        moved_volume = active.moved_volume[communities.label[i]] + highest
        active.slack[i] -= as_loss(
            loss_from_moved_volume(volume_of(communities.volume, i), moved_volume)
        )
        if active.slack[i] < 0:
            activate(active, i)
