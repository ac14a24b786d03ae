"""The NetworkX backend, and the traps of its dispatcher."""

import copy
import inspect
import pickle
import random
from collections import OrderedDict, UserDict

import networkx as nx
import numpy as np
import pytest

import nx_synclouvain as sl
from helpers import HALVES, as_set, run_code, triangles, via_networkx
from nx_synclouvain.plugins import networkx as backend

BRIDGED = as_set([{0, 1}, {2, 3}, {4, 5}])


@pytest.mark.parametrize("name", ["louvain_communities", "louvain_partitions", "modularity"])
def test_signature_and_help(name):
    def positional(function):
        parameters = inspect.signature(function).parameters.values()
        return [(p.name, p.default) for p in parameters if p.kind is p.POSITIONAL_OR_KEYWORD]

    assert positional(getattr(backend, name)) == positional(getattr(nx.community, name))
    assert "synclouvain : " in getattr(nx.community, name).__doc__


def test_arguments_by_position():
    G = nx.karate_club_graph()
    found = nx.community.louvain_communities(G, None, 2, 1e-7, 1, 5, backend="synclouvain")
    assert (
        found
        == sl.sync_louvain(sl.from_networkx(G, None), resolution=2, max_level=1, seed=5).communities
    )


def test_partitions_are_the_levels_and_share_nothing(preset):
    G = nx.grid_2d_graph(20, 20)
    levels = nx.community.louvain_partitions(G, seed=0, preset=preset, backend="synclouvain")
    for number, level in enumerate(levels, 1):
        assert level == via_networkx(G, seed=0, preset=preset, max_level=number)
        last = copy.deepcopy(level)
        for community in level:
            community.clear()
    assert number > 1
    assert last == via_networkx(G, seed=0, preset=preset)


def test_config_holds_the_defaults():
    G = nx.gnm_random_graph(200, 600, seed=0)
    with nx.config.backends.synclouvain(preset="paper", n_jobs=1):
        assert via_networkx(G, seed=0) == sl.sync_louvain(G, preset="paper", seed=0).communities
        assert via_networkx(G, seed=0) != sl.sync_louvain(G, seed=0).communities
        assert via_networkx(G, seed=0, preset="balanced") == sl.sync_louvain(G, seed=0).communities
    with nx.config.backends.synclouvain(n_jobs=0), pytest.raises(ValueError, match=r"^n_jobs must"):
        via_networkx(G)


def test_priority_speeds_up_an_unchanged_script_but_spares_small_graphs():
    code = """
        import sys, networkx as nx
        nx.community.louvain_communities(nx.karate_club_graph())
        print("llvmlite" in sys.modules)
        G = nx.gnm_random_graph(10_000, 60_000, seed=0)
        found = nx.community.louvain_communities(G, seed=0)
        print(found == nx.community.louvain_communities(G, seed=0, backend="synclouvain"))
        print(len(nx.community.louvain_communities(nx.path_graph(2), preset="fast")))
    """
    done = run_code(code, NETWORKX_BACKEND_PRIORITY="synclouvain")
    assert (done.stdout.split(), done.stderr) == (["False", "True", "1"], "")


@pytest.mark.parametrize(
    ("weight", "options"), [(-0.5, {}), (1, {"resolution": -1}), (1, {"max_level": True})]
)
def test_under_priority_networkx_runs_what_only_we_refuse(weight, options, monkeypatch):
    monkeypatch.setitem(backend.FEWEST_EDGES, "louvain_communities", 0)
    G = nx.karate_club_graph()
    G[0][1]["weight"] = weight
    alone = nx.community.louvain_communities(G, seed=3, **options)
    with nx.config.backend_priority(algos=["synclouvain"]):
        assert nx.community.louvain_communities(G, seed=3, **options) == alone
        for ours in ({"backend": "synclouvain"}, {"preset": "fast"}):
            with pytest.raises(ValueError, match=r"negative|must be"):
                nx.community.louvain_communities(G, seed=3, **options, **ours)


@pytest.mark.parametrize("weights", [[0] * 7, [3, -1, -2, 0, 7, -7, 0]])
def test_modularity_is_zero_where_the_weights_sum_to_zero(weights):
    G = triangles()
    nx.set_edge_attributes(G, dict(zip(G.edges, weights, strict=True)), "weight")
    assert nx.community.modularity(G, HALVES, backend="synclouvain") == 0


def test_small_views_do_not_walk_their_parent_each_time():
    class Counting(nx.Graph):
        walks = 0

        def __iter__(self):
            Counting.walks += self is G
            return super().__iter__()

    G = Counting()
    G.add_nodes_from(map(str, range(4999, -1, -1)))
    size = len(pickle.dumps(G.__networkx_cache__))
    for first in range(0, 200, 20):
        chosen = [str(i) for i in range(first, first + 20)]
        assert (
            sl.from_networkx(nx.subgraph_view(G, filter_node=nx.filters.show_nodes(chosen))).nodes
            == chosen[::-1]
        )
    assert Counting.walks == 1
    assert len(pickle.dumps(G.__networkx_cache__)) < size + 100
    G.remove_node("199")
    G.add_node("199")
    assert sl.from_networkx(G.subgraph(chosen)).nodes == [*chosen[-2::-1], "199"]


def test_reasons_for_declining():
    assert "edges" in backend.should_run("louvain_communities", (triangles(),), {})
    assert "weight" in backend.can_run("modularity", (triangles(), HALVES, len), {})
    with pytest.raises(TypeError, match="'presets'"):
        via_networkx(triangles(), presets="fast")


@pytest.mark.filterwarnings("error")
def test_each_call_sees_the_graph_as_it_is():
    G = triangles()
    view = G.subgraph(range(6))
    assert via_networkx(G, seed=0) == via_networkx(view, seed=0) == HALVES
    G[2][3]["weight"] = 10
    assert as_set(via_networkx(G, seed=0)) == as_set(via_networkx(view, seed=0)) == BRIDGED
    assert via_networkx(G, weight=None, seed=0) == HALVES
    G[2][3]["weight"] = "10"
    with pytest.raises(TypeError, match="text"):
        via_networkx(G)
    G[2][3]["weight"] = 1
    assert via_networkx(G, seed=0) == HALVES
    for twin in (copy.deepcopy(G), pickle.loads(pickle.dumps(G))):
        assert via_networkx(twin, seed=0) == HALVES
    assert "synclouvain" not in G.__networkx_cache__["backends"]


def test_a_misspelt_weight_warns_at_the_call():
    with pytest.warns(UserWarning, match="'wieght'") as caught:
        found = nx.community.louvain_communities(triangles(2), "wieght", backend="synclouvain")
    assert (found, caught[0].filename) == (HALVES, __file__)


@pytest.mark.filterwarnings("error")
def test_an_attribute_that_is_one_everywhere_does_not_warn():
    G = triangles()
    G[0][1]["cost"] = 1
    assert via_networkx(G, weight="cost") == HALVES


def test_a_converted_graph_stands_in():
    G = nx.karate_club_graph()
    graph = sl.from_networkx(G)
    found = nx.community.louvain_communities(graph, resolution=2, seed=0)
    assert found == via_networkx(G, resolution=2, seed=0)
    assert found == list(nx.community.louvain_partitions(graph, resolution=2, seed=0))[-1]
    assert nx.community.modularity(graph, found) == pytest.approx(nx.community.modularity(G, found))
    with pytest.raises(ValueError, match="weight=None"):
        nx.community.louvain_communities(graph, weight=None)
    with pytest.raises(AttributeError):
        graph._nodes = []


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph, nx.MultiGraph])
@pytest.mark.parametrize("resolution", [-1, 0, 2])
def test_modularity_scores_what_networkx_scores(kind, resolution):
    G = triangles(kind=kind)
    G.add_weighted_edges_from([(0, 0, 3), (0, 5, -2.5), (1, 2, 4)])
    arguments = (G, [{0, 1, 5}, set(), [2, 3, 4]], "weight", resolution)
    ours = nx.community.modularity(*arguments, backend="synclouvain")
    assert ours == pytest.approx(nx.community.modularity(*arguments))


@pytest.mark.parametrize(
    "wrong", [[{0, 1}], [*HALVES, {0}], [*HALVES, {9}], [{0, 1, 9}, {3, 4, 5}]]
)
def test_modularity_refuses_what_is_no_partition(wrong):
    with pytest.raises(nx.community.quality.NotAPartition):
        nx.community.modularity(triangles(), wrong, backend="synclouvain")


@pytest.mark.parametrize(
    "names",
    [
        "abcdef",
        [(0, 0), frozenset({1}), "2", 3, 4.5, object],
        [5, 3, 1, 0, 2, 4],
        [0, 1, 2, 3, 4, -1],
        [0, 1, 2, 3, 4, 2**70],
        [False, True, 2.0, 3, 4, 5],
        [0, 1, 2, 3, 4.5, 5],
        list("012345"),
        list(np.arange(6)),
    ],
)
def test_the_users_own_nodes_come_back(names, preset):
    G = nx.relabel_nodes(triangles(), dict(enumerate(names)))
    found = via_networkx(nx.freeze(G), preset=preset, seed=0)
    assert found == [set(names[:3]), set(names[3:])]
    assert {id(node) for community in found for node in community} == set(map(id, G))


@pytest.mark.parametrize("alias", [float, complex, np.int8])
def test_edges_added_under_equal_keys(alias):
    G = nx.empty_graph(6)
    G.add_edges_from((alias(u), alias(v)) for u, v in triangles().edges)
    assert via_networkx(G, seed=0) == HALVES


class Plain(nx.Graph):
    pass


class OwnDicts(nx.Graph):
    adjlist_inner_dict_factory = OrderedDict
    edge_attr_dict_factory = UserDict


def test_views_and_subclasses_equal_their_copies():
    G = nx.les_miserables_graph()
    D = nx.MultiDiGraph(list(G.edges(data=True)) * 2)
    for view in (
        Plain(G),
        OwnDicts(G),
        G.subgraph(list(G)[5:60]),
        G.to_directed(as_view=True),
        nx.restricted_view(G, ["Valjean"], [("Cosette", "Marius")]),
        D.reverse(copy=False),
        D.to_undirected(as_view=True),
        D.edge_subgraph(list(D.edges)[::3]),
    ):
        result = sl.sync_louvain(view, seed=0)
        twin = nx.MultiDiGraph() if view.is_directed() else nx.MultiGraph()
        twin.add_nodes_from(result.nodes)
        twin.add_weighted_edges_from(view.edges(data="weight"))
        assert result.communities == via_networkx(twin, seed=0)
        assert result.quality == pytest.approx(nx.community.modularity(view, result.communities))


def test_hash_order_does_not_leak_in():
    code = """
        import networkx as nx
        G = nx.relabel_nodes(nx.gnm_random_graph(300, 3000, seed=0), str)
        for H in G, G.subgraph(list(G)[:100]), G.subgraph(list(G)[:140]).subgraph(list(G)[:60]):
            found = nx.community.louvain_communities(H, seed=0, backend="synclouvain")
            print([sorted(c) for c in found])
    """
    assert len({run_code(code, PYTHONHASHSEED=seed).stdout for seed in "123"}) == 1


@pytest.mark.parametrize(
    "make", [int, lambda s: s + 10**40, random.Random, np.random.RandomState, np.random.default_rng]
)
def test_every_kind_of_seed_is_reproducible(make, route):
    G = nx.gnm_random_graph(200, 600, seed=0)
    assert route(G, seed=make(1)) == via_networkx(G, seed=make(1)) != route(G, seed=make(2))


def test_no_seed_draws_from_random(route):
    G = nx.gnm_random_graph(200, 600, seed=0)
    random.seed(3)
    first, second = route(G), route(G)
    random.seed(3)
    assert route(G) == first != second


# What NetworkX's own tests are after where they pin one seed's partition.


def test_karate_club_reaches_its_known_optimum():
    G = nx.karate_club_graph()
    found = via_networkx(G, weight=None, seed=2)
    assert nx.community.modularity(G, found, None) == pytest.approx(0.419790, abs=1e-6)


def test_the_named_weight_and_heavy_loops_count():
    G = nx.karate_club_graph()
    nx.set_edge_attributes(G, {edge: i * i for i, edge in enumerate(G.edges)}, "foo")
    unweighted, weighted = via_networkx(G, weight=None, seed=2), via_networkx(G, seed=2)
    assert unweighted != via_networkx(G, weight="foo", seed=2) != weighted
    G.add_weighted_edges_from((i, i, i * 1000) for i in range(9))
    assert via_networkx(G, seed=2) != weighted
    bare = nx.empty_graph(G)
    bare.add_edges_from(G.edges)
    assert via_networkx(G, weight=None, seed=2) == via_networkx(bare, seed=2)


def test_a_multigraph_is_its_summed_graph():
    G = nx.karate_club_graph()
    H = nx.MultiGraph(G)
    H.add_edge(0, 31, weight=30)
    G[0][31]["weight"] += 30
    assert (
        via_networkx(H, seed=0) == via_networkx(G, seed=0) != via_networkx(H, weight=None, seed=0)
    )


@pytest.mark.parametrize(
    "G",
    [
        nx.petersen_graph(),
        nx.DiGraph([(0, 2), (0, 1), (1, 0), (2, 1), (2, 0), (3, 4), (4, 3), (7, 8), (8, 7)]),
        nx.gn_graph(11, seed=0),
    ],
)
def test_small_graphs_do_as_well_as_networkx(G):
    theirs = nx.community.louvain_communities(G, seed=111)
    assert sl.sync_louvain(G, seed=111).quality >= nx.community.modularity(G, theirs) - 1e-12
