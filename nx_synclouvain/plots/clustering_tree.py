"""A clustering tree (Zappia and Oshlack): how communities split as the resolution rises.

Lengths are in points.
"""

from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from ..objectives.base import ratio_or_zero
from ..runtime.dtypes import Floats
from .canvas import GREEN, PALETTE, axes
from .curves import profile_notes

MOST_ROWS = 12
MOST_IN_ROW = 60  # Only the largest communities are drawn.
LEAST_SHOWN = 0.5  # A row whose discs would hold a smaller share of the nodes is left out.
LEAST_FLOW = 0.1  # A line brings at least this share of its lower community's nodes.
SMALLEST_RADIUS = 7  # A number of two digits fits into this.
LARGEST_RADIUS = 19
DISC_GAP = 3
ROW_HEIGHT = 52


class Row(NamedTuple):
    resolution: float
    membership: np.ndarray  # The communities are numbered by falling size, without gaps.
    numbers: np.ndarray  # what the result calls each of them
    sizes: np.ndarray  # of those that are drawn


def draw_tree(
    resolutions: Floats, memberships: list[np.ndarray], best: float | None, left_out: int, ax: Any
) -> Any:
    """`left_out` counts the nodes of the small components, which the memberships lack."""
    from matplotlib.collections import LineCollection

    every_row = [_row(resolutions[k], memberships[k]) for k in resolutions.argsort(kind="stable")]
    rows = _shown_rows(every_row, best)
    largest = max(row.sizes[0] for row in rows)
    spread = LARGEST_RADIUS - SMALLEST_RADIUS
    radii = [SMALLEST_RADIUS + spread * np.sqrt(row.sizes / largest) for row in rows]
    flows = [_flows(upper, lower) for upper, lower in pairwise(rows)]
    places = _places(flows, radii)

    left = min((x - radius).min() for x, radius in zip(places, radii, strict=True)) - DISC_GAP
    right = max((x + radius).max() for x, radius in zip(places, radii, strict=True)) + DISC_GAP
    height = ROW_HEIGHT * len(rows)
    scale = 1.0
    if ax is not None:  # In axes that are too small, the discs and their numbers shrink alike.
        box = ax.get_window_extent()
        scale = min(1.0, 72 / ax.figure.dpi * min(box.width / (right - left), box.height / height))
    ax = axes(ax, size=(max((right - left) / 72 + 1.4, 6), height / 72 + 0.6))

    for number, flow in enumerate(flows):
        shares = flow / rows[number + 1].sizes
        upper, lower = (shares >= LEAST_FLOW).nonzero()
        ends = zip(places[number][upper], places[number + 1][lower], strict=True)
        lines = LineCollection(
            [[(a, number), (b, number + 1)] for a, b in ends],
            linewidths=scale * (0.7 + 7 * np.sqrt(flow[upper, lower] / largest)),
            colors=[(0.25, 0.25, 0.25, 0.8 * share) for share in shares[upper, lower]],
            zorder=1,
        )
        ax.add_collection(lines)
    for number, (x, radius) in enumerate(zip(places, radii, strict=True)):
        areas = (2 * radius * scale) ** 2
        colour = GREEN if rows[number].resolution == best else PALETTE[0]
        ax.scatter(x, np.full(len(x), number), s=areas, color=colour, edgecolors="white", zorder=2)
        for community, place in enumerate(x):
            size = scale * (5 + 0.4 * radius[community])
            name = str(rows[number].numbers[community])
            ax.text(place, number, name, size=size, ha="center", va="center_baseline")

    ax.set_yticks(
        range(len(rows)), [f"{row.resolution:.3g} ({len(row.numbers):,})" for row in rows]
    )
    ax.set(xlim=(left, right), ylim=(len(rows) - 0.5, -0.5), xticks=[])
    ax.set_ylabel("resolution (communities)")
    shown = "; ".join(_notes(rows, len(every_row)))
    choice = "; ".join(profile_notes(best, left_out, best_name="best, in green"))
    ax.set_title(f"{shown}\n{choice}".strip(), loc="right", size=10)
    ax.spines[:].set_visible(False)
    return ax


def _row(resolution: float, membership: np.ndarray) -> Row:
    numbers, places, sizes = np.unique(membership, return_inverse=True, return_counts=True)
    return Row(float(resolution), places, numbers, sizes=sizes[:MOST_IN_ROW])


def _shown_rows(rows: list[Row], best: float | None) -> list[Row]:
    """Of too many rows keep some at even steps, and the best."""
    if len(rows) <= MOST_ROWS:
        return rows
    telling = [
        k for k, row in enumerate(rows) if row.sizes.sum() >= LEAST_SHOWN * len(row.membership)
    ]
    telling = telling or list(range(len(rows)))
    steps = np.linspace(0, len(telling) - 1, MOST_ROWS - 1).round().astype(int)
    kept = {telling[step] for step in steps}
    return [row for k, row in enumerate(rows) if k in kept or row.resolution == best]


def _flows(upper: Row, lower: Row) -> np.ndarray:
    """Count the nodes that each drawn community of one row shares with each of the next."""
    height = len(upper.sizes)
    width = len(lower.sizes)
    is_drawn = (upper.membership < height) & (lower.membership < width)
    codes = upper.membership[is_drawn] * width + lower.membership[is_drawn]
    return np.bincount(codes, minlength=height * width).reshape(height, width)


def _places(flows: list[np.ndarray], radii: list[Floats]) -> list[Floats]:
    """Keep each community's main children together, and put it above their middle."""
    orders = [np.arange(len(radii[0]))]
    for flow in flows:
        rank = orders[-1].argsort()
        # A child that also has nodes from another parent goes to that side of its siblings.
        pull = ratio_or_zero(rank @ flow, flow.sum(axis=0))
        orders.append(np.lexsort((pull, rank[flow.argmax(axis=0)])))

    places = [_apart(np.zeros(len(radii[-1])), radii[-1], orders[-1])]
    for flow, radius, order in reversed(list(zip(flows, radii, orders, strict=False))):
        is_main = np.arange(len(flow))[:, None] == flow.argmax(axis=0)
        pulls = flow * np.where(is_main, 1, 0.01)
        places.insert(0, _apart(ratio_or_zero(pulls @ places[0], pulls.sum(axis=1)), radius, order))
    return places


def _apart(wanted: Floats, radii: Floats, order: np.ndarray) -> Floats:
    """Return the nearest places at which the discs stand in this order and do not touch."""
    from scipy.optimize import isotonic_regression

    widths = 2 * radii[order] + DISC_GAP
    packed = widths.cumsum() - widths / 2
    places = np.empty(len(wanted))
    places[order] = packed + isotonic_regression(wanted[order] - packed).x
    return places


def _notes(rows: list[Row], all_rows: int) -> list[str]:
    notes = []
    if len(rows) < all_rows:
        notes.append(f"{len(rows)} of {all_rows} resolutions")
    if any(len(row.numbers) > MOST_IN_ROW for row in rows):
        notes.append(f"the {MOST_IN_ROW} largest communities of each")
    return notes
