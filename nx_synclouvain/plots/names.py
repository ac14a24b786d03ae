"""Find places for the nodes' names at which no two collide. All lengths are in points."""

import numpy as np

from ..runtime.dtypes import Floats

MARGIN = 1.1  # Matplotlib may still shrink the axes a little when it lays out the figure.
# A name may move by these shares of its own width and height, so it always stays on its node.
SHIFTS_ACROSS = np.array([0, -0.15, 0.15, -0.3, 0.3, -0.45, 0.45])
SHIFTS_UP = np.array([0, -0.3, 0.3, -0.6, 0.6, -1, 1, -1.4, 1.4])
URGENT_SHIFTS_UP = np.r_[SHIFTS_UP, -2, 2, -2.6, 2.6]  # These get it out from under a box.


def extent_of(text: str, size: float) -> complex:
    """Return the width and the height of a text, as the two parts of a complex number."""
    from matplotlib.font_manager import FontProperties
    from matplotlib.textpath import text_to_path

    font = FontProperties(size=size)
    lines = text.split("\n")
    width = max(text_to_path.get_text_width_height_descent(line, font, False)[0] for line in lines)
    return MARGIN * complex(width, size * len(lines))


def free_places(wanted: np.ndarray, extents: np.ndarray, fixed: int, urgent: int) -> np.ndarray:
    """Move each text the least that keeps it clear of the others. One without room gets NaN.

    The first `fixed` texts stay where they are, and the `urgent` ones after them are placed first.
    Of the others, wide texts come before narrow ones, which fit a gap more easily. Those that find
    no room come before them in a second attempt.
    """
    ahead = np.arange(fixed, fixed + urgent)
    rest = fixed + urgent + np.argsort(-extents[fixed + urgent :].real, kind="stable")
    taken = np.where(np.arange(len(wanted)) < fixed, wanted, np.nan)
    taken = _with_places(taken, ahead, wanted, extents, URGENT_SHIFTS_UP)
    first = _with_places(taken, rest, wanted, extents, SHIFTS_UP)
    has_room = ~np.isnan(first[rest])
    second = _with_places(taken, np.r_[rest[~has_room], rest[has_room]], wanted, extents, SHIFTS_UP)
    return min(first, second, key=lambda places: np.isnan(places).sum())


def _with_places(
    taken: np.ndarray, order: np.ndarray, wanted: np.ndarray, extents: np.ndarray, shifts_up: Floats
) -> np.ndarray:
    """Return `taken`, with a place for each text in `order` that finds one."""
    places = taken.copy()
    for text in order:
        extent = extents[text]
        shifts = (SHIFTS_ACROSS[:, None] * extent.real + 1j * shifts_up * extent.imag).ravel()
        candidates = wanted[text] + shifts[np.argsort(np.abs(shifts), kind="stable")]
        apart = candidates[:, None] - places
        needed = (extents + extent) / 2
        collides = _is_within(apart.real, needed.real) & _is_within(apart.imag, needed.imag)
        free = np.flatnonzero(~collides.any(axis=1))
        if len(free):
            places[text] = candidates[free[0]]
    return places


def _is_within(distance: Floats, bound: Floats) -> np.ndarray:
    """NaN is the distance to a text that has no place, and it is within no bound."""
    return np.abs(distance) < bound
