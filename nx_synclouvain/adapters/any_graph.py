"""Whatever `sync_louvain` takes as a graph, to a CSRGraph."""

import sys
from collections.abc import Callable
from functools import partial
from typing import Any

from ..core.runtime.log import warn
from ..graph import CSRGraph
from .igraph import edge_values, read_igraph, vertex_values
from .networkx import node_values, read_networkx
from .per_node import by_alias

LookUp = Callable[[Any, str], Any]  # for per-node options: resolves the graph's own names


def read_graph(graph: Any, weight: Any, n_jobs: int) -> tuple[CSRGraph, LookUp]:
    """`weight` is `...` where the user has not said."""
    if _is_graph_of("networkx", graph):
        converted = read_networkx(graph, "weight" if weight is ... else weight, n_jobs)
        return converted, partial(node_values, graph)
    if _is_graph_of("igraph", graph):
        if weight is ... and "weight" in graph.es.attribute_names():
            warn(
                'the igraph graph has the edge attribute "weight", but is read as unweighted. '
                'Pass weight="weight" to use it, or weight=None to ignore it'
            )
        weight = None if weight is ... else weight
        converted = read_igraph(graph, edge_values(graph, weight), weight, n_jobs)
        return converted, partial(vertex_values, graph)
    labels = None
    if not isinstance(graph, CSRGraph):
        from .matrices import read_matrix  # which loads SciPy

        graph, labels = read_matrix(graph, None, n_jobs)
    if weight is not ... and weight != "weight" and weight not in graph._weight_names:
        raise ValueError(
            f"weight={weight!r} cannot apply: the weights of a matrix or a CSRGraph are fixed. "
            "Omit the argument, or convert the graph again"
        )
    return graph, lambda values, _: values if labels is None else by_alias(values, labels)


def _is_graph_of(library: str, graph: Any) -> bool:
    """Without importing the library: nobody has its graphs before that."""
    return isinstance(graph, getattr(sys.modules.get(library), "Graph", ()))
