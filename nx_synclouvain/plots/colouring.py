"""Colours for the values of a node attribute, and the legend."""

from collections.abc import Sequence
from numbers import Real
from typing import Any, NamedTuple

import numpy as np

from ..model.labels import plain, shorten
from .canvas import GREY, PALETTE

# These follow the palette where it is too short.
FURTHER_COLOURS = ["#882255", "#44AA99", "#332288", "#999933", "#AA4499", "#117733", "#8C510A"]
COLOURS = [colour for colour in PALETTE if colour != GREY] + FURTHER_COLOURS
RISING_COLOURS = ["#FDE725", "#7AD151", "#22A884", "#2A788E", "#414487"]  # These are from viridis.
NO_VALUE_COLOUR = "#EEEEEE"
NEGATIVE_COLOUR = "#B2182B"  # The palettes lack this red.
LEGEND_COLUMNS = 4


class Colouring(NamedTuple):
    title: str | None
    code: np.ndarray  # by node: its place in the two lists
    colours: list[str]
    names: list[str]


def colouring_of(title: str | None, codes: np.ndarray, values: Sequence[Any]) -> Colouring:
    """`codes` has each node's place among the values, or -1 if it has none."""
    counts = np.bincount(codes[codes >= 0], minlength=len(values))
    by_frequency = np.argsort(-counts, kind="stable")[: np.count_nonzero(counts)]
    common = by_frequency[: len(COLOURS)]
    used = [values[code] for code in by_frequency]
    if _are_amounts(used, common_share=int(counts[common].sum()) / (int(counts.sum()) or 1)):
        numbers = np.full(len(values), np.nan)
        numbers[by_frequency] = used
        code, colours, names = _by_quantile(numbers[codes[codes >= 0]])
    else:
        if all(isinstance(value, Real) for value in used):
            common = np.array(sorted(common, key=values.__getitem__), np.int64)
        place = np.full(len(values), len(common))
        place[common] = np.arange(len(common))
        code = place[codes[codes >= 0]]
        colours = COLOURS[: len(common)]
        names = [shorten(str(plain(values[each])), longest=24) for each in common]
        if len(used) > len(common):
            colours.append(GREY)
            names.append(f"{len(used) - len(common):,} other values")
    by_node = np.full(len(codes), len(names))
    by_node[codes >= 0] = code
    if len(code) < len(codes):
        colours.append(NO_VALUE_COLOUR)
        names.append("no value")
    return Colouring(title, by_node, colours, names)


def _are_amounts(values: list[Any], common_share: float) -> bool:
    """Whole numbers may be the ids of groups, unless most nodes have a rare one."""
    if len(values) <= len(COLOURS) or not all(isinstance(value, Real) for value in values):
        return False
    return common_share < 0.5 or any(value % 1 for value in values)


def _by_quantile(numbers: np.ndarray) -> tuple[np.ndarray, list[str], list[str]]:
    """Return each number's class, and the colours and names of the classes."""
    shares = np.arange(1, len(RISING_COLOURS)) / len(RISING_COLOURS)
    bounds = np.quantile(numbers, shares, method="lower")
    used, code = np.unique(np.searchsorted(bounds, numbers), return_inverse=True)
    classes = [numbers[code == place] for place in range(len(used))]
    names = [f"{some.min():.4g} to {some.max():.4g}" for some in classes]
    return code, [RISING_COLOURS[place] for place in used], names


def draw_legend(ax: Any, colouring: Colouring | None, has_negative: bool) -> None:
    from matplotlib.lines import Line2D
    from matplotlib.patches import Patch

    handles: list[Any] = []
    names = []
    if colouring is not None:
        handles += [Patch(facecolor=colour, edgecolor=GREY) for colour in colouring.colours]
        names += colouring.names
    if has_negative:
        handles.append(Line2D([], [], color=NEGATIVE_COLOUR, linestyle="dashed"))
        names.append("negative tie")
    if not handles:
        return
    legend = ax.legend(
        handles,
        ["?"] * len(names),  # Matplotlib would leave out a name that begins with an underscore.
        title=colouring and colouring.title,
        loc="upper center",
        bbox_to_anchor=(0.5, 0),
        ncols=LEGEND_COLUMNS,
        fontsize=9,
        frameon=False,
    )
    for text, name in zip(legend.get_texts(), names, strict=True):
        text.set(text=name, parse_math=False, usetex=False)
    legend.get_title().set(parse_math=False, usetex=False)
