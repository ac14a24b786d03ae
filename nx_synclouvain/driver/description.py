"""How briefly a partition describes a graph, under the model of a planted partition.

Of m edges among n nodes, k communities of sizes s save m·KL(p ‖ q) − ln(n! / ∏ s!) − ln C(n − 1, k
− 1) + ln k! nats. Here p is the share of the edges inside them, and q the share that the degrees
lead one to expect. The first term is what they explain, and the rest is the cost of naming them.

The weights tell the same story again, with strengths for degrees. But a few heavy edges inside are
no evidence, so there m is Kish's effective number of edges, (Σ w)² / Σ w². The larger saving
counts.
"""

import math
import sys
from typing import NamedTuple

import numpy as np

from ..core.graph.interface import Graph
from ..core.graph.quality import moments_inside
from ..core.objective import expected_inside
from ..core.partition import Partition, count_members, total_volume
from ..core.refinement.connectivity import components
from ..core.runtime.dtypes import Floats, Id
from ..model.outline import Outline
from ..objectives.base import ratio_or_zero

# A graph has no groups only if its components describe it by so many nats more briefly. On a graph
# as small as the karate club, even true groups do not repay the cost of naming them.
CLEAR_EVIDENCE = 50


COUNTS, WEIGHTS, SQUARES = range(3)  # These are the columns of `moments_inside`.


class Fit(NamedTuple):
    saving: float  # in nats, beyond what the graph's components save
    inside: float  # p, by weight
    expected: float  # q, by weight

    @property
    def finds_groups(self) -> bool:
        return self.saving > 1e-6  # Less is rounding.

    @property
    def is_ruled_out(self) -> bool:
        return self.saving < -CLEAR_EVIDENCE

    def likeliest_resolution(self) -> float | None:
        """Return the resolution at which modularity is this model's likelihood.

        That is Newman's estimate (arXiv:1606.02319). It needs weight between the communities.
        """
        if not 0 < self.expected < self.inside < 1:
            return None
        within = self.inside / self.expected
        between = (1 - self.inside) / (1 - self.expected)
        return (within - between) / math.log(within / between)


class Description:
    """Loops and nodes without edges say nothing about groups, and are left out."""

    def __init__(self, graph: Graph, outline: Outline) -> None:
        """The graph must have edges, no negative weights, and no constraints."""
        self._graph = graph
        rows = moments_inside(graph, np.zeros(graph.n, Id))
        self._is_linked = rows[:, COUNTS] > 0
        self._totals = _column_sums(rows)
        entries, weight, squares = self._totals
        # The rows have each edge at both its ends.
        self._edges = [entries / 2, weight / (squares or math.inf) * weight / 2]
        # They have no directions, so each is shared out as the node's strengths are.
        out, into = outline.strengths.out_in.T
        sides = np.column_stack([ratio_or_zero(side, out + into) for side in (out, into)])
        masses = (sides * rows[:, [column]] for column in (COUNTS, WEIGHTS))
        self._shares = [each / _column_sums(each) for each in masses]
        self._baseline = [fit.saving for fit in self._fits(components(graph))]

    def fit(self, partition: Partition) -> Fit:
        by_counts, by_weights = self._fits(partition)
        saving = max(
            by_counts.saving - self._baseline[COUNTS], by_weights.saving - self._baseline[WEIGHTS]
        )
        return by_weights._replace(saving=saving)

    def _fits(self, partition: Partition) -> list[Fit]:
        """Return the fit by the counts and that by the weights, each with its whole saving."""
        inside = _column_sums(moments_inside(self._graph, partition.label))
        sizes = count_members(partition.label[self._is_linked], partition.k)
        cost = _cost_of_naming(sizes[sizes > 0])
        fits = []
        for column in (COUNTS, WEIGHTS):
            p = min(inside[column] / self._totals[column], 1.0)
            q = min(expected_inside(total_volume(self._shares[column], *partition)), 1.0)
            explained = self._edges[column] * _divergence(p, q) if p > q else 0.0
            fits.append(Fit(saving=explained - cost, inside=p, expected=q))
        return fits


def _column_sums(table: Floats) -> list[float]:
    """NumPy's sum along the first axis takes several times as long."""
    return [float(column.sum()) for column in table.T]


def _divergence(p: float, q: float) -> float:
    """Return KL(p ‖ q) of two coins, for p > q."""
    heads = p * math.log(p / max(q, sys.float_info.min))
    return heads if p == 1 else heads + (1 - p) * math.log((1 - p) / (1 - q))


def _cost_of_naming(sizes: np.ndarray) -> float:
    n = int(sizes.sum())
    k = len(sizes)
    values, counts = np.unique(sizes, return_counts=True)
    pairs = zip(values.tolist(), counts.tolist(), strict=True)
    members = _log_factorial(n) - sum(count * _log_factorial(size) for size, count in pairs)
    of_sizes = _log_factorial(n - 1) - _log_factorial(k - 1) - _log_factorial(n - k)
    return members + of_sizes - _log_factorial(k)


def _log_factorial(n: int) -> float:
    return math.lgamma(n + 1)
