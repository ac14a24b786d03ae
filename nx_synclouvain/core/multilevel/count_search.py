"""Exactly so many communities: search the resolution, and close the last gap by merges."""

from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from ...runtime.dtypes import Flags
from ...tuning import (
    GREEDY_NODES,
    LAST_CANDIDATES,
    NEGLIGIBLE_NODES,
    NEGLIGIBLE_WEIGHT,
    SMALL_COUNT,
)
from ..graph.local import LocalGraph
from ..graph.quality import weight_inside
from ..partition import Partition, lift, singletons
from ..refinement.local_moving import move_nodes
from ..refinement.merging import merged_down
from ..size_limits import FIXED_GROUP
from .best_partition import best_partition
from .bracketing import find_bracket
from .candidate import Candidate
from .context import Context
from .hierarchy import cycle_within
from .min_size.enforcing import enforce_min_size
from .min_size.too_small import MinSize
from .warm_start import start_or_fresh


class CountRank(NamedTuple):
    """Of two candidates the one with the higher rank is better."""

    nearness: int  # minus the distance from the count
    meets_min_size: bool
    counted: int  # the communities that are not negligible
    quality: float


class CountSearch:
    """This searches one graph for `count` communities. A few negligible ones do not use it up."""

    def __init__(self, graph: LocalGraph, count: int, *, counts_nodes: bool, min_size: int) -> None:
        """Components of fewer than `min_size` nodes come on top of `count`.

        `counts_nodes` tells whether the volumes are sizes, as under CPM.
        """
        self.graph = graph
        self.counts_nodes = counts_nodes
        self.min_size = MinSize(graph, min_size)
        # Each component needs a community, or one for each group of fixed nodes in it.
        fixed_groups = self.min_size.loads(self.min_size.components) // FIXED_GROUP
        needed = fixed_groups.clip(min=1)
        self.fewest = int(needed.sum())
        self.exempt = int(needed[self.min_size.exempt].sum())
        self.count = count + self.exempt

    def search(self, context: Context, start: Partition | None) -> tuple[float, Partition]:
        """Return the factor on the resolution at which the communities were chosen, and those.

        Under a size limit the merges may get stuck above the count.
        """
        factor, candidates = self._probe(context)
        if not self.counts_nodes:
            # A lower resolution favours a giant. Only CPM's may be a mere guess, and too high.
            factor = max(factor, 1.0)
        # A higher resolution keeps a large count from going to splinters. A small one needs none.
        is_scaled = self.counts_nodes or self.count > SMALL_COUNT
        graph = self.graph.at_resolution(factor if is_scaled else 1.0)
        graph = replace(graph, limits=graph.limits._replace(may_leave=False))
        if graph.n <= GREEDY_NODES or not candidates:
            candidates.append(singletons(graph.n))
        improve = partial(self._improved, graph)
        best = max((improve(partition, context) for partition in candidates), key=self._rank)
        return factor, start_or_fresh(start, best, context, improve=improve, rank=self._rank)

    def _probe(self, context: Context) -> tuple[float, list[Partition]]:
        """Return the last factor that gave enough communities, and some partitions that had."""
        candidates: list[Partition] = []

        def excess_at(factor: float) -> float:
            found = best_partition(self.graph.at_resolution(factor), context)
            excess = (self._counted(found) - self.fewest + 1) / (self.count - self.fewest + 1)
            if excess >= 1:
                candidates.append(found)
                del candidates[1:-LAST_CANDIDATES]  # The first stays too.
            return excess

        bracket = find_bracket(excess_at)
        return bracket.probes()[-1].factor, candidates

    def _improved(self, graph: LocalGraph, partition: Partition, context: Context) -> Candidate:
        """Merge down, and then move pieces and nodes between the communities that are left."""
        config = context.config
        to_optimum = config.uncoarsening._replace(max_sweeps=0, converge=True)
        best = self._merged(graph, partition)
        cycled = cycle_within(graph, best.partition, context).partition
        for start in (best.partition, cycled):
            moved = move_nodes(graph, start, to_optimum, context.next_seed)
            found = self._merged(graph, config.connect(graph, moved))
            best = max(best, found, key=self._rank)
        if self.min_size.size == 1:
            return best
        return enforce_min_size(MinSize(graph, self.min_size.size, self.count), best, context)

    def _merged(self, graph: LocalGraph, partition: Partition) -> Candidate:
        merged = merged_down(graph, partition, self.count, first=self._negligible(partition))
        return Candidate(graph, merged)

    def _rank(self, found: Candidate) -> CountRank:
        return CountRank(
            nearness=-abs(found.partition.k - self.count),
            meets_min_size=self.min_size.holds(found.partition),
            counted=self._counted(found.partition),
            quality=found.quality,
        )

    def _counted(self, partition: Partition) -> int:
        """Count the communities that are not negligible, and at least one for each component."""
        component = lift(self.min_size.components, partition)
        by_component = np.bincount(component.label, ~self._negligible(partition), component.k)
        return int(by_component.clip(min=1).sum())

    def _negligible(self, partition: Partition) -> Flags:
        """Flag the communities with too few nodes or next to no weight, if they hold few nodes."""
        graph = self.graph
        load = self.min_size.loads(partition)
        is_light = load < self.min_size.size
        if self.counts_nodes or graph.signed:  # These leave a weakly attached node alone.
            by_node = weight_inside(graph, partition.label, graph.nodes)
            inside = np.bincount(partition.label, by_node).clip(min=0)
            is_free = load < FIXED_GROUP
            is_light |= is_free & (inside < NEGLIGIBLE_WEIGHT * inside.sum() / self.count)
        is_exempt = self.min_size.in_exempt(partition)
        are_few = load[is_light & ~is_exempt].sum() < NEGLIGIBLE_NODES * (load % FIXED_GROUP).sum()
        return is_light & (is_exempt | are_few)
