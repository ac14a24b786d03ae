"""The graph of a result's communities."""

from typing import Any

import networkx as nx

from .any_partition import lay_on


def community_graph(graph: Any, result: Any) -> nx.Graph:
    """Make a graph with one node for each community.

    Parameters
    ----------
    graph
        Anything that `sync_louvain` takes.
    result : Result, list of sets, mapping, membership or VertexClustering
        A `Result` or a `VertexClustering` brings its weights.

    Returns
    -------
    networkx.Graph
        A node has its community's `size`. An edge's `weight` is that of all edges between two
        communities, in both directions, and a loop's is that inside one.

    Examples
    --------
    >>> list(community_graph(nx.path_graph(4), list("aabb")).edges(data="weight"))
    [('a', 'a', 1.0), ('a', 'b', 1.0), ('b', 'b', 1.0)]
    """
    placed = lay_on(graph, result)
    (a, b, weight), inner = placed.graph.contracted(placed.partition)
    ids = placed.ids
    found = nx.Graph()
    found.add_nodes_from(
        (c, {"size": n}) for c, n in zip(ids, placed.cover.sizes.tolist(), strict=True)
    )
    found.add_weighted_edges_from((c, c, w) for c, w in zip(ids, inner.tolist(), strict=True) if w)
    ties = zip(a.tolist(), b.tolist(), weight.tolist(), strict=True)
    found.add_weighted_edges_from((ids[c], ids[d], w) for c, d, w in ties)
    return found
