"""A table with a row for each community."""

from typing import Any

import numpy as np

from ..inputs.per_node import Labels
from ..model.converted import ConvertedGraph, from_shares
from ..model.cover import Cover
from ..model.labels import plain
from ..model.members import relative_strengths, strongest_members
from ..objectives.base import ratio_or_zero
from ..problem.score import quality_shares
from ..runtime.dtypes import Floats
from .any_partition import Placed, lay_part_on
from .sparse import adjacency, indicator

LISTED_MEMBERS = 5


def summary(graph: Any, communities: Any, *, by: Any = None) -> Any:
    """Describe each community in a row of a table. Needs pandas.

    Parameters
    ----------
    graph
        Anything that `sync_louvain` takes.
    communities : Result, list of sets, mapping, membership or VertexClustering
        A `Result` brings its weights, objective and resolution. Otherwise the objective is
        modularity, or with negative weights signed modularity. The communities may overlap, leave
        out nodes, as the label -1 does, or be those of a graph that this one is a subgraph of.
    by : str, list of str, or mapping, optional
        The names of node attributes or of columns of `obs`, or a value for each node.

    Returns
    -------
    pandas.DataFrame
        Indexed by community, with these columns:

        - `size`: the number of nodes.
        - `inside`, `cut`: the weight of the edges with both ends in it, and with one.
        - `density`: `inside` over the number of pairs of nodes that an edge could join.
        - `conductance`: as NetworkX defines it, and for two-mode data on the undirected graph. It
          is NaN where that divides by zero, and in a graph with negative weights.
        - `quality`: its share of the partition's quality. Overlapping communities have none.
        - `members`: its five nodes of the highest strength. igraph's vertices go by name.
        - For ``by="club"``, `club` is the commonest value, and `club_share` the share of the
          members that have it. Values without a name go under `label`, and a name that another
          column has gets ``by_`` before it.

    Examples
    --------
    >>> import networkx as nx
    >>> summary(nx.barbell_graph(3, 0), [{0, 1, 2}, {3, 4, 5}]).round(2).values.tolist()
    [[3, 3.0, 1.0, 1.0, 0.14, 0.18, [2, 0, 1]], [3, 3.0, 1.0, 1.0, 0.14, 0.18, [3, 4, 5]]]
    >>> summary(nx.karate_club_graph(), [range(10)], by="club")[["club", "club_share"]].values
    array([['Mr. Hi', 0.9]], dtype=object)
    """
    import pandas as pd

    placed = lay_part_on(graph, communities)
    cover = placed.cover
    peak = placed.graph.peak
    normalised = placed.graph.normalised()  # Ratios are taken here, where no sum overflows.
    overlaps = len(cover.shared_nodes()) > 0
    weigh = _weights_with_overlap if overlaps else _weights
    inside, cut = weigh(normalised, cover)
    pairs = _possible_pairs(normalised, cover)
    density = ratio_or_zero(inside, pairs)
    table: dict[Any, Any] = {
        "size": cover.sizes,
        "inside": from_shares(inside, peak),
        "cut": from_shares(cut, peak),
        "density": from_shares(density, peak),
        "conductance": _conductance(normalised, cover, cut),
    }
    if not overlaps:
        shares = quality_shares(placed.graph, placed.options("summary", {}), placed.partition)
        table["quality"] = shares[: cover.k]
    table["members"] = _members(placed)
    for name, attribute in _named(by).items():
        while name in table or f"{name}_share" in table:
            name = f"by_{name}"
        table[name], table[f"{name}_share"] = _commonest(cover, placed.values_of(attribute, "by"))
    return pd.DataFrame(table, pd.Index(placed.ids, name="community", tupleize_cols=False))


def _weights(graph: ConvertedGraph, cover: Cover) -> tuple[Floats, Floats]:
    """Return the weight inside each community, and that of the edges which leave it."""
    partition = cover.partition(len(graph))
    ties, inside = graph.contracted(partition)
    cut = sum(np.bincount(end, ties.weight, partition.k) for end in (ties.a, ties.b))
    return inside[: cover.k], np.asarray(cut, np.float64)[: cover.k]


def _weights_with_overlap(graph: ConvertedGraph, cover: Cover) -> tuple[Floats, Floats]:
    members = indicator(cover, len(graph))
    ties = adjacency(graph) @ members
    from_members = ties.multiply(members)
    inside = from_members.sum(axis=0) / 2 + cover.totals(graph.loops())
    return inside, (ties - from_members).sum(axis=0)


def _possible_pairs(graph: ConvertedGraph, cover: Cover) -> np.ndarray:
    """Count in each community the pairs of nodes that an edge could join."""
    sizes = cover.sizes
    if graph.first_side is None:
        return sizes * (sizes - 1.0) / (1 if graph.directed else 2)
    on_first_side = cover.totals(np.arange(len(graph)) < graph.first_side)
    return on_first_side * (sizes - on_first_side)


def _conductance(graph: ConvertedGraph, cover: Cover, cut: Floats) -> Floats:
    out, into = graph.node_strengths().T
    # Two-mode data is stored as arcs from one side to the other, but has no direction.
    strength = out + into if graph.is_two_mode else out
    volume = cover.totals(strength)
    # Counting shows where no weight is left outside, which rounding would hide.
    has_outside = cover.totals(strength != 0) < np.count_nonzero(strength)
    smaller = np.minimum(volume, strength.sum() - volume)
    is_defined = has_outside & (smaller > 0) & (graph.negative_edge is None)
    return np.divide(cut, smaller, out=np.full(cover.k, np.nan), where=is_defined)


def _members(placed: Placed) -> list[list[Any]]:
    names = placed.graph.ids.shown()
    strongest = strongest_members(placed.cover, relative_strengths(placed.graph), LISTED_MEMBERS)
    return [[names[i] for i in members] for members in strongest]


def _named(by: Any) -> dict[Any, Any]:
    """Return the attributes that `by` means, under the names of their columns."""
    if by is None:
        return {}
    if isinstance(by, str):
        return {by: by}
    if isinstance(by, list | tuple) and all(isinstance(name, str) for name in by):
        return {name: name for name in by}
    return {getattr(by, "name", None) or "label": by}


def _commonest(cover: Cover, attribute: Labels) -> tuple[list[Any], Floats]:
    """Return each community's commonest value or None, and the share of the members with it."""
    codes, values = attribute
    code = codes[cover.node]
    pairs, counts = np.unique((cover.community * len(values) + code)[code >= 0], return_counts=True)
    communities, code = np.divmod(pairs, len(values))
    order = np.lexsort((-counts, communities))
    winners = order[np.unique(communities[order], return_index=True)[1]]
    commonest: list[Any] = [None] * cover.k
    for c, value in zip(communities[winners].tolist(), code[winners].tolist(), strict=True):
        commonest[c] = plain(values[value])
    return commonest, np.bincount(communities[winners], counts[winners], cover.k) / cover.sizes
