"""Let the graph pick the resolution: that of the best partition which persists when it changes."""

from collections.abc import Sequence

from ..model.converted import ConvertedGraph
from ..problem.options import Options
from ..problem.problem import Problem, local_problem
from ..problem.search import G
from ..tuning import LEAST_PERSISTENCE, MOST_STEPS
from .ladder import Ladder, open_ladder

ROUNDING = 1e-9  # Scores that differ by less are equal.


def with_resolution(graph: ConvertedGraph, options: Options) -> Options:
    """Replace "auto" by a number. The constraints and the start have no say in it."""
    if not options.picks_resolution:
        return options
    problem = local_problem(graph, options.without_constraints())
    return options.at_resolution(pick_resolution(problem))


def pick_resolution(problem: Problem[G]) -> float:
    """The problem must have no constraints."""
    with open_ladder(problem) as ladder:
        if ladder is None:
            return problem.options.objective.neutral_resolution(problem.outline, problem.sizes)
        steps = _promising_steps(ladder)
        return ladder.resolution_at(steps[most_persistent(ladder, steps)])


def most_persistent(ladder: Ladder, steps: Sequence[float]) -> int:
    """Return the place of the step with the highest score. Of equals, the most neutral wins."""
    to_beat = _score_to_beat(ladder, steps)
    places = range(len(steps))
    winners = [k for k in places if ladder.persistence(steps[k]) >= to_beat - ROUNDING]
    return min(winners or places, key=lambda k: abs(steps[k]))


def _promising_steps(ladder: Ladder) -> list[int]:
    """Walk up from the neutral resolution and then down, for as long as a step could win.

    No score exceeds its modularity, which falls on either side of its peak.
    """
    steps = [0]
    for step in range(1, MOST_STEPS):
        if not _could_win(ladder, step, steps) and ladder.measures(step).is_divided:
            break
        steps.append(step)
    for step in range(-1, -MOST_STEPS, -1):
        if not _could_win(ladder, step, steps):
            break
        steps.append(step)
    return steps


def _could_win(ladder: Ladder, step: int, others: Sequence[float]) -> bool:
    return _score_to_beat(ladder, others) + ROUNDING < ladder.measures(step).modularity


def _score_to_beat(ladder: Ladder, steps: Sequence[float]) -> float:
    best = max(map(ladder.persistence, steps))
    highest_modularity = max(ladder.measures(step).modularity for step in steps)
    return max(best, LEAST_PERSISTENCE * highest_modularity)
