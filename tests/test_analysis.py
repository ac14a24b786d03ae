"""From a result to an answer, each against a plain computation."""

import io
import pickle

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import nx_synclouvain as sl
from helpers import agreement, equation_1, nested, planted, to_matrix, triangles
from nx_synclouvain.analysis import confidence as confidence_module
from nx_synclouvain.analysis import profile as profile_module
from nx_synclouvain.analysis.profile_plot import plateaus
from nx_synclouvain.driver.run import find_communities, run
from test_properties import graphs

pytestmark = pytest.mark.filterwarnings("ignore:no edge gains")

NAMED = nx.relabel_nodes(triangles(), dict(enumerate(["<b>", "$a$", "$_{", "d", "e", "f"])))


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


@given(graphs() | graphs(signed=True), st.sampled_from(["weight", None]))
def test_the_community_graph_sums_the_edges(G, weight):
    result = sl.sync_louvain(G, weight=weight, objective="cpm", resolution=0.3, seed=0)
    of, sums = result.to_dict(), {}
    for u, v, data in G.edges(data=True):
        pair = frozenset((of[u], of[v]))
        sums[pair] = sums.get(pair, 0) + data.get(weight, 1)
    summary = sl.community_graph(G, result)
    assert type(summary) is nx.Graph
    assert dict(summary.nodes(data="size")) == dict(enumerate(map(len, result.communities)))
    found = {frozenset((a, b)): w for a, b, w in summary.edges(data="weight")}
    assert all(
        found.get(pair, 0) == pytest.approx(sums.get(pair, 0), abs=1e-9) for pair in found | sums
    )


def test_the_community_graph_scores_the_results_modularity_in_any_order_of_nodes():
    G = nx.les_miserables_graph()
    result = sl.sync_louvain(G, seed=0)
    summary = sl.community_graph(sl.from_edges(*zip(*G.edges(data="weight"), strict=True)), result)
    assert nx.community.modularity(summary, [{c} for c in summary]) == pytest.approx(result.quality)
    with pytest.raises(ValueError, match="one of this graph"):
        sl.community_graph(triangles(), result)


def overlaps(first, second):
    return [
        len(a & b) / len(a | b)
        for a, b in (
            (first.communities[c], second.communities[d])
            for c, d in zip(first.membership, second.membership, strict=True)
        )
    ]


def test_confidence_is_the_mean_overlap_with_new_searches(monkeypatch):
    G, options = nx.gnm_random_graph(80, 240, seed=0), {"objective": "cpm", "resolution": 0.05}
    result, searched = sl.sync_louvain(G, node_weights=[1, 2] * 40, seed=0, **options), []
    monkeypatch.setattr(
        confidence_module, "run", lambda *a: searched.append(run(*a)) or searched[-1]
    )
    found = sl.confidence(G, result, runs=3, seed=0)
    assert found == pytest.approx(np.mean([overlaps(result, other) for other in searched], axis=0))
    assert len({other.membership.tobytes() for other in [result, *searched]}) == 4
    for other in searched:
        assert other.quality == pytest.approx(
            equation_1(to_matrix(G), other.membership, sizes=[1, 2] * 40, **options)
        )
    with pytest.raises(ValueError, match="resolution=2 contradicts"):
        sl.confidence(G, result, resolution=2)


def test_confidence_tells_planted_groups_from_chance():
    planted_groups, chance = nested(2000, 200, 200), nx.gnm_random_graph(2000, 8000, seed=0)
    sure, unsure = (
        sl.confidence(G, sl.sync_louvain(G, seed=0), seed=0).mean()
        for G in (planted_groups, chance)
    )
    assert sure > 0.99
    assert unsure < 0.15


@pytest.mark.parametrize("objective", ["modularity", "cpm"])
def test_a_profile_shows_both_scales_of_a_nested_graph(objective):
    W = nested(3000, 25, 250, degree=30)
    profile = sl.resolution_profile(W, objective=objective, seed=0)
    assert np.diff(np.log(profile.resolutions)).std() < 1e-9
    partitions = [result._partition for result in profile.results]
    stretches = [partitions[(a + b) // 2].label for a, b in plateaus(partitions, profile.stability)]
    for size in (25, 250):
        assert max(agreement(label, np.arange(3000) // size) for label in stretches) > 0.98
    for resolution, result in zip(profile.resolutions, profile.results, strict=True):
        scores = [
            equation_1(W, other.membership, objective, resolution) for other in profile.results
        ]
        assert (result.resolution, result.quality) == (resolution, pytest.approx(max(scores)))


def test_a_profile_is_its_runs_overlap_and_one_seed_gives_one(monkeypatch, capsys):
    G, found = nx.gnm_random_graph(80, 240, seed=0), []
    monkeypatch.setattr(
        profile_module,
        "find_communities",
        lambda *a: found.append(find_communities(*a)) or found[-1],
    )
    profile = sl.resolution_profile(G, [2, 1], runs=2, seed=0, progress=True)
    assert "2/2" in capsys.readouterr().err
    for (a, _), (b, _), stability in zip(found[::2], found[1::2], profile.stability, strict=True):
        same_a, same_b = (p.label[:, None] == p.label for p in (a, b))
        assert stability == pytest.approx(
            ((same_a & same_b).sum(1) / (same_a | same_b).sum(1)).mean()
        )
    again = sl.resolution_profile(G, [2, 1], runs=2, seed=0, n_jobs=1)
    assert [r.communities for r in again.results] == [r.communities for r in profile.results]
    for name, options in (
        ("resolution", {"resolution": 2}),
        ("runs", {"runs": 0}),
        ("resolution", {"resolutions": [-1]}),
    ):
        with pytest.raises(ValueError, match=f"^{name} "):
            sl.resolution_profile(G, **options)


@pytest.fixture
def ax():
    figure = pytest.importorskip("matplotlib.figure").Figure(figsize=(8, 8))
    yield figure.subplots()
    figure.savefig(io.BytesIO(), format="png")  # which parses the text


def discs(ax):
    boxes = [path.get_extents() for path in ax.collections[-1].get_paths()]
    centres, radii = (
        np.array([complex(*b.get_points().mean(axis=0)) for b in boxes]),
        np.array([b.width / 2 for b in boxes]),
    )
    assert (
        np.abs(centres[:, None] - centres) + 1e9 * np.eye(len(radii)) > radii[:, None] + radii
    ).all()
    return radii


def test_a_small_graph_shows_its_nodes_and_their_names_as_text(ax):
    assert sl.plot(NAMED, sl.sync_louvain(NAMED, seed=0), ax=ax) is ax
    assert [text.get_text() for text in ax.texts] == [*NAMED, "0", "1"]
    assert ax.get_title() == "6 nodes in 2 communities, modularity 0.357"
    colours = [tuple(colour) for colour in ax.collections[-1].get_facecolors()]
    assert (len(discs(ax)), [colours.index(colour) for colour in colours]) == (
        6,
        [0, 0, 0, 3, 3, 3],
    )


def test_nodes_are_drawn_where_pos_says(ax):
    pos = nx.circular_layout(NAMED)
    sl.plot(NAMED, sl.sync_louvain(NAMED, seed=0), ax=ax, pos=pos)
    assert np.allclose([text.get_position() for text in ax.texts[:6]], [*pos.values()])
    with pytest.raises(ValueError, match="no place for the node '<b>'"):
        sl.plot(NAMED, [set(NAMED)], ax=ax, pos={"d": (0, 0)})


def test_one_giant_beside_lone_nodes_is_no_plateau(ax):
    G = nx.disjoint_union(nx.complete_graph(30), nx.empty_graph(5))
    assert not sl.resolution_profile(G, [0.1, 0.2, 0.4], seed=0).plot(ax).patches


def test_a_large_graph_shows_discs_by_size_and_says_what_it_leaves_out(ax):
    G = nx.disjoint_union(nx.from_scipy_sparse_array(planted(3000, size=300)), nx.empty_graph(40))
    result = sl.sync_louvain(G, seed=0)
    sl.plot(G, result, ax=ax)
    radii = discs(ax)
    assert (radii / radii[0]) ** 2 == pytest.approx(result.sizes[:10] / result.sizes[0])
    assert "40 smaller" in ax.get_title()
    strongest = max(result.communities[0], key=G.degree(weight="weight").__getitem__)
    assert ax.texts[0].get_text().split("\n")[:2] == [f"0: {result.sizes[0]} nodes", str(strongest)]


@pytest.mark.parametrize(
    "G",
    [nx.Graph(), nx.empty_graph(1), nx.empty_graph(400), nx.star_graph(400), nx.complete_graph(40)],
)
def test_odd_graphs_can_be_drawn(ax, G):
    assert f"{len(G)} nodes" in sl.plot(G, sl.sync_louvain(G, seed=0), ax=ax).get_title()


def test_the_profiles_picture_has_the_counts_the_stability_and_the_plateaus(ax):
    profile = sl.resolution_profile(nx.ring_of_cliques(8, 6), [2, 0, 1, 3], seed=0)
    assert profile.plot(ax).lines[0].get_ydata().tolist() == [1, 8, 8, 8]
    assert ax.figure.axes[1].lines[0].get_ydata().tolist() == [1, 1, 1, 1]
    assert (len(ax.patches), [text.get_text() for text in ax.figure.axes[1].texts]) == (1, ["8"])
