"""What an objective must know."""

from abc import ABC, abstractmethod
from typing import ClassVar

import numpy as np

from ..core.graph.local import LocalGraph
from ..core.partition import Partition
from ..model.converted import ConvertedGraph
from ..model.outline import Outline, Scale
from ..runtime.dtypes import Floats, Volumes
from ..runtime.threads.pool import Threads

LARGEST_VOLUME = 1e130  # Products of sums of volumes stay finite, and no edge outweighs it anyway.


class Objective(ABC):
    """A score is the weight inside the communities, less what a null model expects there.

    The null model gives each node a mass as a source and as a target. Those are its strengths or
    its size. A node's volume is its masses times `volume_factor`, and the expected weight of an
    arc is the product of the volumes at its ends. See `core/formula.py`.
    """

    name: ClassVar[str]  # as users pass it
    counts_nodes: ClassVar[bool] = False  # The masses are the nodes' sizes, and not strengths.
    # The quality and the resolution have the weights' unit.
    has_weight_unit: ClassVar[bool] = False
    takes_negative_weights: ClassVar[bool] = False
    needs_symmetry: ClassVar[bool] = False
    reads_edges: ClassVar[bool] = False  # The volumes need the edges, and not only an outline.
    parts_have_ties: ClassVar[bool] = False  # Under `on_parts`, many moves neither gain nor lose.

    @abstractmethod
    def volume_factor(self, resolution: float, scale: Scale) -> float:
        """Return what turns a mass into a volume."""

    @abstractmethod
    def unit(self, scale: Scale) -> float:
        """Return what turns a quality in this scale into the one that users see."""

    @abstractmethod
    def on_parts(
        self, opened: LocalGraph, graph: ConvertedGraph, parts: Partition, resolution: float
    ) -> LocalGraph:
        """Give each part a null model of its own.

        `opened` has the volumes of `graph` at resolution 1, and no edges between the parts.
        """

    @abstractmethod
    def describe(self, quality: float) -> str:
        """Name the score and its value, for a picture's title."""

    def refusal(self, graph: Outline) -> str | None:
        """Say why the score is not defined on this graph, if it is not."""
        return None

    def check(self, graph: Outline, has_sizes: bool) -> None:
        if has_sizes and not self.counts_nodes:
            raise ValueError(
                "node_weights are CPM's node sizes; omit them, or use the CPM objective"
            )
        reason = self.refusal(graph)
        if reason is not None:
            raise ValueError(reason)

    def volumes(self, graph: Outline, resolution: float, sizes: Floats | None = None) -> Volumes:
        return self.volumes_with(graph, self.volume_factor(resolution, graph.scale), sizes)

    def volumes_with(self, graph: Outline, factor: float | Floats, sizes: Floats | None) -> Volumes:
        """Multiply the masses by a `volume_factor`, or by a column with one for each node."""
        if not self.counts_nodes:
            return _strength_masses(graph) * np.minimum(factor, LARGEST_VOLUME)
        with np.errstate(over="ignore"):
            return np.minimum(_size_masses(graph, sizes) * factor, LARGEST_VOLUME)

    def opened(
        self, graph: ConvertedGraph, resolution: float, sizes: Floats | None, threads: Threads
    ) -> LocalGraph:
        """Return the graph that the core searches."""
        return graph.opened(threads, self.volumes(graph, resolution, sizes))

    def scale_of(self, graph: ConvertedGraph) -> Scale:
        """Return the scale from which the `unit` of an `opened` graph follows."""
        return graph.scale

    def loops_of(self, graph: ConvertedGraph, opened: LocalGraph) -> Floats:
        """Return each node's loop, as it counts in the graph that `opened` gave."""
        return graph.core_loops()

    def neutral_resolution(self, graph: Outline, sizes: Floats | None) -> float:
        """Return the resolution at which the null model expects as much weight as there is."""
        return 1.0

    def first_resolution(
        self, graph: Outline, sizes: Floats | None, given: float, count: int
    ) -> float:
        """Return the resolution from which to look for `count` communities."""
        return given or 1.0

    def why_all_alone(self, graph: Outline, sizes: Floats | None, resolution: float) -> str | None:
        """Return a warning for a search that has left every node alone, if that needs one."""
        return None


def _strength_masses(graph: Outline) -> Volumes:
    out_in = graph.strengths.out_in
    are_equal = not graph.directed or np.array_equal(*out_in.T)
    return out_in[:, :1] if are_equal else out_in


def _size_masses(graph: Outline, sizes: Floats | None) -> Volumes:
    """In a two-mode graph, only pairs from the first side to the second cost anything."""
    column = np.ones((len(graph), 1)) if sizes is None else sizes[:, None]
    if graph.first_side is None:
        return column
    out_in = column.repeat(2, axis=1)
    out_in[graph.first_side :, 0] = 0
    out_in[: graph.first_side, 1] = 0
    return out_in


def ratio_or_zero(above: float | Floats, below: np.ndarray) -> Floats:
    return np.divide(above, below, out=np.zeros(np.broadcast(above, below).shape), where=below > 0)
