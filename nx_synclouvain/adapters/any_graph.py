"""Whatever `sync_louvain` takes as a graph, to a CSRGraph."""

import sys
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

from ..core.runtime.log import warn
from ..graph import CSRGraph
from .igraph import attribute_values, edge_values, read_igraph
from .networkx import node_values, read_networkx
from .per_node import by_alias
from .weights import spelt_alike


class Source(NamedTuple):
    """What the per-node options may refer to, beyond the converted graph's nodes."""

    attribute: Callable[[str, str], Any] | None = None  # its values, by its name and the option's
    aliases: list[Any] | None = None  # other names of the nodes 0..n-1

    def look_up(self, values: Any, argument: str) -> Any:
        if isinstance(values, str) and self.attribute is not None:
            return self.attribute(values, argument)
        return values if self.aliases is None else by_alias(values, self.aliases, argument)


def igraph_source(g: Any) -> Source:
    names = g.vs["name"] if "name" in g.vertex_attributes() else None
    return Source(partial(attribute_values, g.vs), names)


def read_graph(graph: Any, weight: Any, n_jobs: int) -> tuple[CSRGraph, Source]:
    """`weight` is `...` where the user has not said."""
    if is_graph_of("networkx", graph):
        converted = read_networkx(graph, "weight" if weight is ... else weight, n_jobs)
        return converted, Source(partial(node_values, graph))
    if is_graph_of("igraph", graph):
        if weight is ... and (name := spelt_alike("weight", graph.edge_attributes())):
            warn(
                f'the igraph graph has the edge attribute "{name}", but is read as unweighted. '
                f'Pass weight="{name}" to use it, or weight=None to ignore it'
            )
        weight = None if weight is ... else weight
        return read_igraph(graph, edge_values(graph, weight), weight, n_jobs), igraph_source(graph)
    labels = None
    if not isinstance(graph, CSRGraph):
        from .matrices import read_matrix  # which loads SciPy

        graph, labels = read_matrix(graph, None, n_jobs)
    if weight is not ... and weight != "weight" and weight not in graph._weight_names:
        raise ValueError(
            f"weight={weight!r} cannot apply: the weights of a matrix or a CSRGraph are fixed. "
            "Omit the argument, or convert the graph again"
        )
    return graph, Source(aliases=labels)


def is_graph_of(library: str, graph: Any) -> bool:
    """Without importing the library: nobody has its graphs before that."""
    return isinstance(graph, getattr(sys.modules.get(library), "Graph", ()))
