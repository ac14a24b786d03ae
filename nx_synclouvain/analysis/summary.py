"""A table with a row for each community."""

from typing import Any

import numpy as np

from ..core.partition import Partition, group
from ..driver.score import quality_shares
from ..graph import CSRGraph
from .community_graph import in_users_unit, ties_between
from .partitions import place

MEMBERS = 5


def summary(graph: Any, communities: Any) -> Any:
    """Describe each community in a row of a table. Needs pandas.

    Parameters
    ----------
    graph
        Anything that `sync_louvain` takes.
    communities : Result, list of sets, mapping, membership or VertexClustering
        A `Result` brings its weights, objective and resolution. Otherwise the objective is
        modularity, or with negative weights signed modularity.

    Returns
    -------
    pandas.DataFrame
        Indexed by community, with these columns:

        - `size`: the number of nodes.
        - `inside`, `cut`: the weight of the edges with both ends in it, and with one.
        - `density`: `inside` over the number of pairs of nodes that an edge could join.
        - `conductance`: as NetworkX defines it, and for two-mode data on the undirected graph. It
          is NaN where that divides by zero, and in a graph with negative weights.
        - `quality`: its share of the partition's quality.
        - `members`: its five nodes of the highest strength.

    Examples
    --------
    >>> import networkx as nx
    >>> summary(nx.barbell_graph(3, 0), [{0, 1, 2}, {3, 4, 5}]).round(2).values.tolist()
    [[3, 3.0, 1.0, 1.0, 0.14, 0.18, [2, 0, 1]], [3, 3.0, 1.0, 1.0, 0.14, 0.18, [3, 4, 5]]]
    """
    import pandas as pd

    placed = place(graph, communities)
    converted, (label, k), size = placed.graph, placed.partition, placed.sizes
    peak = converted._strengths.peak
    ties, inside = ties_between(converted._with_peak(1.0), placed.partition)
    cut = (np.bincount(ties.a, ties.weight, k) + np.bincount(ties.b, ties.weight, k)).astype(float)
    out, into = converted._strengths.out_in.T
    # Two-mode data is stored as arcs from one side to the other, but has no direction.
    strength = out if converted._first_side is None else out + into
    volume = np.bincount(label, strength, k)
    pairs = size * (size - 1.0) / (1 if converted.is_directed() else 2)
    if converted._first_side is not None:
        first = np.bincount(label[: converted._first_side], minlength=k)
        pairs = first * (size - first)
    smaller = np.minimum(volume, volume.sum() - volume)
    is_defined = (smaller > 0) & (converted._strengths.negative is None)
    conductance = np.divide(cut / 2, smaller, out=np.full(k, np.nan), where=is_defined)
    density = np.divide(inside, pairs, out=np.zeros(k), where=pairs > 0)
    inside, cut, density = (in_users_unit(figure, peak) for figure in (inside, cut, density))
    table = {
        "size": size,
        "inside": inside,
        "cut": cut,
        "density": density,
        "conductance": conductance,
        "quality": quality_shares(converted, placed.options("summary", {}), placed.partition),
        "members": strongest_members(converted, placed.partition, MEMBERS),
    }
    return pd.DataFrame(table, pd.Index(placed.ids, name="community", tupleize_cols=False))


def strongest_members(graph: CSRGraph, partition: Partition, count: int) -> list[list[Any]]:
    # Rounded, so that equal strengths stay in the order of the nodes.
    order = np.argsort(-graph._strengths.out_in.sum(axis=1).astype(np.float32), kind="stable")
    ranked, bounds = group(Partition(partition.label.take(order), partition.k))
    nodes, members = graph.nodes, order.take(ranked).tolist()
    ends = zip(bounds[:-1].tolist(), bounds[1:].tolist(), strict=True)
    return [[nodes[i] for i in members[first : min(first + count, stop)]] for first, stop in ends]
