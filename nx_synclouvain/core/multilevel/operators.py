"""The operators. Each proposes a partition, given the best so far, or None where it cannot pay."""

from collections.abc import Sequence

import numpy as np

from ..coarsening.assign import assign
from ..graph.interface import Graph
from ..graph.local import LocalGraph
from ..graph.quality import null_terms, row_sums, weight_inside
from ..partition import Partition, overlay, renumber, singletons
from ..refinement.local_moving import move_nodes
from ..refinement.merging import joined_in_order
from ..runtime.dtypes import Flags, Id
from .candidate import Candidate
from .context import Context
from .hierarchy import Factors, coarsen, cycle, cycle_within, uncoarsen, without_similar_levels
from .scheme import combine, comparable

# These are values of `Context.uncoarsening_share`.
RATHER_LATE = 0.1  # From here on, two runs can differ by a percent.
LATE = 0.15  # From here on, it was chance that the first run found its communities.

# These are qualities, as shares of the total weight.
LOW_QUALITY = 0.4  # A sparse random graph scores nearly as much.
VERY_LOW_QUALITY = 0.3  # Below this, a run that begins at a high resolution may miss the groups.

MERGED_GROUPS = 6  # A merge mutation leaves so many.
FEWEST_NODES = 100  # In a smaller community, pieces are too large to merge at random.
HUB = 0.25  # A hub has this share of the mean strength at an edge's end.
NEVER_JOINS = 1e30  # A node with this resolution factor stays alone.


def fresh_run(best: Candidate, context: Context, factors: Factors = ()) -> Candidate:
    """Coarsen from single nodes, and uncoarsen."""
    graph = best.graph
    levels = without_similar_levels(coarsen(graph, context, factors))
    at_top = (levels[-1].coarse if levels else graph).quality_alone
    moved = uncoarsen(levels, graph.n, context)
    estimate = at_top + moved.gain
    is_first_run = best.partition.k == graph.n
    if is_first_run:
        whole_gain = estimate - graph.quality_alone
        context.uncoarsening_share = moved.gain / whole_gain if moved.gain > 0 else 0.0
    found = Candidate(graph, moved.partition, estimate=estimate, active=moved.active)
    return comparable(found, context)


def runs_side_by_side(best: Candidate, context: Context, factors: Sequence[float]) -> Candidate:
    """Make one run for each first factor, as a single run on copies of the graph.

    On a small graph a step's time is mostly Python's, so further copies cost little.
    """
    graph = best.graph
    assert isinstance(graph, LocalGraph)
    copies = graph.copies(len(factors))
    inner = context.spawned()
    by_node = np.array(factors, np.float64).repeat(graph.n)[:, None]
    label, k = fresh_run(Candidate(copies, singletons(copies.n)), inner, [by_node]).partition
    context.uncoarsening_share = inner.uncoarsening_share
    runs = [Candidate(graph, renumber(own, k)) for own in label.reshape(len(factors), graph.n)]
    runs.sort(reverse=True)
    return combine(runs[0], runs[1], context)


def second_run(best: Candidate, context: Context, low: Factors, high: Factors) -> Candidate | None:
    """Make a fresh run where the first, which began at `high` factors, may have gone astray.

    If that gained late or scores very low, the graph may have no dense cores for it to find.
    """
    scores_very_low = best.estimate < VERY_LOW_QUALITY * context.config.total_weight
    if context.uncoarsening_share >= LATE or scores_very_low:
        return fresh_run(best, context, low)
    if context.uncoarsening_share >= RATHER_LATE:
        return fresh_run(best, context, high)
    return None


def perturbed_run(best: Candidate, context: Context, spread: float) -> Candidate:
    """Make a fresh run with a random factor for each node, so that runs do not all begin alike."""
    rng = np.random.default_rng(context.keys())
    by_node = rng.lognormal(mean=0, sigma=spread, size=(best.graph.n, 1))
    return fresh_run(best, context, factors=[by_node])


def hubs_first(best: Candidate, context: Context) -> Candidate | None:
    """Make a fresh run in which only hubs join on the first level, if they are the few.

    Under CPM a leaf counts as much as its hub. Leaves then fill up each hub's community and hold
    the hub there, so a dense core of hubs never forms, though it may be worth more than the rest.
    """
    strength = np.abs(row_sums(best.graph))
    is_hub = strength * strength.sum() > HUB * np.square(strength).sum()
    if 2 * np.count_nonzero(is_hub) >= np.count_nonzero(strength):
        return None
    by_node = np.where(is_hub, 2.0, NEVER_JOINS)[:, None]
    return fresh_run(best, context, factors=[by_node, 2.0])


def heaviest_first(best: Candidate, context: Context) -> Candidate:
    """Make a run under limits that begins by following Assign's pointers, the heaviest first.

    That fills communities to the limit. Other runs leave gaps, which single moves only pass on.
    """
    graph = best.graph
    pointer, link, _ = assign(graph, context.keys())
    order = np.argsort(-link, kind="stable")
    pieces = joined_in_order(order, pointer.take(order), graph.n, limits=graph.limits)
    # Nodes that are left alone find a place first, or the contracted graph would be hardly smaller.
    pieces = move_nodes(graph, pieces, context.config.coarsening, context.keys)
    return comparable(Candidate(graph, cycle(graph, context, pieces)), context)


def v_cycle(best: Candidate, context: Context) -> Candidate:
    """Move pieces of the communities as wholes."""
    partition, gain, active = cycle_within(best.graph, best.partition, context)
    estimate = best.estimate + gain
    found = Candidate(best.graph, partition, estimate=estimate, gain=gain, active=active)
    return comparable(found, context)


def merge_mutation(best: Candidate, context: Context) -> Candidate | None:
    """Where communities are weak, merge them at random into a few groups, and move nodes.

    Among many random groups a node sticks to its heaviest edges. Among a few, it has several edges
    into each, so a slight majority can grow.
    """
    graph = best.graph
    are_weak = best.estimate < LOW_QUALITY * context.config.total_weight
    if not are_weak or graph.is_limited:  # The groups would break any limits.
        return None
    merged = renumber(best.partition.label % Id(MERGED_GROUPS), MERGED_GROUPS)
    moved = move_nodes(graph, merged, context.config.uncoarsening, context.keys)
    return comparable(Candidate(graph, moved), context)


def split_mutation(
    best: Candidate, context: Context, large: float, giant: float
) -> Candidate | None:
    """Search each `giant` community as a graph of its own, or after late gains each `large` one.

    Those are shares of the quality. A community's size is its null term: the most a split can gain.
    Once the clear communities have formed, the rest of the graph is denser than the null model
    expects, so even random pieces of it gain by merging. All of it then ends as one community,
    which a V-cycle only puts together again. Under a null model of its own, it falls apart.
    """
    graph = best.graph
    partition = best.partition
    share = large if context.uncoarsening_share > LATE else giant
    is_worth = null_terms(graph, partition) > share * abs(best.estimate - graph.quality_alone)
    if is_worth.any():
        is_worth &= np.bincount(partition.label) >= FEWEST_NODES
    if not is_worth.any():
        return None
    chosen = is_worth.take(partition.label)
    label, k = cycle(_on_their_own(graph, partition, chosen), context.spawned())
    parts = overlay(partition, Partition(np.where(chosen, label, Id(0)), k))
    return comparable(Candidate(graph, cycle(graph, context, parts)), context)


def _on_their_own(graph: Graph, partition: Partition, chosen: Flags) -> Graph:
    """Keep only the edges inside the `chosen` nodes' communities.

    In each of those, the null model then expects just the weight that it has.
    """
    label = np.where(chosen, partition.label, graph.nodes + Id(partition.k))
    parts = renumber(label, partition.k + graph.n)
    inside = np.bincount(parts.label, weight_inside(graph, parts.label, graph.nodes)).clip(0) / 2
    expected = null_terms(graph, parts)
    factor = np.divide(inside, expected, out=np.ones(parts.k), where=expected > 0)
    return graph.restrict(parts).at_resolution(factor.take(parts.label)[:, None])
