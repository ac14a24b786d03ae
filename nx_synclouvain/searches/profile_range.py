"""The resolutions at which a profile searches by default."""

import math
from collections.abc import Callable

import numpy as np

from ..core.graph.local import LocalGraph
from ..core.graph.quality import weight_in_communities
from ..core.objective import expected_inside, out_and_in
from ..core.partition import Partition, total_volume
from ..core.runtime.dtypes import Floats, Id, Offset
from ..driver.search import Search

COARSEST = 0.1  # The range begins at this share of the resolution where one community scores 0.
FINEST = 0.9  # At the highest resolution, this share of the edges no longer gains.
GIANT = 0.9  # With this share of the nodes in one community, the graph has not begun to divide.
FEWEST_MEMBERS = 2.5  # Communities that are smaller in the mean are of no use.
POINTS_PER_DECADE = 8
FEWEST_POINTS = 16
MOST_POINTS = 32
SAMPLED_NODES = 10_000  # One edge of each of so many nodes is looked at.
BISECTIONS = 5


def useful_range(search: Search[LocalGraph]) -> Floats:
    """Cut off the ends at which the communities say nothing.

    The search's graph is at resolution 1.
    """
    graph = search.graph
    is_linked = graph.rows.start < graph.rows.stop

    def sizes_at(resolution: float) -> np.ndarray:
        found = search.at_resolution(resolution).communities()
        sizes = np.bincount(found.label[is_linked])
        return sizes[sizes > 0]

    def has_divided(resolution: float) -> bool:
        return bool(sizes_at(resolution).max() < GIANT * is_linked.sum())

    def has_crumbled(resolution: float) -> bool:
        return bool(sizes_at(resolution).mean() < FEWEST_MEMBERS)

    low, high = _widest_range(graph)
    if is_linked.any():
        _, high = _bisect(has_crumbled, low, high)
        low, _ = _bisect(has_divided, low, high)
    count = np.clip(round(POINTS_PER_DECADE * math.log10(high / low)), FEWEST_POINTS, MOST_POINTS)
    return np.geomspace(low, high, count)


def _bisect(holds: Callable[[float], bool], low: float, high: float) -> tuple[float, float]:
    """Return two resolutions between which `holds` becomes true."""
    for _ in range(BISECTIONS):
        middle = math.sqrt(low) * math.sqrt(high)
        if holds(middle):
            high = middle
        else:
            low = middle
    return low, high


def _widest_range(graph: LocalGraph) -> tuple[float, float]:
    """Return where components stay whole, and where most edges cease to gain."""
    rows = graph.rows
    nodes = np.flatnonzero(rows.start < rows.stop)
    nodes = nodes[:: 1 + len(nodes) // SAMPLED_NODES]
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
    inside = weight_in_communities(graph, everyone)
    whole = expected_inside(total_volume(graph.volume, *everyone))
    low = COARSEST * min(inside / whole if inside * whole > 0 else high / 10, high)
    return float(low), float(high)
