"""A table with a row for each community."""

from typing import Any

import numpy as np

from ..core.partition import Partition
from ..model.converted import ConvertedGraph, from_shares
from ..model.members import strongest_members
from ..problem.score import quality_shares
from ..runtime.dtypes import Floats
from .any_partition import Placed, lay_on

LISTED_MEMBERS = 5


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

    placed = lay_on(graph, communities)
    partition = placed.partition
    k = partition.k
    peak = placed.graph.peak
    normalised = placed.graph.normalised()  # Ratios are taken here, where no sum overflows.
    ties, inside = normalised.contracted(partition)
    cut = (np.bincount(ties.a, ties.weight, k) + np.bincount(ties.b, ties.weight, k)).astype(float)
    pairs = _possible_pairs(placed)
    density = np.divide(inside, pairs, out=np.zeros(k), where=pairs > 0)
    table = {
        "size": placed.sizes,
        "inside": from_shares(inside, peak),
        "cut": from_shares(cut, peak),
        "density": from_shares(density, peak),
        "conductance": _conductance(normalised, partition, cut),
        "quality": quality_shares(placed.graph, placed.options("summary", {}), partition),
        "members": strongest_members(normalised, partition, LISTED_MEMBERS),
    }
    return pd.DataFrame(table, pd.Index(placed.ids, name="community", tupleize_cols=False))


def _possible_pairs(placed: Placed) -> np.ndarray:
    """Count in each community the pairs of nodes that an edge could join."""
    graph = placed.graph
    sizes = placed.sizes
    if not graph.is_two_mode:
        return sizes * (sizes - 1.0) / (1 if graph.directed else 2)
    on_first_side = np.bincount(placed.partition.label[: graph.first_side], minlength=len(sizes))
    return on_first_side * (sizes - on_first_side)


def _conductance(graph: ConvertedGraph, partition: Partition, cut: np.ndarray) -> Floats:
    out, into = graph.node_strengths().T
    # Two-mode data is stored as arcs from one side to the other, but has no direction.
    strength = out + into if graph.is_two_mode else out
    volume = np.bincount(partition.label, strength, partition.k)
    smaller = np.minimum(volume, volume.sum() - volume)
    is_defined = (smaller > 0) & (graph.negative_edge is None)
    return np.divide(cut, smaller, out=np.full(partition.k, np.nan), where=is_defined)
