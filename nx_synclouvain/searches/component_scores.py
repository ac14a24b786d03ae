"""Scores of partitions that give no credit for what the graph's components do by themselves."""

import numpy as np

from ..core.graph.interface import Graph
from ..core.graph.quality import weight_inside
from ..core.graph.signs import strengths_by_sign
from ..core.partition import Partition, count_members, lift, overlay
from ..core.refinement.connectivity import components
from ..objectives.base import ratio_or_zero
from ..runtime.dtypes import Floats


class ComponentScores:
    """Each component has a null model of its own, and loops and directions are left out.

    The graph must have an edge, and no community may span two components.
    """

    def __init__(self, graph: Graph) -> None:
        self._graph = graph
        self._components = components(graph)
        self._pairs = self._pairs_together(self._components)
        self._positive, self._negative = strengths_by_sign(graph).T.copy()
        # The rows have each edge at both its ends.
        self.positive_weight = float(self._positive.sum()) / 2
        self.total_weight = self.positive_weight + float(self._negative.sum()) / 2

    def modularity(self, partition: Partition) -> float:
        """With negative weights, this is the signed modularity of Gómez, Jensen and Arenas."""
        inside = weight_inside(self._graph, partition.label, self._graph.nodes).sum()
        expected = self._expected(self._positive, partition)
        if self._graph.signed:
            expected -= self._expected(self._negative, partition)
        return float(inside - expected) / (2 * self.total_weight)

    def adjusted_rand_index(self, a: Partition, b: Partition) -> float:
        in_a = self._pairs_together(a)
        in_b = self._pairs_together(b)
        in_both = self._pairs_together(overlay(a, b)).sum()
        by_chance = (in_a * (in_b / self._pairs)).sum()
        at_most = (in_a.sum() + in_b.sum()) / 2
        return 1.0 if in_both == at_most else float((in_both - by_chance) / (at_most - by_chance))

    def share_together(self, partition: Partition) -> float:
        """Return the share of the components' pairs of nodes that are in one community."""
        return float(self._pairs_together(partition).sum() / self._pairs.sum())

    def _expected(self, strength: Floats, partition: Partition) -> float:
        volumes = np.bincount(partition.label, strength)
        component = lift(self._components, partition).label
        return float(volumes @ ratio_or_zero(volumes, np.bincount(component, volumes)[component]))

    def _pairs_together(self, partition: Partition) -> Floats:
        """Count for each component the ordered pairs of nodes that share a community."""
        sizes = count_members(*partition).astype(np.float64)
        return np.bincount(lift(self._components, partition).label, sizes * (sizes - 1))
