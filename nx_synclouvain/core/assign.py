"""Assign: every node points to its best neighbour, all at once."""

import numpy as np

from .arrays import Floats, Id, Ids, Rows, Tally, every
from .chance import draw_for_pair
from .graph import Graph
from .jit import kernel, prefetch
from .links import neighbour_ahead
from .objective import TOLERANCE, expected, mass_of


def assign(graph: Graph, key: int) -> tuple[Ids, Floats]:
    """Each node's pointer and the weight of its edge. Without a gain, a node points to itself."""
    nodes, pointer, link = every(graph.n), np.zeros(graph.n, Id), np.zeros(graph.n)
    graph.scan(_assign, nodes, (graph.mass, key), (pointer, link))
    return np.where(link > 0, pointer, nodes), link


@kernel
def _assign(
    rows: Rows, tally: Tally, nodes: Ids, mass: Floats, key: int, pointer: Ids, link: Floats
) -> None:
    """Ties go to the pair with the highest draw, which keeps cycles at length two."""
    for i in nodes:
        own, best_gain = mass_of(mass, i), 0.0
        first, gains = rows.start[i], tally.weight
        for e in range(first, rows.stop[i]):
            prefetch(mass, neighbour_ahead(rows, e))
            gains[e - first] = rows.weights[e] - expected(own, mass_of(mass, rows.neighbours[e]))
            best_gain = max(best_gain, gains[e - first])
        best_draw = np.uint64(0)
        for e in range(first, rows.stop[i]):
            gain, gains[e - first] = gains[e - first], 0.0
            if gain == best_gain and gain > TOLERANCE * abs(rows.weights[e]):
                drawn = draw_for_pair(key, i, rows.neighbours[e])
                if drawn >= best_draw:
                    best_draw, pointer[i], link[i] = drawn, rows.neighbours[e], rows.weights[e]
