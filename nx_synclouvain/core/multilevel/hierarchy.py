"""The hierarchy of levels: coarsen by Algorithm 1, and uncoarsen with local moving."""

from collections.abc import Iterator, Sequence
from itertools import count
from typing import NamedTuple

from ..coarsening.level import begin_level, find_level
from ..graph.interface import Graph
from ..graph.quality import quality
from ..graph.sweeps.plan import ONE_BLOCK_WORK
from ..partition import Partition, lift, project, singletons
from ..refinement.local_moving import Moved, local_moving
from ..refinement.refine import refine
from ..refinement.stability import node_optimal
from ..refinement.starting import projected
from ..runtime.dtypes import Floats
from .context import THRESHOLD, Context

PROGRESS = 0.1  # of the merges that are left; levels that make fewer, as in a clique, would pile up
HARDLY_SMALLER = 0.7  # as a share of the nodes

Factors = Sequence[float | Floats]  # on the first levels' resolution: for all nodes, or for each


class Level(NamedTuple):
    graph: Graph
    pieces: Partition  # of its nodes
    coarse: Graph  # has the pieces as its nodes

    @classmethod
    def of(cls, graph: Graph, pieces: Partition) -> "Level":
        return cls(graph, pieces, graph.contract(pieces))

    @classmethod
    def unchanged(cls, graph: Graph) -> "Level":
        """Uncoarsening moves no nodes on the last level. After this one, it skips no other."""
        return cls(graph, singletons(graph.n), graph)


def coarsen(graph: Graph, context: Context, factors: Factors = ()) -> Iterator[Level]:
    """The outer loop of Algorithm 1: find a level and contract it, while that gains.

    The first levels run at `factors` times the resolution. Their communities stay small, so merges
    that only look good early on are left to later levels, which see more.
    """
    config = context.config
    # Where steps follow, a high threshold only picks among the levels of their result.
    threshold = min(config.threshold, THRESHOLD) if config.steps else config.threshold
    if config.stable:  # Merges that are left to stabilising would cost it another turn.
        threshold = 0.0
    for number in count(1):
        scaled, gain = number <= len(factors), 0.0
        factor = factors[number - 1] if scaled else 1.0
        pieces = _find_pieces(graph.at_resolution(factor) if scaled else graph, context)
        is_few = pieces is not None and pieces.k > HARDLY_SMALLER * graph.n
        if is_few and number > 1 and factor > 1:
            continue  # The next level makes these merges too, and spares a graph as large as this.
        if pieces is not None and pieces.k < graph.n:
            level = Level.of(graph, pieces)
            if (gain := level.coarse.quality_alone - graph.quality_alone) > config.rounding:
                graph = level.coarse
                context.report(number, graph.n, graph.quality_alone)
                yield level
            del level  # It would keep the finer graph while the next is built.
        if graph.n == 1 or (not scaled and gain <= max(threshold * config.weight, config.rounding)):
            return


def _find_pieces(graph: Graph, context: Context) -> Partition | None:
    """The communities of one level, or None if no two nodes gain by joining."""
    config, keys = context.config, context.keys
    if config.steady_state:
        return find_level(graph, config.p, keys)
    if (communities := begin_level(graph, config.p, config.trusts_large_shares, keys)) is None:
        return None
    if config.up.converge:
        return node_optimal(graph, communities, config.up, keys, config.connect)
    return local_moving(graph, communities, config.up, keys).partition


def thinned(levels: Iterator[Level]) -> list[Level]:
    """Fold each level that hardly shrinks into the one before it, which frees its graph."""
    kept: list[Level] = []
    folds = False
    for level in levels:
        folds = bool(kept) and level.coarse.n > HARDLY_SMALLER * level.graph.n
        if folds:
            finer, pieces = kept.pop()[:2]
            kept.append(Level(finer, project(level.pieces, pieces), level.coarse))
        else:
            kept.append(level)
        del level
    if folds:
        kept.append(Level.unchanged(kept[-1].coarse))
    return kept


def uncoarsen(levels: list[Level], n: int, context: Context) -> Moved:
    """Project the top level's communities down to the first `n` nodes, moving nodes on each level.

    Empties `levels` on the way, which frees the contracted graphs.
    """
    partition = levels.pop().pieces if levels else singletons(n)
    gain, active, effort = 0.0, None, context.config.down
    while levels:
        graph = levels[-1].graph
        communities = projected(*levels.pop(), partition)
        if context.config.stable and not levels and graph.work(graph.n) > ONE_BLOCK_WORK:
            effort = effort._replace(keeps_slack=True)
        partition, gained, active = local_moving(graph, communities, effort, context.keys)
        gain += gained
    return Moved(partition, gain, active)


def shrinks(pieces: Partition, k: int) -> bool:
    """Whether contracting the pieces goes far enough on the way to `k` communities."""
    return len(pieces.label) - pieces.k >= PROGRESS * (len(pieces.label) - k)


def cycle(graph: Graph, context: Context, pieces: Partition | None = None) -> Partition:
    """Coarsen and uncoarsen, with `pieces` as the first level if they are given."""
    levels = [] if pieces is None else [Level.of(graph, pieces)]
    levels += coarsen(levels[0].coarse if levels else graph, context)
    return uncoarsen(levels, graph.n, context).partition


def v_cycle(graph: Graph, partition: Partition, context: Context) -> Moved:
    """Coarsen inside the communities, go on from there, and move the pieces on the way back."""
    levels: list[Level] = []
    top = graph
    while partition.k < top.n:
        pieces = refine(top, partition, context.config.refines_by_merges, context.keys)
        if not shrinks(pieces, partition.k):
            break
        levels.append(Level.of(top, pieces))
        top, partition = levels[-1].coarse, lift(partition, pieces)
    before = top.quality_alone if partition.k == top.n else quality(top, partition)
    levels += coarsen(top, context)
    if levels and levels[-1].coarse is top:
        levels.append(Level.unchanged(top))
    after = (levels[-1].coarse if levels else top).quality_alone
    found = uncoarsen(levels, graph.n, context)
    return found._replace(gain=after - before + found.gain)
