"""The partition inside a `Result`. The rest of the package works with this."""

from collections.abc import Callable
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from ..core.grouping import by_falling_size, group
from ..core.partition import Partition
from ..runtime.dtypes import Floats, Id
from .labels import NodeIds, Nodes, node_list


class Question(NamedTuple):
    """This is what a solution answers. An objective of None means that the question is unknown."""

    objective: str | None = None
    resolution: float | None = None
    weight: Any = ...
    node_weights: Floats | None = None
    fixed: np.ndarray | None = None  # by node: its label's number, or -1
    max_size: int | None = None
    min_size: int | None = None
    n_communities: int | None = None
    preset: str | None = None
    aliases: list[Any] | None = None  # other names of the nodes
    total: float | None = None  # of the weights
    two_mode: bool = False


Memberships = list[np.ndarray]


class Solution:
    """The quality is in the user's unit. It and the levels may be given as functions.

    Each of those is called once, when first needed, and then lets go of the graph. A caller that
    has numbered the communities already passes that `membership`.
    """

    def __init__(
        self,
        nodes: Nodes,
        partition: Partition,
        question: Question,
        *,
        quality: float | Callable[[], float],
        levels: Memberships | Callable[[], Memberships],
        membership: np.ndarray | None = None,
    ) -> None:
        assert len(partition.label) == len(nodes)
        self.nodes = nodes
        self.partition = partition
        self.question = question
        self.membership = by_falling_size(partition) if membership is None else membership
        self._quality = quality
        self._levels = levels

    @property
    def ids(self) -> NodeIds:
        return NodeIds(self.nodes, self.question.aliases)

    @property
    def quality(self) -> float:
        known = self._quality  # Another thread may replace the attribute meanwhile.
        if callable(known):
            known = known()
            self._quality = known
        return float(known)

    @property
    def levels(self) -> Memberships:
        known = self._levels
        if callable(known):
            known = known()
            self._levels = known
        return known


def resolution_note(resolution: float | None) -> str:
    """Return what must follow a score, which readers would take for one at resolution 1."""
    return "" if resolution in (None, 1) else f" at resolution {resolution:.4g}"


def solution_in(value: Any) -> Solution | None:
    """Return the solution of a `Result`, and None for anything else."""
    found = getattr(value, "_solution", None)
    return found if isinstance(found, Solution) else None


def as_sets(nodes: Nodes, membership: np.ndarray) -> list[set[Any]]:
    k = int(membership.max(initial=-1)) + 1
    order, bounds = group(Partition(membership.astype(Id), k))
    if isinstance(nodes, np.ndarray):
        members = node_list(nodes.take(order))
    else:
        members = list(map(nodes.__getitem__, order.tolist()))
    return [set(members[first:stop]) for first, stop in pairwise(bounds.tolist())]
