"""Whatever `sync_louvain` takes as a graph."""

import sys
from typing import Any

from ..graph import CSRGraph
from .igraph import attribute_values, read_igraph
from .networkx import node_values, read_networkx


def read_graph(
    graph: Any, weight: Any, n_jobs: int, as_host: bool = False, directed: bool | None = None
) -> CSRGraph:
    """`weight` is `...` where the user has not said. `directed` applies to a matrix only."""
    if is_graph_of("networkx", graph):
        return read_networkx(graph, "weight" if weight is ... else weight, n_jobs, as_host)
    if is_graph_of("igraph", graph):
        return read_igraph(graph, weight, n_jobs, as_host)
    if not isinstance(graph, CSRGraph):
        from .matrices import read_matrix  # which loads SciPy

        graph = read_matrix(graph, directed, n_jobs)
    if weight is not ... and weight != "weight" and weight not in graph._weight_names:
        raise ValueError(
            f"weight={weight!r} cannot apply: the weights of a matrix or a CSRGraph are fixed. "
            "Omit the argument, or convert the graph again"
        )
    return graph


def look_up(graph: Any, values: Any, argument: str) -> Any:
    """The node attribute that `values` names. Anything but such a name is returned as it is."""
    if isinstance(values, str) and is_graph_of("networkx", graph):
        return node_values(graph, values, argument)
    if isinstance(values, str) and is_graph_of("igraph", graph):
        return attribute_values(graph.vs, values, argument)
    return values


def is_graph_of(library: str, graph: Any) -> bool:
    """Without importing the library: nobody has its graphs before that."""
    return isinstance(graph, getattr(sys.modules.get(library), "Graph", ()))
