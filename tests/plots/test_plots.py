"""The pictures."""

import io
from itertools import combinations

import networkx as nx
import numpy as np
import pytest

import nx_synclouvain as sl
from helpers import NAMED, nested, planted

pytestmark = pytest.mark.filterwarnings("ignore:no edge gains")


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


@pytest.mark.parametrize("size", [(8, 8), (8, 6.5), (4, 4)])
@pytest.mark.parametrize("placed", [False, True])
@pytest.mark.parametrize("make", [nx.les_miserables_graph, nx.davis_southern_women_graph])
def test_names_never_collide_and_the_title_counts_those_without_room(make, placed, size):
    G = make()
    figure = pytest.importorskip("matplotlib.figure").Figure(figsize=size, layout="constrained")
    pos = nx.spring_layout(G, seed=0) if placed else None
    ax = sl.plot(G, sl.sync_louvain(G, seed=0), ax=figure.subplots(), pos=pos)
    figure.draw_without_rendering()
    boxes = [text.get_window_extent() for text in ax.texts if not text.get_text().isdigit()]
    assert not any(a.overlaps(b) for a, b in combinations(boxes, 2))
    missing = len(G) - len(boxes)
    assert ax.get_title().endswith(f"names without room: {missing}") == (missing > 0)
    assert placed or size == (4, 4) or not missing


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


def test_the_tree_has_a_disc_for_each_community_and_a_line_for_each_split(ax):
    W = nested(1000, 25, 200, degree=30)
    profile = sl.resolution_profile(W, np.geomspace(0.5, 6, 10), runs=1, preset="fast", seed=0)
    tree = profile.plot_tree()
    tree.figure.canvas.draw()
    counts = [len(result) for result in profile.results]
    assert (counts[0], counts[-1]) == (5, 40)
    lines, rows = tree.collections[:9], tree.collections[9:]
    assert [len(row.get_offsets()) for row in rows] == counts
    assert all(len(c.get_segments()) >= k for c, k in zip(lines, counts[1:], strict=True))
    for row in rows:  # No two discs touch.
        x = tree.transData.transform(row.get_offsets())[:, 0] * 72 / tree.figure.dpi
        radii = np.sqrt(row.get_sizes())[x.argsort()] / 2
        assert (np.diff(np.sort(x)) > radii[1:] + radii[:-1]).all()
    assert min(text.get_size() for text in tree.texts) > 7
    assert profile.plot_tree(ax) is ax
    assert f"{profile.best.resolution:.3g}" in profile.plot().get_title("right")


def test_a_long_profiles_tree_says_what_it_leaves_out():
    G = nx.disjoint_union(nx.ring_of_cliques(70, 4), nx.empty_graph(5))
    profile = sl.resolution_profile(G, np.geomspace(0.1, 20, 20), runs=1, preset="fast", seed=0)
    assert "of 20 resolutions; the 60 largest" in profile.plot_tree().get_title("right")


@pytest.mark.parametrize("objective", ["modularity", "cpm"])
def test_a_profiles_pictures_leave_out_tiny_components_and_explain_the_best(objective, ax):
    G = nx.disjoint_union_all([nx.ring_of_cliques(8, 6), *[nx.path_graph(2)] * 300])
    profile = sl.resolution_profile(G, objective=objective, runs=1, seed=0)
    counts = profile.plot(ax).lines[0].get_ydata().tolist()
    assert counts == [len(set(result.membership[:48])) for result in profile.results]
    assert ax.figure.axes[1].texts[-1].get_text() == "8"
    assert "without 600 of the nodes" in ax.get_title("right")
    resolutions, scores = ax.figure.axes[1].lines[1].get_data()
    assert scores[resolutions == profile.best.resolution] == pytest.approx(scores.max())
    discs_by_row = [len(row.get_offsets()) for row in profile.plot_tree().collections]
    assert 8 in discs_by_row and max(discs_by_row) <= 48


def test_the_title_names_another_resolution(ax):
    G = nx.karate_club_graph()
    assert "at resolution 0.5" in sl.plot(G, sl.sync_louvain(G, resolution=0.5), ax=ax).get_title()


@pytest.mark.parametrize("size", [15, 100])
def test_a_picture_has_all_edges_or_a_fair_sample_that_it_names(size, ax):
    sl.plot(nx.complete_graph(2 * size), np.arange(2 * size) // size, ax=ax)
    colours = ax.collections[0].get_colors()
    is_grey = (colours[:, 0] == colours[:, 1]) & (colours[:, 1] == colours[:, 2])
    assert is_grey.mean() == pytest.approx(size / (2 * size - 1), abs=0.03)
    edges = size * (2 * size - 1)
    assert (len(colours) < edges) == (f"{len(colours):,} of the {edges:,} edges" in ax.get_title())
    assert (len(colours) < edges) == (size == 100)


def test_nodes_grow_with_their_strength_and_the_strongest_are_named(ax):
    G = nx.relabel_nodes(nx.powerlaw_cluster_graph(187, 3, 0.5, seed=0), lambda i: f"actor {i}")
    result = sl.sync_louvain(G, seed=0)
    sl.plot(G, result, ax=ax)
    assert np.corrcoef(discs(ax) ** 2, [d for _, d in G.degree])[0, 1] == pytest.approx(1)
    written = {text.get_text() for text in ax.texts}
    assert {node for members in result for node in members & written} < set(G)
    for members in result:
        assert max(map(G.degree, members & written)) == max(map(G.degree, members))


def legend_of(ax):
    legend = ax.get_legend()
    pairs = zip(legend.get_texts(), legend.legend_handles, strict=True)
    return {text.get_text(): tuple(handle.get_facecolor()) for text, handle in pairs}


def test_color_shows_an_attribute_as_the_legend_says(ax):
    G = NAMED.copy()
    values = ["$_{", "_hidden", "$_{", None, "_hidden", "$_{"]
    nx.set_node_attributes(G, dict(zip(G, values, strict=True)), "$^")
    sl.plot(G, sl.sync_louvain(G), ax=ax, color="$^")
    legend = legend_of(ax)
    assert len(set(legend.values())) == 3 and ax.get_legend().get_title().get_text() == "$^"
    colours = [*map(tuple, ax.collections[-1].get_facecolors())]
    assert colours == [legend[value or "no value"] for value in values]


@pytest.mark.parametrize(
    ("values", "last"),
    [(np.arange(100) / 2, "40 to 49.5"), (np.arange(100) % 20, "6 other values")],
)
def test_many_values_make_a_short_legend(values, last, ax):
    sl.plot(nx.cycle_graph(100), np.arange(100) // 10, ax=ax, color=values)
    assert list(legend_of(ax))[-1] == last


def test_a_large_graphs_discs_become_pie_charts(ax):
    sl.plot(nx.cycle_graph(800), np.arange(800) // 400, ax=ax, color=np.arange(800) < 100)
    legend = legend_of(ax)
    colours = [*map(tuple, ax.collections[-1].get_facecolors())]
    assert sorted(colours) == sorted([legend["False"], legend["True"], legend["False"]])


@pytest.mark.parametrize(("n", "size", "drawn"), [(60, 10, 60), (2000, 10, 20), (2000, 400, 2)])
def test_a_part_of_a_partition_is_drawn_and_the_title_says_so(n, size, drawn, ax):
    sl.plot(nx.cycle_graph(n), [range(size), range(size, 2 * size)], ax=ax)
    assert len(discs(ax)) == drawn
    assert ax.get_title() == f"{2 * size} nodes in 2 communities, and {n - 2 * size:,} in none"


@pytest.mark.parametrize("n", [5, 500])
def test_labels_that_are_all_noise_are_drawn(n, ax):
    assert sl.plot(nx.path_graph(n), [-1] * n, ax=ax).get_title().endswith(f"{n} in none")


def test_a_subgraph_is_drawn_with_the_whole_results_numbers(ax):
    G = nx.les_miserables_graph()
    result = sl.sync_louvain(G, seed=0)
    sl.plot(G.subgraph(result.communities[3]), result, ax=ax)
    assert {text.get_text() for text in ax.texts} == {"3", *result.communities[3]}
    with pytest.raises(ValueError, match="twice"):
        sl.plot(G, [*result, {"Valjean"}], ax=ax)
