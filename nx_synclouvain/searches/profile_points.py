"""The resolutions at which a profile searches, and how the rule of "auto" scores them."""

import math
from typing import NamedTuple

import numpy as np

from ..core.graph.local import LocalGraph
from ..problem.problem import Problem
from ..runtime.dtypes import Flags, Floats
from ..tuning import FEWEST_MEMBERS, FEWEST_POINTS, MOST_STEPS
from .choice import most_persistent
from .ladder import Ladder, open_ladder


class Points(NamedTuple):
    resolutions: Floats
    persistence: Floats
    best: int  # a place among the resolutions
    is_large: Flags  # by node: whether its component counts


def score_points(problem: Problem[LocalGraph], given: Floats | None) -> Points:
    """The problem must have no constraints."""
    with open_ladder(problem) as ladder:
        if ladder is None:
            return _without_large_components(problem, given)
        resolutions = _useful_range(ladder) if given is None else given
        steps = [ladder.step_of(resolution) for resolution in resolutions.tolist()]
        persistence = np.array([ladder.persistence(step) for step in steps])
        return Points(resolutions, persistence, most_persistent(ladder, steps), ladder.is_large)


def _useful_range(ladder: Ladder) -> Floats:
    """Go from where the graph begins to divide to where its communities crumble."""
    first = 0
    while first > -MOST_STEPS and ladder.measures(first).is_divided:
        first -= 1
    last = 1
    while last < MOST_STEPS and ladder.measures(last).mean_size >= FEWEST_MEMBERS:
        last += 1
    while first + 1 < last and not ladder.measures(first + 1).is_divided:
        first += 1
    points_a_step = math.ceil((FEWEST_POINTS - 1) / (last - first))
    steps = np.arange(first * points_a_step, last * points_a_step + 1) / points_a_step
    return np.array([ladder.resolution_at(step) for step in steps.tolist()])


def _without_large_components(problem: Problem[LocalGraph], given: Floats | None) -> Points:
    """Nothing can persist, so the resolution nearest to the neutral one is best."""
    neutral = problem.options.objective.neutral_resolution(problem.outline, problem.sizes)
    resolutions = neutral * np.array([0.25, 0.5, 1, 2, 4]) if given is None else given
    return Points(
        resolutions,
        persistence=np.zeros(len(resolutions)),
        best=int(np.abs(resolutions - neutral).argmin()),
        is_large=np.ones(len(problem.outline), np.bool_),
    )
