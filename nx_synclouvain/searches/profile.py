"""Communities over a range of resolutions, and how stable they are at each."""

from dataclasses import dataclass, field
from itertools import combinations
from typing import Any, ClassVar

import numpy as np

from ..core.formula import expected_inside
from ..core.graph.local import LocalGraph
from ..core.graph.quality import weight_in_communities
from ..core.matching import jaccard
from ..core.partition import Partition, partition_of_ids, singletons, total_volume
from ..inputs.columns import as_column
from ..model.labels import node_list
from ..plots.clustering_tree import draw_tree
from ..plots.curves import Curves, draw_profile
from ..problem.checks import check_count_argument
from ..problem.feasibility import check_min_size
from ..problem.foreign import is_auto
from ..problem.options import check_keywords, check_options
from ..problem.problem import Problem, local_problem, prepare
from ..problem.progress import counted
from ..result import Result, solution_of
from ..runtime.dtypes import Flags, Floats
from ..storage.migrations import migrated_profile
from ..storage.versions import State, StoredAsAttributes, version_of
from .profile_points import score_points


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
        NaN for a single search. Like the pictures, it leaves out the small components.
    best : Result
        The one of `results` that the rule of ``resolution="auto"`` prefers.
    """

    _VERSION: ClassVar[int] = 2

    resolutions: np.ndarray
    results: list[Result]
    stability: np.ndarray
    best: Result | None  # The first format has None where there were negative weights.
    _persistence: Floats = field(repr=False)
    _is_large: Flags = field(repr=False)  # by node: whether its component counts

    def plot(self, ax: Any = None) -> Any:
        """Draw the number of communities, the stability, and the score that chose `best`.

        Plateaus are shaded. Components with under a tenth of the largest one's nodes are left out.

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
        curves = Curves(
            self.resolutions,
            partitions=[partition_of_ids(membership) for membership in self._memberships()],
            stability=self.stability,
            persistence=self._persistence,
        )
        return draw_profile(curves, self._best_resolution(), self._left_out(), ax)

    def plot_tree(self, ax: Any = None) -> Any:
        """Draw how the communities split from one resolution to the next, as clustree does.

        A row is a resolution, and a disc is a community under its number in that result. A line
        is as thick as the nodes are many that go from one community to the other. The row of
        `best` is green. Small components are left out, as in `plot`.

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
        best = self._best_resolution()
        return draw_tree(self.resolutions, self._memberships(), best, self._left_out(), ax)

    def _memberships(self) -> list[np.ndarray]:
        return [solution_of(result).membership[self._is_large] for result in self.results]

    def _left_out(self) -> int:
        return int(np.count_nonzero(~self._is_large))

    def _best_resolution(self) -> float | None:
        return None if self.best is None else self.best.resolution

    def __setstate__(self, state: State) -> None:
        super().__setstate__(migrated_profile(state, version_of(state, newest=self._VERSION)))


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
    given = None if resolutions is None else _read_resolutions(resolutions)
    converted, checked = prepare(graph, checked)
    problem = local_problem(converted, checked)
    if not len(problem.outline):
        raise ValueError("the graph has no nodes, and so no profile")
    points = score_points(local_problem(converted, checked.without_constraints()), given)
    with problem.open(1.0) as opened:
        best = BestAtEach(opened, points.resolutions)
        stability = []
        for resolution in counted(points.resolutions, checked.progress):
            found = _searches(problem, opened.at_resolution(resolution), runs)
            for partition in found:
                best.offer(partition)
            labels = [problem.of_nodes(partition).label[points.is_large] for partition in found]
            stability.append(_mean_overlap([partition_of_ids(label) for label in labels]))
    results = [
        Result(problem.solution(final, resolution, checked.draw_seed()))
        for final, resolution in zip(best.partitions, points.resolutions.tolist(), strict=True)
    ]
    return ResolutionProfile(
        points.resolutions,
        results,
        np.array(stability),
        best=results[points.best],
        _persistence=points.persistence,
        _is_large=points.is_large,
    )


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
