"""The graph of a result's communities."""

from typing import Any

import networkx as nx
import numpy as np

from ..adapters.any_graph import read_graph
from ..core.graph.links import Links, links_of
from ..core.graph.quality import weight_inside
from ..core.partition import Partition
from ..core.runtime.cores import usable_cores
from ..core.runtime.dtypes import Floats, every
from ..core.runtime.threads import Threads
from ..graph import CSRGraph
from ..model.volumes import loops_of
from ..result import Result
from .overlap import check_result, partition_on


def community_graph(graph: Any, result: Result) -> nx.Graph:
    """A NetworkX graph with node c for community c, which has its `size`.

    An edge's `weight` is that of all edges between two communities, in both directions, and a
    loop's is that inside one. `graph` is read with the `weight` that `sync_louvain` was given.
    """
    converted = graph_of(graph, result)
    between, inner = ties_between(converted, partition_on(converted, result))
    summary = nx.Graph()
    summary.add_nodes_from((c, {"size": size}) for c, size in enumerate(result.sizes.tolist()))
    summary.add_weighted_edges_from(
        (c, c, weight) for c, weight in enumerate(inner.tolist()) if weight
    )
    summary.add_weighted_edges_from(zip(*(column.tolist() for column in between), strict=True))
    return summary


def graph_of(graph: Any, result: Result) -> CSRGraph:
    check_result(result)
    weight = ... if isinstance(graph, CSRGraph) else result._asked.weight
    return read_graph(graph, weight, usable_cores())[0]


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
    unit = graph._strengths.peak * (2 if graph.is_directed() else 1)
    inner = np.bincount(partition.label, inside) / 2
    return Links(a, b, _unrounded(weight * unit)), _unrounded(inner * unit)


def _unrounded(weights: Floats) -> Floats:
    """The core's scaling makes 7 into 6.999999999999999."""
    whole = weights.round()
    return np.where(np.abs(weights - whole) <= 1e-11 * np.abs(weights), whole, weights)
