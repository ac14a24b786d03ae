"""Solve a problem for a given number of communities."""

from ..core.graph.local import LocalGraph
from ..core.multilevel.bracketing import find_bracket
from ..core.multilevel.count_search import CountSearch
from ..core.refinement.connectivity import components
from ..model.solution import Solution
from ..problem.feasibility import CountError, check_count, check_min_size, check_sizes, missed_count
from ..problem.problem import Problem
from ..problem.progress import progress_bar
from ..runtime.dtypes import MAX_NODES


def solve_for_count(problem: Problem[LocalGraph], count: int) -> Solution:
    options = problem.options
    if not len(problem.outline):
        raise CountError(f"n_communities={count} is too many: the graph has 0 nodes")
    guess = _first_resolution(problem, count)
    with progress_bar(options.progress, problem.unit) as observer, problem.open(guess) as graph:
        wanted = CountSearch(
            graph,
            count,
            counts_nodes=options.objective.counts_nodes,
            min_size=min(options.min_size or 1, MAX_NODES),
        )
        check_count(wanted, n=len(problem.outline))
        check_sizes(graph, options)
        seed = options.draw_seed()
        factor, final = wanted.search(problem.search(graph, seed, observer).context, problem.start)
        check_min_size(graph, final, options)
    if final.k != wanted.count:
        raise missed_count(options, found=final.k - wanted.exempt)
    return problem.solution(final, guess * factor, seed)


def resolution_giving(problem: Problem[LocalGraph], count: int) -> float:
    """Return a resolution at which a plain search finds this many communities, or nearly."""
    guess = _first_resolution(problem, count)
    with problem.open(guess) as graph:
        search = problem.search(graph, problem.options.draw_seed())
        fewest = components(graph).k
        wanted = min(max(count, fewest), graph.n)

        def excess_at(factor: float) -> float:
            found = search.at_resolution(factor).communities()
            return (max(found.k - fewest, 0) + 1) / (wanted - fewest + 1)

        probes = find_bracket(excess_at).probes()
    nearest = min(probes, key=lambda probe: abs(probe.log_excess))
    return guess * nearest.factor


def _first_resolution(problem: Problem[LocalGraph], count: int) -> float:
    options = problem.options
    return options.objective.first_resolution(
        problem.outline, problem.sizes, given=options.resolution, count=count
    )
