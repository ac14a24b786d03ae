"""Find the row of totals in a table of weights. A name alone is no evidence: the cells must fit."""

from typing import Any

import numpy as np

from ..runtime.dtypes import Floats
from .errors import NotAGraphError
from .headers import is_total


def row_of_totals(cells: Any, labels: list[Any], last_across: Any, kind: str) -> int | None:
    """Return the last row if it is named as totals and is their sum. Refuse what may be totals.

    `cells` is in compressed rows, which the user calls `kind`. `last_across` is the last label of
    the other side.
    """
    height, width = cells.shape
    named = [row for row, label in enumerate(labels) if is_total(label)]
    for row in [*reversed(named), int(abs(cells).sum(axis=1).argmax())]:
        own = cells[[row]].toarray().ravel()
        others = cells[np.arange(height) != row]
        sums = others.sum(axis=0)
        # Named totals may have been rounded, and may leave the corner of the table empty.
        fits = np.isclose(own, sums, rtol=0.01 if row in named else 1e-9, atol=0)
        is_sum = own.any() and fits[own != 0].all() and fits.sum() >= width - 1
        # A cell that only repeats another is no sign of adding, and a few may fit by chance.
        additions = np.count_nonzero(own[(others != 0).sum(axis=0) > 1])
        is_suspect = is_sum and additions > 2
        if row in named:
            on_both_sides = labels[row] == last_across
            is_last = row == height - 1 or on_both_sides
            if is_last and is_sum and additions:
                return row
            is_suspect = is_sum and (additions > 0 or (is_last and fits.all()))
            is_suspect |= additions > 2 and _is_other_margin(own, others, on_both_sides)
        if is_suspect:
            raise NotAGraphError(
                f"the {kind} {labels[row]!r} looks like totals; drop it or, if it is a node, pass "
                "the cells alone, as with .to_numpy()"
            )
    return None


def _is_other_margin(own: Floats, others: Any, on_both_sides: bool) -> bool:
    """It may be the sum of more rows than are left, their mean, or any margin of a pivot table."""
    sums = others.sum(axis=0)
    if (own >= sums.clip(min=0))[:-1].all() or np.allclose(own, sums / others.shape[0], atol=0):
        return True
    filled = (others != 0).sum(axis=0).clip(min=1)
    variance = (others**2).sum(axis=0) / filled - (sums / filled) ** 2
    is_central = ((own - sums / filled) ** 2).sum() <= variance.sum() / 4
    is_largest = (own >= others.max(axis=0).toarray().ravel()).all()
    return on_both_sides and bool(own[sums != 0].all() and (is_central or is_largest))
