"""Exactly so many communities: search the resolution, and close the last gap by merges."""

import math
from collections.abc import Callable
from functools import partial

import numpy as np

from ..graph.local import LocalGraph
from ..graph.quality import weight_inside
from ..limits import FIXED_GROUP
from ..partition import Partition, lift, singletons
from ..refinement.local_moving import move_nodes
from ..refinement.merging import merged_down
from ..runtime.dtypes import Flags
from .context import Candidate, Context
from .hierarchy import v_cycle
from .min_size import MinSize
from .warm_start import best_partition, start_or_fresh

MOST_PROBES = 24
LONGEST_STEP = 16  # as a factor on the resolution
CLOSE = 1.03  # resolutions within this factor differ less than two seeds do
CANDIDATES = 3  # of the partitions with enough communities, so many of the last are merged down
SMALL = 10  # communities
GREEDY_NODES = 500  # up to here, greedy merges from single nodes are one more candidate
MOST_TURNS = 4  # of improving a candidate
NEGLIGIBLE = 0.01  # of the weight inside each of `count` equal communities
FEW = 0.25  # of the nodes

Probe = tuple[float, float]  # a resolution factor, and the logarithm of found over wanted


class Count:
    """The search for `count` communities of one graph. A few negligible ones do not use it up."""

    def __init__(self, graph: LocalGraph, count: int, cpm: bool, min_size: int = 1) -> None:
        """Components of fewer than `min_size` nodes come on top of `count`."""
        self.graph, self.cpm, self.min_size = graph, cpm, MinSize(graph, min_size)
        # A community for each component, or for each group of fixed nodes in it.
        needed = (self.min_size.loads(self.min_size.components) // FIXED_GROUP).clip(1)
        self.exempt = int(needed[self.min_size.exempt].sum())
        self.count, self.fewest = count + self.exempt, int(needed.sum())

    def search(self, context: Context, start: Partition | None) -> tuple[float, Partition]:
        """The factor on the resolution at which the communities were chosen, and those.

        Under a size limit the merges may get stuck above the count.
        """
        factor, enough = self._probe(context)
        # A lower resolution favours a giant. Only CPM's may be a mere guess, and too high.
        factor = factor if self.cpm else max(factor, 1.0)
        # A higher resolution keeps a large count from going to splinters. A small one needs none.
        graph = self.graph.at_resolution(factor if self.cpm or self.count > SMALL else 1.0)
        graph.limits = graph.limits._replace(may_leave=False)
        if graph.n <= GREEDY_NODES or not enough:
            enough.append(singletons(graph.n))
        improve = partial(self._improved, graph)
        best = max((improve(partition, context) for partition in enough), key=self._rank)
        return factor, start_or_fresh(start, best, improve, self._rank, context)

    def _probe(self, context: Context) -> tuple[float, list[Partition]]:
        """The last factor that gave enough communities, and the first and last such partitions."""
        enough: list[Partition] = []

        def excess_at(factor: float) -> float:
            found = best_partition(self.graph.at_resolution(factor), context)
            excess = (self._counted(found) - self.fewest + 1) / (self.count - self.fewest + 1)
            if excess >= 1:
                enough.append(found)
                del enough[1:-CANDIDATES]
            return excess

        low, high = bracket(excess_at)
        return high[0] or low[0], enough

    def _improved(self, graph: LocalGraph, partition: Partition, context: Context) -> Candidate:
        """Merge down, and then move pieces and nodes between the communities that are left."""

        def merged(partition: Partition) -> Candidate:
            first = self._negligible(partition)
            return Candidate(graph, merged_down(graph, partition, self.count, first))

        best, config = merged(partition), context.config
        to_optimum = config.down._replace(max_sweeps=0, converge=True)
        for _ in range(MOST_TURNS):
            before = best
            for start in (best.partition, v_cycle(graph, best.partition, context).partition):
                moved = move_nodes(graph, start, to_optimum, context.keys)
                best = max(best, merged(config.connect(graph, moved)), key=self._rank)
            if not best.beats(before, config.down.least_relative_gain):
                break
        size = self.min_size.size
        return MinSize(graph, size, self.count).enforce(best, context) if size > 1 else best

    def _rank(self, found: Candidate) -> tuple[int, bool, int, float]:
        miss, large = abs(found.partition.k - self.count), self.min_size.holds(found.partition)
        return -miss, large, self._counted(found.partition), found.quality

    def _counted(self, partition: Partition) -> int:
        """Each component counts once at least."""
        component, components = lift(self.min_size.components, partition)
        return int(np.bincount(component, ~self._negligible(partition), components).clip(1).sum())

    def _negligible(self, partition: Partition) -> Flags:
        """By community: those with too few nodes or next to no weight, if they hold few nodes."""
        graph, label, load = self.graph, partition.label, self.min_size.loads(partition)
        light = load < self.min_size.size
        if self.cpm or graph.signed:  # these leave a weakly attached node alone
            inside = np.bincount(label, weight_inside(graph, label, graph.nodes)).clip(0)
            light |= (inside < NEGLIGIBLE * inside.sum() / self.count) & (load < FIXED_GROUP)
        exempt = self.min_size.in_exempt(partition)
        return light & (exempt | (load[light & ~exempt].sum() < FEW * (load % FIXED_GROUP).sum()))


def bracket(excess_at: Callable[[float], float]) -> tuple[Probe, Probe]:
    """The nearest probes with too few communities and with enough. One of factor 0 was not made.

    `excess_at` gives the number found at a factor on the resolution, over the number wanted.
    """
    factor = 1.0
    low = high = (0.0, 0.0)
    for _ in range(MOST_PROBES):
        if (excess := excess_at(factor)) >= 1:
            high = factor, math.log(excess)
        else:
            low = factor, math.log(excess)
        if excess == 1 or 0 < high[0] < CLOSE * low[0]:
            break
        factor = _next_factor(low, high)
    return low, high


def _next_factor(low: Probe, high: Probe) -> float:
    """Counts grow about as a power of the resolution. A step never hugs an end of the bracket."""
    if low[0] and high[0]:
        share = min(max(low[1] / (low[1] - high[1]), 0.25), 0.75)
        return float(low[0] * (high[0] / low[0]) ** share)
    factor, excess = low if low[0] else high
    step = min(max(math.exp(2 * abs(excess)), 2), LONGEST_STEP)
    return factor * step if low[0] else factor / step
