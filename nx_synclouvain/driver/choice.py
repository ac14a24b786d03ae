"""Let the graph pick the resolution whose communities describe it most briefly."""

import math
import sys
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import partial

from ..model.converted import ConvertedGraph
from ..objectives.named import MODULARITY
from .description import Description, Fit
from .options import Options, check_options
from .problem import Problem, local_problem
from .search import G

STEP = math.sqrt(2)
NEAR = 1.15  # A resolution within this factor of one that was tried is not worth a search.
PLATEAU = 0.005  # Two savings that differ by this share are as good as each other.
FAR_STEP = 8  # Groups within the groups show at about this factor on their resolution.
MOST_CANDIDATES = 14
CHOICE_SEED = 0  # The choice belongs to the graph, and not to the user's seed.

# A function from a factor on the neutral resolution to the fit of the communities found there.
FitAt = Callable[[float], Fit]


def with_resolution(graph: ConvertedGraph, options: Options) -> Options:
    """Replace "auto" by a number. The constraints and the start have no say in it."""
    if not options.picks_resolution:
        return options
    free = options.without_constraints()
    # `fast` may miss weak groups, so a graph is only said to have none if `balanced` agrees.
    presets = ("fast", "balanced")
    problem = local_problem(graph, free)
    factor = best_factor(problem, presets)
    if factor == 0 and options.objective.counts_nodes:
        # Where degrees differ much, a null model of sizes misses groups that are there.
        by_degrees = local_problem(graph, replace(free, objective=MODULARITY, node_weights=None))
        factor = 1.0 if best_factor(by_degrees, presets) else 0.0
    return with_factor(options, problem, factor)


def with_factor(options: Options, problem: Problem[G], factor: float) -> Options:
    """Return the options at this factor on the problem's neutral resolution."""
    neutral = options.objective.neutral_resolution(problem.outline, problem.sizes)
    resolution = min(neutral * factor, sys.float_info.max)
    return replace(options, resolution=resolution, picks_resolution=False)


def best_factor(problem: Problem[G], presets: Sequence[str]) -> float:
    """Return the factor on the neutral resolution, which is 0 for a graph without groups.

    The problem must have no constraints. Each preset is tried only if those before it find nothing.
    """
    outline = problem.outline
    if outline.negative_edge is not None:
        raise ValueError(
            f"resolution='auto' needs weights of 0 or more, but {outline.negative_edge}; "
            "pass a number"
        )
    objective = problem.options.objective
    with problem.open(objective.neutral_resolution(outline, problem.sizes)) as graph:
        if not graph.entries:
            return 1.0
        description = Description(graph, outline)
        for preset in presets:
            options = replace(check_options({"preset": preset}), objective=objective)
            fits = _climb(partial(_fit_at, replace(problem, options=options), graph, description))
            best = _best_of(fits)
            if fits[best].finds_groups:
                return best
    return 0.0 if fits[1.0].is_ruled_out else 1.0


def _fit_at(problem: Problem[G], graph: G, description: Description, factor: float) -> Fit:
    search = problem.search(graph.at_resolution(factor), CHOICE_SEED)
    return description.fit(search.communities())


def _climb(fit_at: FitAt) -> dict[float, Fit]:
    """Climb from the neutral resolution, and then look once for a higher peak at a finer scale."""
    fits = {1.0: fit_at(1.0)}
    _go_uphill(fit_at, fits)
    best = _best_of(fits)
    far = _first_untried([best * FAR_STEP], fits)
    if far is None or not fits[best].finds_groups:
        return fits
    fits[far] = fit_at(far)
    estimate = _first_untried([fits[far].likeliest_resolution()], fits)
    # Unless the estimate lies beyond, the far communities are mere pieces of the known ones.
    if estimate is not None and estimate > far:
        fits[estimate] = fit_at(estimate)
    _go_uphill(fit_at, fits)
    return fits


def _go_uphill(fit_at: FitAt, fits: dict[float, Fit]) -> None:
    """Add to `fits`. Follow Newman's estimate while that saves more, and then step either way.

    By itself the estimate runs away on sparse graphs.
    """
    while len(fits) < MOST_CANDIDATES:
        best = _best_of(fits)
        proposals = [fits[best].likeliest_resolution()]
        if not _is_on_plateau(fits, best):
            proposals += [best * STEP, best / STEP]
        factor = _first_untried(proposals, fits)
        if factor is None:
            return
        fits[factor] = fit_at(factor)


def _first_untried(proposals: Sequence[float | None], tried: Iterable[float]) -> float | None:
    # Three digits are enough, and no rounding of the weights then changes the choice.
    rounded = (float(f"{factor:.3g}") for factor in proposals if factor)
    untried = (f for f in rounded if not any(1 / NEAR < f / old < NEAR for old in tried))
    return next(untried, None)


def _is_on_plateau(fits: Mapping[float, Fit], best: float) -> bool:
    nearly_as_much = (1 - PLATEAU) * fits[best].saving
    return fits[best].finds_groups and sum(f.saving > nearly_as_much for f in fits.values()) > 1


def _best_of(fits: Mapping[float, Fit]) -> float:
    return max(fits, key=lambda factor: fits[factor].saving)
