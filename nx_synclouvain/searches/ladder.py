"""Quick searches at resolutions that are steps of √2 apart, and how well each result persists."""

import math
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..core.formula import out_and_in
from ..core.graph.interface import Graph
from ..core.multilevel.best_partition import best_partition
from ..core.multilevel.context import Context
from ..core.multilevel.presets import PRESETS, resolve
from ..core.partition import Partition, count_members
from ..core.refinement.connectivity import components
from ..problem.problem import Problem
from ..problem.search import G
from ..runtime.dtypes import Flags, Id
from ..tuning import MOST_STEPS, SMALL_COMPONENT, SMALLEST_COMPONENT, STEPS_A_DOUBLING, UNDIVIDED
from .component_scores import ComponentScores

KEPT_PARTITIONS = 4  # Each is as long as the node list, and a walk needs only the latest.


class Measures(NamedTuple):
    """These describe the partition that one search has found."""

    modularity: float
    is_divided: bool
    mean_size: float


class Ladder:
    """Step 0 is the neutral resolution of the large components. A step need not be whole."""

    def __init__(
        self, graph: Graph, resolution: float, is_large: Flags, counts_nodes: bool
    ) -> None:
        """`graph` is open at `resolution`, and `is_large` flags the nodes that have a say."""
        self.is_large = is_large
        graph = _subgraph(graph, is_large)
        self._scores = ComponentScores(graph)
        factor = _neutral_factor(graph, self._scores.positive_weight)
        self._neutral = resolution * factor
        self._graph = graph.at_resolution(factor)
        config = resolve(PRESETS["fast"], graph, counts_nodes=counts_nodes, leiden=False)
        self._config = config._replace(total_weight=self._scores.total_weight)
        self._partitions: dict[float, Partition] = {}
        self._measures: dict[float, Measures] = {}
        self._agreements: dict[float, float] = {}

    def resolution_at(self, step: float) -> float:
        resolution = self._neutral * 2 ** (step / STEPS_A_DOUBLING)
        return min(max(resolution, math.ulp(0)), sys.float_info.max)

    def step_of(self, resolution: float) -> float:
        """Return the step of a resolution, or the last one that way."""
        if not resolution:
            return -MOST_STEPS
        step = STEPS_A_DOUBLING * (math.log2(resolution) - math.log2(self.resolution_at(0)))
        # Sums of multiples of a power of two are exact, so neighbours share their searches.
        return min(max(round(step * 1024) / 1024, -MOST_STEPS), MOST_STEPS)

    def measures(self, step: float) -> Measures:
        if step not in self._measures:
            found = self._partition(step)
            self._measures[step] = Measures(
                modularity=self._scores.modularity(found),
                is_divided=self._scores.share_together(found) < UNDIVIDED,
                mean_size=self._graph.n / found.k,
            )
        return self._measures[step]

    def persistence(self, step: float) -> float:
        """Return the modularity times the mean agreement with the steps below and above."""
        agreement = (self._agreement_with_next(step - 1) + self._agreement_with_next(step)) / 2
        return max(self.measures(step).modularity, 0) * max(agreement, 0)

    def _agreement_with_next(self, step: float) -> float:
        if step not in self._agreements:
            pair = self._partition(step), self._partition(step + 1)
            self._agreements[step] = self._scores.adjusted_rand_index(*pair)
        return self._agreements[step]

    def _partition(self, step: float) -> Partition:
        if step not in self._partitions:
            if len(self._partitions) == KEPT_PARTITIONS:
                del self._partitions[next(iter(self._partitions))]
            graph = self._graph.at_resolution(2 ** (step / STEPS_A_DOUBLING))
            # Neighbours have different seeds, or they would agree for no good reason.
            context = Context(self._config, seed=math.floor(step) % 2)
            self._partitions[step] = best_partition(graph, context)
        return self._partitions[step]


@contextmanager
def open_ladder(problem: Problem[G]) -> Iterator[Ladder | None]:
    """Give None if no component could hold two groups. The problem must have no constraints."""
    objective = problem.options.objective
    resolution = objective.neutral_resolution(problem.outline, problem.sizes)
    with problem.open(resolution) as graph:
        is_large = _in_large_components(graph)
        yield (
            Ladder(graph, resolution, is_large, objective.counts_nodes) if is_large.any() else None
        )


def _in_large_components(graph: Graph) -> Flags:
    if not graph.entries:
        return np.zeros(graph.n, np.bool_)
    label, k = components(graph)
    sizes = count_members(label, k)
    return (sizes >= max(SMALL_COMPONENT * sizes.max(), SMALLEST_COMPONENT))[label]


def _subgraph(graph: Graph, is_kept: Flags) -> Graph:
    """Keep these whole components. The others lose their volume, and vanish in the first node."""
    if not is_kept.all():
        label = np.where(is_kept, is_kept.cumsum() - 1, 0).astype(Id)
        graph = replace(graph, volume=graph.volume * is_kept[:, None])
        graph = graph.contract(Partition(label, int(is_kept.sum())))
    return replace(graph, inner=0.0)


def _neutral_factor(graph: Graph, positive_weight: float) -> float:
    """Return the factor on the resolution at which the null model expects this weight in all."""
    out, into = (float(side.sum()) for side in out_and_in(graph.volume))
    if graph.signed_null_model:  # The mean of the two volumes is that of the positive weights.
        out = (out + into) / 2
        into = out
    if not out * into * positive_weight:
        return 1.0
    return float(f"{positive_weight / (out * into):.12g}")  # So rounding leaves a 1 as it is.
