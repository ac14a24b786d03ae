"""What every step of one search shares: its configuration, its random seeds and its reporting."""

import math
from collections.abc import Callable
from typing import NamedTuple

from ...runtime.chance import seeds_from
from ..refinement.connectivity import connected
from ..refinement.local_moving import LocalMoving
from ..refinement.stability import Connect
from .candidate import Candidate

THRESHOLD = 1e-7  # This is the default, as in NetworkX.
ROUNDING = 1e-14  # Qualities that differ by a smaller share of the total weight count as equal.

# An observer gets the level or at the end None, the number of communities, and the core's quality.
Observer = Callable[[int | None, int, float], None]

# An operator gets the best partition so far. It returns a proposal, or None where none can pay.
Operator = Callable[[Candidate, "Context"], Candidate | None]


class Step(NamedTuple):
    """A step of a preset is an operator, and the rules for when it runs."""

    operator: Operator
    combine: bool = False  # A proposal that was not made from the best is combined with it.
    # It cannot pay beyond these four. The shares are of the first run: see `Candidate`.
    least_uncoarsening_share: float = 0.0
    most_uncoarsening_share: float = math.inf
    most_quality: float = math.inf  # as a share of the total weight
    most_nodes: float = math.inf
    always_up_to_nodes: int = 0  # On so small a graph it costs too little to be left out.
    most_repeats: int = 1
    least_relative_gain: float = 0.0  # A repeat that gains a smaller share of the quality is last.


class Config(NamedTuple):
    """This is a preset, or what becomes of it for one graph and one set of options."""

    coarsening: LocalMoving  # on each level before it is contracted
    uncoarsening: LocalMoving  # on each level on the way back
    steps: tuple[Step, ...] = ()  # Algorithm 1 alone has none.
    steady_state: bool = False  # Split and Switch run until then, and not for one round.
    trusts_large_shares: bool = True  # Assign then keeps the pointers of nodes with few edges.
    refines_by_merges: bool = False  # Leiden does so. Dask cannot, and sweeps instead.
    stable: bool = False  # At the end no merge gains, and no single move.
    connect: Connect = connected
    min_size: int = 1
    p: float = 0.8
    threshold: float = THRESHOLD
    total_weight: float = 1.0  # Gains are measured against this.

    @property
    def rounding(self) -> float:
        return ROUNDING * self.total_weight


class Context:
    def __init__(self, config: Config, seed: int, observer: Observer | None = None) -> None:
        self.config = config
        self.seed = seed
        self.observer = observer
        self.next_seed = seeds_from(seed)

    def restarted(self) -> "Context":
        """Return a context that has the first seeds again, and no observer."""
        return Context(self.config, self.seed)

    def spawned(self) -> "Context":
        """Return a context for a search within this one, with its own seeds and no observer."""
        return Context(self.config, seed=self.next_seed())

    def report(self, level: int | None, communities: int, quality: float) -> None:
        if self.observer is not None:
            self.observer(level, communities, quality)
