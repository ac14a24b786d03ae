"""What a result offers."""

import pickle

import networkx as nx
import pytest

import nx_synclouvain as sl
from helpers import (
    NAMED,
    triangles,
)

pytestmark = pytest.mark.filterwarnings("ignore:no edge gains")


def test_a_result_knows_its_question_and_its_sizes():
    G = nx.les_miserables_graph()
    result = sl.sync_louvain(G, objective="CPM", resolution=0.5, seed=0)
    for twin in (result, pickle.loads(pickle.dumps(result))):
        assert (twin.objective, twin.resolution) == ("cpm", 0.5)
        assert twin.sizes.tolist() == [*map(len, result.communities)]
        assert twin.to_dict() == {v: c for c, nodes in enumerate(result.communities) for v in nodes}


def test_a_series_is_categorical_and_indexed_by_the_nodes():
    pytest.importorskip("pandas")
    result = sl.sync_louvain(nx.grid_2d_graph(4, 4), seed=0)
    assert result.to_series().dtype == "category"
    assert result.to_series().to_dict() == result.to_dict()
    assert result.to_series(range(16, 32)).to_dict() == dict(enumerate(result.membership, 16))
    with pytest.raises(ValueError, match=r"^index must"):
        result.to_series([1])


def test_a_notebook_gets_a_small_escaped_table():
    html = sl.sync_louvain(NAMED, seed=0)._repr_html_()
    assert "<td>3</td><td>&lt;b&gt;, $a$, $_{</td>" in html
    large = sl.sync_louvain(nx.caveman_graph(500, 8), seed=0)._repr_html_()
    assert "490 smaller" in large
    assert len(large) < 2000


def test_old_labels_go_to_the_largest_overlap_and_new_ones_are_unused():
    result = sl.sync_louvain(nx.disjoint_union_all(map(nx.complete_graph, [5, 4, 3])), seed=0)

    def names(like):
        return [result.to_dict(like=like)[first] for first in (0, 5, 9)]

    assert names({0: "x", 1: "x", 2: "y", 5: "x", 6: "x", 7: "x", 9: None}) == ["y", "x", 0]
    assert names({0: 1, 9: 1, 10: 1, "gone": 7}) == [8, 9, 1]
    assert names([{9}, {0}]) == [1, 2, 0]
    assert names([None] * 11 + ["last"]) == [0, 1, "last"]
    with pytest.raises(ValueError, match=r"^like must"):
        result.to_dict(like={"elsewhere": 0})


def test_ids_do_not_jump_from_day_to_day_and_fixed_labels_come_back():
    G = nx.caveman_graph(4, 5)
    yesterday = sl.sync_louvain(G, seed=0)
    G.add_edges_from((20, v) for v in range(15, 20))
    today = sl.sync_louvain(G, initial=yesterday, seed=0)
    assert today.to_dict()[19] != yesterday.to_dict()[19]
    assert today.to_dict(like=yesterday) == {**yesterday.to_dict(), 20: yesterday.to_dict()[19]}
    fixed = {0: "left", 1: "right", 19: "left"}
    assert fixed.items() <= sl.sync_louvain(G, fixed=fixed, seed=0).to_dict(like=fixed).items()


def test_membership_is_a_new_copy_on_every_read():
    result = sl.sync_louvain(triangles(), seed=0)
    for _ in range(200):
        result.membership[:] = 7
    assert result.membership.tolist() == [0, 0, 0, 1, 1, 1]


def test_nodes_and_sizes_are_built_once_and_sizes_cannot_be_spoilt():
    graph = sl.from_networkx(nx.barbell_graph(4, 0))
    result = sl.sync_louvain(graph, seed=0)
    assert graph.nodes is graph.nodes and result.sizes is result.sizes
    with pytest.raises(ValueError, match="read-only"):
        result.sizes[0] = 9


@pytest.mark.parametrize(("resolution", "note"), [(1, False), (0.5, True)])
def test_a_score_at_another_resolution_says_so(resolution, note):
    G = nx.karate_club_graph()
    result = sl.sync_louvain(G, resolution=resolution, seed=0)
    layers = sl.multilayer([G, G], resolution=resolution, seed=0)
    for shown in (result, layers, sl.significance(G, result, runs=2)):
        assert ("at resolution 0.5" in repr(shown)) == ("resolution" in repr(shown)) == note
