"""Communities over a range of resolutions, and how stable they are at each."""

from dataclasses import dataclass
from itertools import combinations
from typing import Any

import numpy as np

from ..core.graph.quality import weight_in_communities
from ..core.multilevel.context import Context
from ..core.objective import expected_inside
from ..core.partition import singletons, total_volume
from ..core.runtime.dtypes import Floats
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
from .profile_range import useful_range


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
        By default a geometric range, from where the graph begins to divide to where its
        communities are hardly more than pairs.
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
        config = problem.configure(opened)
        if points is None:
            points = useful_range(opened, Context(config, checked.draw_seed()))
        scores, stability = np.full(len(points), -np.inf), []
        best = [singletons(opened.n)] * len(points)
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
