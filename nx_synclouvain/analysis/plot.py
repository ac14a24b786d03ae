"""One legible picture of a result, at any size."""

from typing import Any

import numpy as np

from ..core.graph.links import Links
from ..core.partition import Partition, singletons
from ..core.runtime.dtypes import Floats, Id
from ..driver.score import quality_of
from ..graph import CSRGraph
from ..result import shorten
from .canvas import PALETTE, axes
from .community_graph import ties_between
from .layout import place_discs, place_nodes, read_places
from .partitions import Placed, place
from .summary import strongest_members

MOST_NODES = 300  # beyond these, only communities are drawn
MOST_NAMES = 120
MOST_CIRCLES, MOST_EDGES = 1000, 20_000  # at given places; more nodes are dots, and edges a sample
NAMED_MEMBERS, LONGEST_MEMBER = 3, 16
MOST_DISCS, MOST_NUMBERS = 500, 100
SMALLEST_DISC = 0.02  # of the largest community's nodes
TIES_PER_DISC = 3
EDGES_PER_NODE = 8  # the heaviest, in a dense graph
NEGATIVE_PER_NODE = 3  # These cross the whole picture.
NEGATIVE = "#B2182B"  # a red that the palette lacks
NODE_RADIUS = 0.62  # where nodes are about 1.8 apart


def plot(graph: Any, result: Any, *, ax: Any = None, pos: Any = None) -> Any:
    """Draw a partition. Needs the extra ``[plot]``.

    A small graph shows its nodes, coloured by community. A large one shows its communities as
    discs whose areas follow their sizes, joined by their strongest ties. Negative ties are dashed
    and red.

    Parameters
    ----------
    graph
        Anything that `sync_louvain` takes.
    result : Result, list of sets, mapping, membership or VertexClustering
    ax : matplotlib.axes.Axes, optional
        By default those of a new figure.
    pos : mapping from node to (x, y), or array with a row for each node, optional
        Draw the nodes at these places, however many there are.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> import networkx as nx
    >>> plot(nx.barbell_graph(3, 0), [{0, 1, 2}, {3, 4, 5}]).get_title()
    '6 nodes in 2 communities, modularity 0.357'
    """
    placed = place(graph, result)
    converted, order = placed.graph._with_peak(1.0), np.argsort(-placed.sizes, kind="stable")
    partition = Partition(np.argsort(order).astype(Id).take(placed.partition.label), len(order))
    ids, sizes = [shorten(str(placed.ids[c])) for c in order], placed.sizes.take(order)
    places = None if pos is None else read_places(pos, converted)
    ax, title = axes(ax, (8, 8)), _title(placed)
    if len(converted) > MOST_NODES and places is None:
        title += _draw_communities(ax, converted, partition, sizes, ids)
    elif len(converted):
        _draw_nodes(ax, converted, partition, sizes, ids, places)
    ax.set_title(title)
    ax.set_axis_off()
    return ax


def _title(placed: Placed) -> str:
    graph, title = (
        placed.graph,
        f"{len(placed.graph):,} nodes in {placed.partition.k:,} communities",
    )
    if graph._strengths.negative and not graph._symmetric and placed.asked.objective != "cpm":
        return title  # no objective is known that could score it
    options = placed.options("plot", {})
    quality = quality_of(graph, options, placed.partition)
    if options.objective == "cpm":
        return f"{title}, CPM quality {quality:.4g}"
    return (
        f"{title}, {'' if options.objective == 'modularity' else 'signed '}modularity {quality:.3f}"
    )


def _draw_nodes(
    ax: Any,
    graph: CSRGraph,
    partition: Partition,
    sizes: np.ndarray,
    ids: list[str],
    places: np.ndarray | None,
) -> None:
    label, n, radius = partition.label, len(graph), NODE_RADIUS
    edges = ties_between(graph, singletons(n))[0]
    negative = _shown_edges(_of_sign(edges, -1), n, NEGATIVE_PER_NODE)
    edges = _shown_edges(_of_sign(edges, 1), n, EDGES_PER_NODE)
    if places is None:
        ties = _strongest(ties_between(graph, partition)[0], len(sizes), TIES_PER_DISC)
        centres = place_discs(np.sqrt(sizes), ties, gap=2.4)
        places, marks = place_nodes(label, centres, edges), centres + 1j * (np.sqrt(sizes) + 0.9)
    else:
        centres = marks = (
            np.bincount(label, places.real) + 1j * np.bincount(label, places.imag)
        ) / sizes
        radius = (max(np.ptp(places.real), np.ptp(places.imag)) or 1.0) * min(0.2 / n**0.5, 0.025)
    palette = np.resize(PALETTE, len(sizes))
    palette[:MOST_DISCS] = _colours(
        centres[:MOST_DISCS], np.sqrt(sizes[:MOST_DISCS]) * radius / NODE_RADIUS
    )
    colours, inside = palette.take(label), label.take(edges.a) == label.take(edges.b)
    widths = np.where(inside, 1.0, 0.6) * min(MOST_NODES / n, 1) ** 0.5
    _draw_lines(ax, places, edges, np.where(inside, colours.take(edges.a), "#CCCCCC"), widths)
    _draw_negative(ax, places, negative, np.full(1, 0.7 * min(MOST_NODES / n, 1) ** 0.5))
    scale = _draw_discs(ax, places, np.full(n, radius), colours, marks) * radius / NODE_RADIUS
    for at, node in zip(places, graph.nodes if n <= MOST_NAMES else (), strict=False):
        name = shorten(str(node))
        _write(ax, at, name, float(np.clip(3.2 * scale / (len(name) + 2), 5.5, 12)))
    for mark, name, colour in zip(marks[:MOST_NUMBERS], ids, palette, strict=False):
        box = {
            "boxstyle": "round,pad=0.25",
            "facecolor": "white",
            "edgecolor": colour,
            "alpha": 0.9,
        }
        _write(ax, mark, name, 11 if len(ids) <= 30 else 7, weight="bold", bbox=box)


def _draw_communities(
    ax: Any, graph: CSRGraph, partition: Partition, sizes: np.ndarray, ids: list[str]
) -> str:
    """Returns what the title must add."""
    count = min(int((sizes >= SMALLEST_DISC * sizes[0]).sum()), MOST_DISCS)
    radii, each = np.sqrt(sizes[:count] / sizes[0]), TIES_PER_DISC - (count > MOST_NUMBERS)
    between = ties_between(graph, partition)[0]
    negative, ties = (_strongest(_of_sign(between, sign), count, each) for sign in (-1, 1))
    centres = place_discs(radii, ties, gap=0.8 * float(radii.mean()))
    heaviest = max(ties.weight.max(initial=0), negative.weight.max(initial=0)) or 1

    def widths(links: Links) -> Floats:
        return (0.4 + 4 * np.sqrt(links.weight / heaviest)) * min(50 / count, 1) ** 0.25

    _draw_lines(ax, centres, ties, "#999999", widths(ties))
    _draw_negative(ax, centres, negative, widths(negative))
    scale = _draw_discs(ax, centres, radii, _colours(centres, radii), centres)
    members = strongest_members(graph, partition, NAMED_MEMBERS)
    for c, radius in enumerate(radii[:MOST_NUMBERS] * scale):  # in points
        names = [shorten(str(node), LONGEST_MEMBER) for node in members[c]][: int(radius // 9)]
        lines = [
            ids[c] + ":" * bool(names) + (f" {sizes[c]:,} nodes" if radius > 26 else ""),
            *names,
        ]
        if radius > 4:
            _write(
                ax, centres[c], "\n".join(lines), min(radius * 1.05, 8.5 if radius > 26 else 6.5)
            )
    if count == len(sizes):
        return ""
    left, share = len(sizes) - count, sizes[count:].sum() / sizes.sum()
    return f"\nnot shown: {left:,} smaller ones, with {share:.0%} of the nodes"


def _of_sign(links: Links, sign: int) -> Links:
    """With their absolute weights."""
    own = np.sign(links.weight) == sign
    return Links(links.a[own], links.b[own], np.abs(links.weight[own]))


def _shown_edges(edges: Links, n: int, each: int) -> Links:
    if n <= MOST_NODES:
        return _strongest(edges, n, each, only_if_dense=True)
    return Links(*(column[:: 1 + len(edges.a) // MOST_EDGES] for column in edges))


def _strongest(ties: Links, count: int, each: int, only_if_dense: bool = False) -> Links:
    """The positive ties among the first `count` that are among the heaviest of either end."""
    weights, shown = np.zeros((count, count)), (ties.b < count) & (ties.weight > 0)
    weights[ties.a[shown], ties.b[shown]] = ties.weight[shown]
    weights += weights.T
    kept = np.argsort(np.argsort(-weights, kind="stable")) < each
    kept |= only_if_dense and shown.sum() <= each * count
    a, b = np.triu((kept | kept.T) & (weights > 0)).nonzero()
    return Links(a, b, weights[a, b])


def _colours(centres: np.ndarray, radii: Floats) -> np.ndarray:
    """Beyond the palette's length, a disc repeats the colour whose nearest use is furthest away."""
    gaps, chosen = np.abs(centres[:, None] - centres) - radii, list(range(len(PALETTE)))
    for c in range(len(PALETTE), len(centres)):
        nearest = np.full(len(PALETTE), np.inf)
        np.minimum.at(nearest, chosen, gaps[c, :c])
        chosen.append(int(nearest.argmax()))
    return np.array(PALETTE).take(chosen[: len(centres)])


def _draw_lines(
    ax: Any, places: np.ndarray, links: Links, colours: Any, widths: Floats, **style: Any
) -> None:
    from matplotlib.collections import LineCollection

    ends = np.stack([places.take(links.a), places.take(links.b)], axis=1)
    ax.add_collection(
        LineCollection(
            [*np.dstack([ends.real, ends.imag])],
            colors=colours,
            linewidths=widths,
            alpha=0.7,
            zorder=1,
            **style,
        )
    )


def _draw_negative(ax: Any, places: np.ndarray, links: Links, widths: Floats) -> None:
    from matplotlib.lines import Line2D

    if len(links.a):
        _draw_lines(ax, places, links, NEGATIVE, widths, linestyles="dashed")
        sample = Line2D([], [], color=NEGATIVE, linestyle="dashed", label="negative tie")
        ax.legend(handles=[sample], loc="upper center", bbox_to_anchor=(0.5, 0), frameon=False)


def _draw_discs(
    ax: Any, centres: np.ndarray, radii: Floats, colours: np.ndarray, marks: np.ndarray
) -> float:
    """Fits the view to the discs and the `marks`, and returns its scale in points."""
    from matplotlib.collections import PatchCollection
    from matplotlib.patches import Circle

    if len(centres) > MOST_CIRCLES:
        ax.scatter(
            centres.real, centres.imag, 40_000 / len(centres), colours, linewidths=0, zorder=2
        )
    else:
        circles = [
            Circle((c.real, c.imag), radius) for c, radius in zip(centres, radii, strict=True)
        ]
        ax.add_collection(
            PatchCollection(circles, facecolors=colours, edgecolors="white", zorder=2)
        )
    points, room = np.r_[centres, marks], 1.3 * np.r_[radii, np.full(len(marks), radii.min())]
    x, y = ([(axis - room).min(), (axis + room).max()] for axis in (points.real, points.imag))
    box, dots = ax.get_window_extent(), ax.figure.dpi / 72
    ax.set(xlim=x, ylim=y, aspect="equal")
    return float(min(box.width / (x[1] - x[0]), box.height / (y[1] - y[0])) / dots)


def _write(ax: Any, place: complex, text: str, size: float, **style: Any) -> None:
    from matplotlib.patheffects import withStroke

    plain_text = {"parse_math": False, "usetex": False}  # a name may hold a dollar sign
    halo = [withStroke(linewidth=size / 5, foreground="white", alpha=0.8)]
    ax.text(
        place.real,
        place.imag,
        text,
        size=size,
        ha="center",
        va="center",
        path_effects=halo,
        **plain_text,
        **style,
    )
