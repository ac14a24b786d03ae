"""An alluvial diagram: a column of communities for each layer, and ribbons of nodes between."""

from typing import Any

import numpy as np

from ..analysis.canvas import PALETTE, axes
from ..core.runtime.dtypes import Ids
from ..result import shorten
from .supra_graph import coupled_pairs

MOST_BANDS = 24  # communities; the smaller ones share a grey band
MOST_TICKS, LONGEST_TICK = 30, 16
GAPS = 0.2  # together, as a share of the nodes of the largest layer
BAR = 0.14  # half of a column's width, where columns are 1 apart
GREY = PALETTE[-1]


def draw_flows(
    keys: list[Any], node: Ids, layer: Ids, membership: np.ndarray, title: str, ax: Any
) -> Any:
    """The arrays are by state node, and communities are numbered by falling size."""
    ax = axes(ax, (float(np.clip(0.4 * len(keys), 7, 14)), 6))
    band, bands = np.minimum(membership, MOST_BANDS), min(membership.max(initial=0), MOST_BANDS) + 1
    sizes = np.zeros((len(keys), bands))
    np.add.at(sizes, (layer, band), 1)
    gap = GAPS * sizes.sum(axis=1).max() / max(np.count_nonzero(sizes, axis=1).max(), 4)
    tops = (sizes + gap * (sizes > 0)).cumsum(axis=1) - sizes
    colours = np.append(np.resize(PALETTE[:-1], MOST_BANDS), GREY)
    column, own = sizes.nonzero()
    ax.bar(column, sizes[column, own], 2 * BAR, tops[column, own], color=colours[own], zorder=2)
    a, b = coupled_pairs(node, layer, ordered=True)
    flows, widths = np.unique(np.c_[layer[a], band[a], band[b]], axis=0, return_counts=True)
    _draw_ribbons(ax, flows, widths, tops, colours)

    for c in range(bands):  # each is named where it is widest
        s = int(sizes[:, c].argmax())
        if sizes[s, c] > (tops + sizes).max() / 70:
            name = "others" if c == MOST_BANDS else str(c)
            box = {"boxstyle": "round,pad=0.15", "facecolor": "white", "edgecolor": colours[c]}
            ax.text(
                s, tops[s, c] + sizes[s, c] / 2, name, size=8, ha="center", va="center", bbox=box
            )
    ticks = range(0, len(keys), -(-len(keys) // MOST_TICKS))
    names = [shorten(str(keys[s]), LONGEST_TICK) for s in ticks]
    slanted = {"rotation": 45, "ha": "right"} if sum(map(len, names)) > 70 else {}
    ax.set_xticks(ticks, names, parse_math=False, **slanted)
    ax.set(title=title, xlabel="layer", yticks=[], xlim=(-0.6, len(keys) - 0.4))
    ax.set_ylim((tops + sizes).max() + gap or 1, 0)
    ax.spines[["left", "right", "top"]].set_visible(False)
    return ax


def _draw_ribbons(
    ax: Any, flows: np.ndarray, widths: np.ndarray, tops: np.ndarray, colours: np.ndarray
) -> None:
    """A flow is a layer, a band in it and a band in the next. They come sorted, so few cross."""
    from matplotlib.collections import PolyCollection

    leaving, arriving, outlines = tops.copy(), tops.copy(), []
    x = np.linspace(0, 1, 12)
    curve = x * x * (3 - 2 * x)
    for (s, source, target), width in zip(flows.tolist(), widths.tolist(), strict=True):
        y = leaving[s, source] + curve * (arriving[s + 1, target] - leaving[s, source])
        upper = np.c_[s + BAR + x * (1 - 2 * BAR), y]
        outlines.append(np.r_[upper, upper[::-1] + np.array([0, width])])
        leaving[s, source] += width
        arriving[s + 1, target] += width
    ax.add_collection(PolyCollection(outlines, facecolors=colours[flows[:, 1]], alpha=0.55))
