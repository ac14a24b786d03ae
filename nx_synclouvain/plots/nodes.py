"""Draw each node, in the colour of its community."""

from itertools import zip_longest
from typing import Any

import numpy as np

from ..core.graph.links import Links
from ..core.partition import singletons
from ..model.labels import shorten
from ..runtime.dtypes import Floats, Ids
from .canvas import GREY, PALETTE
from .colouring import draw_legend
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

MOST_NAMES = 120  # Of more nodes, only the strongest in each community are named.
MOST_EDGES = 20_000  # Of more edges, a random sample is drawn.
MOST_EDGES_A_NODE = 15  # So it is if they are denser, and would hide the nodes.
LAYOUT_EDGES = 8  # So many of a node's edges, the heaviest, pull it into place.
NODE_RADIUS = 0.75  # This is the strongest node's, and suits nodes that are about 1.8 apart.
LEAST_AREA = 0.1  # A node without edges has this share of its area.
NO_COMMUNITY_COLOUR = "#E0E0E0"


def draw_nodes(ax: Any, subject: Subject, places: np.ndarray | None) -> str:
    """Draw the nodes, and return what the title must add."""
    graph = subject.graph
    label = subject.partition.label
    sizes = subject.sizes
    n = len(graph)
    all_edges, _ = graph.contracted(singletons(n))
    if places is None:
        between, _ = graph.contracted(subject.partition)
        ties = heaviest_ties(between, len(sizes), each=TIES_PER_DISC)
        centres = place_discs(np.sqrt(sizes), ties, gap=2.4)
        places = place_nodes(label, centres, heaviest_ties(all_edges, n, each=LAYOUT_EDGES))
        marks = centres + 1j * (np.sqrt(sizes) + 0.9)  # A name stands above its community.
        radius = NODE_RADIUS
    else:
        centres = (np.bincount(label, places.real) + 1j * np.bincount(label, places.imag)) / sizes
        marks = centres[: len(subject.names)]  # The nodes in no community lie anywhere.
        extent = max(np.ptp(places.real), np.ptp(places.imag)) or 1.0
        radius = extent * min(0.27 / n**0.5, 0.034)

    palette = np.resize(PALETTE, len(sizes))
    disc_radii = np.sqrt(sizes[:MOST_DISCS]) * radius / NODE_RADIUS
    palette[:MOST_DISCS] = disc_colours(centres[:MOST_DISCS], disc_radii)
    palette[len(subject.names) :] = NO_COMMUNITY_COLOUR
    if subject.colouring is None:
        colours = palette.take(label)
    else:
        palette[:] = GREY
        colours = np.take(subject.colouring.colours, subject.colouring.code)

    shown = _sample(all_edges, most=min(MOST_EDGES, MOST_EDGES_A_NODE * n))
    _draw_edges(ax, shown, places, label, palette)
    draw_legend(ax, subject.colouring, has_negative=bool((shown.weight < 0).any()))
    scale = draw_discs(ax, places, radius * _radius_factors(subject.strength), colours, marks)
    marks = marks[:MOST_NUMBERS]
    left_out = _write_names(ax, subject, places, marks, palette, radius=radius, scale=scale)
    notes = f"\nnames without room: {left_out}" if left_out else ""
    if len(shown.a) < len(all_edges.a):
        notes += f"\na random {len(shown.a):,} of the {len(all_edges.a):,} edges"
    return notes


def _draw_edges(ax: Any, shown: Links, places: np.ndarray, label: Ids, palette: np.ndarray) -> None:
    edges = of_sign(shown, 1)
    negative = of_sign(shown, -1)
    is_inside = label.take(edges.a) == label.take(edges.b)
    thinning = min(MOST_NODES / len(label), 1) ** 0.5
    colours = np.where(is_inside, palette.take(label.take(edges.a)), "#CCCCCC")
    heaviest = np.abs(shown.weight).max(initial=0)
    widths = np.where(is_inside, 1.0, 0.6) * thinning * _width_factors(edges, heaviest)
    draw_lines(ax, places, edges, colours, widths)
    draw_negative(ax, places, negative, widths=0.7 * thinning * _width_factors(negative, heaviest))


def _radius_factors(strength: Floats) -> Floats:
    """A node's area follows its strength, above a least one that keeps it visible."""
    share = strength.clip(min=0) / (strength.max() if strength.max() > 0 else 1)
    return np.sqrt(LEAST_AREA + (1 - LEAST_AREA) * share)


def _write_names(
    ax: Any,
    subject: Subject,
    places: np.ndarray,
    marks: np.ndarray,
    palette: np.ndarray,
    *,
    radius: float,
    scale: float,
) -> int:
    """Name the communities at their `marks`, and the nodes clear of those and of each other.

    Return how many names had no room. `scale` is the points to a unit of the places.
    """
    names = [*subject.names, "in none"][: len(marks)]
    box_size = 11 if len(subject.names) <= 30 else 7
    boxes = [extent_of(name, box_size) + (1 + 1j) * box_size / 2 for name in names]

    by_rank = zip_longest(*subject.strongest_members()[: len(marks)])
    strongest = [i for nodes in by_rank for i in nodes if i is not None][:MOST_NAMES]
    others = sorted(set(range(len(places))) - set(strongest)) if len(places) <= MOST_NAMES else []
    nodes = [*strongest, *others]
    texts = [shorten(str(subject.node_names[i])) for i in nodes]
    room = 3.2 * scale * radius / NODE_RADIUS
    smallest = [7.0] * len(strongest) + [5.5] * len(others)
    sizes = np.clip([room / (len(text) + 2) for text in texts], smallest, 12).tolist()
    extents = np.array([*boxes, *map(extent_of, texts, sizes)], complex)
    wanted = np.r_[marks, places[nodes]] * scale
    found = free_places(wanted, extents, fixed=len(marks), urgent=len(strongest))
    found = found[len(marks) :] / scale
    for k in np.argsort(nodes):
        if not np.isnan(found[k]):
            write(ax, found[k], texts[k], size=sizes[k])

    box = {"boxstyle": "round,pad=0.25", "facecolor": "white", "alpha": 0.9}
    for mark, name, colour in zip(marks, names, palette, strict=False):
        write(ax, mark, name, size=box_size, weight="bold", bbox={**box, "edgecolor": colour})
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
