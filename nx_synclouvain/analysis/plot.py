"""One legible picture of a result, at any size."""

from typing import Any

import numpy as np

from ..core.graph.links import Links
from ..core.partition import singletons
from ..core.runtime.dtypes import Floats, Ids
from ..graph import CSRGraph
from ..result import Result, shorten
from .canvas import PALETTE, axes
from .layout import place_discs, place_nodes
from .overlap import partition_on
from .summary import graph_of, ties_between

MOST_NODES = 300  # beyond these, only communities are drawn
MOST_NAMES = 120
MOST_DISCS, MOST_NUMBERS = 500, 100
SMALLEST_DISC = 0.02  # of the largest community's nodes
TIES_PER_DISC = 3
EDGES_PER_NODE = 8  # the heaviest, in a dense graph
NODE_RADIUS = 0.62  # where nodes are about 1.8 apart


def plot(graph: Any, result: Result, *, ax: Any = None) -> Any:
    """Draw a result, and return the matplotlib `Axes`. Needs the extra `[plot]`.

    A small graph shows its nodes, coloured by community. A large one shows its communities as
    numbered discs whose areas follow their sizes, joined by their strongest ties.
    """
    converted = graph_of(graph, result)
    partition, sizes = partition_on(converted, result), result.sizes
    ax, title = axes(ax, (8, 8)), f"{len(converted):,} nodes in {partition.k:,} communities"
    ties = ties_between(converted, partition)[0]
    if len(converted) > MOST_NODES:
        title += _draw_communities(ax, sizes, ties)
    elif len(converted):
        _draw_nodes(ax, converted, partition.label, sizes, ties)
    ax.set_title(title)
    ax.set_axis_off()
    return ax


def _draw_nodes(ax: Any, graph: CSRGraph, label: Ids, sizes: np.ndarray, ties: Links) -> None:
    ties = _strongest(ties, len(sizes), TIES_PER_DISC)
    edges = _strongest(
        ties_between(graph, singletons(len(graph)))[0],
        len(graph),
        EDGES_PER_NODE,
        only_if_dense=True,
    )
    centres = place_discs(np.sqrt(sizes), ties, gap=1.6)
    places, colours = (
        place_nodes(label, centres, edges),
        _colours(centres, np.sqrt(sizes)).take(label),
    )
    inside = label.take(edges.a) == label.take(edges.b)
    _draw_lines(
        ax,
        places,
        edges,
        np.where(inside, colours.take(edges.a), "#CCCCCC"),
        np.where(inside, 1.0, 0.6),
    )
    scale = _draw_discs(ax, places, np.full(len(graph), NODE_RADIUS), colours)
    if len(graph) <= MOST_NAMES:
        for place, node in zip(places, graph.nodes, strict=True):
            name = shorten(str(node))
            _write(ax, place, name, float(np.clip(3.2 * scale / (len(name) + 2), 5.5, 12)))


def _draw_communities(ax: Any, sizes: np.ndarray, ties: Links) -> str:
    """Returns what the title must add."""
    count = min(int((sizes >= SMALLEST_DISC * sizes[0]).sum()), MOST_DISCS)
    radii, ties = (
        np.sqrt(sizes[:count] / sizes[0]),
        _strongest(ties, count, TIES_PER_DISC - (count > MOST_NUMBERS)),
    )
    centres = place_discs(radii, ties, gap=0.8 * float(radii.mean()))
    widths = 0.4 + 4 * np.sqrt(
        ties.weight / ties.weight.max(initial=0) if len(ties.a) else ties.weight
    )
    _draw_lines(ax, centres, ties, "#999999", widths * min(50 / count, 1) ** 0.25)
    scale = _draw_discs(ax, centres, radii, _colours(centres, radii))
    for c, (centre, radius) in enumerate(zip(centres, radii * scale, strict=True)):  # in points
        if radius > 4 and c < MOST_NUMBERS:
            _write(
                ax,
                centre,
                f"{c}\n{sizes[c]:,} nodes" if radius > 26 else str(c),
                min(radius * 1.05, 8.5),
            )
    if count == len(sizes):
        return ""
    left, share = len(sizes) - count, sizes[count:].sum() / sizes.sum()
    return f"\nnot shown: {left:,} smaller ones, with {share:.0%} of the nodes"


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


def _draw_lines(ax: Any, places: np.ndarray, links: Links, colours: Any, widths: Floats) -> None:
    from matplotlib.collections import LineCollection

    ends = np.stack([places.take(links.a), places.take(links.b)], axis=1)
    ax.add_collection(
        LineCollection(
            [*np.dstack([ends.real, ends.imag])],
            colors=colours,
            linewidths=widths,
            alpha=0.7,
            zorder=1,
        )
    )


def _draw_discs(ax: Any, centres: np.ndarray, radii: Floats, colours: np.ndarray) -> float:
    """Fits the view to the discs, and returns its scale in points."""
    from matplotlib.collections import PatchCollection
    from matplotlib.patches import Circle

    circles = [
        Circle((centre.real, centre.imag), radius)
        for centre, radius in zip(centres, radii, strict=True)
    ]
    ax.add_collection(PatchCollection(circles, facecolors=colours, edgecolors="white", zorder=2))
    x, y = (
        [(axis - 1.3 * radii).min(), (axis + 1.3 * radii).max()]
        for axis in (centres.real, centres.imag)
    )
    box, dots = ax.get_window_extent(), ax.figure.dpi / 72
    ax.set(xlim=x, ylim=y, aspect="equal")
    return float(min(box.width / (x[1] - x[0]), box.height / (y[1] - y[0])) / dots)


def _write(ax: Any, place: complex, text: str, size: float) -> None:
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
    )
