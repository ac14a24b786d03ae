"""Discs, lines and text. A place is a complex number."""

from typing import Any

import numpy as np

from ..core.graph.links import Links
from ..runtime.dtypes import Floats
from .canvas import PALETTE
from .colouring import NEGATIVE_COLOUR

MOST_CIRCLES = 1000  # More discs than these are drawn as dots.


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
    if len(links.a):
        draw_lines(ax, places, links, NEGATIVE_COLOUR, widths, linestyles="dashed")


def draw_discs(
    ax: Any, centres: np.ndarray, radii: Floats, colours: np.ndarray, marks: np.ndarray
) -> float:
    """Draw the discs, fit the view to them and to the `marks`, and return its scale in points."""
    from matplotlib.collections import PatchCollection
    from matplotlib.patches import Circle

    if len(centres) > MOST_CIRCLES:
        area = 60_000 / len(centres) * radii**2 / np.mean(radii**2)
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


def draw_shares(
    ax: Any, centres: np.ndarray, radii: Floats, shares: Floats, colours: list[str]
) -> None:
    """Cover each disc with a pie chart of its row of `shares`."""
    from matplotlib.collections import PatchCollection
    from matplotlib.patches import Wedge

    stops = 90 + 360 * shares.cumsum(axis=1)
    starts = stops - 360 * shares
    discs, codes = shares.nonzero()
    wedges = [
        Wedge((centres[c].real, centres[c].imag), radii[c], starts[c, code], stops[c, code])
        for c, code in zip(discs, codes, strict=True)
    ]
    ax.add_collection(PatchCollection(wedges, facecolors=np.take(colours, codes), zorder=2))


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
