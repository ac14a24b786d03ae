"""igraph graphs to CSRGraph."""

from typing import Any

from ..core.runtime.cores import usable_cores
from ..graph import CSRGraph
from .build import check_size, graph_from_edges
from .columns import Values, as_column, check_length
from .errors import UnknownNameError
from .igraph_edges import edge_ends


def from_igraph(g: Any, weights: Any = None) -> CSRGraph:
    """Convert an igraph graph.

    Parameters
    ----------
    g : igraph.Graph
        Directed or not. Parallel edges add up.
    weights : str or sequence, optional
        An edge attribute's name, or one number for each edge. By default every edge weighs 1.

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
    return read_igraph(g, edge_values(g, weights), weights, usable_cores())


def read_igraph(g: Any, values: Values | None, weights: Any, n_jobs: int) -> CSRGraph:
    """`values` are those that `weights` stands for."""
    check_size(g.vcount())
    name = weights if isinstance(weights, str) else "weight"
    nodes, directed = range(g.vcount()), g.is_directed()
    return graph_from_edges(
        nodes, *edge_ends(g), values, directed, name=name, place="index", n_jobs=n_jobs
    )


def edge_values(g: Any, weights: Any) -> Values | None:
    if weights is None:
        return None
    if isinstance(weights, str):
        return attribute_values(g.es, weights, "weights")
    column = as_column(weights, "weights")
    check_length(len(column), "weights", g.ecount(), "edges")
    return column


def attribute_values(sequence: Any, name: str, argument: str) -> list[Any]:
    if name not in (known := sequence.attribute_names()):
        raise UnknownNameError(
            f"{argument} names the attribute {name!r}, but the graph has only {known}"
        )
    return sequence[name]
