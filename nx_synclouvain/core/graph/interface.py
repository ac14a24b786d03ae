"""The graph interface: all that the steps know of where the edges live."""

from abc import ABC, abstractmethod
from dataclasses import KW_ONLY, dataclass, replace
from typing import Any, NamedTuple, Self

import numpy as np

from ..communities import Communities
from ..layered import NO_LAYERS, LayerVolumes
from ..limits import NO_LIMITS, Limits
from ..objective import expected_inside
from ..partition import Partition
from ..runtime.dtypes import Floats, Ids, Volumes, every, joined_ranges
from ..runtime.lazy import lazy
from ..runtime.native.registry import Shared
from ..runtime.threads.pool import Threads
from .sweeps.state import Moving, Progress, Rules

ROW_COST = 10  # Starting a row takes as long as reading so many entries.


class Spans(NamedTuple):
    """The k-th node of a scan reads the rows `order[first[k]:first[k] + size[k]]`."""

    order: Ids
    first: Ids
    size: Ids

    def places(self) -> np.ndarray:
        """Return the places in `order`, one span after another."""
        return joined_ranges(self.first, self.size)


@dataclass(eq=False, repr=False)
class Graph(ABC):
    """A graph has its per-node state at hand. Its edges are reached only through the methods."""

    volume: Volumes  # see objective.py
    inner: float  # the weight of W inside single nodes: self-loops, and what was contracted
    signed: bool  # whether any weight may be negative
    entries: int  # of A
    threads: Threads  # of this process
    _: KW_ONLY
    attracts: bool = False  # whether the null model may expect a negative weight
    limits: Limits = NO_LIMITS
    # With any, `volume` is their sum and only tells a node's size.
    layers: LayerVolumes = NO_LAYERS

    def __post_init__(self) -> None:
        self.n = len(self.volume)
        self.layered = len(self.layers.bounds) > 0
        self.row_work = ROW_COST + self.entries // max(self.n, 1)

    @lazy
    def nodes(self) -> Ids:
        """List all nodes. The list must not be changed."""
        return every(self.n)

    @lazy
    def quality_alone(self) -> float:
        """Return the quality of leaving every node alone."""
        return self.inner - expected_inside(self.layers.volume if self.layered else self.volume)

    @property
    def is_limited(self) -> bool:
        return len(self.limits.load) > 0

    def work(self, rows: int) -> int:
        """Estimate the time that it takes to read this many rows, in entries."""
        return rows * self.row_work

    def at_resolution(self, factor: float | Floats) -> Self:
        """Return the graph at `factor` times the resolution. Each node may have its own factor."""
        root = factor**0.5
        scaled = replace(self, volume=self.volume * root, layers=self.layers.scaled(root))
        scaled.nodes = self.nodes
        return scaled

    def communities(self, label: Ids, totals: Volumes, k: Ids) -> Communities:
        """Return the state that moves work on. They change these three arrays."""
        loads = self.limits.totals(label, len(totals))
        layer_totals = self.layers.totals(label, len(totals))
        return Communities(
            self.volume,
            label,
            totals,
            k,
            self.limits,
            loads,
            self.layers,
            layer_totals,
            self.signed,
            self.attracts,
        )

    @abstractmethod
    def sweep(self, moving: Moving, rules: Rules) -> Progress:
        """Move the active nodes, sweep after sweep, until the rules end that."""

    @abstractmethod
    def scan(
        self,
        job: Shared,
        nodes: Ids,
        reads: tuple[Any, ...],
        answers: tuple[np.ndarray, ...],
        *,
        given: tuple[np.ndarray, ...] = (),
        spans: Spans | None = None,
    ) -> None:
        """Run `job(chunk, rows, nodes, *given, *reads, *answers)` for all `nodes`.

        `given` and `answers` have an entry for each of `nodes`, and the job fills every answer.
        It reads just the node's own row, or else those in its span. Then an empty row must add
        nothing, so that blocks of rows can be scanned apart and their answers added up.
        """

    @abstractmethod
    def scatter(
        self,
        job: Shared,
        nodes: Ids,
        reads: tuple[Any, ...],
        sums: np.ndarray,
        spans: Spans | None = None,
    ) -> None:
        """Do as `scan` does, with a job that adds to `sums` at the nodes' neighbours or spans."""

    @abstractmethod
    def contract(self, partition: Partition) -> "Graph":
        """Return the graph that has one node for each community."""

    @abstractmethod
    def restrict(self, partition: Partition) -> "Graph":
        """Return the graph with the same volumes, but without the edges between communities."""
