"""igraph graphs to CSRGraph."""

from typing import Any

from ..graph import CSRGraph
from ..model.labels import NodeIds, check_size
from ..runtime.threads.cores import usable_cores
from .building import EdgeList, describing
from .columns import Values, as_column, check_length
from .errors import UnknownNameError
from .headers import weight_attribute
from .igraph_edges import edge_ends
from .weights import as_floats


def from_igraph(g: Any, weights: Any = ...) -> CSRGraph:
    """Convert an igraph graph.

    Parameters
    ----------
    g : igraph.Graph
        Directed or not. Parallel edges add up.
    weights : str, sequence or None, optional
        An edge attribute's name, or one number for each edge. With None every edge weighs 1. The
        default is the attribute "weight", in any letter case, if the graph has it.

    Returns
    -------
    CSRGraph
        Its nodes are the vertex indices.

    Examples
    --------
    >>> import igraph
    >>> from_igraph(igraph.Graph.Famous("Zachary"))
    <CSRGraph: undirected, 34 nodes, 78 linked pairs>
    """
    if not hasattr(g, "get_edgelist"):
        raise TypeError(f"g must be an igraph graph, not {type(g).__name__}")
    return CSRGraph(read_igraph(g, weights).converted(usable_cores()))


def read_igraph(g: Any, weights: Any, as_host: bool = False) -> EdgeList:
    """With `as_host`, igraph's own rule holds: only the attribute of that very name counts."""
    nodes = range(g.vcount())
    check_size(len(nodes))
    if weights is ... or (isinstance(weights, str) and weights == "weight" and not as_host):
        attributes = g.edge_attributes()
        found = weight_attribute("weight", attributes) if attributes else None
        weights = found if weights is ... else found or weights
    source, target = edge_ends(g)
    values = edge_values(g, weights)
    floats = None
    if values is not None:
        describe = describing(nodes, source, target)
        floats = as_floats(values, lambda e: f"{describe(e)} at index {e}")
    name = weights if isinstance(weights, str) else "weight"
    return EdgeList(NodeIds(nodes, vertex_names(g)), source, target, floats, g.is_directed(), name)


def vertex_names(g: Any) -> list[Any] | None:
    """Return what identifies the vertices from one graph to the next."""
    known = g.vertex_attributes()
    for name in ("name", "_nx_name", "id"):
        if name in known:
            return g.vs[name]
    return None


def edge_values(g: Any, weights: Any) -> Values | None:
    if weights is None:
        return None
    if isinstance(weights, str):
        return attribute_values(g.es, weights, "weights")
    column = as_column(weights, "weights")
    check_length(len(column), "weights", g.ecount(), "edges")
    return column


def attribute_values(sequence: Any, name: str, argument: str) -> list[Any]:
    known = sequence.attribute_names()
    if name not in known:
        raise UnknownNameError(
            f"{argument} names the attribute {name!r}, but the graph has only {known}"
        )
    return sequence[name]
