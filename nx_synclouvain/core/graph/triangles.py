"""Whether a graph shuns triangles, as one of users and items does.

A high resolution lets dense cores form first. Such a graph has none, and its hubs would stay apart.
"""

from ..graph.rows import Rows
from ..runtime.chance import draw_below
from ..runtime.kernels import kernel

WEDGES = 2000  # sampled at most, and no more entries are read than the graph has
NOISE = 4  # closed wedges


@kernel
def may_have_cores(rows: Rows, entries: int, key: int) -> bool:
    """Unless pairs of a node's neighbours are linked under half as often as their degrees say."""
    (start, stop, neighbours, _, _), closed, by_chance, read = rows, 0, 0.0, 0
    for wedge in range(WEDGES):
        i = draw_below(key, 3 * wedge, len(start))
        around = neighbours[start[i] : stop[i]]
        if len(around) < 2 or read > entries:
            continue
        a = around[draw_below(key, 3 * wedge + 1, len(around))]
        b = around[draw_below(key, 3 * wedge + 2, len(around))]
        if a != b:
            of_a, of_b = neighbours[start[a] : stop[a]], neighbours[start[b] : stop[b]]
            shorter, other = (of_a, b) if len(of_a) < len(of_b) else (of_b, a)
            for j in shorter:
                closed += j == other
            by_chance += min(len(of_a) * len(of_b) / entries, 1.0)
            read += len(shorter)
    return closed + NOISE > by_chance / 2
