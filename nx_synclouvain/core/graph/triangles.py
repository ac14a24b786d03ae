"""Whether a graph shuns triangles, as one of users and items does.

A high resolution lets dense cores form first. Such a graph has none, and its hubs would stay apart.
"""

import numpy as np

from ..graph.local import LocalGraph
from ..graph.rows import Rows
from ..runtime.chance import draw_below
from ..runtime.dtypes import Index
from ..runtime.kernels import inline, kernel

WEDGES = 2000  # sampled at most
NOISE = 4  # closed wedges


def may_have_cores(graph: LocalGraph, key: int) -> bool:
    """Unless the graph closes under half of the triangles that its degrees would."""
    closed, by_chance = _sample_wedges(graph.rows, graph.entries, key)
    return closed + NOISE > by_chance / 2


@kernel
def _sample_wedges(rows: Rows, entries: int, key: int) -> tuple[int, float]:
    """Draw pairs of a node's neighbours, until as many entries were read as the graph has."""
    closed, by_chance, read = 0, 0.0, 0
    for wedge in range(WEDGES):
        i = draw_below(key, 3 * wedge, len(rows.start))
        if _degree(rows, i) < 2 or read > entries:
            continue
        a = rows.neighbours[rows.start[i] + draw_below(key, 3 * wedge + 1, _degree(rows, i))]
        b = rows.neighbours[rows.start[i] + draw_below(key, 3 * wedge + 2, _degree(rows, i))]
        if a != b:
            low, high = (a, b) if _degree(rows, a) < _degree(rows, b) else (b, a)
            for e in range(rows.start[low], rows.stop[low]):
                closed += rows.neighbours[e] == high
            by_chance += min(_degree(rows, a) * _degree(rows, b) / entries, 1.0)
            read += int(_degree(rows, low))
    return closed, by_chance


@inline
def _degree(rows: Rows, i: Index) -> np.int64:
    return np.int64(rows.stop[i] - rows.start[i])
