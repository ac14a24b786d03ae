"""A graph's edges as columns, for the few steps that NumPy does as well as a kernel."""

from typing import NamedTuple

import numpy as np

from ..partition import Partition
from ..runtime.dtypes import Floats, runs
from .local import LocalGraph


class Links(NamedTuple):
    """Pairs of neighbouring nodes, or of communities."""

    a: np.ndarray
    b: np.ndarray
    weight: Floats


def links_of(graph: LocalGraph) -> Links:
    rows = graph.rows
    degrees = (rows.stop - rows.start).astype(np.int64)
    entries = runs(rows.start.astype(np.int64), degrees)
    a, b = graph.nodes.repeat(degrees), rows.neighbours.take(entries)
    return Links(a[a < b], b[a < b], rows.weights.take(entries[a < b], mode="clip"))


def links_between(links: Links, partition: Partition) -> Links:
    a, b = (partition.label.take(end).astype(np.int64) for end in (links.a, links.b))
    keys = np.minimum(a, b) * partition.k + np.maximum(a, b)
    pairs, place = np.unique(keys[a != b], return_inverse=True)
    weight = np.bincount(place, links.weight[a != b], len(pairs)).astype(np.float64)
    return Links(pairs // partition.k, pairs % partition.k, weight)
