"""The graph inside a `CSRGraph`. The rest of the package works with this."""

from dataclasses import dataclass

import numpy as np

from ..core.graph.links import Links, links_of
from ..core.graph.local import LocalGraph
from ..core.graph.quality import weight_inside
from ..core.graph.rows import Rows
from ..core.partition import Partition
from ..runtime.dtypes import Floats, Volumes, every, for_kernels
from ..runtime.threads.cores import usable_cores
from ..runtime.threads.pool import Threads
from .edges import Edges, edges_of
from .matrix import Matrix
from .outline import Outline


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class ConvertedGraph(Outline):
    """The methods give weights in the user's unit, unless they say otherwise."""

    rows: Matrix  # (W + Wᵀ) / (2·peak), without its diagonal
    arcs: Matrix | None = None  # W / peak without its diagonal, if the directions are known
    is_similarity: bool = False  # It was a matrix whose diagonal has been left out as no loops.

    @property
    def linked_pairs(self) -> int:
        return len(self.rows.columns) // 2

    @property
    def knows_directions(self) -> bool:
        return not self.directed or self.arcs is not None

    def pair_weights(self) -> Floats:
        """Return W + Wᵀ at each entry of `rows`."""
        return np.broadcast_to(self.rows.weights, self.rows.columns.shape) * 2 * self.peak

    def edges(self) -> Edges:
        """Return the edges, without the loops."""
        if not self.knows_directions:
            raise ValueError(
                "this graph was stored by a release that did not keep the directions of its "
                "edges; convert it again"
            )
        edges = edges_of(self.arcs or self.rows, self.directed)
        return edges._replace(weight=edges.weight * self.peak)

    def loops(self) -> Floats:
        """Return the weight of each node's loop, or 0."""
        return self.core_loops() * self.peak / (1 if self.directed else 2)

    def contracted(self, partition: Partition) -> tuple[Links, Floats]:
        """Return the edges between the communities, and the weight inside each."""
        if not len(self):
            return Links(a=every(0), b=every(0), weight=np.empty(0)), np.empty(0)
        with Threads(usable_cores(), len(self)) as threads:
            opened = self.opened(threads)
            by_node = weight_inside(opened, partition.label, opened.nodes) + self.core_loops()
            between = links_of(opened.contract(partition))
        inside = np.bincount(partition.label, by_node) / 2
        directions = 2 if self.directed else 1  # The rows have the mean of the two.
        between = between._replace(weight=from_shares(between.weight * directions, self.peak))
        return between, from_shares(inside * directions, self.peak)

    def core_loops(self) -> Floats:
        """Return what each node's loop adds to the sum of its two strengths, in the core's unit."""
        return self.strengths.loop if len(self.strengths.loop) else np.zeros(len(self))

    def opened(self, threads: Threads, volume: Volumes | None = None) -> LocalGraph:
        """Return the core's view of the graph. By default its volumes are the strengths."""
        indptr = for_kernels(self.rows.indptr)
        neighbours = for_kernels(self.rows.columns)
        weights = for_kernels(self.rows.weights)
        return LocalGraph(
            volume=for_kernels(self.strengths.out_in if volume is None else volume),
            inner=self.strengths.loops,
            signed=self.negative_edge is not None,
            entries=len(neighbours),
            threads=threads,
            rows=Rows.of(indptr[:-1], indptr[1:], neighbours, weights),
        )


def from_shares(shares: Floats, peak: float) -> Floats:
    """Turn shares of the largest weight into weights.

    A 7 that scaling has made 6.999999999999999 becomes 7 again.
    """
    with np.errstate(over="ignore", invalid="ignore"):  # A sum may be more than a float holds.
        weights = shares * peak
        whole = weights.round()
        return np.where(np.abs(weights - whole) <= 1e-11 * np.abs(weights), whole, weights)
