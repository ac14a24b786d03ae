"""The operators. Each proposes a partition, given the best so far, or None where it cannot pay."""

from collections.abc import Sequence

import numpy as np

from ..coarsening.assign import assign
from ..graph.interface import Graph
from ..graph.local import LocalGraph
from ..graph.quality import null_terms, strengths, weight_inside
from ..partition import Partition, overlay, renumber, singletons
from ..refinement.local_moving import move_nodes
from ..refinement.merging import joined_in_order
from ..runtime.dtypes import Flags, Id
from . import hierarchy
from .context import Candidate, Context
from .hierarchy import Factors, coarsen, cycle, thinned, uncoarsen
from .scheme import candidate, combine

LATE = 0.15  # a run that gains this share only while it uncoarsens found its communities by luck
RATHER_LATE = 0.1  # From this share on, two runs can differ by a percent.
LOW = 0.4  # of the total weight: a sparse random graph scores nearly as much
VERY_LOW = 0.3  # Below this, a run that begins at a high resolution may miss the best groups.
GROUPS = 6  # of a merge mutation
FEWEST_NODES = 100  # to split; in a smaller community, pieces are too large to be random
HUB = 0.25  # of the mean strength at an edge's end
NEVER_JOINS = 1e30  # as a node's resolution factor


def fresh_run(best: Candidate, context: Context, factors: Factors = ()) -> Candidate:
    """Coarsen from single nodes, and uncoarsen."""
    graph, levels = best.graph, thinned(coarsen(best.graph, context, factors))
    top = (levels[-1].coarse if levels else graph).quality_alone
    partition, late, active = uncoarsen(levels, graph.n, context)
    found = candidate(graph, partition, context, estimate=top + late, active=active)
    if best.partition.k == graph.n:  # the first run
        whole = top + late - graph.quality_alone
        context.uncoarsening_share = late / whole if late > 0 else 0.0
    return found


def runs_side_by_side(best: Candidate, context: Context, factors: Sequence[float]) -> Candidate:
    """One run for each first factor, all made as a single run on copies of the graph.

    On a small graph a step's time is mostly Python's, so further copies cost little.
    """
    graph = best.graph
    assert isinstance(graph, LocalGraph)
    copies = graph.copies(len(factors))
    quiet = Context(context.config, context.keys())
    by_node = np.array(factors, np.float64).repeat(graph.n)[:, None]
    label, k = fresh_run(Candidate(copies, singletons(copies.n)), quiet, [by_node]).partition
    context.uncoarsening_share = quiet.uncoarsening_share
    runs = [Candidate(graph, renumber(own, k)) for own in label.reshape(len(factors), graph.n)]
    runs.sort(reverse=True)
    return combine(runs[0], runs[1], context)


def second_run(best: Candidate, context: Context, low: Factors, high: Factors) -> Candidate | None:
    """A fresh run where the first, which began at `high` factors, may have gone astray.

    If that was lucky or scores very low, the graph may have no dense cores for it to find.
    """
    share = context.uncoarsening_share
    if share >= LATE or best.estimate < VERY_LOW * context.config.weight:
        return fresh_run(best, context, low)
    return fresh_run(best, context, high) if share >= RATHER_LATE else None


def perturbed_run(best: Candidate, context: Context, spread: float) -> Candidate:
    """A fresh run with a random factor for each node, so that runs do not all begin alike."""
    factors = np.random.default_rng(context.keys()).lognormal(0, spread, (best.graph.n, 1))
    return fresh_run(best, context, [factors])


def hubs_first(best: Candidate, context: Context) -> Candidate | None:
    """A fresh run in which only hubs join on the first level, if they are the few.

    Under CPM a leaf counts as much as its hub. Leaves then fill up each hub's community and hold
    the hub there, so a dense core of hubs never forms, though it may be worth more than the rest.
    """
    strength = np.abs(strengths(best.graph))
    hub = strength * strength.sum() > HUB * np.square(strength).sum()
    if 2 * np.count_nonzero(hub) >= np.count_nonzero(strength):
        return None
    return fresh_run(best, context, [np.where(hub, 2.0, NEVER_JOINS)[:, None], 2.0])


def heaviest_first(best: Candidate, context: Context) -> Candidate:
    """Under limits: a run that begins by following Assign's pointers, the heaviest first.

    That fills communities to the limit. Other runs leave gaps, which single moves only pass on.
    """
    graph = best.graph
    pointer, link, _ = assign(graph, context.keys())
    order = np.argsort(-link, kind="stable")
    pieces = joined_in_order(order, pointer.take(order), graph.n, graph.limits, graph.n)
    return candidate(graph, cycle(graph, context, pieces), context)


def v_cycle(best: Candidate, context: Context) -> Candidate:
    partition, gain, active = hierarchy.v_cycle(best.graph, best.partition, context)
    return candidate(
        best.graph, partition, context, estimate=best.estimate + gain, gain=gain, active=active
    )


def merge_mutation(best: Candidate, context: Context) -> Candidate | None:
    """Where communities are faint, merge them at random into a few groups, and move nodes.

    Among many random groups a node sticks to its heaviest edges. Among a few, it has several edges
    into each, so a faint majority can grow.
    """
    graph = best.graph
    faint = best.estimate < LOW * context.config.weight
    if not faint or len(graph.limits.load):  # the groups would break the limits
        return None
    merged = renumber(best.partition.label % Id(GROUPS), GROUPS)
    return candidate(graph, move_nodes(graph, merged, context.config.down, context.keys), context)


def split_mutation(
    best: Candidate, context: Context, large: float, giant: float
) -> Candidate | None:
    """Search each `giant`, or after a lucky run each `large` community, as a graph of its own.

    Those are shares of the quality. A community's size is its null term: the most a split can gain.
    Once the clear communities have formed, the rest of the graph is denser than the null model
    expects, so even random pieces of it gain by merging. All of it then ends as one community,
    which a V-cycle only puts together again. Under a null model of its own, it falls apart.
    """
    graph, partition = best.graph, best.partition
    share = large if context.uncoarsening_share > LATE else giant
    least = share * abs(best.estimate - graph.quality_alone)
    worth = null_terms(graph, partition) > least
    if worth.any():
        worth &= np.bincount(partition.label) >= FEWEST_NODES
    if not worth.any():
        return None
    chosen, quiet = worth.take(partition.label), Context(context.config, context.keys())
    label, k = cycle(_on_their_own(graph, partition, chosen), quiet)
    parts = overlay(partition, Partition(np.where(chosen, label, Id(0)), k))
    return candidate(graph, cycle(graph, context, parts), context)


def _on_their_own(graph: Graph, partition: Partition, chosen: Flags) -> Graph:
    """Only the edges inside the `chosen` nodes' communities, each expecting the weight it has."""
    label = np.where(chosen, partition.label, graph.nodes + Id(partition.k))
    parts = renumber(label, partition.k + graph.n)
    inside = np.bincount(parts.label, weight_inside(graph, parts.label, graph.nodes)).clip(0) / 2
    expected = null_terms(graph, parts)
    factor = np.divide(inside, expected, out=np.ones(parts.k), where=expected > 0)
    return graph.restrict(parts).at_resolution(factor.take(parts.label)[:, None])
