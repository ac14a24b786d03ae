"""Draw each community as a disc."""

from typing import Any

import numpy as np

from ..core.graph.links import Links
from ..model.labels import shorten
from ..runtime.dtypes import Floats
from .colouring import draw_legend
from .layout import place_discs
from .shapes import disc_colours, draw_discs, draw_lines, draw_negative, draw_shares, write
from .subject import MOST_DISCS, MOST_NUMBERS, TIES_PER_DISC, Subject, heaviest_ties, of_sign

LONGEST_MEMBER = 16
SMALLEST_DISC = 0.02  # A disc has at least this share of the largest community's nodes.

# These are radii in points.
LEAST_FOR_SIZE = 26
RADIUS_PER_MEMBER = 9


def draw_communities(ax: Any, subject: Subject) -> str:
    """Draw the discs, and return what the title must add."""
    graph, partition, names, node_names, _, colouring = subject
    sizes = subject.sizes[: len(names)]
    count = min(int((sizes >= SMALLEST_DISC * sizes[0]).sum()), MOST_DISCS)
    radii = np.sqrt(sizes[:count] / sizes[0])
    each = TIES_PER_DISC if count <= MOST_NUMBERS else TIES_PER_DISC - 1
    between, _ = graph.contracted(partition)
    ties = heaviest_ties(of_sign(between, 1), count, each)
    negative = heaviest_ties(of_sign(between, -1), count, each)
    centres = place_discs(radii, ties, gap=0.8 * float(radii.mean()))
    heaviest = max(ties.weight.max(initial=0), negative.weight.max(initial=0)) or 1

    def widths(links: Links) -> Floats:
        return (0.4 + 4 * np.sqrt(links.weight / heaviest)) * min(50 / count, 1) ** 0.25

    draw_lines(ax, centres, ties, "#999999", widths(ties))
    draw_negative(ax, centres, negative, widths(negative))
    scale = draw_discs(ax, centres, radii, disc_colours(centres, radii), marks=centres)
    if colouring is not None:
        counts = np.zeros((count, len(colouring.names)))
        is_shown = partition.label < count
        np.add.at(counts, (partition.label[is_shown], colouring.code[is_shown]), 1)
        draw_shares(ax, centres, radii, counts / sizes[:count, None], colouring.colours)
    draw_legend(ax, colouring, has_negative=len(negative.a) > 0)
    members = [[node_names[i] for i in some] for some in subject.strongest_members()[:count]]
    for c, radius in enumerate(radii[:MOST_NUMBERS] * scale):
        size = 8.5 if radius > LEAST_FOR_SIZE else float(np.clip(radius, 5, 6.5))
        write(ax, centres[c], _caption(names[c], sizes[c], members[c], radius), size=size)
    drawn = len(ties.a) + len(negative.a)
    among_discs = np.count_nonzero(between.b < count)
    notes = f"\nthe {drawn:,} strongest of {among_discs:,} ties" if drawn < among_discs else ""
    if count == len(sizes):
        return notes
    share = sizes[count:].sum() / len(graph)
    return f"{notes}\nnot shown: {len(sizes) - count:,} smaller ones, with {share:.0%} of the nodes"


def _caption(name: str, size: int, members: list[Any], radius: float) -> str:
    """Say as much about a community as fits its disc, and at least its strongest member."""
    fitting = members[: max(int(radius // RADIUS_PER_MEMBER), 1)]
    heading = f"{name}:"
    if radius > LEAST_FOR_SIZE:
        heading += f" {size:,} nodes"
    return "\n".join([heading, *(shorten(str(node), LONGEST_MEMBER) for node in fitting)])
