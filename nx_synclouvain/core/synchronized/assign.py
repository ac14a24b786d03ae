"""Assign: every node points to its best neighbour, all at once."""

import numpy as np

from ...runtime.chance import draw_below, rank_of_neighbour
from ...runtime.dtypes import Flags, Floats, Id, Ids, Offset, Volumes
from ...runtime.native.chunks import Chunk
from ...runtime.native.kernels import inline, kernel, shared
from ...runtime.native.machine import bits_of, job_of, pick
from ...runtime.threads.team import Team, share
from ...tuning import DROP_ONE_IN, LARGE_SHARE, STANDS_OUT
from ..communities import Communities
from ..formula import TOLERANCE, exceeds, expected, volume_in, volume_of
from ..graph.interface import Graph
from ..graph.rows import Rows, weight_at
from ..layered import LayerVolumes, expected_between
from ..size_limits import Limits, allowed
from .forest import Forest


def assign(graph: Graph, nodes: Ids, seed: int) -> tuple[Ids, Floats]:
    """Return the pointer of each of `nodes`, and the weight of its edge.

    A node that gains with no neighbour points to itself.
    """
    pointer = np.empty(len(nodes), Id)
    link = np.empty(len(nodes))
    clear = np.empty(len(nodes), np.bool_)
    trusts_large_shares = False  # It decides only what `clear` holds.
    reads = (graph.volume, graph.layers, seed, trusts_large_shares)
    graph.scan(point_to_best, nodes, reads, (pointer, link, clear))
    return pointer, link


@kernel
def keep_clear(team: Team, pointer: Ids, clear: Flags, state: Communities, forest: Forest) -> bool:
    """Give `forest` the pointers that are mutual, or whose edge stands out. Other links become 0.

    If a node's edges all weigh about the same, its best neighbour is nearly arbitrary, and a tree
    of such pointers is a random set. Under limits only mutual pairs are kept, since a tree could
    exceed them. So it is with layers, where a tail's volume by layer would cost too much.

    Tells whether any node gains with a neighbour. If none does, nothing is written.
    """
    for link in forest.link:
        if link != 0 or state.signed_null_model:
            if len(state.layers.bounds):
                clear[:] = False
            job = job_of(_keep_clear, (pointer, clear, state.limits, forest.pointer, forest.link))
            share(team, job, len(pointer), 2 * len(pointer))
            return True
    return False


@shared
def point_to_best(
    chunk: Chunk,
    rows: Rows,
    nodes: Ids,
    volume: Volumes,
    layers: LayerVolumes,
    seed: int,
    trusts_large_shares: bool,
    pointer: Ids,
    link: Floats,
    clear: Flags,
) -> None:
    """Writes `pointer`, `link` and `clear`."""
    for k in range(Offset(chunk.first), Offset(chunk.stop)):
        # With constants, each loop is compiled without the others' cases.
        if len(layers.bounds):
            found = _point(rows, nodes[k], volume, layers, seed, layered=True, directed=True)
        elif volume.shape[1] == 2:
            found = _point(rows, nodes[k], volume, layers, seed, layered=False, directed=True)
        else:
            found = _point(rows, nodes[k], volume, layers, seed, layered=False, directed=False)
        pointer[k], link[k], strength = found
        degree = rows.stop[nodes[k]] - rows.start[nodes[k]]
        stands_out = (degree == 1) | exceeds(link[k] * degree, STANDS_OUT * strength)
        is_large = (link[k] > LARGE_SHARE * strength) & (
            draw_below(seed, nodes[k], DROP_ONE_IN) != 0
        )
        clear[k] = stands_out | (is_large & trusts_large_shares)


@inline
def _point(
    rows: Rows,
    i: Id,
    volume: Volumes,
    layers: LayerVolumes,
    seed: int,
    layered: bool,
    directed: bool,
) -> tuple[Id, float, float]:
    """Return node i's pointer, the weight of that edge, and the node's strength.

    Ties go to the pair with the highest draw, which keeps cycles at length two.
    """
    start = rows.start[i]
    stop = rows.stop[i]
    if start == stop:
        return i, 0.0, 0.0
    own = volume_of(volume, i)
    best_entry = start
    best_bits = np.int64(0)
    best_draw = np.uint64(0)
    strength = 0.0
    for e in range(start, stop):
        j = rows.neighbours[e]
        weight = weight_at(rows, e)
        if layered:
            gain = weight - expected_between(layers, i, j) if bits_of(weight) >= best_bits else -1.0
        else:
            gain = weight - expected(own, volume_in(volume, j, directed))
        strength += weight
        drawn = rank_of_neighbour(seed, i, j)
        # Gains are compared as integers, since a branch here could not be predicted.
        better = bits_of(gain) + (drawn >= best_draw) > best_bits
        best_entry = e if better else best_entry
        best_draw = drawn if better else best_draw
        best_bits = max(best_bits, bits_of(gain))
    weight = weight_at(rows, best_entry)
    gains = (best_bits > bits_of(TOLERANCE * weight)) & (weight > 0)
    link = pick(gains, weight, 0.0)
    return (rows.neighbours[best_entry] if gains else i), link, strength


@shared
def _keep_clear(
    chunk: Chunk, pointer: Ids, clear: Flags, limits: Limits, kept: Ids, link: Floats
) -> None:
    """Writes `kept` and `link`."""
    for i in range(Offset(chunk.first), Offset(chunk.stop)):
        j = pointer[i]
        keep = (pointer[j] == i) | clear[i]
        if len(limits.load):
            keep = pointer[j] == i and allowed(limits, limits.load[i] + limits.load[j])
        kept[i] = j if keep else Id(i)
        link[i] = pick(keep, link[i], 0.0)
