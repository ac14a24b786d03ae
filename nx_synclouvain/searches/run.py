"""Solve a problem by a single search."""

from dataclasses import replace

from ..core.graph.local import LocalGraph
from ..core.partition import singletons
from ..model.converted import ConvertedGraph
from ..model.outline import Outline
from ..model.solution import Solution
from ..problem.constraints import UNCONSTRAINED
from ..problem.feasibility import check_min_size, check_sizes
from ..problem.options import Options
from ..problem.problem import Problem, local_problem
from ..problem.progress import progress_bar
from ..problem.search import G
from ..runtime.dtypes import Floats
from ..runtime.log import warn
from .choice import with_resolution
from .counts import solve_for_count


def run(graph: ConvertedGraph, options: Options) -> Solution:
    return solve_local(chosen_problem(graph, options))


def chosen_problem(graph: ConvertedGraph, options: Options) -> Problem[LocalGraph]:
    """Check the input first, and only then spend time on choosing a resolution."""
    problem = local_problem(graph, options)
    if not options.picks_resolution:
        return problem
    return replace(problem, options=with_resolution(graph, options))


def solve_local(problem: Problem[LocalGraph]) -> Solution:
    count = problem.options.n_communities
    return solve(problem) if count is None else solve_for_count(problem, count)


def solve(problem: Problem[G]) -> Solution:
    options = problem.options
    seed = options.draw_seed()
    if not len(problem.outline):
        return problem.solution(singletons(0), options.resolution, seed)
    with (
        progress_bar(options.progress, problem.unit) as observer,
        problem.open(options.resolution) as graph,
    ):
        check_sizes(graph, options)
        search = problem.search(graph, seed, observer)
        final, levels = search.communities_and_levels(problem.start, options.max_level)
        check_min_size(graph, final, options)
        if levels is None and options.stops_early:
            levels = search.levels_within(final, problem.start)[: options.max_level]
            final = levels[-1]
        search.report(final)
    if final.k == len(problem.outline) and problem.constraints is UNCONSTRAINED:
        warn_that_all_are_alone(problem.outline, problem.sizes, options)
    return problem.solution(final, options.resolution, seed, levels)


def warn_that_all_are_alone(graph: Outline, sizes: Floats | None, options: Options) -> None:
    reason = options.objective.why_all_alone(graph, sizes, options.resolution)
    if reason is not None:
        warn(reason)
