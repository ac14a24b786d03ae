"""What every step of one search shares: its configuration, its random keys and its reporting."""

from collections.abc import Callable
from typing import NamedTuple

from ..graph.interface import Graph
from ..graph.quality import quality
from ..graph.sweeps.state import ActiveSet
from ..partition import Partition
from ..refinement.connectivity import connected
from ..refinement.local_moving import Effort
from ..refinement.stability import Connect
from ..runtime.chance import keys_from
from ..runtime.lazy import lazy

THRESHOLD = 1e-7  # the usual one
ROUNDING = 1e-14  # of the total weight: smaller differences in quality are noise

Observer = Callable[[int, int, float], None]  # level, communities, quality in the graph's units


class Candidate:
    """A partition that knows its quality. The edges are read once, when it is first asked for.

    The step that made it may know enough to spare that: an `estimate` of the quality, and its
    `gain` over the candidate that it began with.
    """

    def __init__(
        self,
        graph: Graph,
        partition: Partition,
        estimate: float | None = None,
        gain: float | None = None,
        active: ActiveSet | None = None,
    ) -> None:
        self.graph, self.partition = graph, partition
        self._estimate, self._gain = estimate, gain
        self._active = active

    @lazy
    def quality(self) -> float:
        return quality(self.graph, self.partition)

    @property
    def estimate(self) -> float:
        """Good enough to decide which steps can pay, but not to compare two candidates."""
        return self.quality if self._estimate is None else self._estimate

    def take_active_set(self) -> ActiveSet | None:
        """Where the last local moving left off, if that is known. Only one caller gets it."""
        active, self._active = self._active, None
        return active

    def gain_over(self, start: "Candidate") -> float:
        """`start` is what the step began with."""
        if self is start:
            return 0.0
        return self.quality - start.quality if self._gain is None else self._gain

    def __lt__(self, other: "Candidate") -> bool:
        return self.quality < other.quality

    def beats(self, other: "Candidate", by: float) -> bool:
        """By more than this share of its own quality."""
        return self.quality - other.quality > by * abs(self.quality)


# From the best partition so far to a proposal, or to None where none can pay.
Operator = Callable[[Candidate, "Context"], Candidate | None]


class Step(NamedTuple):
    operator: Operator
    combine: bool = False  # the proposal with the best so far, where it is not made from that
    least_share: float = 0.0  # of `Context.uncoarsening_share`; below it the step cannot pay
    repeats: int = 1  # at most
    enough: float = 0.0  # the last repeat gains under this share of the quality


class Config(NamedTuple):
    """A preset, resolved for one graph and one set of options."""

    steps: tuple[Step, ...]  # none for Algorithm 1 alone
    up: Effort  # local moving on each level before it is contracted
    down: Effort  # and on the way back
    steady_state: bool = False  # Split and Switch run until then, and not for one round
    trusts_large_shares: bool = True  # Assign then keeps the pointers of nodes with few edges.
    refines_by_merges: bool = False  # as Leiden does; Dask cannot, and sweeps instead
    stable: bool = False  # end with no merge and no single move that gains
    connect: Connect = connected
    min_size: int = 1
    p: float = 0.8
    threshold: float = THRESHOLD
    weight: float = 1.0  # of all edges; gains are measured against it

    @property
    def rounding(self) -> float:
        return ROUNDING * self.weight


class Context:
    def __init__(self, config: Config, seed: int, observer: Observer | None = None) -> None:
        self.config, self.seed, self.observer = config, seed, observer
        self.keys = keys_from(seed)
        self.level = 1  # the last one reported
        self.uncoarsening_share = 0.0  # of the first run's gain; large where communities are faint

    def restarted(self) -> "Context":
        """With the first keys again, and no observer."""
        return Context(self.config, self.seed)

    def report(self, level: int, communities: int, quality: float) -> None:
        self.level = level
        if self.observer is not None:
            self.observer(level, communities, quality)
