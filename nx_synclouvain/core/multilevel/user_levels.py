"""The levels that a user sees."""

import math
from collections.abc import Iterator

from ..graph.interface import Graph
from ..graph.quality import quality
from ..graph.sweeps.state import ALWAYS
from ..partition import Partition, project, singletons
from ..refinement.connectivity import connected
from .context import THRESHOLD, Config, Context
from .hierarchy import coarsen
from .min_size.too_small import has_small_part


def nested_levels(graph: Graph, context: Context, start: Partition | None) -> Iterator[Partition]:
    """Yield Algorithm 1's levels, as partitions of the nodes. `start` is the first."""
    partition = singletons(graph.n)
    if start is not None:
        partition = connected(graph, start)
        yield partition
        graph = graph.contract(partition)
    for level in coarsen(graph, context):
        partition = project(level.pieces, partition)
        yield partition


def levels_within(
    graph: Graph, final: Partition, context: Context, start: Partition | None
) -> list[Partition]:
    """Return nested levels of rising quality, none worse than `start`, that end in `final`.

    Local moving breaks the nesting of the levels that led there, so these are grown anew inside
    the final communities, each to a local optimum. A threshold above the usual one ends them
    early, as in NetworkX.
    """
    config = context.config
    floor = -math.inf if start is None else quality(graph, start)
    ceiling = quality(graph, final) - config.rounding
    levels = []
    partition = singletons(graph.n)
    before = graph.quality_alone
    for level in coarsen(graph.restrict(final), Context(_for_finest(config), context.seed)):
        partition = project(level.pieces, partition)
        after = level.coarse.quality_alone
        if after >= ceiling or partition.k == final.k:
            break
        if after < floor or has_small_part(graph, partition, final, config.min_size):
            continue
        levels.append(partition)
        gains_little = after - before <= config.threshold * config.total_weight
        if config.threshold > THRESHOLD and gains_little:
            return levels
        before = after
    return [*levels, final]


def _for_finest(config: Config) -> Config:
    """The search only needs some first level, and soon. A user's first should be the finest."""
    return config._replace(
        coarsening=config.coarsening._replace(converge=True, shuffle=ALWAYS),
        steady_state=False,
        trusts_large_shares=False,
        threshold=0.0,
    )
