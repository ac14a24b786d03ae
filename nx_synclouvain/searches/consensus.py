"""The communities that many searches agree on."""

from dataclasses import replace
from functools import partial
from typing import Any, cast

import numpy as np

from ..core.graph.local import LocalGraph
from ..core.partition import Partition, lift
from ..core.refinement.connectivity import connected
from ..core.refinement.merging import joined_in_order
from ..inputs.any_graph import look_up
from ..inputs.building import graph_from_edges
from ..inputs.covers import listed_partitions, read_partitions
from ..model.converted import ConvertedGraph
from ..model.edges import Edges
from ..model.solution import Question, Solution, solution_in
from ..problem.checks import check_count_argument
from ..problem.options import Options, check_keywords
from ..problem.problem import Problem, prepare, problem_of
from ..problem.progress import counted
from ..result import Result
from ..runtime.dtypes import Flags, Floats, every
from ..tuning import LEAST_SHARE
from .run import chosen_problem, solve_local

RUNS = 20


def consensus(graph: Any, *, runs: int = RUNS, partitions: Any = None, **options: Any) -> Result:
    """Find the communities that many searches agree on, which depend far less on the seed.

    Each edge is weighed by the share of the searches that keep it inside a community, and that
    graph is searched once more. The communities are connected, and meet all constraints.

    Parameters
    ----------
    graph
        Anything that `sync_louvain` takes.
    runs : int
        The number of searches that vote.
    partitions : list of partitions, optional
        These vote in place of runs. Each is a `Result`, a list of sets, a mapping, a membership, a
        `VertexClustering` or the name of a node attribute. The columns of a table serve too. A node
        without a label votes to be alone. Results bring an objective and resolution that they
        share. If the majorities on all edges fit one partition, and there are no constraints, that
        is returned without a search.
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
    >>> votes = [[0, 0, 0, 1], [1, 1, 1, 0], [0, 0, 1, 1]]
    >>> consensus(nx.path_graph(4), partitions=votes).communities
    [{0, 1, 2}, {3}]
    """
    runs = check_count_argument("runs", runs)
    if partitions is None:
        converted, checked = prepare(graph, check_keywords("consensus", options))
        return Result(find_consensus(converted, checked, runs))
    if runs != RUNS:
        raise ValueError("partitions vote in place of runs; omit one")
    partitions = listed_partitions(partitions)
    if "objective" not in options:
        options = _shared_options(partitions) | options
    converted, checked = prepare(graph, check_keywords("consensus", options))
    voters = read_partitions(partitions, converted.ids, look_up=partial(look_up, graph))
    return Result(_consensus_of(voters, converted, checked))


def _shared_options(partitions: list[Any]) -> dict[str, Any]:
    """Return the objective and the resolution, if all are results of the same."""
    questions = [found.question if found else Question() for found in map(solution_in, partitions)]
    (objective, resolution), *others = {(q.objective, q.resolution) for q in questions}
    if others or objective is None or any(q.node_weights is not None for q in questions):
        return {}
    return {"objective": objective, "resolution": resolution}


def find_consensus(graph: ConvertedGraph, options: Options, runs: int) -> Solution:
    _refuse_early_stop(options)
    problem = chosen_problem(graph, options)
    edges = graph.normalised().edges()
    seed = options.draw_seed()
    voters = replace(problem, options=problem.options.for_repeats(seed))
    votes = np.zeros(len(edges.source), np.min_scalar_type(runs))
    for _ in counted(range(runs), options.progress):
        last = solve_local(voters)
        votes += _is_inside(edges, last.partition)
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


def _consensus_of(voters: list[Partition], graph: ConvertedGraph, options: Options) -> Solution:
    _refuse_early_stop(options)
    if options.initial is not None:
        raise ValueError("initial makes no sense beside partitions; make it one of them")
    problem = chosen_problem(graph, options)
    edges = graph.normalised().edges()
    seed = options.draw_seed()
    inside = np.zeros(len(edges.source))
    for voter in voters:
        inside += _is_inside(edges, voter)
    inside /= len(voters)
    majority = None if options.has_constraints else _by_majority(edges, inside, len(graph))
    if majority is not None:
        resolution = problem.options.resolution
        with problem.open(resolution) as opened:
            return problem.solution(connected(opened, majority), resolution, seed)

    reweighted = _reweighted(graph, edges, inside, options.n_jobs)
    repeats = replace(problem, options=problem.options.for_repeats(seed))
    agreed = solve_local(_problem_on(reweighted, repeats))
    resolution = cast(float, agreed.question.resolution)
    return _on_original(problem, agreed, resolution=resolution, seed=seed)


def _by_majority(edges: Edges, inside: Floats, n: int) -> Partition | None:
    """Return the partition that cuts just the edges that most voters cut, if there is one."""
    is_kept = inside > 0.5
    pieces = joined_in_order(edges.source[is_kept], edges.target[is_kept], n)
    is_clear = (inside != 0.5) & (_is_inside(edges, pieces) == is_kept)
    return pieces if len(inside) and is_clear.all() else None


def _refuse_early_stop(options: Options) -> None:
    if options.stops_early:
        name = "max_level" if options.max_level else "threshold"
        raise ValueError(f"{name} makes no sense in a consensus; omit it")


def _is_inside(edges: Edges, partition: Partition) -> Flags:
    return partition.label[edges.source] == partition.label[edges.target]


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
