"""How the communities of two partitions overlap."""

import numpy as np

from ..runtime.dtypes import Floats
from .partition import Partition, overlay

UNMATCHED = -1


def jaccard(a: Partition, b: Partition) -> Floats:
    """Return for each node what its two communities share, over all that they hold."""
    in_a = _size_by_node(a)
    in_b = _size_by_node(b)
    in_both = _size_by_node(overlay(a, b))
    return in_both / (in_a + in_b - in_both)


def _size_by_node(partition: Partition) -> np.ndarray:
    return np.bincount(partition.label).take(partition.label)


def match_by_overlap(new: Partition, old: np.ndarray) -> np.ndarray:
    """Return for each new community the old label that it inherits, or UNMATCHED.

    `old` has each node's label, or UNMATCHED. The largest overlaps are matched first, and no label
    is given twice.
    """
    is_labelled = old != UNMATCHED
    codes = new.label[is_labelled].astype(np.int64) << 32 | old[is_labelled]
    pairs, overlaps = np.unique(codes, return_counts=True)
    inherited = [UNMATCHED] * new.k
    given = set()
    for pair in pairs[np.argsort(-overlaps, kind="stable")].tolist():
        community, label = divmod(pair, 2**32)
        if inherited[community] == UNMATCHED and label not in given:
            inherited[community] = label
            given.add(label)
    return np.array(inherited, np.int64)
