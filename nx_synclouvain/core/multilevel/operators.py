"""The operators. Each proposes a partition, given the best so far, or None where it cannot pay."""

import numpy as np

from ...runtime.dtypes import Flags, Id
from ...tuning import (
    CLEARLY_FEWER,
    FEWEST_TO_SPLIT,
    HUB,
    MERGED_GROUPS,
    SAMPLED_POINTERS,
    WORTH_SPLITTING,
)
from ..graph.interface import Graph
from ..graph.quality import null_terms, row_sums, weight_inside
from ..partition import Partition, count_members, overlay, renumber
from ..refinement.local_moving import move_nodes
from ..refinement.merging import joined_in_order
from ..synchronized.assign import assign
from .candidate import Candidate
from .context import Context
from .hierarchy import Factors, coarsen, cycle, cycle_within, uncoarsen, without_similar_levels

NEVER_JOINS = 1e30  # A node with this resolution factor stays alone.


def fresh_run(best: Candidate, context: Context, factors: Factors = ()) -> Candidate:
    """Coarsen from single nodes, and uncoarsen."""
    graph = best.graph
    levels = without_similar_levels(coarsen(graph, context, factors))
    at_top = (levels[-1].coarse if levels else graph).quality_alone
    moved = uncoarsen(levels, graph.n, context)
    estimate = at_top + moved.gain
    whole_gain = estimate - graph.quality_alone
    return Candidate(
        graph,
        moved.partition,
        estimate=estimate,
        active=moved.active,
        uncoarsening_share=moved.gain / whole_gain if moved.gain > 0 else 0.0,
    )


def perturbed_run(best: Candidate, context: Context, spread: float) -> Candidate:
    """Make a fresh run with a random factor for each node, so that runs do not all begin alike."""
    rng = np.random.default_rng(context.next_seed())
    by_node = rng.lognormal(mean=0, sigma=spread, size=(best.graph.n, 1))
    return fresh_run(best, context, factors=[by_node])


def hubs_first(best: Candidate, context: Context, factor: float) -> Candidate | None:
    """Make a fresh run in which only hubs join on the first level, if they are the few.

    Under CPM a leaf counts as much as its hub. Leaves then fill up each hub's community and hold
    the hub there, so a dense core of hubs never forms, though it may be worth more than the rest.
    """
    strength = np.abs(row_sums(best.graph))
    is_hub = strength * strength.sum() > HUB * np.square(strength).sum()
    if 2 * np.count_nonzero(is_hub) >= np.count_nonzero(strength):
        return None
    by_node = np.where(is_hub, factor, NEVER_JOINS)[:, None]
    return fresh_run(best, context, factors=[by_node, factor])


def heaviest_first(best: Candidate, context: Context) -> Candidate:
    """Make a run under limits that begins by following Assign's pointers, the heaviest first.

    That fills communities to the limit. Other runs leave gaps, which single moves only pass on.
    """
    graph = best.graph
    pointer, link = assign(graph, graph.nodes, context.next_seed())
    order = np.argsort(-link, kind="stable")
    pieces = joined_in_order(order, pointer.take(order), graph.n, limits=graph.limits)
    # Nodes that are left alone find a place first, or the contracted graph would be hardly smaller.
    pieces = move_nodes(graph, pieces, context.config.coarsening, context.next_seed)
    return Candidate(graph, cycle(graph, context, pieces))


def v_cycle(best: Candidate, context: Context) -> Candidate:
    """Move pieces of the communities as wholes."""
    partition, gain, active = cycle_within(best.graph, best.partition, context)
    estimate = best.estimate + gain
    return Candidate(best.graph, partition, estimate=estimate, gain=gain, active=active)


def merge_mutation(best: Candidate, context: Context) -> Candidate | None:
    """Where communities are weak, merge them at random into a few groups, and move nodes.

    Among many random groups a node sticks to its heaviest edges. Among a few, it has several edges
    into each, so a slight majority can grow.
    """
    graph = best.graph
    if graph.is_limited:  # The groups would break any limits.
        return None
    merged = renumber(best.partition.label % Id(MERGED_GROUPS), MERGED_GROUPS)
    moved = move_nodes(graph, merged, context.config.uncoarsening, context.next_seed)
    return Candidate(graph, moved)


def split_mutation(best: Candidate, context: Context, share: float) -> Candidate | None:
    """Search a community as a graph of its own, if that may gain this `share` of the quality.

    Once the clear communities have formed, the rest of the graph is denser than the null model
    expects, so even random pieces of it gain by merging. All of it then ends as one community,
    which a V-cycle only puts together again. Under a null model of its own, it falls apart.
    """
    graph = best.graph
    partition = best.partition
    is_large = count_members(*partition) >= FEWEST_TO_SPLIT
    if not is_large.any():
        return None
    null = null_terms(graph, partition)  # This is the most that splitting a community can gain.
    share_inside = (best.estimate + null.sum()) / context.config.total_weight
    if _has_heavy_bridges(best, share_inside, context.seed):
        share = WORTH_SPLITTING
    is_worth = is_large & (null > share * abs(best.estimate - graph.quality_alone))
    if not is_worth.any():
        return None
    chosen = is_worth.take(partition.label)
    label, k = cycle(_on_their_own(graph, partition, chosen), context.spawned())
    parts = overlay(partition, Partition(np.where(chosen, label, Id(0)), k))
    return Candidate(graph, cycle(graph, context, parts))


def _has_heavy_bridges(found: Candidate, share_inside: float, seed: int) -> bool:
    """Tell whether Assign's pointers stay in their community clearly less often than weight does.

    The first merges have then gone across the groups, so large groups may not have formed.
    """
    graph = found.graph
    label = found.partition.label
    sample = graph.nodes[:: graph.n // SAMPLED_POINTERS + 1].copy()
    pointer, _ = assign(graph, sample, seed)
    staying = np.count_nonzero(label.take(pointer) == label.take(sample)) / len(sample)
    return bool(staying < CLEARLY_FEWER * share_inside)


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
