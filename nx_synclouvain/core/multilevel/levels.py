"""The levels that a user sees."""

import math
from collections.abc import Iterator

from ..graph.interface import Graph
from ..graph.quality import quality
from ..graph.sweeps.state import ALWAYS
from ..partition import Partition, project, singletons
from ..refinement.connectivity import connected
from .context import THRESHOLD, Context
from .hierarchy import coarsen
from .min_size import has_small_part


def nested_levels(graph: Graph, context: Context, start: Partition | None) -> Iterator[Partition]:
    """Algorithm 1's levels, as partitions of the nodes. `start` is the first."""
    partition = singletons(graph.n)
    if start is not None:
        yield (partition := connected(graph, start))
        graph = graph.contract(partition)
    for level in coarsen(graph, context):
        yield (partition := project(level.pieces, partition))


def levels_within(
    graph: Graph, final: Partition, context: Context, start: Partition | None
) -> list[Partition]:
    """Nested levels of rising quality, none worse than `start`, that end in `final`.

    Local moving breaks the nesting of the levels that led there, so these are grown anew inside
    the final communities, each to a local optimum. A threshold above the usual one ends them
    early, as in NetworkX.
    """
    config, levels = context.config, []
    # The search only needs some first level, and soon. This one should be the finest.
    up = config.up._replace(converge=True, shuffle=ALWAYS)
    finest = config._replace(steady_state=False, trusts_large_shares=False, up=up, threshold=0.0)
    growing = Context(finest, context.seed)
    partition, before = singletons(graph.n), graph.quality_alone
    floor = -math.inf if start is None else quality(graph, start)
    ceiling = quality(graph, final) - config.rounding
    for level in coarsen(graph.restrict(final), growing):
        partition, after = project(level.pieces, partition), level.coarse.quality_alone
        if after >= ceiling or partition.k == final.k:
            break
        if after >= floor and not has_small_part(graph, partition, final, config.min_size):
            levels.append(partition)
            gain, before = after - before, after
            if config.threshold > THRESHOLD and gain <= config.threshold * config.weight:
                return levels
    return [*levels, final]
