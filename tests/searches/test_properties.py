"""The promises, over generated graph classes, weights, node types and options."""

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import nx_synclouvain as sl
from helpers import (
    PRESETS,
    assert_hierarchy,
    equation_1,
    to_igraph,
    to_matrix,
    via_edges,
    via_igraph,
    via_matrix,
    via_networkx,
)
from strategies import graphs

pytestmark = pytest.mark.filterwarnings("ignore:no edge gains")


def options(objective):
    return st.fixed_dictionaries(
        {
            "objective": st.just(objective),
            "resolution": st.sampled_from([0, 0.3, 1, 3]),
            "preset": st.sampled_from(PRESETS),
            "p": st.sampled_from([0.3, 0.8, 1]),
            "seed": st.integers(0, 2**70),
        }
    )


problems = st.one_of(
    st.tuples(graphs(), options("modularity")),
    st.tuples(graphs(), options("cpm")),
    st.tuples(graphs(signed=True), options("cpm")),
)


@given(problems)
@settings(max_examples=300)
def test_a_valid_connected_hierarchy_with_the_stated_quality(problem):
    G, chosen = problem
    before, W = list(G.edges(data="weight")), to_matrix(G)
    result = sl.sync_louvain(G, **chosen)
    objective = {name: chosen[name] for name in ("objective", "resolution")}
    assert list(G.edges(data="weight")) == before
    assert result.nodes == list(G)
    assert nx.community.is_partition(G, result.communities)
    assert all(v in result.communities[c] for v, c in zip(G, result.membership, strict=True))
    order = [(-len(c), min(map(result.nodes.index, c))) for c in result.communities]
    assert order == sorted(order)
    assert result.quality == pytest.approx(equation_1(W, result.membership, **objective))
    assert_hierarchy(W, result, **objective)
    for number, level in enumerate(result.levels, 1):
        assert np.array_equal(sl.sync_louvain(G, max_level=number, **chosen).membership, level)


@given(graphs(), options("modularity"))
def test_quality_is_networkx_modularity(G, chosen):
    result = sl.sync_louvain(G, **chosen)
    for backend in ("networkx", "synclouvain"):
        arguments = (G, result.communities, "weight", chosen["resolution"])
        assert result.quality == pytest.approx(nx.community.modularity(*arguments, backend=backend))


@given(problems)
@settings(max_examples=200)
def test_all_routes_agree(problem):
    G, chosen = problem
    assert via_networkx(G, **chosen) == via_matrix(G, **chosen) == via_edges(G, **chosen)


@given(problems)
def test_igraph_agrees(problem):
    pytest.importorskip("igraph")
    G, chosen = problem
    result, g = sl.sync_louvain(G, **chosen), to_igraph(G)
    assert via_igraph(G, **chosen) == result.communities
    if chosen["objective"] == "modularity":
        expected = g.modularity(result.membership.tolist(), "weight", chosen["resolution"])
        assert result.quality == pytest.approx(expected)


@given(problems, st.data())
@settings(max_examples=200)
def test_no_level_is_worse_than_the_start(problem, data):
    G, chosen = problem
    start = data.draw(st.lists(st.integers(0, 3), min_size=len(G), max_size=len(G)))
    objective, W = {name: chosen[name] for name in ("objective", "resolution")}, to_matrix(G)
    result = sl.sync_louvain(G, initial=start, **chosen)
    assert_hierarchy(W, result, **objective)
    assert equation_1(W, result.levels[0], **objective) >= equation_1(W, start, **objective) - 1e-9
