"""A partition that may become the result."""

from ...runtime.lazy import lazy
from ..graph.interface import Graph
from ..graph.quality import quality
from ..graph.sweeps.state import ActiveSet
from ..partition import Partition


class Candidate:
    """A candidate knows its quality. The edges are read once, when that is first asked for.

    The step that made it may know enough to spare that: an `estimate` of the quality, and its
    `gain` over the candidate that the step began with. A fresh run also tells the share of its gain
    that came only while it uncoarsened.
    """

    def __init__(
        self,
        graph: Graph,
        partition: Partition,
        *,
        estimate: float | None = None,
        gain: float | None = None,
        active: ActiveSet | None = None,
        uncoarsening_share: float = 0.0,
    ) -> None:
        assert len(partition.label) == graph.n
        self.graph = graph
        self.partition = partition
        self.uncoarsening_share = uncoarsening_share
        self._estimate = estimate
        self._gain = gain
        self._active = active

    @lazy
    def quality(self) -> float:
        return quality(self.graph, self.partition)

    @property
    def estimate(self) -> float:
        """This is good enough to decide which steps can pay, but not to compare two candidates."""
        return self.quality if self._estimate is None else self._estimate

    def take_active_set(self) -> ActiveSet | None:
        """Return where the last local moving left off, if that is known. One caller gets it."""
        active = self._active
        self._active = None
        return active

    def gain_over(self, start: "Candidate") -> float:
        """`start` is the candidate that the step began with."""
        if self is start:
            return 0.0
        return self.quality - start.quality if self._gain is None else self._gain

    def __lt__(self, other: "Candidate") -> bool:
        return self.quality < other.quality

    def beats(self, other: "Candidate", by: float) -> bool:
        """Tell whether this is better by more than the share `by` of its own quality."""
        return self.quality - other.quality > by * abs(self.quality)
