"""The communities that many searches agree on."""

from dataclasses import replace
from typing import Any, cast

import numpy as np

from ..core.graph.local import LocalGraph
from ..core.partition import lift
from ..inputs.building import graph_from_edges
from ..model.converted import ConvertedGraph
from ..model.edges import Edges
from ..model.solution import Solution
from ..problem.checks import check_count_argument
from ..problem.options import Options, check_keywords
from ..problem.problem import Problem, prepare, problem_of
from ..problem.progress import counted
from ..result import Result
from ..runtime.dtypes import Floats, every
from ..tuning import LEAST_SHARE
from .run import chosen_problem, solve_local


def consensus(graph: Any, *, runs: int = 20, **options: Any) -> Result:
    """Find the communities that many searches agree on, which depend far less on the seed.

    Each edge is weighed by the share of the searches that keep it inside a community, and that
    graph is searched once more. The communities are connected, and meet all constraints.

    Parameters
    ----------
    graph
        Anything that `sync_louvain` takes.
    runs : int
        The number of searches that vote.
    **options
        Those of `sync_louvain`, but for `max_level`. ``resolution="auto"`` is chosen once.

    Returns
    -------
    Result
        Its `quality` and `levels` are those on the given graph.

    Examples
    --------
    >>> import networkx as nx
    >>> consensus(nx.barbell_graph(3, 0), seed=0).communities
    [{0, 1, 2}, {3, 4, 5}]
    """
    runs = check_count_argument("runs", runs)
    converted, checked = prepare(graph, check_keywords("consensus", options))
    return Result(find_consensus(converted, checked, runs))


def find_consensus(graph: ConvertedGraph, options: Options, runs: int) -> Solution:
    if options.stops_early:
        name = "max_level" if options.max_level else "threshold"
        raise ValueError(f"{name} makes no sense in a consensus; omit it")
    problem = chosen_problem(graph, options)
    edges = graph.normalised().edges()
    seed = options.draw_seed()
    voters = replace(problem, options=problem.options.for_repeats(seed))
    votes = np.zeros(len(edges.source), np.min_scalar_type(runs))
    for _ in counted(range(runs), options.progress):
        last = solve_local(voters)
        label = last.partition.label
        votes += label[edges.source] == label[edges.target]
    if not len(votes):
        return last

    agreed = last
    if runs > 1:
        reweighted = _reweighted(graph, edges, votes / runs, options.n_jobs)
        del edges, votes
        agreed = solve_local(_problem_on(reweighted, voters))
    found = _on_original(
        problem, agreed, resolution=cast(float, last.question.resolution), seed=seed
    )
    # Every run is at least as good as a start, and so must the consensus be.
    return last if problem.start is not None and found.quality < last.quality else found


def _reweighted(graph: ConvertedGraph, edges: Edges, inside: Floats, n_jobs: int) -> ConvertedGraph:
    """`edges` are the normalised graph's, and `inside` is the share of the runs for each."""
    # A negative edge is confirmed by the runs that cut it.
    confirmed = np.where(edges.weight > 0, inside, 1 - inside)
    edges = edges._replace(weight=edges.weight * (LEAST_SHARE + (1 - LEAST_SHARE) * confirmed))
    edges = edges.with_loops(every(len(graph)), graph.normalised().loops())
    found = graph_from_edges(graph.nodes, *edges, directed=graph.directed, n_jobs=n_jobs)
    found = found.with_peak(found.peak * graph.peak)
    return replace(found, ids=graph.ids, first_side=graph.first_side, symmetric=graph.symmetric)


def _problem_on(graph: ConvertedGraph, problem: Problem[LocalGraph]) -> Problem[LocalGraph]:
    """Ask the same of another graph on the same nodes, without reading the options again."""
    return problem_of(graph, problem.options, problem.sizes, problem.constraints, start=None)


def _on_original(
    problem: Problem[LocalGraph], agreed: Solution, resolution: float, seed: int
) -> Solution:
    """Make the moves and merges that gain on the original graph, unless they could break a size."""
    groups = problem.constraints.groups
    final = agreed.partition if groups is None else lift(agreed.partition, groups)
    if not problem.options.min_size and not problem.options.n_communities:
        with problem.open(resolution) as graph:
            final = problem.search(graph, seed).stabilised(final)
    return problem.solution(final, resolution, seed)
