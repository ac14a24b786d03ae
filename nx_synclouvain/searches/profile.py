"""Communities over a range of resolutions, and how stable they are at each."""

from dataclasses import dataclass, replace
from itertools import combinations
from operator import attrgetter
from typing import Any

import numpy as np

from ..core.graph.local import LocalGraph
from ..core.graph.quality import weight_in_communities
from ..core.objective import expected_inside
from ..core.overlap import jaccard
from ..core.partition import Partition, singletons, total_volume
from ..core.runtime.dtypes import Floats
from ..core.runtime.threads.pool import Threads
from ..driver.checks import check_count_argument
from ..driver.description import Description
from ..driver.feasibility import check_min_size
from ..driver.foreign import is_auto
from ..driver.options import Options, check_keywords, check_options
from ..driver.problem import Problem, local_problem, prepare
from ..driver.progress import counted
from ..driver.run import run
from ..inputs.columns import as_column
from ..model.converted import ConvertedGraph
from ..model.labels import node_list
from ..model.stored import StoredAsAttributes
from ..plots.profile import draw_profile
from ..plots.tree import draw_tree
from ..result import Result, solution_of
from .profile_range import useful_range


@dataclass(frozen=True, eq=False)
class ResolutionProfile(StoredAsAttributes):
    """What `resolution_profile` found.

    Attributes
    ----------
    resolutions : numpy.ndarray
    results : list of Result
        For each resolution, the best there of all that any search at any resolution found.
    stability : numpy.ndarray
        For each resolution, the mean overlap between its own searches, as in `confidence`. It is
        NaN for a single search.
    best : Result or None
        The one of `results` that describes the graph most briefly, as ``resolution="auto"``
        judges that. If none shows any groups, it is the result of "auto" itself. With negative
        weights it is None.
    """

    resolutions: np.ndarray
    results: list[Result]
    stability: np.ndarray
    best: Result | None

    def plot(self, ax: Any = None) -> Any:
        """Draw the number of communities and the stability, shade the plateaus, and mark `best`.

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
        partitions = [solution_of(result).partition for result in self.results]
        return draw_profile(
            self.resolutions, partitions, self.stability, self._best_resolution(), ax
        )

    def plot_tree(self, ax: Any = None) -> Any:
        """Draw how the communities split from one resolution to the next, as clustree does.

        A row is a resolution, and a disc is a community under its number in that result. A line
        is as thick as the nodes are many that go from one community to the other.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            By default those of a new figure, whose size fits the tree.

        Returns
        -------
        matplotlib.axes.Axes

        Examples
        --------
        >>> import networkx as nx
        >>> resolution_profile(nx.ring_of_cliques(8, 6), [0.1, 1], seed=0).plot_tree().get_ylabel()
        'resolution (communities)'
        """
        memberships = [solution_of(result).membership for result in self.results]
        return draw_tree(self.resolutions, memberships, self._best_resolution(), ax)

    def _best_resolution(self) -> float | None:
        return None if self.best is None else self.best.resolution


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
    refused = ("resolution", "n_communities", "max_level")
    checked = check_keywords("resolution_profile", options, refused)
    points = None if resolutions is None else _read_resolutions(resolutions)
    converted, checked = prepare(graph, checked)
    problem = local_problem(converted, checked)
    if not len(problem.outline):
        raise ValueError("the graph has no nodes, and so no profile")
    with problem.open(1.0) as opened:
        if points is None:
            # A least size would hide where the communities crumble.
            unconstrained = replace(problem, options=replace(problem.options, min_size=None))
            points = useful_range(unconstrained.search(opened, checked.draw_seed()))
        best = BestAtEach(opened, points)
        stability = []
        for resolution in counted(points, checked.progress):
            found = _searches(problem, opened.at_resolution(resolution), runs)
            for partition in found:
                best.offer(partition)
            stability.append(_mean_overlap([problem.of_nodes(partition) for partition in found]))
    results = [
        Result(problem.solution(final, resolution, checked.draw_seed()))
        for final, resolution in zip(best.partitions, points.tolist(), strict=True)
    ]
    return ResolutionProfile(
        points, results, np.array(stability), best=_briefest(converted, checked, results)
    )


def _briefest(graph: ConvertedGraph, options: Options, results: list[Result]) -> Result | None:
    if graph.negative_edge is not None:
        return None
    if graph.linked_pairs:
        by_resolution = sorted(results, key=attrgetter("resolution"))
        with Threads(options.n_jobs, len(graph)) as threads:
            description = Description(graph.opened(threads), graph)
            fits = [description.fit(solution_of(result).partition) for result in by_resolution]
        most = max(fits, key=attrgetter("saving"))
        if most.finds_groups:
            # Along a plateau the same partition stands several times. The middle is safest.
            equals = [
                r
                for r, fit in zip(by_resolution, fits, strict=True)
                if fit.saving >= most.saving * (1 - 1e-9)
            ]
            return equals[len(equals) // 2]
    return Result(run(graph, replace(options, picks_resolution=True, progress=False)))


class BestAtEach:
    """This keeps for each resolution the best of all partitions that it was offered."""

    def __init__(self, graph: LocalGraph, resolutions: Floats) -> None:
        """`graph` is at resolution 1."""
        self._graph = graph
        self._resolutions = resolutions
        self._qualities = np.full(len(resolutions), -np.inf)
        self.partitions = [singletons(graph.n)] * len(resolutions)

    def offer(self, partition: Partition) -> None:
        # Quality is linear in the resolution, so one pass over the edges scores it at all of them.
        expected = expected_inside(total_volume(self._graph.volume, *partition))
        qualities = weight_in_communities(self._graph, partition) - self._resolutions * expected
        for place in np.flatnonzero(qualities > self._qualities):
            self.partitions[place] = partition
            self._qualities[place] = qualities[place]


def _searches(problem: Problem[LocalGraph], graph: LocalGraph, runs: int) -> list[Partition]:
    found = []
    for _ in range(runs):
        partition = problem.search(graph, problem.options.draw_seed()).communities(problem.start)
        check_min_size(graph, partition, problem.options)
        found.append(partition)
    return found


def _mean_overlap(partitions: list[Partition]) -> float:
    overlaps = [jaccard(a, b).mean() for a, b in combinations(partitions, 2)]
    return float(np.mean(overlaps)) if overlaps else np.nan


def _read_resolutions(resolutions: Any) -> Floats:
    values = node_list(as_column(resolutions, "resolutions"))
    if not values:
        raise ValueError("resolutions must not be empty")
    if any(map(is_auto, values)):
        raise ValueError(
            "resolutions must be numbers; the profile's `best` is the choice of 'auto'"
        )
    return np.array([check_options({"resolution": value}).resolution for value in values])
