"""Whatever `sync_louvain` takes as a graph."""

import sys
from typing import Any

from ..graph import CSRGraph, converted_in
from ..model.converted import ConvertedGraph
from .anndata import entry_of, read_anndata
from .building import EdgeList
from .columns import is_anndata
from .edge_tables import is_edge_table, read_edge_table
from .igraph_graphs import attribute_values, read_igraph
from .networkx_graphs import node_values, read_networkx


def read_graph(
    graph: Any, weight: Any, n_jobs: int, as_host: bool = False, directed: bool | None = None
) -> ConvertedGraph:
    """`weight` is `...` where the user has not said. `directed` applies to a matrix or table."""
    edges = read_hosted(graph, weight, as_host)
    if edges is not None:
        return edges.converted(n_jobs)
    if is_edge_table(graph):
        return read_edge_table(graph, weight, n_jobs, directed=bool(directed))
    if isinstance(graph, CSRGraph):
        converted = converted_in(graph)
    elif is_anndata(graph):
        converted = read_anndata(graph, n_jobs, directed)
    else:
        from .matrices import read_matrix  # This loads SciPy.

        converted = read_matrix(graph, directed, n_jobs)
    if weight is not ... and weight != "weight" and weight not in converted.weight_names:
        raise ValueError(
            f"weight={weight!r} cannot apply: the weights of a matrix or a CSRGraph are fixed. "
            "Omit the argument, or convert the graph again"
        )
    return converted


def read_hosted(graph: Any, weight: Any, as_host: bool = False) -> EdgeList | None:
    """Read a graph of igraph or NetworkX. Returns None for anything else."""
    if is_graph_of("igraph", graph):
        return read_igraph(graph, weight, as_host)
    if is_graph_of("networkx", graph):
        return read_networkx(graph, "weight" if weight is ... else weight, as_host)
    return None


def look_up(graph: Any, values: Any, argument: str) -> Any:
    """Return the node attribute that `values` names.

    Anything but such a name is returned as it is.
    """
    if isinstance(values, str) and is_graph_of("networkx", graph):
        return node_values(graph, values, argument)
    if isinstance(values, str) and is_graph_of("igraph", graph):
        return attribute_values(graph.vs, values, argument)
    if isinstance(values, str) and is_anndata(graph):
        return entry_of(graph.obs, values, argument, place="obs").array
    return values


def is_graph_of(library: str, graph: Any) -> bool:
    """Tell this without importing the library, since nobody has its graphs before that."""
    return isinstance(graph, getattr(sys.modules.get(library), "Graph", ()))


def is_hosted(graph: Any) -> bool:
    """Tell whether this is a graph of NetworkX or igraph, whose attributes have names."""
    return is_graph_of("networkx", graph) or is_graph_of("igraph", graph)


def has_named_weights(graph: Any) -> bool:
    """Tell whether the option `weight` chooses among this graph's weights."""
    return is_hosted(graph) or is_edge_table(graph)


def is_one_graph(value: Any) -> bool:
    """Tell a single graph from a collection of graphs."""
    is_matrix = len(getattr(value, "shape", ())) == 2
    return isinstance(value, CSRGraph) or is_matrix or is_hosted(value)
