"""Draw each node, in the colour of its community."""

from typing import Any

import numpy as np

from ..core.graph.links import Links
from ..core.partition import singletons
from ..model.labels import node_list, shorten
from .canvas import PALETTE
from .layout import place_discs, place_nodes
from .names import extent_of, free_places
from .shapes import disc_colours, draw_discs, draw_lines, draw_negative, write
from .subject import (
    MOST_DISCS,
    MOST_NODES,
    MOST_NUMBERS,
    TIES_PER_DISC,
    Subject,
    heaviest_ties,
    of_sign,
)

MOST_NAMES = 120
MOST_EDGES = 20_000  # Of more edges, a random sample is drawn.
MOST_EDGES_A_NODE = 15  # So it is if they are denser, and would hide the nodes.
LAYOUT_EDGES = 8  # So many of a node's edges, the heaviest, pull it into place.
NODE_RADIUS = 0.62  # This suits nodes that are about 1.8 apart.


def draw_nodes(ax: Any, subject: Subject, places: np.ndarray | None) -> str:
    """Draw the nodes, and return what the title must add."""
    graph, partition, sizes, names = subject
    label = partition.label
    n = len(graph)
    all_edges, _ = graph.contracted(singletons(n))
    shown = _sample(all_edges, most=min(MOST_EDGES, MOST_EDGES_A_NODE * n))
    edges = of_sign(shown, 1)
    negative = of_sign(shown, -1)

    if places is None:
        between, _ = graph.contracted(partition)
        ties = heaviest_ties(between, len(sizes), each=TIES_PER_DISC)
        centres = place_discs(np.sqrt(sizes), ties, gap=2.4)
        places = place_nodes(label, centres, heaviest_ties(all_edges, n, each=LAYOUT_EDGES))
        marks = centres + 1j * (np.sqrt(sizes) + 0.9)  # A name stands above its community.
        radius = NODE_RADIUS
    else:
        centres = (np.bincount(label, places.real) + 1j * np.bincount(label, places.imag)) / sizes
        marks = centres
        extent = max(np.ptp(places.real), np.ptp(places.imag)) or 1.0
        radius = extent * min(0.2 / n**0.5, 0.025)

    palette = np.resize(PALETTE, len(sizes))
    disc_radii = np.sqrt(sizes[:MOST_DISCS]) * radius / NODE_RADIUS
    palette[:MOST_DISCS] = disc_colours(centres[:MOST_DISCS], disc_radii)
    colours = palette.take(label)

    is_inside = label.take(edges.a) == label.take(edges.b)
    thinning = min(MOST_NODES / n, 1) ** 0.5
    edge_colours = np.where(is_inside, colours.take(edges.a), "#CCCCCC")
    heaviest = np.abs(shown.weight).max(initial=0)
    widths = np.where(is_inside, 1.0, 0.6) * thinning * _width_factors(edges, heaviest)
    draw_lines(ax, places, edges, edge_colours, widths)
    draw_negative(ax, places, negative, widths=0.7 * thinning * _width_factors(negative, heaviest))
    scale = draw_discs(ax, places, np.full(n, radius), colours, marks)

    marks = marks[:MOST_NUMBERS]
    size = 11 if len(names) <= 30 else 7
    left_out = 0
    if n <= MOST_NAMES:
        boxes = [extent_of(name, size) + (1 + 1j) * size / 2 for name in names[: len(marks)]]
        texts = [shorten(str(node)) for node in node_list(graph.nodes)]
        left_out = _write_names(ax, texts, places, radius, scale, marks=marks, boxes=boxes)
    box = {"boxstyle": "round,pad=0.25", "facecolor": "white", "alpha": 0.9}
    for mark, name, colour in zip(marks, names, palette, strict=False):
        write(ax, mark, name, size=size, weight="bold", bbox={**box, "edgecolor": colour})
    notes = f"\nnames without room: {left_out}" if left_out else ""
    if len(shown.a) < len(all_edges.a):
        notes += f"\na random {len(shown.a):,} of the {len(all_edges.a):,} edges"
    return notes


def _write_names(
    ax: Any,
    texts: list[str],
    places: np.ndarray,
    radius: float,
    scale: float,
    *,
    marks: np.ndarray,
    boxes: list[complex],
) -> int:
    """Write the names clear of each other and of the communities' boxes at the `marks`.

    Return how many had no room. `scale` is the points to a unit of the places.
    """
    room = 3.2 * scale * radius / NODE_RADIUS
    sizes = [float(np.clip(room / (len(text) + 2), 5.5, 12)) for text in texts]
    extents = np.array([*boxes, *map(extent_of, texts, sizes)])
    found = free_places(np.r_[marks, places] * scale, extents, fixed=len(marks))
    found = found[len(marks) :] / scale
    for place, text, size in zip(found, texts, sizes, strict=True):
        if not np.isnan(place):
            write(ax, place, text, size=size)
    return int(np.isnan(found).sum())


def _sample(edges: Links, most: int) -> Links:
    """Every edge has the same chance, so the picture has the graph's share of each kind."""
    if len(edges.a) <= most:
        return edges
    chosen = np.random.default_rng(0).choice(len(edges.a), most, replace=False)
    return Links(*(column[chosen] for column in edges))


def _width_factors(edges: Links, heaviest: float) -> np.ndarray:
    """Light edges are thin, but stay visible."""
    return 0.4 + 0.6 * np.sqrt(edges.weight / heaviest)
