"""The graph interface: all that the steps know of where the edges live."""

from abc import ABC, abstractmethod
from dataclasses import KW_ONLY, dataclass, replace
from typing import Any, Self

import numpy as np

from ...runtime.dtypes import Floats, Ids, Volumes, every
from ...runtime.lazy import lazy
from ...runtime.native.registry import Shared
from ...runtime.threads.pool import Threads
from ..communities import Communities
from ..formula import expected_inside
from ..layered import NO_LAYERS, LayerVolumes
from ..partition import Partition
from ..size_limits import NO_LIMITS, Limits
from .reader import Reader
from .sweeps.series import sweep_on
from .sweeps.state import Moving, Progress, Rules

ROW_COST = 10  # Starting a row takes as long as reading so many entries.


@dataclass(eq=False, repr=False)
class Graph(ABC):
    """A graph has its per-node state at hand. Its edges are reached only through the methods."""

    volume: Volumes  # see formula.py
    inner: float  # the weight of W inside single nodes: self-loops, and what was contracted
    signed: bool  # whether any weight may be negative
    entries: int  # of A
    threads: Threads  # of this process
    _: KW_ONLY
    signed_null_model: bool = False  # whether the null model may expect a negative weight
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
        """Return the state that moves work on. Once it has labels, it needs a `tally`."""
        loads = np.zeros(len(totals), np.int64) if self.is_limited else self.limits.load
        return Communities(
            self.volume,
            label,
            totals,
            k,
            self.limits,
            loads,
            self.layers,
            self.layers.empty_totals(len(totals)),
            self.signed,
            self.signed_null_model,
        )

    def sweep(self, moving: Moving, rules: Rules) -> Progress:
        """Move the active nodes, sweep after sweep, until the rules end that."""
        return sweep_on(self.reader(), moving, rules)

    @abstractmethod
    def reader(self) -> Reader:
        """Return what a step needs to read the edges."""

    @abstractmethod
    def scan(
        self, job: Shared, nodes: Ids, reads: tuple[Any, ...], answers: tuple[np.ndarray, ...]
    ) -> None:
        """Do from Python what `reader.scan` does in a step."""

    @abstractmethod
    def scatter(self, job: Shared, nodes: Ids, reads: tuple[Any, ...], sums: np.ndarray) -> None:
        """Do as `scan` does, with a job that adds to `sums` at the nodes' neighbours."""

    @abstractmethod
    def contract(self, partition: Partition) -> "Graph":
        """Return the graph that has one node for each community."""

    @abstractmethod
    def restrict(self, partition: Partition) -> "Graph":
        """Return the graph with the same volumes, but without the edges between communities."""
