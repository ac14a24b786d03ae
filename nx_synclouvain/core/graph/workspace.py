"""The scratch arrays of the kernels, which the levels of a search reuse."""

from collections.abc import Callable
from typing import TypeVar, cast

from .interface import Graph

Space = TypeVar("Space")

# A larger graph's arrays are freed after each step, or they would add to the peak of memory.
MOST_KEPT_NODES = 50_000


def workspace(graph: Graph, allocate: Callable[[Graph], Space]) -> Space:
    """Return what `allocate` makes for this graph, or has made for a larger one.

    The arrays hold anything, and are the caller's only until the next step asks for them.
    """
    kept = graph.threads.workspaces
    key = allocate, graph.volume.shape[1]
    work = graph.n * graph.row_work
    n, most_work, space = kept.get(key) or (-1, -1, None)
    if graph.n > n or work > most_work:
        space = allocate(graph)
        if graph.n <= MOST_KEPT_NODES:
            kept[key] = graph.n, work, space
    return cast(Space, space)
