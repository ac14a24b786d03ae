"""The levels that a user sees."""

import math
from collections.abc import Iterator
from functools import partial

from ..graph.interface import Graph
from ..graph.quality import quality, quality_alone
from ..partition import Partition, lift, project, singletons
from ..refinement.connectivity import connected
from ..refinement.stability import node_optimal
from .context import THRESHOLD, Context
from .hierarchy import coarsen
from .min_size import sizes_of

# Each level goes on until no node would move, so fewer sweeps would only leave more for that.
SWEEPS, TOLERANCE = 32, 1e-3


def nested_levels(graph: Graph, context: Context, start: Partition | None) -> Iterator[Partition]:
    """Algorithm 1's levels, at least one, as partitions of the nodes. `start` is the first."""
    if start is None:
        partition, found = singletons(graph.n), False
    else:
        partition, found = connected(graph, start), True
        yield partition
        graph = graph.contract(partition)
    for level in coarsen(graph, context):
        partition, found = project(level.pieces, partition), True
        yield partition
    if not found:
        yield partition


def levels_within(
    graph: Graph, final: Partition, context: Context, start: Partition | None
) -> list[Partition]:
    """Nested levels of rising quality, none worse than `start`, that end in `final`.

    Local moving breaks the nesting of the levels that led there, so these are grown anew inside
    the final communities, each to a local optimum. A threshold above the usual one ends them
    early, as in NetworkX.
    """
    config, levels = context.config, []
    up = config.up._replace(sweeps=SWEEPS, tolerance=TOLERANCE)
    growing = Context(config._replace(rounds=1, up=up, threshold=0.0), context.seed)
    partition, before = singletons(graph.n), quality_alone(graph)
    floor = -math.inf if start is None else quality(graph, start)
    ceiling = quality(graph, final) - config.rounding
    improve = partial(node_optimal, connect=config.connect)
    for level in coarsen(graph.restrict(final), growing, improve=improve):
        partition = project(level.pieces, partition)
        if level.quality >= ceiling or partition.k == final.k:
            break
        if level.quality >= floor and not _has_small_part(graph, partition, final, config.min_size):
            levels.append(partition)
            gain, before = level.quality - before, level.quality
            if config.threshold > THRESHOLD and gain <= config.threshold * config.weight:
                return levels
    return [*levels, final]


def _has_small_part(graph: Graph, level: Partition, final: Partition, min_size: int) -> bool:
    """Whether it has a community below `min_size` that is not one of `final` too."""
    if min_size == 1:
        return False
    whole = sizes_of(graph, final).take(lift(final, level).label)
    return bool((sizes_of(graph, level) < whole.clip(max=min_size)).any())
