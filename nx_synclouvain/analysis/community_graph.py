"""The graph of a result's communities."""

from typing import Any

import networkx as nx
import numpy as np

from ..core.graph.links import Links, links_of
from ..core.graph.quality import weight_inside
from ..core.partition import Partition
from ..core.runtime.cores import usable_cores
from ..core.runtime.dtypes import Floats, every
from ..core.runtime.threads import Threads
from ..graph import CSRGraph
from ..model.volumes import loops_of
from .partitions import place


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
    placed = place(graph, result)
    (a, b, weight), inner = ties_between(placed.graph, placed.partition)
    ids, found = placed.ids, nx.Graph()
    found.add_nodes_from((c, {"size": n}) for c, n in zip(ids, placed.sizes.tolist(), strict=True))
    found.add_weighted_edges_from((c, c, w) for c, w in zip(ids, inner.tolist(), strict=True) if w)
    ties = zip(a.tolist(), b.tolist(), weight.tolist(), strict=True)
    found.add_weighted_edges_from((ids[c], ids[d], w) for c, d, w in ties)
    return found


def ties_between(graph: CSRGraph, partition: Partition) -> tuple[Links, Floats]:
    """The edges between communities, and the weight inside each."""
    if not len(graph):
        return Links(every(0), every(0), np.empty(0)), np.empty(0)
    with Threads(usable_cores(), len(graph)) as threads:
        opened = graph._for_search(graph._strengths.out_in, threads)
        inside = weight_inside(opened, partition.label, opened.nodes) + loops_of(
            opened, graph._strengths
        )
        a, b, weight = links_of(opened.contract(partition))
    peak, twice = graph._strengths.peak, 2 if graph.is_directed() else 1
    inner = np.bincount(partition.label, inside) / 2
    return Links(a, b, in_users_unit(weight * twice, peak)), in_users_unit(inner * twice, peak)


def in_users_unit(shares: Floats, peak: float) -> Floats:
    """From shares of the largest weight. A 7 that scaling has made 6.999999999999999 is 7."""
    with np.errstate(over="ignore", invalid="ignore"):  # A sum may be more than a float holds.
        weights = shares * peak
        whole = weights.round()
        return np.where(np.abs(weights - whole) <= 1e-11 * np.abs(weights), whole, weights)
