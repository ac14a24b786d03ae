"""What a picture of a partition shows, and which of its edges."""

from typing import Any, NamedTuple

import numpy as np

from ..core.graph.links import Links
from ..core.partition import Partition
from ..model.converted import ConvertedGraph
from ..model.cover import Cover
from ..model.members import strongest_members
from ..runtime.dtypes import Floats
from .colouring import Colouring

MOST_NODES = 300  # Of a larger graph, only the communities are drawn.
MOST_DISCS = 500
MOST_NUMBERS = 100  # So many communities have their names written.
NAMED_MEMBERS = 3
TIES_PER_DISC = 3


class Subject(NamedTuple):
    """The communities are numbered by falling size, and the graph is normalised.

    Any nodes that are in no community form one more, which is the last and has no name.
    """

    graph: ConvertedGraph
    partition: Partition
    names: list[str]  # of the communities
    node_names: list[Any]
    strength: Floats
    colouring: Colouring | None  # by default, the communities give the colours

    @property
    def sizes(self) -> np.ndarray:
        return np.bincount(self.partition.label, minlength=self.partition.k)

    def strongest_members(self) -> list[list[int]]:
        """List the few nodes by which each named community is best known."""
        cover = Cover.of_labels(*self.partition)
        return strongest_members(cover, self.strength, NAMED_MEMBERS)[: len(self.names)]


def of_sign(links: Links, sign: int) -> Links:
    """Return the links of one sign, with their absolute weights."""
    own = np.sign(links.weight) == sign
    return Links(links.a[own], links.b[own], np.abs(links.weight[own]))


def heaviest_ties(ties: Links, count: int, each: int) -> Links:
    """Among the first `count` nodes, keep the `each` heaviest positive ties of every node."""
    is_shown = (ties.b < count) & (ties.weight > 0)
    weights = np.zeros((count, count))
    weights[ties.a[is_shown], ties.b[is_shown]] = ties.weight[is_shown]
    weights += weights.T
    rank_in_row = np.argsort(np.argsort(-weights, kind="stable"))
    is_kept = rank_in_row < each
    a, b = np.triu((is_kept | is_kept.T) & (weights > 0)).nonzero()
    return Links(a, b, weights[a, b])
