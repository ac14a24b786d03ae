"""Find the row of totals in a table of weights."""

from typing import Any

import numpy as np

from .errors import NotAGraphError
from .headers import is_total
from .spelling import folded


def row_of_totals(cells: Any, labels: list[Any] | None, kind: str) -> int | None:
    """Return a row that is named as totals and is their sum. Refuse one that only looks like it.

    `cells` is in compressed rows, and `kind` is what the user calls those.
    """
    height, width = cells.shape
    named = [row for row, label in enumerate(labels or ()) if is_total(label)]
    heaviest = int(abs(cells).sum(axis=1).argmax())
    for row in [*named, heaviest]:
        own = cells[[row]].toarray().ravel()
        # Totals may have been rounded, and may leave the corner of the table empty.
        tolerance = 0.005 if row in named else 1e-9
        fits = np.isclose(2 * own, cells.sum(axis=0), rtol=tolerance, atol=0)
        is_sum = own.any() and fits[own != 0].all() and fits.sum() >= width - 1
        if is_sum and row in named:
            return row
        name = folded(labels[row]) if labels and row in named else ""
        is_largest = (own >= cells.max(axis=0).toarray().ravel()).sum() >= width - 1
        is_margin = name == "all" and row == height - 1 and own.all()  # A pivot's are means.
        is_suspect = is_sum or is_margin or (is_largest and "total" in name)
        # In a few columns of few entries, a row may be a sum by chance.
        if is_suspect and ((cells != 0).sum(axis=0)[own != 0] > 2).sum() > 2:
            raise NotAGraphError(
                f"the {kind} {labels[row] if labels else row!r} looks like totals; drop it or, if "
                "it is a node, pass the cells alone, as with .to_numpy()"
            )
    return None
