"""What the manual says of leidenalg's scores, and of the options that give the same here."""

import math

import networkx as nx
import numpy as np
import pytest

import nx_synclouvain as sl

igraph = pytest.importorskip("igraph")
la = pytest.importorskip("leidenalg")

either_kind = pytest.mark.parametrize("directed", [False, True])
NODES = 40


def random_graph(edges, directed):
    G = nx.gnm_random_graph(NODES, edges, seed=edges, directed=directed)
    g = igraph.Graph(NODES, list(G.edges), directed=directed)
    g.es["weight"] = [1 + edge.index % 4 for edge in g.es]
    g.vs["id"] = range(NODES)
    return g


def total_of(g):
    """The sum of the weight matrix, in which an undirected edge stands twice."""
    return sum(g.es["weight"]) * (1 if g.is_directed() else 2)


@either_kind
def test_the_scores_of_one_graph(directed):
    g = random_graph(120, directed)

    def beside(kind, **options):
        result = sl.sync_louvain(g, seed=0, **options)
        theirs = {"resolution_parameter": result.resolution} if options else {}
        return result, kind(g, result.membership.tolist(), weights="weight", **theirs)

    result, plain = beside(la.ModularityVertexPartition)
    assert plain.quality() == pytest.approx(result.quality)
    result, scaled = beside(la.RBConfigurationVertexPartition, resolution=1.5)
    assert scaled.quality() == pytest.approx(result.quality * total_of(g))
    unweighted = nx.community.modularity(g.to_networkx(), result, weight=None, resolution=1)
    assert scaled.q == pytest.approx(unweighted)
    result, potts = beside(la.CPMVertexPartition, objective="cpm", resolution=0.2)
    assert potts.quality() == pytest.approx(result.quality + 0.2 * NODES)


@either_kind
@pytest.mark.parametrize("by_own_total", [False, True])
def test_the_options_that_give_its_temporal_score(directed, by_own_total):
    graphs = [random_graph(edges, directed) for edges in (60, 120, 240)]
    totals = np.array([total_of(g) for g in graphs])
    factors = 1 / totals if by_own_total else np.ones(3)
    interslice_weight = 0.002 if by_own_total else 0.8
    coupling = interslice_weight / 2 if directed else interslice_weight
    found = sl.multilayer(graphs, coupling=coupling, layer_weights=factors, seed=0)
    assert 0 < np.mean(list(found.flexibility.values())) < 1

    layers, ties, whole = la.time_slices_to_layers(graphs, interslice_weight)
    membership = [found.memberships[v["slice"]][v["id"]] for v in whole.vs]
    kind = la.ModularityVertexPartition if by_own_total else la.RBConfigurationVertexPartition
    theirs = sum(kind(layer, membership, weights="weight").quality() for layer in layers)
    theirs += la.CPMVertexPartition(ties, membership, "weight", resolution_parameter=0).quality()
    assert theirs == pytest.approx(found.quality * (factors @ totals + 2 * coupling * 2 * NODES))


@either_kind
def test_the_options_that_give_its_multiplex_score(directed):
    graphs = [random_graph(edges, directed) for edges in (60, 120, 240)]
    factors = [1 / total_of(g) for g in graphs]
    found = sl.multilayer(graphs, coupling=math.inf, layer_weights=factors, seed=0)
    membership = [found.memberships[0][node] for node in range(NODES)]
    theirs = [la.ModularityVertexPartition(g, membership, "weight").quality() for g in graphs]
    assert np.mean(theirs) == pytest.approx(found.quality)
