"""Exactly so many communities: search the resolution, and close the last gap by merges."""

import math
from dataclasses import replace

import numpy as np

from .edges.links import links_between, links_of
from .edges.local import LocalGraph
from .edges.quality import quality
from .improve.connect import connected
from .improve.moves import SETTLE
from .limits import FIXED_GROUP, Limits, allowed
from .partition import Partition, expand, singletons, total_mass
from .pieces import as_partition, name_of
from .runtime.dtypes import Id, Ids, Loads, every
from .runtime.kernels import kernel
from .search import Search
from .solve import best_partition

MOST_PROBES = 24
LONGEST_STEP = 16  # as a factor on the resolution
CLOSE = 1.03  # resolutions within this factor differ less than two seeds do
CANDIDATES = 3  # of the partitions with enough communities, so many are merged down
ONE_IN = 4  # merges that are made before the others are priced again


def fewest_communities(graph: LocalGraph) -> int:
    """One for each component, or for each group of fixed nodes in it."""
    along_any_edge = replace(graph, attracts=True)
    components = connected(along_any_edge, Partition(np.zeros(graph.n, Id), 1))
    fixed = graph.limits.totals(*components) // FIXED_GROUP
    return int(fixed.clip(1).sum()) if len(fixed) else components.k


def with_count(
    graph: LocalGraph, search: Search[LocalGraph], start: Partition | None, count: int, fewest: int
) -> tuple[float, Partition]:
    """The factor on the resolution at which the search ended, and the communities.

    Under a size limit the merges may get stuck above `count`.
    """
    heat = 1.0
    enough: list[Partition] = []
    low = high = (0.0, 0.0)  # the nearest probes on either side: heat, and log of the count's ratio
    for _ in range(MOST_PROBES):
        found = best_partition(graph.heated(heat), search, start)
        probe = (
            heat,
            math.log((found.k - fewest + 1) / (count - fewest + 1)) if found.k >= fewest else -1.0,
        )
        if found.k >= count:
            high, enough = probe, [found, *enough[: CANDIDATES - 1]]
        else:
            low = probe
        if found.k == count or 0 < high[0] < CLOSE * low[0]:
            break
        heat = _next_heat(low, high)
    heat = (high if enough else low)[0]
    graph = graph.heated(heat)
    options = [
        _merged_down(graph, partition, count) for partition in enough or [singletons(graph.n)]
    ]
    best = max(options, key=lambda partition: (-partition.k, quality(graph, partition)))
    moved = search.preset.part(graph, search.refine(graph, best, SETTLE))
    moved = _merged_down(graph, moved, count)
    return heat, moved if moved.k == count and quality(graph, moved) > quality(
        graph, best
    ) else best


def _next_heat(low: tuple[float, float], high: tuple[float, float]) -> float:
    """Counts grow about as a power of the resolution. A step never hugs an end of the bracket."""
    if low[0] and high[0]:
        share = min(max(low[1] / (low[1] - high[1]), 0.25), 0.75)
        return float(low[0] * (high[0] / low[0]) ** share)
    heat, excess = low if low[0] else high
    step = min(max(math.exp(2 * abs(excess)), 2), LONGEST_STEP)
    return heat * step if low[0] else heat / step


def _merged_down(graph: LocalGraph, partition: Partition, count: int) -> Partition:
    """Merge the neighbouring communities that lose least, until `count` are left."""
    if partition.k <= count:
        return partition
    # Collapse drops a pair whose signed weights cancel, though it is a pair of neighbours.
    links = (
        links_between(links_of(graph), partition)
        if graph.signed
        else links_of(graph.collapse(partition))
    )
    while partition.k > count:
        out, into = total_mass(graph.mass, *partition).T
        loss = out[links.a] * into[links.b] + into[links.a] * out[links.b] - links.weight
        order, most = loss.argsort(kind="stable"), max((partition.k - count) // ONE_IN, 1)
        merged = _merge_some(
            links.a[order], links.b[order], most, graph.limits.collapsed(*partition), partition.k
        )
        if merged.k == partition.k:
            break
        partition, links = expand(merged, partition), links_between(links, merged)
    return partition


def _merge_some(a: np.ndarray, b: np.ndarray, most: int, limits: Limits, n: int) -> Partition:
    piece = every(n)
    _join_in_order(a.astype(Id), b.astype(Id), most, limits, limits.load.copy(), piece)
    return as_partition(piece)


@kernel
def _join_in_order(a: Ids, b: Ids, most: int, limits: Limits, load: Loads, piece: Ids) -> None:
    for k in range(len(a)):
        one, other = name_of(piece, a[k]), name_of(piece, b[k])
        if most and one != other and (not len(load) or allowed(limits, load[one] + load[other])):
            piece[max(one, other)] = piece[a[k]] = piece[b[k]] = min(one, other)
            if len(load):
                load[min(one, other)] += load[max(one, other)]
            most -= 1
