"""Search for the resolution at which a number of communities is found."""

import math
from collections.abc import Callable
from typing import NamedTuple

MOST_PROBES = 24
LONGEST_STEP = 16  # One step changes the resolution by at most this factor.
CLOSE_FACTOR = 1.03  # Resolutions within this factor differ less than two seeds do.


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
        share = min(max(share, 0.25), 0.75)  # A probe next to an end would hardly narrow it.
        return float(low.factor * (high.factor / low.factor) ** share)
    (probe,) = bracket.probes()
    step = min(max(math.exp(2 * abs(probe.log_excess)), 2), LONGEST_STEP)
    return probe.factor * step if probe is low else probe.factor / step
