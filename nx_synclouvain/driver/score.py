"""The modularity of a given partition, as NetworkX defines it. Private."""

from typing import Any

import numpy as np

from ..adapters.per_node import flatten, places_of
from ..core.graph.quality import expected_inside, weight_in_communities
from ..core.partition import Partition, total_volume
from ..core.runtime.dtypes import Id
from ..core.runtime.threads import Threads
from ..graph import CSRGraph


def label_nodes(graph: CSRGraph, communities: list[Any]) -> Partition | None:
    """None unless the communities hold each node exactly once."""
    members, numbers = flatten(communities)
    places = places_of(members, graph._nodes)
    if len(places) != len(graph) or (np.sort(places) != np.arange(len(graph))).any():
        return None
    label = np.empty(len(graph), Id)
    label[places] = numbers
    return Partition(label, len(communities))


def modularity_of(graph: CSRGraph, partition: Partition, resolution: float) -> float:
    """Unlike a search, this takes any weights and any resolution."""
    strengths = graph._strengths.out_in
    total = float(strengths[:, 0].sum())
    if abs(total) <= 1e-15 * graph._strengths.total:  # scaling the weights has rounded them
        return 0.0
    with Threads(1, 0) as threads:
        inside = weight_in_communities(graph._for_search(strengths, threads), partition)
    return inside / total - resolution * expected_inside(
        total_volume(strengths, *partition) / total
    )
