"""A graph's edges as columns, for the few steps that NumPy does as well as a kernel."""

from typing import NamedTuple

import numpy as np

from ...runtime.dtypes import Floats, joined_ranges
from ..partition import Partition
from .local import LocalGraph


class Links(NamedTuple):
    """These are pairs of neighbouring nodes, or of communities. Each stands once, with a < b."""

    a: np.ndarray
    b: np.ndarray
    weight: Floats


def links_of(graph: LocalGraph) -> Links:
    rows = graph.rows
    degrees = (rows.stop - rows.start).astype(np.int64)
    entries = joined_ranges(rows.start.astype(np.int64), degrees)
    a = graph.nodes.repeat(degrees)
    b = rows.neighbours.take(entries)
    once = a < b
    # Clipping serves rows that have a single weight for all entries.
    return Links(a[once], b[once], rows.weights.take(entries[once], mode="clip"))


def links_between(links: Links, partition: Partition) -> Links:
    """Add up the links between each two communities."""
    a = partition.label.take(links.a).astype(np.int64)
    b = partition.label.take(links.b).astype(np.int64)
    crosses = a != b
    codes = np.minimum(a, b) * partition.k + np.maximum(a, b)
    pairs, place = np.unique(codes[crosses], return_inverse=True)
    weight = np.bincount(place, links.weight[crosses], len(pairs)).astype(np.float64)
    return Links(pairs // partition.k, pairs % partition.k, weight)
