"""The members by which a community is best known."""

from itertools import pairwise
from typing import Any

import numpy as np

from ..core.grouping import group
from ..core.partition import Partition
from .converted import ConvertedGraph
from .labels import node_list


def strongest_members(graph: ConvertedGraph, partition: Partition, count: int) -> list[list[Any]]:
    """List each community's nodes of the highest strength. The graph must be normalised."""
    # Rounding keeps equal strengths in the order of the nodes.
    strength = graph.node_strengths().sum(axis=1).astype(np.float32)
    order = np.argsort(-strength, kind="stable")
    ranked, bounds = group(Partition(partition.label.take(order), partition.k))
    nodes = node_list(graph.nodes)
    members = order.take(ranked).tolist()
    return [
        [nodes[i] for i in members[first : min(first + count, stop)]]
        for first, stop in pairwise(bounds.tolist())
    ]
