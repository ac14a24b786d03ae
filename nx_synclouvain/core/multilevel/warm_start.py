"""A search from a given partition. It keeps what is about as good as a fresh search finds."""

from collections.abc import Callable
from typing import Any

from ...tuning import CLEARLY, LENIENT, MANY_MERGES
from ..partition import Partition, lift, overlay, project, renumber, same
from ..refinement.connectivity import components
from ..refinement.local_moving import move_nodes
from ..refinement.stability import may_gain_again
from .candidate import Candidate
from .context import Context
from .hierarchy import cycle
from .scheme import combine, comparable, finish

# A rank is a tuple: how well a partition meets a constraint, and last its quality. Higher wins.
Rank = Callable[[Candidate], tuple[Any, ...]]


def warm_start(start: Partition, fresh: Candidate, context: Context) -> Partition:
    """Improve `start` with the help of a fresh search's partition, until nothing changes.

    Each turn stabilises the partition, and then takes from `fresh` what clearly gains. Every turn
    draws the same random numbers. So if a user passes a result as the next start, the first turn
    repeats that result's last, and changes nothing.
    """
    graph = fresh.graph
    rounding = context.config.rounding
    given = comparable(Candidate(graph, renumber(*start)), context)
    best = given
    while True:
        resized = _at_fresh_scale(best, fresh, context)
        stable = finish(resized, context.restarted(), stable=True)
        has_moved = stable.gain_over(best) > rounding
        if best is given and _is_result_of(fresh, given, has_moved, context):
            return given.partition
        best = stable if has_moved else finish(best, context, stable=False)
        found = _improved_by(fresh, best, context)
        if found is not best and found.quality - best.quality > rounding:
            best = found
        elif not (has_moved and may_gain_again(graph, best.partition)):
            return best.partition


def start_or_fresh(
    start: Partition | None,
    fresh: Candidate,
    context: Context,
    *,
    improve: Callable[[Partition, Context], Candidate],
    rank: Rank,
) -> Partition:
    """Make a warm start under a count or a least size, which the steps of `warm_start` would break.

    `improve` keeps the constraint. Its result stands unless `fresh` is clearly better.
    """
    if start is None or same(start, fresh.partition):
        return fresh.partition
    best = Candidate(fresh.graph, components(fresh.graph, start))
    while True:
        found = improve(best.partition, context.restarted())
        if not rank(found) > rank(best):
            break
        best = Candidate(found.graph, renumber(*found.partition))
    meets_less = rank(best)[:-1] < rank(fresh)[:-1]
    if meets_less or fresh.beats(best, by=CLEARLY):
        return fresh.partition
    return best.partition


def _at_fresh_scale(start: Candidate, fresh: Candidate, context: Context) -> Candidate:
    """Merge or cut the communities first, if there are far more or far fewer than in `fresh`.

    Single moves would pass the nodes on one at a time, along a chain of small communities or out
    of a giant one.
    """
    if start.partition.k - fresh.partition.k >= MANY_MERGES / 2:
        start = _merged(start, context.restarted())
    if fresh.partition.k - start.partition.k >= MANY_MERGES / 2:
        start = max(start, _split_along(fresh, start, context.restarted()))
    return start


def _merged(start: Candidate, context: Context) -> Candidate:
    """Merge communities, but only if many gain by that, as in a part of the graph that is new."""
    merged = cycle(start.graph.contract(start.partition), context)
    if start.partition.k - merged.k < MANY_MERGES:
        return start
    found = Candidate(start.graph, project(merged, start.partition))
    return max(start, comparable(found, context))


def _improved_by(fresh: Candidate, best: Candidate, context: Context) -> Candidate:
    """Take from `fresh` what clearly gains. The steps that change the fewest nodes come first."""
    found = _split_along(fresh, best, context.restarted())
    if _is_clearly_better(fresh, found):
        found = _moved_towards(fresh, found, context.restarted())
    if _is_clearly_better(fresh, found):
        found = combine(fresh, found, context.restarted())
    return found


def _is_clearly_better(fresh: Candidate, found: Candidate) -> bool:
    # A fresh run's estimate is at least about its quality, and needs no pass over the edges.
    may_be = fresh.estimate - found.estimate > CLEARLY * abs(fresh.estimate)
    return may_be and fresh.beats(found, by=CLEARLY)


def _is_result_of(fresh: Candidate, start: Candidate, has_moved: bool, context: Context) -> bool:
    """Tell whether `start` is what this same call would return without a start."""
    config = context.config
    # That result is stable and no worse than `fresh`. Most starts fail one of these cheap tests.
    if has_moved and config.stable and not may_gain_again(start.graph, start.partition):
        return False
    if fresh.quality - start.quality > config.rounding:
        return False
    return same(start.partition, finish(fresh, context, stable=config.stable).partition)


def _split_along(fresh: Candidate, best: Candidate, context: Context) -> Candidate:
    """Cut each community where `fresh` does, and join the pieces again while that gains."""
    pieces = overlay(best.partition, fresh.partition)
    if pieces.k == best.partition.k:
        return best
    coarse = best.graph.contract(pieces).at_resolution(LENIENT)
    within_communities = coarse.restrict(lift(best.partition, pieces))
    parts = project(cycle(within_communities, context), pieces)
    if parts.k == best.partition.k:
        return best
    return comparable(Candidate(best.graph, parts), context)


def _moved_towards(fresh: Candidate, best: Candidate, context: Context) -> Candidate:
    """Move the pieces on which both agree between the communities of `best`, where that gains."""
    graph = best.graph
    settings = context.config.uncoarsening
    pieces = overlay(best.partition, fresh.partition)
    coarse = graph.contract(pieces)
    moved = move_nodes(coarse, lift(best.partition, pieces), settings, context.next_seed)
    merged = project(cycle(coarse.contract(moved), context), moved)
    found = move_nodes(graph, project(merged, pieces), settings, context.next_seed)
    return max(best, comparable(Candidate(graph, found), context))
