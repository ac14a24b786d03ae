"""Search many small graphs at once, as their disjoint union.

On a small graph nearly all of a search's time is Python's, and the union pays that once. No edge
joins two of the graphs, so each only needs volumes from its own null model.
"""

from collections.abc import Hashable, Iterator
from contextlib import contextmanager
from functools import cache, partial
from itertools import pairwise

import numpy as np

from ..core.graph.local import LocalGraph
from ..core.graph.quality import quality_by_community
from ..core.multilevel.presets import PRESETS
from ..core.partition import Partition, renumber
from ..inputs.building import EdgeList, graph_from_edges
from ..inputs.tidying import scaled
from ..model.converted import ConvertedGraph
from ..model.outline import Scale
from ..model.solution import Memberships, Question, Solution
from ..problem.options import Options
from ..problem.problem import Problem, local_problem
from ..runtime.dtypes import Floats, Id
from ..runtime.threads.pool import Threads
from ..tuning import MOST_MEMBER_SIZE
from .run import warn_that_all_are_alone

LARGEST_WEIGHT = 1e290  # Heavier edges may add up to more than a float holds.


def allows_union(options: Options) -> bool:
    """Tell whether these options ask for no more than a search of a union gives."""
    has_per_node = options.node_weights is not None or options.initial is not None
    is_plain = not (has_per_node or options.has_constraints)
    has_steps = bool(PRESETS[options.preset].steps)
    return is_plain and has_steps and not options.picks_resolution and not options.stops_early


def has_plain_edges(graph: ConvertedGraph) -> bool:
    """Tell whether a list of edges says all about the graph, and suits a union."""
    is_usual = graph.negative_edge is None and graph.peak < LARGEST_WEIGHT
    return is_usual and not graph.is_two_mode and graph.knows_directions


def size_of(graph: EdgeList) -> int:
    return len(graph.ids.nodes) + len(graph.source)


def fits_union(graph: EdgeList, options: Options) -> bool:
    """A graph that the objective may refuse is searched alone, which checks it."""
    may_be_refused = graph.directed and options.objective.needs_symmetry
    if may_be_refused or not 0 < size_of(graph) <= MOST_MEMBER_SIZE:
        return False
    weights = graph.weights
    if weights is None:
        return True
    return bool(weights.min(initial=0) >= 0 and weights.max(initial=0) < LARGEST_WEIGHT)


def solve_union(members: list[EdgeList], options: Options, seed: int) -> list[Solution]:
    """The members must fit a union, and be all directed or all undirected."""
    objective = options.objective
    sizes = np.array([len(member.ids.nodes) for member in members])
    union, peaks = _union_of(members, sizes, options.n_jobs)
    member_of = np.arange(len(members)).repeat(sizes)
    totals = np.bincount(member_of, union.strengths.out_in[:, 0]).tolist()
    scales = [Scale(total, peak * union.peak) for total, peak in zip(totals, peaks, strict=True)]

    @contextmanager
    def open_union(resolution: float) -> Iterator[LocalGraph]:
        factors = np.array([objective.volume_factor(resolution, scale) for scale in scales])
        volume = objective.volumes_with(union, factors.take(member_of)[:, None], sizes=None)
        with Threads(options.n_jobs, len(union)) as threads:
            yield union.opened(threads, volume)

    problem = Problem(outline=union, options=options, open=open_union, unit=1.0)
    with problem.open(options.resolution) as graph:
        found = renumber(*problem.search_of_parts(graph, seed).communities())
        by_community = quality_by_community(graph, found, union.core_loops())

    owner = np.empty(found.k, np.int64)
    owner[found.label] = member_of
    qualities = np.bincount(owner, by_community).tolist()
    all_alone = [members[k] for k in np.flatnonzero(np.bincount(owner) == sizes)]
    if all_alone:  # One warning stands for all, and is for the graph with the most edges.
        largest = max(all_alone, key=lambda member: len(member.source))
        warn_that_all_are_alone(largest.converted(), None, options)
    common = problem.question(options.resolution)

    @cache  # Many small graphs have the same total, and then share one question.
    def question_of(weight: Hashable, total: float) -> Question:
        return common._replace(weight=weight, total=total)

    solutions = []
    each = zip(members, _own_partitions(found, owner, sizes), qualities, scales, strict=True)
    for member, (partition, membership), quality, scale in each:
        weight = None if member.weights is None else member.name
        question = question_of(weight, total=2 * scale.total * scale.peak)
        if member.ids.aliases is not None:
            question = question._replace(aliases=member.ids.aliases)
        solution = Solution(
            member.ids.nodes,
            partition,
            question,
            quality=quality * objective.unit(scale),
            levels=partial(_levels, member, partition, options, seed),
            membership=membership,
        )
        solutions.append(solution)
    return solutions


def _union_of(
    members: list[EdgeList], sizes: np.ndarray, n_jobs: int
) -> tuple[ConvertedGraph, list[float]]:
    """Also returns each member's largest weight, by which its weights are divided."""
    lengths = np.array([len(member.source) for member in members])
    first_node = (sizes.cumsum() - sizes).astype(Id).repeat(lengths)
    source = np.concatenate([member.source for member in members], dtype=Id, casting="unsafe")
    target = np.concatenate([member.target for member in members], dtype=Id, casting="unsafe")
    peaks = np.zeros(len(members))
    weights = None
    if any(member.weights is not None for member in members):
        weights = np.concatenate([_weights_of(member) for member in members])
        np.maximum.at(peaks, np.arange(len(members)).repeat(lengths), weights)
    peaks[peaks == 0] = 1.0
    union = graph_from_edges(
        range(int(sizes.sum())),
        source + first_node,
        target + first_node,
        None if weights is None else scaled(weights, peaks.repeat(lengths)),
        directed=members[0].directed,
        n_jobs=n_jobs,
    )
    return union, peaks.tolist()


def _weights_of(member: EdgeList) -> Floats:
    return np.ones(len(member.source)) if member.weights is None else member.weights


def _own_partitions(
    found: Partition, owner: np.ndarray, sizes: np.ndarray
) -> Iterator[tuple[Partition, np.ndarray]]:
    """Yield each member's partition, and its membership. `found` is numbered by first node."""
    counts = np.bincount(owner)
    first_community = counts.cumsum() - counts
    # The sort is stable, so communities of one size stay in the order of their first nodes.
    order = np.lexsort((-np.bincount(found.label), owner))
    rank = np.empty(found.k, np.int64)
    rank[order] = np.arange(found.k) - first_community.take(owner)
    membership = rank.take(found.label)
    label = membership.astype(Id)
    bounds = pairwise([0, *sizes.cumsum().tolist()])
    for (first, stop), k in zip(bounds, counts.tolist(), strict=True):
        yield Partition(label[first:stop], k), membership[first:stop]


def _levels(member: EdgeList, final: Partition, options: Options, seed: int) -> Memberships:
    problem = local_problem(member.converted(), options)
    return problem.solution(final, options.resolution, seed).levels
