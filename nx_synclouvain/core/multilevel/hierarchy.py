"""The hierarchy of levels: coarsen by Algorithm 1, and uncoarsen with local moving."""

from collections.abc import Iterator, Sequence
from itertools import chain, count
from typing import NamedTuple

from ...runtime.dtypes import Floats
from ...runtime.log import debug
from ...runtime.native.kernels import step
from ...tuning import HARDLY_SMALLER, LEAST_PROGRESS, ONE_BLOCK_WORK
from ..graph.interface import Graph
from ..graph.quality import quality
from ..graph.reader import Reader
from ..graph.sweeps.state import Moving, Rules
from ..graph.workspace import MOST_KEPT_NODES, workspace
from ..partition import Partition, lift, project, singletons
from ..refinement.local_moving import LocalMoving, Moved, local_moving, rules_for, sweep_all
from ..refinement.refine import refine
from ..refinement.stability import node_optimal
from ..refinement.starting import Start, room_to_move
from ..synchronized.level import Beginning, LevelSpace, allocate_level, begin_level, find_level
from .context import THRESHOLD, Config, Context

# The first levels run at these factors on the resolution. Each is for all nodes, or for each node.
Factors = Sequence[float | Floats]


class Level(NamedTuple):
    graph: Graph
    pieces: Partition  # of its nodes
    coarse: Graph  # This has the pieces as its nodes.

    @classmethod
    def of(cls, graph: Graph, pieces: Partition) -> "Level":
        return cls(graph, pieces, graph.contract(pieces))

    @classmethod
    def unchanged(cls, graph: Graph) -> "Level":
        """Uncoarsening moves no nodes on the last level. After this one, it skips no other."""
        return cls(graph, singletons(graph.n), graph)


def coarsen(graph: Graph, context: Context, factors: Factors = ()) -> Iterator[Level]:
    """Find a level and contract it, while that gains. This is the outer loop of Algorithm 1.

    The first levels run at `factors` times the resolution. Their communities stay small, so merges
    that only look good early on are left to later levels, which see more.
    """
    rounding = context.config.rounding
    least_gain = _least_gain_of_level(context.config)
    for number in count(1):
        is_scaled = number <= len(factors)
        factor = factors[number - 1] if is_scaled else 1.0
        pieces = _find_pieces(graph.at_resolution(factor) if is_scaled else graph, context)
        gain = 0.0
        if pieces is not None and pieces.k < graph.n:
            level = Level.of(graph, pieces)
            gain = level.coarse.quality_alone - graph.quality_alone
            if gain > rounding:
                debug("level %d: %d nodes form %d communities", number, graph.n, pieces.k)
                graph = level.coarse
                context.report(number, graph.n, graph.quality_alone)
                yield level
            del level  # It would keep the finer graph while the next is built.
        if graph.n == 1 or (not is_scaled and gain <= least_gain):
            return


def _least_gain_of_level(config: Config) -> float:
    """A level that gains no more than this is the last."""
    threshold = config.threshold
    if config.stable:  # Merges that are left to stabilising would cost it another turn.
        threshold = 0.0
    elif config.steps:  # A high threshold then only picks among the levels of their result.
        threshold = min(threshold, THRESHOLD)
    return max(threshold * config.total_weight, config.rounding)


def _find_pieces(graph: Graph, context: Context) -> Partition | None:
    """Return the communities of one level, or None if no two nodes gain by joining."""
    config = context.config
    if config.steady_state:
        return find_level(graph, config.p, context.next_seed)
    settings = config.coarsening
    # Converging needs more than one kernel call, so then all the moving is left to it.
    first_moves = LocalMoving(max_sweeps=0) if settings.converge else settings
    rules = rules_for(graph, first_moves, context.next_seed())
    beginning = Beginning(graph.nodes, config.p, config.trusts_large_shares, seed=rules.seed ^ 2)
    moving = room_to_move(graph, k=graph.n)
    reader = graph.reader()
    k = 0
    if graph.n <= MOST_KEPT_NODES:
        k = _level(reader, moving, workspace(graph, allocate_level), beginning, rules)
    elif begin_level(reader, moving.communities, allocate_level(graph), beginning):
        k, _ = sweep_all(reader, moving, rules)  # The forest has been freed by now.
    if not k:
        return None
    pieces = Partition(moving.communities.label, k)
    if settings.converge:
        return node_optimal(graph, pieces, settings, context.next_seed, config.connect)
    return pieces


@step
def _level(
    reader: Reader, moving: Moving, space: LevelSpace, beginning: Beginning, rules: Rules
) -> int:
    """Run Assign, Split, Switch and local moving. Count the communities, or return 0 as None."""
    if not begin_level(reader, moving.communities, space, beginning):
        return 0
    k, _ = sweep_all(reader, moving, rules)
    return k


def without_similar_levels(levels: Iterator[Level]) -> list[Level]:
    """Fold each level that hardly shrinks into the one before it, which frees its graph."""
    kept: list[Level] = []
    was_folded = False
    for level in levels:
        was_folded = bool(kept) and level.coarse.n > HARDLY_SMALLER * level.graph.n
        if was_folded:
            kept[-1] = Level(kept[-1].graph, project(level.pieces, kept[-1].pieces), level.coarse)
        else:
            kept.append(level)
        del level  # It would keep the finer graph while the next is built.
    if was_folded:
        kept.append(Level.unchanged(kept[-1].coarse))
    return kept


def uncoarsen(levels: list[Level], n: int, context: Context) -> Moved:
    """Project the top level's communities down to the first `n` nodes, moving nodes on each level.

    Empties `levels` on the way, which frees the contracted graphs.
    """
    partition = levels.pop().pieces if levels else singletons(n)
    settings = context.config.uncoarsening
    total_gain = 0.0
    active = None
    while levels:
        graph, pieces, coarse = levels.pop()
        start = Start(*partition, volume=coarse.volume, piece=pieces.label)
        del coarse
        # On a large graph, stabilising goes on from the slack that the finest level leaves.
        if context.config.stable and not levels and graph.work(graph.n) > ONE_BLOCK_WORK:
            settings = settings._replace(keeps_slack=True)
        partition, gain, active = local_moving(graph, start, settings, context.next_seed)
        total_gain += gain
    assert len(partition.label) == n
    return Moved(partition, total_gain, active)


def shrinks(pieces: Partition, k: int) -> bool:
    """Tell whether contracting the pieces goes far enough on the way to `k` communities."""
    n = len(pieces.label)
    return n - pieces.k >= LEAST_PROGRESS * (n - k)


def cycle(graph: Graph, context: Context, pieces: Partition | None = None) -> Partition:
    """Coarsen and uncoarsen, with `pieces` as the first level if they are given."""
    levels = [] if pieces is None else [Level.of(graph, pieces)]
    coarser = coarsen(levels[0].coarse if levels else graph, context)
    if graph.is_limited:  # Then several levels in a row may merge only a few nodes each.
        levels = without_similar_levels(chain(_taken_from(levels), coarser))
    else:
        levels += coarser
    return uncoarsen(levels, graph.n, context).partition


def _taken_from(levels: list[Level]) -> Iterator[Level]:
    """Yield the levels and empty the list, so that it keeps no graph alive."""
    while levels:
        yield levels.pop(0)


def cycle_within(graph: Graph, partition: Partition, context: Context) -> Moved:
    """Coarsen inside the communities, go on from there, and move the pieces on the way back."""
    levels: list[Level] = []
    top = graph
    while partition.k < top.n:
        pieces = refine(top, partition, context.config.refines_by_merges, context.next_seed)
        if not shrinks(pieces, partition.k):
            break
        levels.append(Level.of(top, pieces))
        top = levels[-1].coarse
        partition = lift(partition, pieces)
    before = top.quality_alone if partition.k == top.n else quality(top, partition)
    levels += coarsen(top, context)
    if levels and levels[-1].coarse is top:
        levels.append(Level.unchanged(top))
    after = (levels[-1].coarse if levels else top).quality_alone
    found = uncoarsen(levels, graph.n, context)
    return found._replace(gain=after - before + found.gain)
