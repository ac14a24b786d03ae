"""The search: for each step of the preset, propose a partition, combine it, and accept the best."""

from ..graph.interface import Graph
from ..graph.sweeps.state import ActiveSet
from ..partition import Partition, overlay, same, singletons
from ..refinement.local_moving import move_nodes
from ..refinement.stability import stabilise
from .context import Candidate, Context
from .hierarchy import cycle, shrinks


def search(graph: Graph, context: Context) -> Candidate:
    """The best partition that the steps find. `finish` then gives it the guarantees."""
    best = unsearched = Candidate(graph, singletons(graph.n))
    for step in context.config.steps:
        if context.uncoarsening_share < step.least_share:
            continue
        for _ in range(step.repeats):
            if (proposal := step.operator(best, context)) is None:
                break
            if best is unsearched:
                best = proposal
                continue
            if step.combine:
                proposal = combine(best, proposal, context)
            gain = proposal.gain_over(best)
            if gain > 0:
                best = proposal
            if gain <= step.enough * abs(best.estimate):
                break
    return best


def combine(a: Candidate, b: Candidate, context: Context) -> Candidate:
    """Solve again what two partitions disagree on, and keep the best of the three."""
    if same(a.partition, b.partition):
        return a
    graph, common = a.graph, overlay(a.partition, b.partition)
    if not shrinks(common, max(a.partition.k, b.partition.k)):  # that would be one more fresh run
        return max(a, b)
    return max(a, b, candidate(graph, cycle(graph, context, common), context))


def finish(best: Candidate, context: Context, stable: bool) -> Candidate:
    """Connected communities and, with `stable`, no move or merge that gains."""
    graph, config = best.graph, context.config
    if not stable:
        return Candidate(graph, config.connect(graph, best.partition))
    active = best.take_active_set()
    found = stabilise(graph, best.partition, context.keys, config.connect, active)
    if graph.attracts:
        return max(Candidate(graph, found.partition), best)
    # A smaller gain may be rounding, or may leave out what merges and splits have gained.
    gain = found.least_gain if found.least_gain > config.rounding else None
    return Candidate(graph, found.partition, estimate=found.quality, gain=gain)


def candidate(
    graph: Graph,
    partition: Partition,
    context: Context,
    estimate: float | None = None,
    gain: float | None = None,
    active: ActiveSet | None = None,
) -> Candidate:
    """Where the null model attracts, connecting may lose. So there it comes before any choice."""
    connect = context.config.connect
    if len(graph.limits.load):  # The sweeps have also counted the moves that limits refused.
        estimate = gain = active = None
    if not graph.attracts or (parts := connect(graph, partition)).k == partition.k:
        return Candidate(graph, partition, estimate, gain, active)
    moved = move_nodes(graph, parts, context.config.down, context.keys)  # more turns hardly gain
    return max(Candidate(graph, parts), Candidate(graph, connect(graph, moved)))
