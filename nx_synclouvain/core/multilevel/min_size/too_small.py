"""Which communities are too small."""

from dataclasses import replace

import numpy as np

from ....runtime.dtypes import Flags, Loads
from ....runtime.lazy import lazy
from ...graph.interface import Graph
from ...graph.links import Links, links_of
from ...graph.local import LocalGraph
from ...partition import Partition, lift
from ...refinement.connectivity import components
from ...size_limits import FIXED_GROUP, Limits
from ..candidate import Candidate


class MinSize:
    """This is a least size on one graph. A smaller component is exempt, and is one community."""

    def __init__(self, graph: LocalGraph, size: int, count: int | None = None) -> None:
        """`count` is the number of communities, if that is fixed too."""
        load = graph.limits.load if graph.is_limited else np.ones(graph.n, np.int64)
        limits = Limits(load, max_size=graph.limits.max_size, min_size=size, may_leave=False)
        self.graph = replace(graph, limits=limits)
        self.size = size
        self.count = count

    @lazy
    def links(self) -> Links:
        return links_of(self.graph)

    @lazy
    def components(self) -> Partition:
        return components(self.graph)

    @lazy
    def exempt(self) -> Flags:
        """Flag the components that are too small."""
        return self.small(self.components)

    def in_exempt(self, partition: Partition) -> Flags:
        """Flag the communities that lie in such a component."""
        return self.exempt.take(lift(self.components, partition).label)

    def loads(self, partition: Partition) -> Loads:
        return self.graph.limits.totals(*partition)

    def small(self, partition: Partition) -> Flags:
        """Flag the communities that are under the size."""
        return sizes_of(self.graph, partition) < self.size

    def too_small(self, partition: Partition) -> Flags:
        """Flag those of them that are not exempt."""
        small = self.small(partition)
        if not small.any():  # This spares finding the components.
            return small
        return small & ~self.in_exempt(partition)

    def holds(self, partition: Partition) -> bool:
        return self.size == 1 or not self.too_small(partition).any()

    def shortfall(self, partition: Partition) -> int:
        """Count the nodes that the communities which are too small still need."""
        sizes = sizes_of(self.graph, partition)[self.too_small(partition)]
        return int((self.size - sizes).sum())

    def rank(self, found: Candidate) -> tuple[bool, float]:
        """A candidate that meets the constraints is better than any that does not."""
        is_met = self.holds(found.partition) and self.count in (None, found.partition.k)
        return is_met, found.quality


def sizes_of(graph: Graph, partition: Partition) -> Loads:
    """Count the user's nodes in each community. One node of the graph may hold several."""
    if not graph.is_limited:
        return np.bincount(partition.label, minlength=partition.k)
    return graph.limits.totals(*partition) % FIXED_GROUP


def has_small_part(graph: Graph, level: Partition, final: Partition, min_size: int) -> bool:
    """Tell whether `level` has a community below `min_size` that is not one of `final` too."""
    if min_size == 1:
        return False
    size_of_whole = sizes_of(graph, final).take(lift(final, level).label)
    return bool((sizes_of(graph, level) < size_of_whole.clip(max=min_size)).any())
