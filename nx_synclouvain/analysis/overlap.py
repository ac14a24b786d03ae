"""Let nodes also join the other communities to which they are clearly tied."""

from itertools import pairwise
from typing import Any, NamedTuple, Self

import numpy as np
import scipy.sparse as sp

from ..model.converted import ConvertedGraph
from ..model.labels import node_list
from ..objectives.base import ratio_or_zero
from ..runtime.dtypes import Floats
from ..tuning import LEAST_EVIDENCE, LEAST_TIE, WIDENING_ROUNDS
from .any_partition import lay_on
from .sparse import adjacency, indicator, refuse_negative

ROUNDING = 1e-9  # Weights that vary by less than this share of their mean are all equal.


def overlapping_communities(graph: Any, partition: Any) -> list[set[Any]]:
    """Widen each community by the nodes outside it that are clearly tied to it.

    A node joins if its edges into the community weigh far more than those of other outsiders do,
    are not slight beside its strongest tie, and together outweigh any single edge that it has. The
    weights' unit does not matter.

    Parameters
    ----------
    graph
        Anything that `sync_louvain` takes, without negative weights.
    partition : Result, list of sets, mapping, membership or VertexClustering
        A `Result` or a `VertexClustering` brings its weights.

    Returns
    -------
    list of sets
        The partition's communities, in its order. None loses a node.

    Examples
    --------
    >>> import networkx as nx
    >>> G = nx.compose(nx.complete_graph(range(8)), nx.complete_graph(range(7, 15)))
    >>> [7 in nodes for nodes in overlapping_communities(G, [range(8), range(8, 15)])]
    [True, True]
    """
    placed = lay_on(graph, partition)
    refuse_negative(placed.graph, "overlapping_communities")
    home = indicator(placed.cover, len(placed.graph))
    members = home
    if placed.graph.linked_pairs:
        weights = Weights.of(placed.graph)
        for _ in range(WIDENING_ROUNDS):
            members = (home + _clear_ties(weights, members)).sign()
    by_community = members.tocsc()
    nodes = [*map(node_list(placed.graph.nodes).__getitem__, by_community.indices.tolist())]
    return [set(nodes[first:stop]) for first, stop in pairwise(by_community.indptr.tolist())]


class Weights(NamedTuple):
    """This is what no round changes. Loops are left out, since they tie a node to nobody."""

    matrix: sp.csr_array
    strength: Floats
    heaviest: Floats  # the weight of each node's heaviest edge
    # These are the shares of the strength that go out and in, or just 1 without directions. So a
    # node of two-mode data is compared only with those of its own side.
    sides: list[Floats]
    # This is the variance of a node's weights to all possible neighbours, over their mean. In a
    # sparse graph it is about the weight of one edge, and in a complete one it is far less.
    dispersion: Floats

    @classmethod
    def of(cls, graph: ConvertedGraph) -> Self:
        matrix = adjacency(graph)
        strength = matrix.sum(axis=1)
        without_loops = (graph.strengths.out_in - graph.core_loops()[:, None] / 2).clip(min=0)
        shares = ratio_or_zero(without_loops, without_loops.sum(axis=1, keepdims=True))
        mean = ratio_or_zero(strength, _possible_neighbours(graph))
        dispersion = ratio_or_zero(matrix.power(2).sum(axis=1), strength) - mean
        return cls(
            matrix=matrix,
            strength=strength,
            heaviest=matrix.max(axis=1).toarray().ravel(),
            sides=list(shares.T) if graph.directed else [np.ones(len(graph))],
            dispersion=np.maximum(dispersion, ROUNDING * mean),
        )


def _possible_neighbours(graph: ConvertedGraph) -> np.ndarray:
    n = len(graph)
    if graph.first_side is None:
        return np.full(n, n - 1)
    return np.where(np.arange(n) < graph.first_side, n - graph.first_side, graph.first_side)


def _clear_ties(weights: Weights, members: sp.csr_array) -> sp.csr_array:
    """Mark for each node the communities to which it is clearly tied."""
    ties = (weights.matrix @ members).tocoo()
    node, community = ties.coords
    expected = _expected(weights, members, ties)
    excess = ties.data - expected
    strongest = np.zeros(len(weights.strength))
    np.maximum.at(strongest, node, excess)
    strong = np.flatnonzero(excess > LEAST_TIE * strongest.take(node))

    # This is Poisson's log-likelihood ratio, with weights counted in units of their dispersion.
    weight = ties.data[strong]
    with np.errstate(divide="ignore", over="ignore"):
        evidence = weight * np.log(weight / expected[strong]) - excess[strong]
    is_clear = evidence > LEAST_EVIDENCE * weights.dispersion[node[strong]]
    is_several_edges = weight > weights.heaviest[node[strong]] * (1 + ROUNDING)
    clear = strong[is_clear & is_several_edges]
    return sp.csr_array((np.ones(len(clear)), (node[clear], community[clear])), shape=ties.shape)


def _expected(weights: Weights, members: sp.csr_array, ties: sp.coo_array) -> Floats:
    """Return what each tie would weigh if its node were like the community's outsiders."""
    node, community = ties.coords
    from_outside = ties.data * (members[node, community] == 0)
    expected = np.zeros(len(node))
    for share in weights.sides:
        strength = share * weights.strength
        received = np.bincount(community, from_outside * share.take(node), members.shape[1])
        rate = ratio_or_zero(received, strength.sum() - strength @ members)
        expected += strength.take(node) * rate.take(community)
    return expected
