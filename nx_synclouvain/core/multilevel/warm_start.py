"""A search from a given partition. It keeps what is about as good as a fresh search finds."""

from collections.abc import Callable
from typing import Any

from ..graph.interface import Graph
from ..partition import Partition, lift, overlay, project, renumber, same
from ..refinement.connectivity import components
from ..refinement.local_moving import move_nodes
from ..refinement.stability import may_gain_again
from .context import Candidate, Context
from .hierarchy import cycle
from .scheme import candidate, combine, finish, search

# If fewer merges gain, they wait until single nodes have moved, which keeps more of the start.
MANY_MERGES = 100
CLEARLY = 0.004  # of the quality: a smaller gain is no reason to upset communities that stand
LENIENT = 0.5  # as a resolution factor: a cut in the start must gain even at this one


def best_partition(graph: Graph, context: Context, start: Partition | None = None) -> Partition:
    """Never worse than the connected parts of `start`. Its own result, given back, is returned.

    No local step can tell that a start is the weaker of two groupings that cross, so every call
    begins with the same fresh search.
    """
    config, fresh = context.config, search(graph, context)
    if start is None:
        return finish(fresh, context, config.stable).partition
    best = given = candidate(graph, renumber(*start), context)
    while True:  # with the same keys each time, a turn depends on nothing but the partition
        merged = _merged(best, fresh, context.restarted())
        if fresh.partition.k - merged.partition.k >= MANY_MERGES / 2:
            # Single moves would wear a giant community down one node at a time.
            merged = max(merged, _split_along(merged, fresh, context.restarted()))
        stable = finish(merged, context.restarted(), stable=True)
        moved = stable.gain_over(best) > config.rounding
        if best is given and _is_result_of(fresh, given, moved, context):
            return given.partition
        best = stable if moved else finish(best, context, stable=False)
        found = _split_along(best, fresh, context.restarted())
        if _is_clearly_better(fresh, found):
            found = _moved_towards(found, fresh, context.restarted())
        if _is_clearly_better(fresh, found):
            found = combine(fresh, found, context.restarted())
        if found is not best and found.quality - best.quality > config.rounding:
            best = found
        elif not (moved and may_gain_again(graph, best.partition)):
            return best.partition


def start_or_fresh(
    start: Partition | None,
    fresh: Candidate,
    improve: Callable[[Partition, Context], Candidate],
    rank: Callable[[Candidate], tuple[Any, ...]],
    context: Context,
) -> Partition:
    """The same rule under a count or a least size, which only `improve` knows how to keep.

    A rank tells first how well the constraint is met, and last the quality.
    """
    if start is None or same(start, fresh.partition):
        return fresh.partition
    best = Candidate(fresh.graph, components(fresh.graph, start))
    while rank(found := improve(best.partition, context.restarted())) > rank(best):
        best = Candidate(found.graph, renumber(*found.partition))
    worse = rank(best)[:-1] < rank(fresh)[:-1] or fresh.beats(best, CLEARLY)
    return (fresh if worse else best).partition


def _merged(start: Candidate, fresh: Candidate, context: Context) -> Candidate:
    """Where many communities gain by merging, as in a part that is new, merge them first.

    Single moves would only pass their nodes on, one at a time, along a chain of small communities.
    """
    graph, partition = start.graph, start.partition
    if partition.k - fresh.partition.k < MANY_MERGES / 2:
        return start
    merged = cycle(graph.contract(partition), context)
    if partition.k - merged.k < MANY_MERGES:
        return start
    return max(start, candidate(graph, project(merged, partition), context))


def _is_clearly_better(fresh: Candidate, found: Candidate) -> bool:
    """The estimate errs on the high side, so where even that falls short, no edge is read."""
    may_be = fresh.estimate - found.estimate > CLEARLY / 2 * abs(fresh.estimate)
    return may_be and fresh.beats(found, CLEARLY)


def _is_result_of(fresh: Candidate, start: Candidate, unstable: bool, context: Context) -> bool:
    """Most starts are worse or less stable than that result, which spares finishing it."""
    config = context.config
    unfinished = unstable and config.stable and not may_gain_again(start.graph, start.partition)
    if unfinished or fresh.quality - start.quality > config.rounding:
        return False
    return same(start.partition, finish(fresh, context, config.stable).partition)


def _split_along(best: Candidate, fresh: Candidate, context: Context) -> Candidate:
    """Cut each community where `fresh` does, and join the pieces again while that gains."""
    pieces = overlay(best.partition, fresh.partition)
    if pieces.k == best.partition.k:
        return best
    coarse = best.graph.contract(pieces).at_resolution(LENIENT)
    parts = project(cycle(coarse.restrict(lift(best.partition, pieces)), context), pieces)
    return best if parts.k == best.partition.k else candidate(best.graph, parts, context)


def _moved_towards(best: Candidate, fresh: Candidate, context: Context) -> Candidate:
    """Move the pieces on which both agree, where that gains. Fewer nodes change than in `fresh`."""
    graph, effort = best.graph, context.config.down
    pieces = overlay(best.partition, fresh.partition)
    coarse = graph.contract(pieces)
    moved = move_nodes(coarse, lift(best.partition, pieces), effort, context.keys)
    merged = project(cycle(coarse.contract(moved), context), moved)
    found = move_nodes(graph, project(merged, pieces), effort, context.keys)
    return max(best, candidate(graph, found, context))
