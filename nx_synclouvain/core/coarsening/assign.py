"""Assign: every node points to its best neighbour, all at once."""

import numpy as np

from ..graph.interface import Graph
from ..graph.rows import Rows, neighbour_ahead, weight_at
from ..layered import LayerVolumes, expected_between
from ..limits import Limits, allowed
from ..objective import TOLERANCE, exceeds, expected, volume_of
from ..runtime.chance import draw_for_pair
from ..runtime.chunks import Chunk
from ..runtime.dtypes import Flags, Floats, Id, Ids, Pairs
from ..runtime.kernels import inline, shared
from ..runtime.machine import pick, prefetch

CLEAR = 2  # times the mean weight of a node's edges: so heavy an edge speaks for itself


def assign(graph: Graph, key: int) -> tuple[Ids, Floats, Flags]:
    """Each node's pointer, the weight of its edge, and whether that edge stands out in its row.

    Without a gain, a node points to itself.
    """
    pointer, link, clear = np.empty(graph.n, Id), np.empty(graph.n), np.empty(graph.n, np.bool_)
    graph.scan(_assign, graph.nodes, (graph.volume, graph.layers, key), (pointer, link, clear))
    return pointer, link, clear


def keep_clear(graph: Graph, pointer: Ids, link: Floats, clear: Flags) -> Ids:
    """The pointers that are returned, or whose edge stands out. The others' `link` becomes 0.

    Among edges of like weight a pointer rests on nothing, and its tree is a random set. Under
    limits only pairs are kept, since a tree could exceed them.
    """
    kept = np.empty_like(pointer)
    graph.threads.run(_keep_clear, graph.n, 2 * graph.n, (pointer, clear, graph.limits, kept, link))
    return kept


@shared
def _assign(
    chunk: Chunk,
    rows: Rows,
    nodes: Ids,
    volume: Pairs,
    layers: LayerVolumes,
    key: int,
    pointer: Ids,
    link: Floats,
    clear: Flags,
) -> None:
    for k in range(chunk.first, chunk.stop):
        if len(layers.bounds):  # with a constant, the plain loop pays nothing for layers
            pointer[k], link[k], clear[k] = _point(rows, nodes[k], volume, layers, key, True)
        else:
            pointer[k], link[k], clear[k] = _point(rows, nodes[k], volume, layers, key, False)


@inline
def _point(
    rows: Rows, i: Id, volume: Pairs, layers: LayerVolumes, key: int, layered: bool
) -> tuple[Id, float, bool]:
    """Ties go to the pair with the highest draw, which keeps cycles at length two."""
    own, best, best_gain, best_draw = volume_of(volume, i), i, 0.0, np.uint64(0)
    best_weight = strength = 0.0
    for e in range(rows.start[i], rows.stop[i]):
        prefetch(volume, neighbour_ahead(rows, e))
        j, weight = rows.neighbours[e], weight_at(rows, e)
        if layered:
            gain = weight - expected_between(layers, i, j) if weight >= best_gain else -1.0
        else:
            gain = weight - expected(own, volume_of(volume, j))
        strength += weight
        if gain >= best_gain:
            drawn = draw_for_pair(key, i, j)
            better = (gain > best_gain) | (drawn >= best_draw)
            best, best_draw = (j if better else best), (drawn if better else best_draw)
            best_gain, best_weight = gain, pick(better, weight, best_weight)
    pointer, link = (best, best_weight) if best_gain > TOLERANCE * best_weight > 0 else (i, 0.0)
    degree = rows.stop[i] - rows.start[i]
    return pointer, link, (degree == 1) | exceeds(link * degree, CLEAR * strength)


@shared
def _keep_clear(
    chunk: Chunk, pointer: Ids, clear: Flags, limits: Limits, kept: Ids, link: Floats
) -> None:
    for i in range(chunk.first, chunk.stop):
        j = pointer[i]
        keep = (pointer[j] == i) | clear[i]
        if len(limits.load):
            keep = pointer[j] == i and allowed(limits, limits.load[i] + limits.load[j])
        kept[i], link[i] = (j if keep else Id(i)), pick(keep, link[i], 0.0)
