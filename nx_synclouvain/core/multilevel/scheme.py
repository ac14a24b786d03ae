"""The scheme: for each step of the preset, propose a partition, combine it, and keep the best."""

from ..graph.interface import Graph
from ..partition import Partition, overlay, same
from ..refinement.local_moving import move_nodes
from ..refinement.stability import stabilise
from .candidate import Candidate
from .context import Context
from .hierarchy import cycle, shrinks


def run_steps(graph: Graph, context: Context) -> Candidate:
    """Return the best partition that the steps find. `finish` then gives it the guarantees."""
    # The list of nodes serves as their labels. A copy would be held through the peak of memory.
    alone = Candidate(graph, Partition(graph.nodes, graph.n))
    first_step, *later_steps = context.config.steps
    first = first_step.operator(alone, context)
    assert first is not None
    uncoarsening_share = first.uncoarsening_share
    best = comparable(first, context)
    del first  # Its labels would be held likewise.
    for step in later_steps:
        can_pay = (
            step.least_uncoarsening_share <= uncoarsening_share < step.most_uncoarsening_share
            and best.estimate <= step.most_quality * context.config.total_weight
            and graph.n <= step.most_nodes
        )
        if not can_pay and graph.n > step.always_up_to_nodes:
            continue
        for _ in range(step.most_repeats):
            proposal = step.operator(best, context)
            if proposal is None:
                break
            proposal = comparable(proposal, context)
            if step.combine:
                proposal = combine(best, proposal, context)
            gain = proposal.gain_over(best)
            if gain > 0:
                best = proposal
            if gain <= step.least_relative_gain * abs(best.estimate):
                break
    return best


def combine(a: Candidate, b: Candidate, context: Context) -> Candidate:
    """Solve again what two partitions disagree on, and return the best of the three."""
    if same(a.partition, b.partition):
        return a
    common = overlay(a.partition, b.partition)
    if not shrinks(common, max(a.partition.k, b.partition.k)):
        return max(a, b)  # They agree on so little that this would be one more fresh run.
    combined = Candidate(a.graph, cycle(a.graph, context, common))
    return max(a, b, comparable(combined, context))


def finish(best: Candidate, context: Context, *, stable: bool) -> Candidate:
    """Connect the communities. With `stable`, also make every move and merge that gains."""
    graph = best.graph
    config = context.config
    if not stable:
        return Candidate(graph, config.connect(graph, best.partition))
    found = stabilise(
        graph, best.partition, context.next_seed, config.connect, best.take_active_set()
    )
    if graph.signed_null_model:
        return max(Candidate(graph, found.partition), best)
    # A smaller gain may be rounding, or may leave out what merges and splits have gained.
    gain = found.least_gain if found.least_gain > config.rounding else None
    return Candidate(graph, found.partition, estimate=found.quality, gain=gain)


def comparable(found: Candidate, context: Context) -> Candidate:
    """Bring a step's result into a form in which its quality is fair to compare with another's."""
    graph = found.graph
    if graph.is_limited:  # Its estimate has also counted the moves that the limits refused.
        found = Candidate(graph, found.partition)
    if not graph.signed_null_model:
        return found
    # Under a signed null model, connecting may lose, so it comes before any choice.
    connect = context.config.connect
    parts = connect(graph, found.partition)
    if parts.k == found.partition.k:
        return found
    moved = move_nodes(graph, parts, context.config.uncoarsening, context.next_seed)
    return max(Candidate(graph, parts), Candidate(graph, connect(graph, moved)))
