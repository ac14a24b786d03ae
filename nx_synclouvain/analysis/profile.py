"""Communities over a range of resolutions, and how stable they are at each."""

from dataclasses import dataclass
from itertools import combinations
from typing import Any

import numpy as np

from ..core.graph.local import LocalGraph
from ..core.graph.quality import weight_in_communities
from ..core.multilevel.context import Context
from ..core.objective import expected_inside
from ..core.partition import Partition, singletons, total_volume
from ..core.runtime.dtypes import Floats, Id, Offset
from ..driver.constraints import check_min_size
from ..driver.options import check_count_argument, check_keywords, check_options
from ..driver.problem import local_problem, prepare
from ..driver.progress import counted
from ..driver.run import find_communities, wrap
from ..inputs.columns import as_column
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
    """What `resolution_profile` found.

    Attributes
    ----------
    resolutions : numpy.ndarray
    results : list of Result
        For each resolution, the best there of all that any search at any resolution found.
    stability : numpy.ndarray
        For each resolution, the mean overlap between its own searches, as in `confidence`. It is
        NaN for a single search.
    """

    resolutions: np.ndarray
    results: list[Result]
    stability: np.ndarray

    def plot(self, ax: Any = None) -> Any:
        """Draw the number of communities and the stability, and shade the plateaus.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            By default those of a new figure.

        Returns
        -------
        matplotlib.axes.Axes

        Examples
        --------
        >>> import networkx as nx
        >>> resolution_profile(nx.ring_of_cliques(8, 6), seed=0).plot().get_ylabel()
        'communities'
        """
        return draw_profile(
            self.resolutions, [r._partition for r in self.results], self.stability, ax
        )


def resolution_profile(
    graph: Any, resolutions: Any = None, *, runs: int = 3, **options: Any
) -> ResolutionProfile:
    """Find communities at many resolutions, to see which scales the graph has.

    Parameters
    ----------
    graph
        Anything that `sync_louvain` takes.
    resolutions : sequence of float, optional
        By default a geometric range, from where components stay whole to where nine edges in ten
        no longer gain.
    runs : int
        The number of searches at each resolution.
    **options
        Those of `sync_louvain`, but for `resolution`, `n_communities` and `max_level`.

    Returns
    -------
    ResolutionProfile

    Examples
    --------
    >>> import networkx as nx
    >>> profile = resolution_profile(nx.ring_of_cliques(8, 6), [0, 1], seed=0)
    >>> [len(result) for result in profile.results]
    [1, 8]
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
