"""Inputs that break other Louvain implementations, through every entry point."""

import copy
import pickle
import re
from decimal import Decimal
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest

import nx_synclouvain as sl
from helpers import HALVES, as_set, triangles, via_matrix, via_networkx

SINGLETONS = [{i} for i in range(6)]


def test_graphs_on_which_rounding_or_direction_can_loop(preset, caplog):
    tenths = nx.empty_graph(8)
    pairs = ["06", "07", "14", "16", "24", "26", "27", "36", "37"]
    tenths.add_weighted_edges_from((int(u), int(v), 0.1) for u, v in pairs)
    arcs = nx.empty_graph(7, nx.DiGraph)
    pairs = ["14", "16", "21", "26", "32", "36", "43", "46", "54", "56", "61", "63"]
    arcs.add_edges_from((int(u), int(v)) for u, v in pairs)
    for G in (tenths, arcs):
        for seed in range(20 if preset == "strong" else 200):
            found = via_networkx(G, preset=preset, seed=seed)
            assert nx.community.modularity(G, found) > nx.community.modularity(G, [{v} for v in G])
    assert not caplog.records


@pytest.mark.parametrize("p", [0.8, 1])
def test_symmetric_graphs_do_not_swap_for_ever(route, preset, p, caplog):
    for seed in range(3):
        options = {"preset": preset, "p": p, "seed": seed}
        for G in (nx.path_graph(2), nx.star_graph(7)):
            assert route(G, **options) == [set(G)]
        for G in (nx.cycle_graph(4), nx.complete_bipartite_graph(3, 3)):
            assert nx.community.modularity(G, route(G, **options)) == pytest.approx(0)
    assert not caplog.records


def test_nothing_to_join(route, preset):
    assert route(nx.Graph(), preset=preset) == []
    assert route(nx.empty_graph(6), preset=preset) == SINGLETONS
    assert route(triangles(0), preset=preset) == SINGLETONS
    assert route(nx.Graph([(0, 0)]), preset=preset) == [{0}]
    G = triangles()
    G.add_node(6)
    assert route(G, preset=preset, seed=0) == [*HALVES, {6}]


def test_a_result_without_edges_is_complete(preset):
    for n in (0, 3):
        result = sl.sync_louvain(nx.empty_graph(n), preset=preset, initial=[0] * n, max_level=1)
        assert result.quality == 0
        assert np.array_equal(result.levels, [range(n)])


def test_a_heavy_loop(route, preset):
    G = triangles()
    G.add_edge(2, 2, weight=10)
    assert route(G, preset=preset, seed=0) == [{3, 4, 5}, {0, 1}, {2}]
    assert sl.sync_louvain(G, preset=preset, seed=0).quality == pytest.approx(0.309689, abs=1e-6)


def test_parallel_edges_add_up(route, preset):
    G = triangles(kind=nx.MultiGraph)
    G.add_edges_from([(2, 3), (3, 2), (2, 3)] * 3)
    expected = [{0, 1}, {2, 3}, {4, 5}]
    assert route(G, preset=preset, seed=0) == expected
    assert via_networkx(G, weight=None, preset=preset, seed=0) == expected


@pytest.mark.parametrize("weight", [5e-324, 1e-200, 0.7, 1e200, 1e308])
def test_the_scale_of_the_weights_changes_nothing(route, preset, weight):
    for G in (triangles(), nx.grid_2d_graph(6, 6)):
        expected = route(G, preset=preset, seed=0)
        nx.set_edge_attributes(G, weight, "weight")
        assert route(G, preset=preset, seed=0) == expected


@pytest.mark.parametrize("weight", [np.uint8(200), Decimal("2.5"), Fraction(1, 3), True, 10**30])
def test_weights_of_any_real_type(route, weight):
    assert route(triangles(weight), seed=0) == HALVES


def test_a_missing_weight_is_one(route):
    G = triangles()
    G[2][3]["weight"] = np.uint8(200)
    assert as_set(route(G, seed=0)) == as_set([{0, 1}, {2, 3}, {4, 5}])


@pytest.mark.parametrize(
    "value", [float("nan"), float("-inf"), None, "2", b"2", 2j, [2], Decimal("NaN"), 10**400]
)
def test_a_bad_weight_is_named(route, value):
    G = triangles(1)
    G[2][3]["weight"] = value
    with pytest.raises(ValueError, match=r"edge \(2, 3\)") as caught:
        if route is via_matrix:
            W = nx.to_numpy_array(triangles()).astype(object)
            W[2, 3] = value
            sl.sync_louvain(W)
        else:
            route(G)
    assert repr(value) in str(caught.value)
    assert ("float(" in str(caught.value)) == isinstance(value, str | bytes)


def test_negative_weights_need_cpm(route, preset):
    G = triangles(1)
    G[2][3]["weight"] = -4
    with pytest.raises(ValueError, match=r"edge \(2, 3\).*-4.*CPM"):
        route(G, preset=preset)
    assert route(G, objective="cpm", resolution=0.01, preset=preset, seed=0) == HALVES


@pytest.mark.filterwarnings("ignore:no edge gains")
def test_extreme_resolutions(route, preset):
    assert route(triangles(), resolution=0, preset=preset, seed=0) == [set(range(6))]
    for objective in ("modularity", "cpm"):
        for resolution in (100, 1e308):
            options = {"objective": objective, "resolution": resolution, "preset": preset}
            assert route(triangles(1e-200), **options) == SINGLETONS


@pytest.mark.parametrize(
    ("name", "value"),
    [
        *(("resolution", r) for r in (-1, float("nan"), float("inf"), "1", None)),
        *(("p", p) for p in (0, 1.5, float("nan"))),
        *(("n_jobs", n) for n in (0, True, 1.5)),
        ("preset", "quick"),
        ("objective", "potts"),
        ("initial", [0, 1]),
        ("initial", [{0, 1}, {1, 2}]),
        ("initial", {"elsewhere": 0}),
        ("initial", 3),
        ("node_weights", [1] * 5),
        ("node_weights", {0: 1}),
        ("node_weights", [1, 1, 1, 1, 1, -1]),
        ("node_weights", [1, 1, 1, 1, 1, None]),
    ],
)
def test_a_bad_option_is_named(route, name, value):
    with pytest.raises(ValueError, match=rf"^(in )?{name}(_function|_membership)?\b"):
        route(triangles(), **{"objective": "cpm", name: value})


@pytest.mark.parametrize(
    ("name", "value"),
    [("max_level", 0), ("max_level", 1.5), ("threshold", float("nan")), ("node_weights", [1] * 6)],
)
def test_more_bad_options(name, value):
    for route in (via_networkx, via_matrix):
        with pytest.raises(ValueError, match=rf"^{name}\b"):
            route(triangles(), **{name: value})


def test_what_is_no_graph_or_seed_is_refused():
    for convert in (sl.sync_louvain, sl.from_networkx, sl.from_igraph):
        with pytest.raises(TypeError, match="not str"):
            convert("graph.gml")
    with pytest.raises(ValueError, match=r"^seed must"):
        sl.sync_louvain(triangles(), seed="one")


@pytest.mark.parametrize("clone", [copy.deepcopy, lambda x: pickle.loads(pickle.dumps(x, 5))])
def test_graphs_and_results_can_be_copied(clone):
    graph = sl.from_networkx(nx.les_miserables_graph())
    result = sl.sync_louvain(graph, seed=0)
    for twin in (clone(result), sl.sync_louvain(clone(graph), seed=0)):
        assert (twin.nodes, twin.communities) == (result.nodes, result.communities)
        assert twin.quality == result.quality
        assert np.array_equal(twin.levels, result.levels)


def test_changing_one_part_of_a_result_harms_no_other():
    result = sl.sync_louvain(triangles(), seed=0)
    result.membership[:] = 99
    result.nodes.clear()
    assert result.quality == pytest.approx(5 / 14)
    assert result.communities == HALVES
    assert result.levels[-1].tolist() == [0, 0, 0, 1, 1, 1]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("weight", [1, 1e-6])
def test_cpm_that_joins_nothing_suggests_a_range_that_does(route, weight):
    with pytest.warns(UserWarning, match="no edge gains") as caught:
        assert route(triangles(weight), objective="cpm") == SINGLETONS
    for end in re.search(r"between about (\S+) and (\S+)", str(caught[0].message)).groups():
        assert len(route(triangles(weight), objective="cpm", resolution=float(end))) <= 2
    assert route(nx.empty_graph(6), objective="cpm") == SINGLETONS


def test_the_weight_of_a_networkx_graph_can_be_named():
    G = triangles()
    G[2][3]["weight"], G[0][1]["cost"] = 10, 1
    assert len(sl.sync_louvain(G, seed=0).communities) == 3
    for weight in (None, "cost"):
        assert sl.sync_louvain(G, weight=weight, seed=0).communities == HALVES
    with pytest.raises(ValueError, match="weight=None cannot apply"):
        sl.sync_louvain(nx.to_numpy_array(G), weight=None)
