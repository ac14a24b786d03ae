"""What is known of a graph without reading its edges."""

from collections.abc import Hashable
from dataclasses import dataclass, replace
from typing import NamedTuple, Self

from ..null_model import Strengths
from ..runtime.dtypes import Pairs
from .labels import NodeIds, Nodes


class Scale(NamedTuple):
    """This says how a graph's weights are measured. By default that is the core's way."""

    total: float  # of all absolute weights, in this measure
    peak: float  # the largest weight, as the user gave it
    peak_as: float = 0.5  # the same weight, in this measure


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Outline:
    """An outline is all that most objectives need, and all that Dask's caller has."""

    ids: NodeIds
    strengths: Strengths
    directed: bool
    symmetric: bool  # whether W is known to be, up to rounding
    weight_names: tuple[Hashable, ...]  # the values of `weight` that mean these weights
    first_side: int | None = None  # In a two-mode graph so many nodes come first, and are sources.

    def __len__(self) -> int:
        return len(self.ids.nodes)

    @property
    def nodes(self) -> Nodes:
        return self.ids.nodes

    @property
    def is_two_mode(self) -> bool:
        return self.first_side is not None

    @property
    def negative_edge(self) -> str | None:
        """Describe an edge of negative weight, if there is one."""
        return self.strengths.negative

    @property
    def peak(self) -> float:
        """Return the largest absolute weight."""
        return self.strengths.peak

    @property
    def total_weight(self) -> float:
        """Return the sum of the absolute weights in W, where an undirected edge stands twice."""
        return 2 * self.strengths.total * self.peak

    @property
    def scale(self) -> Scale:
        return Scale(total=self.strengths.total, peak=self.peak)

    def node_strengths(self) -> Pairs:
        """Return the sums of each node's row and column of W."""
        return self.strengths.out_in * 2 * self.peak

    def with_peak(self, peak: float) -> Self:
        """Return the same graph in the unit in which its largest weight is `peak`."""
        return replace(self, strengths=self.strengths._replace(peak=peak))

    def normalised(self) -> Self:
        """Return the same graph with 1 as its largest weight, so that no sum can overflow."""
        return self.with_peak(1.0)
