"""Run a search with checked options, and wrap what it finds. Private."""

from itertools import islice

from ..core.graph.interface import Graph
from ..core.graph.local import LocalGraph
from ..core.graph.quality import quality
from ..core.multilevel.context import THRESHOLD, Context
from ..core.multilevel.count import Count, bracket
from ..core.multilevel.levels import levels_within, nested_levels
from ..core.multilevel.min_size import MinSize
from ..core.multilevel.warm_start import best_partition
from ..core.partition import Partition, singletons
from ..core.refinement.connectivity import components
from ..core.runtime.dtypes import Floats
from ..core.runtime.log import warn
from ..graph import CSRGraph
from ..null_model import Strengths
from ..result import Result
from .constraints import (
    UNCONSTRAINED,
    CountError,
    check_count,
    check_min_size,
    check_sizes,
    missed_count,
)
from .options import Options
from .problem import G, Problem, local_problem
from .progress import progress_bar


def run(graph: CSRGraph, options: Options) -> Result:
    problem = local_problem(graph, options)
    return (
        solve(problem)
        if options.n_communities is None
        else solve_for_count(problem, options.n_communities)
    )


def solve(problem: Problem[G]) -> Result:
    options, seed = problem.options, problem.options.draw_seed()
    if not len(problem.nodes):
        return wrap(problem, seed, singletons(0), options.resolution)
    with (
        progress_bar(options.progress, problem.unit) as observer,
        problem.open(options.resolution) as graph,
    ):
        if isinstance(graph, LocalGraph):
            check_sizes(graph, options)
        config = problem.configure(graph)
        context = Context(config, seed, observer)
        final, levels = find_communities(graph, context, problem.start, options.max_level)
        if options.min_size and isinstance(graph, LocalGraph):
            check_min_size(graph, final, options)
        if levels is None and (options.max_level is not None or options.threshold > THRESHOLD):
            levels = levels_within(graph, final, context, problem.start)[: options.max_level]
            final = levels[-1]
        if observer is not None:
            context.report(context.level, final.k, quality(graph, final))
    alone = final.k == len(problem.nodes) and problem.constraints is UNCONSTRAINED
    if alone and options.objective == "cpm":
        warn_that_nothing_gains(problem.strengths, problem.sizes, options.resolution)
    return wrap(problem, seed, final, options.resolution, levels)


def find_communities(
    graph: Graph, context: Context, start: Partition | None = None, max_level: int | None = None
) -> tuple[Partition, list[Partition] | None]:
    """The communities and, if they come for free as in Algorithm 1, the levels."""
    if context.config.min_size > 1 and isinstance(graph, LocalGraph):
        return MinSize(graph, context.config.min_size).search(context, start), None
    if context.config.steps:
        return best_partition(graph, context, start), None
    levels = list(islice(nested_levels(graph, context, start), max_level)) or [singletons(graph.n)]
    return levels[-1], levels


def solve_for_count(problem: Problem[LocalGraph], count: int) -> Result:
    options, n = problem.options, len(problem.nodes)
    if not n:
        raise CountError(f"n_communities={count} is too many: the graph has 0 nodes")
    guess, cpm = _first_resolution(problem, count), options.objective == "cpm"
    with progress_bar(options.progress, problem.unit) as observer, problem.open(guess) as graph:
        config = problem.configure(graph)
        check_count(wanted := Count(graph, count, cpm, config.min_size), n)
        check_sizes(graph, options)
        context = Context(config, options.draw_seed(), observer)
        factor, final = wanted.search(context, problem.start)
        if options.min_size:
            check_min_size(graph, final, options)
    if final.k != wanted.count:
        raise missed_count(options, final.k - wanted.exempt)
    return wrap(problem, context.seed, final, guess * factor)


def resolution_giving(problem: Problem[LocalGraph], count: int) -> float:
    """One at which a plain search finds this many communities, or as nearly as it can."""
    guess = _first_resolution(problem, count)
    with problem.open(guess) as graph:
        context = Context(problem.configure(graph), problem.options.draw_seed())
        fewest = components(graph).k
        wanted = min(max(count, fewest), graph.n)

        def excess_at(factor: float) -> float:
            found, _ = find_communities(graph.at_resolution(factor), context)
            return (max(found.k - fewest, 0) + 1) / (wanted - fewest + 1)

        probes = [probe for probe in bracket(excess_at) if probe[0]]
    factor, _ = min(probes, key=lambda probe: abs(probe[1]))
    return guess * factor


def _first_resolution(problem: Problem[LocalGraph], count: int) -> float:
    """From which to look for `count` communities."""
    resolution = problem.options.resolution or 1.0
    if problem.options.objective != "cpm" or resolution != 1:
        return resolution
    size = (len(problem.nodes) if problem.sizes is None else float(problem.sizes.sum())) or 1.0
    # Half of the density of `count` equal groups.
    return problem.strengths.total * count / size / size * problem.strengths.peak or 1.0


def wrap(
    problem: Problem[G],
    seed: int,
    final: Partition,
    resolution: float,
    levels: list[Partition] | None = None,
) -> Result:
    """The graph is opened again when the result's quality or levels are first read."""

    def find_levels() -> list[Partition]:
        found = levels or [final]
        if levels is None and final.k:
            with problem.open(resolution) as graph:
                context = Context(problem.configure(graph), seed)
                found = levels_within(graph, final, context, problem.start)
        return [problem.of_nodes(level) for level in found]

    def find_quality() -> float:
        if not final.k:
            return 0.0
        with problem.open(resolution) as graph:
            return quality(graph, final) * problem.unit

    asked = problem.question(resolution)
    return Result(problem.nodes, problem.of_nodes(final), find_quality, find_levels, asked)


def warn_that_nothing_gains(strengths: Strengths, sizes: Floats | None, resolution: float) -> None:
    """CPM's resolution has the unit of the weights, so its default is often far too high."""
    linked = (strengths.total + strengths.out_in[:, 0].sum()) / 2 - max(strengths.loops, 0)
    if linked > 1e-9 * strengths.total:
        size = 1.0 if sizes is None else float(sizes.mean()) or 1.0
        high = strengths.peak / 2 / size / size
        low = high * min(4 * linked / len(strengths.out_in) ** 2, 0.1)
        warn(
            f"no edge gains under CPM at resolution {resolution:g}, so every node "
            f"stays alone. Try a resolution between about {low:.2g} and {high:.2g}"
        )
