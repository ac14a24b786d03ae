"""The igraph method."""

import networkx as nx
import numpy as np
import pytest

import nx_synclouvain as sl
from helpers import run_code, to_igraph, triangles
from nx_synclouvain.inputs import igraph_edges

igraph = pytest.importorskip("igraph")


@pytest.mark.parametrize("imports", ["igraph, nx_synclouvain", "nx_synclouvain, igraph"])
def test_either_import_order_adds_the_method(imports):
    code = f"import {imports}; print(len(igraph.Graph.Full(3).community_sync_louvain()))"
    assert run_code(code).stdout == "1\n"


@pytest.mark.parametrize("form", [lambda w: "weight", list, iter, np.array, tuple])
def test_the_clustering_knows_its_weights_and_resolution(form):
    g = to_igraph(nx.les_miserables_graph())
    found = g.community_sync_louvain(form(g.es["weight"]), False, 2, seed=0)
    result = sl.sync_louvain(sl.from_igraph(g, "weight"), resolution=2, seed=0)
    assert isinstance(found, igraph.VertexClustering)
    assert found.graph is g
    assert found.membership == result.membership.tolist()
    assert found.modularity == pytest.approx(result.quality)
    assert found.recalculate_modularity() == pytest.approx(result.quality)


def test_the_weight_attribute_is_used_only_when_named():
    g = to_igraph(triangles())
    g.es[g.get_eid(2, 3)]["weight"] = 10
    assert len(g.community_sync_louvain()) == len(sl.sync_louvain(g, weight=None).communities) == 2
    assert len(g.community_sync_louvain("weight")) == 3


@pytest.mark.filterwarnings("error")
def test_the_packages_own_functions_use_the_weights_unless_told():
    g = to_igraph(triangles())
    g.es[g.get_eid(2, 3)]["weight"] = 10
    assert len(sl.sync_louvain(g)) == len(sl.sync_louvain(sl.from_igraph(g))) == 3
    assert len(sl.sync_louvain(sl.from_igraph(g, None))) == 2
    assert len(sl.sync_louvain(g, weight="weight").communities) == 3
    assert len(sl.sync_louvain(g, weight=None).communities) == 2


def test_levels(preset):
    g = to_igraph(nx.grid_2d_graph(30, 30))
    levels = g.community_sync_louvain(return_levels=True, preset=preset, seed=0)
    scores = [level.modularity for level in levels]
    assert len(scores) > 1
    assert scores == sorted(set(scores))
    assert levels[-1].membership == g.community_sync_louvain(preset=preset, seed=0).membership


@pytest.mark.parametrize("directed", [False, True])
def test_cpm_is_igraphs_times_the_total_weight(directed):
    G = nx.les_miserables_graph()
    g = to_igraph(nx.DiGraph(list(G.edges(data=True))) if directed else G)
    sizes = [1 + i % 3 for i in range(len(G))]
    options = {"resolution": 0.2, "node_weights": sizes}
    ours = sl.sync_louvain(sl.from_igraph(g, "weight"), objective="cpm", seed=0, **options)
    start = ours.membership.tolist()
    theirs = g.community_leiden(
        "CPM", "weight", initial_membership=start, n_iterations=1, **options
    )
    assert igraph.compare_communities(theirs, start) == pytest.approx(0)
    total = sum(g.es["weight"]) * (1 if directed else 2)
    assert ours.quality == pytest.approx(theirs.quality * total)


@pytest.mark.filterwarnings("ignore:no edge gains")
def test_vertex_arguments_by_name_or_as_a_clustering():
    g = igraph.Graph.Famous("Zachary")
    best = g.community_sync_louvain(seed=0)
    g.vs["start"], g.vs["size"] = best.membership, 100
    # From scratch, this seed ends elsewhere.
    cold = {seed: g.community_sync_louvain(preset="paper", seed=seed) for seed in range(30)}
    seed = next(seed for seed in cold if cold[seed].membership != best.membership)
    for start in (best, best.membership, "start"):
        found = g.community_sync_louvain(initial_membership=start, preset="paper", seed=seed)
        assert found.membership == best.membership
    cpm = {"objective_function": "CPM", "resolution": 0.05, "seed": 0}
    assert len(g.community_sync_louvain(**cpm)) < 10
    assert len(g.community_sync_louvain(node_weights="size", **cpm)) == 34


def test_errors_name_igraphs_arguments():
    g = to_igraph(triangles())
    with pytest.raises(KeyError, match=r"'wieght'.*\['weight'\]"):
        g.community_sync_louvain("wieght")
    for name, value in (("weights", [1]), ("initial_membership", [0]), ("objective_function", "")):
        with pytest.raises(ValueError, match=f"^{name} must"):
            g.community_sync_louvain(**{name: value})


def edited(directed):
    g = igraph.Graph(9, [(3, 1), (0, 2), (2, 2), (0, 2), (2, 0), (8, 4), (5, 5)], directed=directed)
    yield g
    g.add_vertices(3)
    g.add_edges([(11, 0), (4, 10)] * 300)
    yield g
    g.delete_edges([0, 3, 50])
    yield g
    g.delete_vertices([2, 7])
    yield g
    g.simplify()
    yield g
    g.to_undirected() if directed else g.to_directed()
    yield g
    yield from (g.induced_subgraph([0, 3, 8, 9]), igraph.Graph(4), igraph.Graph())


@pytest.mark.parametrize("directed", [False, True])
def test_the_edges_in_igraphs_memory_are_those_that_it_lists(directed):
    assert igraph_edges._memory_is_readable()
    for g in edited(directed):
        source, target = igraph_edges.ends_from_memory(g)
        assert list(zip(source.tolist(), target.tolist(), strict=True)) == g.get_edgelist()
        assert np.array_equal(igraph_edges.ends_from_list(g), (source, target))


def test_the_edges_are_a_copy():
    g = igraph.Graph.Ring(1000)
    listed, ends = igraph_edges.ends_from_list(g), igraph_edges.edge_ends(g)
    g.delete_edges(range(990))
    del g
    assert np.array_equal(ends, listed)


@pytest.mark.parametrize(
    ("owner", "name", "value"),
    [
        (igraph, "__igraph_version__", "1.1.0"),
        (igraph._igraph, "INTEGER_SIZE", 32),
        (igraph_edges, "ends_from_memory", lambda g: igraph_edges.ends_from_list(g)[::-1]),
    ],
)
def test_an_unknown_igraph_is_read_the_public_way(owner, name, value, monkeypatch):
    g = igraph.Graph.Famous("Zachary").as_directed("arbitrary")
    expected = g.community_sync_louvain(seed=0).membership
    monkeypatch.setattr(owner, name, value)
    monkeypatch.setattr(
        igraph_edges, "_memory_is_readable", igraph_edges._memory_is_readable.__wrapped__
    )
    assert not igraph_edges._memory_is_readable()
    assert g.community_sync_louvain(seed=0).membership == expected


def test_a_subclass_is_asked_for_its_edges():
    class Reversed(igraph.Graph):
        def get_edgelist(self):
            return [(v, u) for u, v in super().get_edgelist()]

    assert np.array_equal(igraph_edges.edge_ends(Reversed([(0, 1)], directed=True)), [[1], [0]])


def test_a_clustering_keeps_its_names_when_its_graph_is_edited():
    g = igraph.Graph.Famous("Zachary")
    g.vs["name"] = [f"m{i}" for i in range(34)]
    ours, theirs = g.community_sync_louvain(seed=0), g.community_multilevel()
    by_name = dict(zip(g.vs["name"], ours.membership, strict=True))
    for edit in (lambda: g.delete_vertices(["m0"]), lambda: g.add_vertices(["new", "newer"])):
        edit()
        for option in ("fixed", "initial_membership"):
            found, expected = (
                g.community_sync_louvain(seed=0, **{option: p}) for p in (ours, by_name)
            )
            assert found.membership == expected.membership
        with pytest.raises(ValueError, match="gained or lost vertices"):
            g.community_sync_louvain(fixed=theirs)
