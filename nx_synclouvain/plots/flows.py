"""An alluvial diagram: a column of communities for each layer, and ribbons of nodes between."""

import math
from typing import Any

import numpy as np

from ..model.labels import shorten
from ..runtime.dtypes import Ids
from .canvas import GREY, PALETTE, axes

MOST_BANDS = 24  # The smaller communities share one grey band.
MOST_TICKS = 30
LONGEST_TICK = 16
GAPS = 0.2  # Together the gaps are as high as this share of the largest layer's nodes.
BAR = 0.14  # This is half of a column's width, where columns are 1 apart.


def draw_flows(
    keys: list[Any],
    layer: Ids,
    membership: np.ndarray,
    successive: tuple[Ids, Ids],
    *,
    title: str,
    ax: Any,
) -> Any:
    """The arrays are by state node, and communities are numbered by falling size.

    `successive` pairs each state node with the same node in the next layer.
    """
    ax = axes(ax, size=(float(np.clip(0.4 * len(keys), 7, 14)), 6))
    band = np.minimum(membership, MOST_BANDS)
    sizes = np.zeros((len(keys), band.max(initial=0) + 1))
    np.add.at(sizes, (layer, band), 1)
    gap = GAPS * sizes.sum(axis=1).max() / max(np.count_nonzero(sizes, axis=1).max(), 4)
    tops = (sizes + gap * (sizes > 0)).cumsum(axis=1) - sizes
    colours = np.append(np.resize(PALETTE[:-1], MOST_BANDS), GREY)

    column, own = sizes.nonzero()
    heights = sizes[column, own]
    ax.bar(column, heights, width=2 * BAR, bottom=tops[column, own], color=colours[own], zorder=2)
    a, b = successive
    flows, widths = np.unique(np.c_[layer[a], band[a], band[b]], axis=0, return_counts=True)
    _draw_ribbons(ax, flows, widths, tops, colours)
    _name_bands(ax, sizes, tops, colours)
    _name_layers(ax, keys)
    ax.set(title=title, xlabel="layer", yticks=[], xlim=(-0.6, len(keys) - 0.4))
    ax.set_ylim((tops + sizes).max() + gap or 1, 0)
    ax.spines[["left", "right", "top"]].set_visible(False)
    return ax


def _name_bands(ax: Any, sizes: np.ndarray, tops: np.ndarray, colours: np.ndarray) -> None:
    """Name each band where it is widest, if the name fits there."""
    least_height = (tops + sizes).max() / 70
    for c, layer in enumerate(sizes.argmax(axis=0).tolist()):
        if sizes[layer, c] > least_height:
            name = "others" if c == MOST_BANDS else str(c)
            box = {"boxstyle": "round,pad=0.15", "facecolor": "white", "edgecolor": colours[c]}
            middle = tops[layer, c] + sizes[layer, c] / 2
            ax.text(layer, middle, name, size=8, ha="center", va="center", bbox=box)


def _name_layers(ax: Any, keys: list[Any]) -> None:
    ticks = range(0, len(keys), math.ceil(len(keys) / MOST_TICKS))
    names = [shorten(str(keys[layer]), LONGEST_TICK) for layer in ticks]
    slanted = {"rotation": 45, "ha": "right"} if sum(map(len, names)) > 70 else {}
    ax.set_xticks(ticks, names, parse_math=False, **slanted)


def _draw_ribbons(
    ax: Any, flows: np.ndarray, widths: np.ndarray, tops: np.ndarray, colours: np.ndarray
) -> None:
    """A flow is a layer, a band in it and a band in the next. They come sorted, so few cross."""
    from matplotlib.collections import PolyCollection

    leaving = tops.copy()
    arriving = tops.copy()
    outlines = []
    x = np.linspace(0, 1, 12)
    curve = x * x * (3 - 2 * x)
    for (s, source, target), width in zip(flows.tolist(), widths.tolist(), strict=True):
        y = leaving[s, source] + curve * (arriving[s + 1, target] - leaving[s, source])
        upper = np.c_[s + BAR + x * (1 - 2 * BAR), y]
        outlines.append(np.r_[upper, upper[::-1] + np.array([0, width])])
        leaving[s, source] += width
        arriving[s + 1, target] += width
    ax.add_collection(PolyCollection(outlines, facecolors=colours[flows[:, 1]], alpha=0.55))
