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
MOST_EDGES = 20_000  # At given places, more edges than these are sampled.
EDGES_PER_NODE = 8  # A dense graph shows only so many, the heaviest.
NEGATIVE_PER_NODE = 3  # These cross the whole picture.
NODE_RADIUS = 0.62  # This suits nodes that are about 1.8 apart.


def draw_nodes(ax: Any, subject: Subject, places: np.ndarray | None) -> str:
    """Draw the nodes, and return what the title must add."""
    graph, partition, sizes, names = subject
    label = partition.label
    n = len(graph)
    all_edges, _ = graph.contracted(singletons(n))
    edges = _shown_edges(of_sign(all_edges, 1), n, each=EDGES_PER_NODE)
    negative = _shown_edges(of_sign(all_edges, -1), n, each=NEGATIVE_PER_NODE)

    if places is None:
        between, _ = graph.contracted(partition)
        ties = heaviest_ties(between, len(sizes), each=TIES_PER_DISC)
        centres = place_discs(np.sqrt(sizes), ties, gap=2.4)
        places = place_nodes(label, centres, edges)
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
    draw_lines(ax, places, edges, edge_colours, widths=np.where(is_inside, 1.0, 0.6) * thinning)
    draw_negative(ax, places, negative, widths=np.full(1, 0.7 * thinning))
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
    return f"\nnames without room: {left_out}" if left_out else ""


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


def _shown_edges(edges: Links, n: int, each: int) -> Links:
    if n <= MOST_NODES:
        return heaviest_ties(edges, n, each, only_if_dense=True)
    step = 1 + len(edges.a) // MOST_EDGES
    return Links(*(column[::step] for column in edges))
