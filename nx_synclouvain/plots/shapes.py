"""Discs, lines and text. A place is a complex number."""

from typing import Any

import numpy as np

from ..core.graph.links import Links
from ..runtime.dtypes import Floats
from .canvas import PALETTE

MOST_CIRCLES = 1000  # More discs than these are drawn as dots.
NEGATIVE_COLOUR = "#B2182B"  # The palette lacks this red.


def disc_colours(centres: np.ndarray, radii: Floats) -> np.ndarray:
    """Beyond the palette's length, a disc repeats the colour whose nearest use is furthest away."""
    gaps = np.abs(centres[:, None] - centres) - radii
    chosen = list(range(len(PALETTE)))
    for c in range(len(PALETTE), len(centres)):
        nearest = np.full(len(PALETTE), np.inf)
        np.minimum.at(nearest, chosen, gaps[c, :c])
        chosen.append(int(nearest.argmax()))
    return np.array(PALETTE).take(chosen[: len(centres)])


def draw_lines(
    ax: Any, places: np.ndarray, links: Links, colours: Any, widths: Floats, **style: Any
) -> None:
    from matplotlib.collections import LineCollection

    ends = np.stack([places.take(links.a), places.take(links.b)], axis=1)
    segments = list(np.dstack([ends.real, ends.imag]))
    ax.add_collection(
        LineCollection(segments, colors=colours, linewidths=widths, alpha=0.7, zorder=1, **style)
    )


def draw_negative(ax: Any, places: np.ndarray, links: Links, widths: Floats) -> None:
    from matplotlib.lines import Line2D

    if len(links.a):
        draw_lines(ax, places, links, NEGATIVE_COLOUR, widths, linestyles="dashed")
        sample = Line2D([], [], color=NEGATIVE_COLOUR, linestyle="dashed", label="negative tie")
        ax.legend(handles=[sample], loc="upper center", bbox_to_anchor=(0.5, 0), frameon=False)


def draw_discs(
    ax: Any, centres: np.ndarray, radii: Floats, colours: np.ndarray, marks: np.ndarray
) -> float:
    """Draw the discs, fit the view to them and to the `marks`, and return its scale in points."""
    from matplotlib.collections import PatchCollection
    from matplotlib.patches import Circle

    if len(centres) > MOST_CIRCLES:
        area = 40_000 / len(centres)
        ax.scatter(centres.real, centres.imag, s=area, c=colours, linewidths=0, zorder=2)
    else:
        circles = [Circle((c.real, c.imag), r) for c, r in zip(centres, radii, strict=True)]
        discs = PatchCollection(circles, facecolors=colours, edgecolors="white", zorder=2)
        ax.add_collection(discs)
    points = np.r_[centres, marks]
    room = 1.3 * np.r_[radii, np.full(len(marks), radii.min())]
    left, right = _extent(points.real, room)
    bottom, top = _extent(points.imag, room)
    box = ax.get_window_extent()
    ax.set(xlim=(left, right), ylim=(bottom, top), aspect="equal")
    dots_a_point = ax.figure.dpi / 72
    return float(min(box.width / (right - left), box.height / (top - bottom)) / dots_a_point)


def _extent(coordinates: Floats, room: Floats) -> tuple[float, float]:
    return (coordinates - room).min(), (coordinates + room).max()


def write(ax: Any, place: complex, text: str, size: float, **style: Any) -> None:
    from matplotlib.patheffects import withStroke

    ax.text(
        place.real,
        place.imag,
        text,
        size=size,
        ha="center",
        va="center",
        path_effects=[withStroke(linewidth=size / 5, foreground="white", alpha=0.8)],
        parse_math=False,  # A name may hold a dollar sign.
        usetex=False,
        **style,
    )
