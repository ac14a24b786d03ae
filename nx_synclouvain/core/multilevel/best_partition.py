"""The main entry of the search."""

from ..graph.interface import Graph
from ..partition import Partition
from .context import Context
from .scheme import finish, run_steps
from .warm_start import warm_start


def best_partition(graph: Graph, context: Context, start: Partition | None = None) -> Partition:
    """Search the graph by the configuration's steps, and give the result its guarantees.

    The result is never worse than the connected parts of `start`. No local step can tell that a
    start is the weaker of two groupings that cross, so every call begins with a fresh search.
    """
    fresh = run_steps(graph, context)
    if start is not None:
        return warm_start(start, fresh, context)
    return finish(fresh, context, stable=context.config.stable).partition
