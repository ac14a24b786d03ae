"""Draw each community as a disc."""

from typing import Any

import numpy as np

from ..core.graph.links import Links
from ..model.labels import shorten
from ..model.members import strongest_members
from ..runtime.dtypes import Floats
from .layout import place_discs
from .shapes import disc_colours, draw_discs, draw_lines, draw_negative, write
from .subject import MOST_DISCS, MOST_NUMBERS, TIES_PER_DISC, Subject, heaviest_ties, of_sign

NAMED_MEMBERS = 3
LONGEST_MEMBER = 16
SMALLEST_DISC = 0.02  # A disc has at least this share of the largest community's nodes.

# These are radii in points.
LEAST_FOR_NAME = 4
LEAST_FOR_SIZE = 26
RADIUS_PER_MEMBER = 9


def draw_communities(ax: Any, subject: Subject) -> str:
    """Draw the discs, and return what the title must add."""
    graph, partition, sizes, names = subject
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
    members = strongest_members(graph, partition, NAMED_MEMBERS)
    for c, radius in enumerate(radii[:MOST_NUMBERS] * scale):
        if radius > LEAST_FOR_NAME:
            size = min(radius * 1.05, 8.5 if radius > LEAST_FOR_SIZE else 6.5)
            write(ax, centres[c], _caption(names[c], sizes[c], members[c], radius), size=size)
    drawn = len(ties.a) + len(negative.a)
    among_discs = np.count_nonzero(between.b < count)
    notes = f"\nthe {drawn:,} strongest of {among_discs:,} ties" if drawn < among_discs else ""
    if count == len(sizes):
        return notes
    share = sizes[count:].sum() / sizes.sum()
    return f"{notes}\nnot shown: {len(sizes) - count:,} smaller ones, with {share:.0%} of the nodes"


def _caption(name: str, size: int, members: list[Any], radius: float) -> str:
    """Say as much about a community as fits its disc."""
    fitting = members[: int(radius // RADIUS_PER_MEMBER)]
    heading = f"{name}:" if fitting else name
    if radius > LEAST_FOR_SIZE:
        heading += f" {size:,} nodes"
    return "\n".join([heading, *(shorten(str(node), LONGEST_MEMBER) for node in fitting)])
