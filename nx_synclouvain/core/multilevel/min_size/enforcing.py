"""Search without the least size, repair the result, and move nodes again."""

from functools import partial

from ....tuning import FURTHER_ATTEMPTS_WORK, MOST_FURTHER_ATTEMPTS
from ...graph.local import LocalGraph
from ...partition import Partition, renumber
from ...refinement.local_moving import move_nodes
from ..best_partition import best_partition
from ..candidate import Candidate
from ..context import Context
from ..hierarchy import cycle_within
from ..warm_start import start_or_fresh
from .repair import repaired, small_ones_merged
from .too_small import MinSize


def search_with_min_size(graph: LocalGraph, context: Context, start: Partition | None) -> Partition:
    least = MinSize(graph, context.config.min_size)
    plain = Candidate(least.graph, best_partition(graph, context))
    found = enforce_min_size(least, plain, context)
    improve = partial(_attempt, least, number=0, thorough=False)
    return start_or_fresh(start, found, context, improve=improve, rank=least.rank)


def enforce_min_size(least: MinSize, best: Candidate, context: Context) -> Candidate:
    """Return the best of a few attempts. Under a size limit or a count, all of them may fail."""
    if not least.small(best.partition).any():
        return best
    work = least.graph.work(least.graph.n)
    further = min(FURTHER_ATTEMPTS_WORK // work, MOST_FURTHER_ATTEMPTS)
    attempts = (
        _attempt(least, best.partition, context, number=number, thorough=further > 0)
        for number in range(1 + further)
    )
    return max(attempts, key=least.rank)


def _attempt(
    least: MinSize, partition: Partition, context: Context, *, number: int, thorough: bool
) -> Candidate:
    graph = least.graph
    config = context.config
    first = Candidate(graph, repaired(least, partition, context, attempt=number))
    moved = first.partition
    if thorough:
        moved = cycle_within(graph, moved, context).partition
    moved = move_nodes(
        graph, moved, config.uncoarsening._replace(converge=thorough), context.next_seed
    )
    # Local moving leaves no community too small, but it may cut a small part off one.
    merged = small_ones_merged(least, config.connect(graph, moved))
    return max(first, Candidate(graph, renumber(*merged)), key=least.rank)
