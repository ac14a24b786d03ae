"""Search for the resolution at which a number of communities is found."""

import math
from collections.abc import Callable
from typing import NamedTuple

from ...tuning import CLOSE_FACTOR, LEAST_NARROWING, LONGEST_STEP, MOST_PROBES, SHORTEST_STEP


class Probe(NamedTuple):
    factor: float  # on the resolution
    log_excess: float  # the logarithm of the number that was found, over the number wanted


class Bracket(NamedTuple):
    """These are the nearest probes on either side of the number wanted. At least one was made."""

    too_few: Probe | None = None
    enough: Probe | None = None

    def probes(self) -> list[Probe]:
        return [probe for probe in self if probe is not None]


def find_bracket(excess_at: Callable[[float], float]) -> Bracket:
    """`excess_at` gives the number found at a factor on the resolution, over the number wanted."""
    bracket = Bracket()
    factor = 1.0
    for _ in range(MOST_PROBES):
        excess = excess_at(factor)
        probe = Probe(factor, math.log(excess))
        bracket = bracket._replace(enough=probe) if excess >= 1 else bracket._replace(too_few=probe)
        if excess == 1 or _is_narrow(bracket):
            break
        factor = _next_factor(bracket)
    return bracket


def _is_narrow(bracket: Bracket) -> bool:
    low, high = bracket
    return low is not None and high is not None and high.factor < CLOSE_FACTOR * low.factor


def _next_factor(bracket: Bracket) -> float:
    """The number of communities grows about as a power of the resolution."""
    low, high = bracket
    if low is not None and high is not None:
        share = low.log_excess / (low.log_excess - high.log_excess)
        share = min(max(share, LEAST_NARROWING), 1 - LEAST_NARROWING)
        return float(low.factor * (high.factor / low.factor) ** share)
    (probe,) = bracket.probes()
    step = min(max(math.exp(2 * abs(probe.log_excess)), SHORTEST_STEP), LONGEST_STEP)
    return probe.factor * step if probe is low else probe.factor / step
