"""The resolutions at which a profile searches by default."""

import math
from collections.abc import Callable

import numpy as np

from ..core.graph.local import LocalGraph
from ..core.graph.quality import weight_in_communities
from ..core.multilevel.context import Context
from ..core.multilevel.warm_start import best_partition
from ..core.objective import expected_inside, out_and_in
from ..core.partition import Partition, total_volume
from ..core.runtime.dtypes import Floats, Id, Offset

COARSEST = 0.1  # times the resolution at which the whole graph as one community scores 0
FINEST = 0.9  # the share of the edges that no longer gain at the highest resolution
GIANT = 0.9  # of the nodes: with so many in one community, the graph has not begun to divide
FEWEST_MEMBERS = 2.5  # in the mean; smaller communities are of no use
BISECTIONS = 5
POINTS_PER_DECADE, FEWEST_POINTS, MOST_POINTS = 8, 16, 32
SAMPLE = 10_000  # nodes, each with one of its edges


def useful_range(graph: LocalGraph, context: Context) -> Floats:
    """A few searches cut off the ends at which the communities say nothing. `graph` is at 1."""
    is_linked = graph.rows.start < graph.rows.stop

    def sizes_at(resolution: float) -> np.ndarray:
        found = best_partition(graph.at_resolution(resolution), context)
        sizes = np.bincount(found.label[is_linked])
        return sizes[sizes > 0]

    def has_divided(resolution: float) -> bool:
        return bool(sizes_at(resolution).max() < GIANT * is_linked.sum())

    def has_crumbled(resolution: float) -> bool:
        return bool(sizes_at(resolution).mean() < FEWEST_MEMBERS)

    low, high = _widest_range(graph)
    if is_linked.any():
        high = _bisect(has_crumbled, low, high)[1]
        low = _bisect(has_divided, low, high)[0]
    count = np.clip(round(POINTS_PER_DECADE * math.log10(high / low)), FEWEST_POINTS, MOST_POINTS)
    return np.geomspace(low, high, count)


def _bisect(holds: Callable[[float], bool], low: float, high: float) -> tuple[float, float]:
    """Two resolutions between which `holds` becomes true."""
    for _ in range(BISECTIONS):
        middle = math.sqrt(low) * math.sqrt(high)
        if holds(middle):
            high = middle
        else:
            low = middle
    return low, high


def _widest_range(graph: LocalGraph) -> tuple[float, float]:
    """From where components stay whole to where most edges cease to gain."""
    rows = graph.rows
    nodes = np.flatnonzero(rows.start < rows.stop)
    nodes = nodes[:: 1 + len(nodes) // SAMPLE]
    entries = rows.start[nodes] + nodes.astype(Offset) % (rows.stop[nodes] - rows.start[nodes])
    out, into = out_and_in(graph.volume)
    others = rows.neighbours[entries]
    null = out[nodes] * into[others] + into[nodes] * out[others]
    weights = rows.weights[entries & rows.mask]
    usable = (null > 0) & (weights > 0)
    if not usable.any():
        return COARSEST, 1 / COARSEST
    high = np.quantile(weights[usable] / null[usable], FINEST)
    everyone = Partition(np.zeros(graph.n, Id), 1)
    inside, whole = (
        weight_in_communities(graph, everyone),
        expected_inside(total_volume(graph.volume, *everyone)),
    )
    low = COARSEST * min(inside / whole if inside * whole > 0 else high / 10, high)
    return float(low), float(high)
