"""Communities over a range of resolutions, and how stable they are at each."""

from dataclasses import dataclass
from itertools import combinations
from typing import Any

import numpy as np

from ..adapters.columns import as_column
from ..core.graph.local import LocalGraph
from ..core.graph.quality import expected_inside, weight_in_communities
from ..core.multilevel.context import Context
from ..core.partition import Partition, singletons, total_volume
from ..core.runtime.dtypes import Floats, Id, Offset
from ..driver.constraints import check_min_size
from ..driver.options import check_count_argument, check_keywords, check_options
from ..driver.problem import local_problem, prepare
from ..driver.progress import counted
from ..driver.run import find_communities, wrap
from ..model.labels import node_list
from ..result import Result
from .partitions import jaccard
from .profile_plot import draw_profile

COARSEST = 0.1  # times the resolution at which the whole graph as one community scores 0
FINEST = 0.9  # the share of the edges that no longer gain at the last resolution
POINTS_PER_DECADE, FEWEST_POINTS, MOST_POINTS = 5, 16, 32
SAMPLE = 10_000  # nodes, each with one of its edges


@dataclass(frozen=True, eq=False)
class ResolutionProfile:
    """What `resolution_profile` found. The three attributes have an entry for each resolution."""

    resolutions: np.ndarray
    results: list[Result]
    stability: np.ndarray

    def plot(self, ax: Any = None) -> Any:
        """Draw the number of communities and the stability, and shade the plateaus."""
        return draw_profile(
            self.resolutions, [r._partition for r in self.results], self.stability, ax
        )


def resolution_profile(
    graph: Any, resolutions: Any = None, *, runs: int = 3, **options: Any
) -> ResolutionProfile:
    """Search `runs` times at each resolution, by default over a range that suits the graph.

    Each of `results` is the best, at its resolution, of all that any run at any resolution found.
    Its `stability` is the mean overlap between its own runs, as in `confidence`; NaN for one run.
    `options` are `sync_louvain`'s.
    """
    runs = check_count_argument("runs", runs)
    checked = check_keywords(
        "resolution_profile", options, "resolution", "n_communities", "max_level"
    )
    points = None if resolutions is None else _read_resolutions(resolutions)
    problem = local_problem(*prepare(graph, checked))
    if not len(problem.nodes):
        raise ValueError("the graph has no nodes, and so no profile")
    with problem.open(1.0) as opened:
        points = _suitable_range(opened) if points is None else points
        scores, stability = np.full(len(points), -np.inf), []
        best, config = [singletons(opened.n)] * len(points), problem.configure(opened)
        for resolution in counted(points, checked.progress):
            scaled, found = opened.at_resolution(resolution), []
            for _ in range(runs):
                context = Context(config, checked.draw_seed())
                partition = find_communities(scaled, context, problem.start)[0]
                if checked.min_size:
                    check_min_size(scaled, partition, checked)
                found.append(problem.of_nodes(partition))
                # Quality is linear in the resolution, so one pass scores a partition at all.
                null = expected_inside(total_volume(opened.volume, *partition))
                own = weight_in_communities(opened, partition) - points * null
                best = [
                    partition if wins else old for wins, old in zip(own > scores, best, strict=True)
                ]
                scores = np.maximum(scores, own)
            overlaps = [jaccard(a, b).mean() for a, b in combinations(found, 2)]
            stability.append(np.mean(overlaps) if overlaps else np.nan)
    results = [
        wrap(problem, checked.draw_seed(), final, at)
        for final, at in zip(best, points.tolist(), strict=True)
    ]
    return ResolutionProfile(points, results, np.array(stability))


def _read_resolutions(resolutions: Any) -> Floats:
    values = node_list(as_column(resolutions, "resolutions"))
    if not values:
        raise ValueError("resolutions must not be empty")
    return np.array([check_options({"resolution": value}).resolution for value in values])


def _suitable_range(graph: LocalGraph) -> Floats:
    """From where components stay whole to where most edges cease to gain. `graph` is at 1."""
    rows = graph.rows
    nodes = np.flatnonzero(rows.start < rows.stop)
    nodes = nodes[:: 1 + len(nodes) // SAMPLE]
    entries = rows.start[nodes] + nodes.astype(Offset) % (rows.stop[nodes] - rows.start[nodes])
    null = (graph.volume[nodes] * graph.volume[rows.neighbours[entries], ::-1]).sum(axis=1)
    weights = rows.weights[entries & rows.mask]
    usable = (null > 0) & (weights > 0)
    if not usable.any():
        return np.geomspace(COARSEST, 1 / COARSEST, FEWEST_POINTS)
    high = np.quantile(weights[usable] / null[usable], FINEST)
    everyone = Partition(np.zeros(graph.n, Id), 1)
    inside, whole = (
        weight_in_communities(graph, everyone),
        expected_inside(total_volume(graph.volume, *everyone)),
    )
    low = COARSEST * min(inside / whole if inside * whole > 0 else high / 10, high)
    count = np.clip(round(POINTS_PER_DECADE * np.log10(high / low)), FEWEST_POINTS, MOST_POINTS)
    return np.geomspace(low, high, count)
