"""Communities that may overlap, and need not hold every node."""

from typing import NamedTuple, Self

import numpy as np

from ..core.partition import Partition
from ..runtime.dtypes import Id


class Cover(NamedTuple):
    """Each entry puts one node into one of `k` communities. The nodes are in rising order."""

    node: np.ndarray
    community: np.ndarray
    k: int

    @classmethod
    def of_labels(cls, label: np.ndarray, k: int) -> Self:
        """A node with a negative label is in no community."""
        nodes = np.flatnonzero(label >= 0)
        return cls(nodes, label[nodes].astype(np.int64), k)

    @property
    def sizes(self) -> np.ndarray:
        return np.bincount(self.community, minlength=self.k)

    def shared_nodes(self) -> np.ndarray:
        """Return the nodes that are in several communities."""
        return self.node[1:][self.node[1:] == self.node[:-1]]

    def totals(self, by_node: np.ndarray) -> np.ndarray:
        """Add up a number for each node in each community."""
        return np.bincount(self.community, by_node[self.node], self.k).astype(np.float64)

    def partition(self, n: int) -> Partition:
        """The communities must not overlap. Any nodes that are in none form community `k`."""
        label = np.full(n, self.k, Id)
        label[self.node] = self.community
        return Partition(label, self.k + (len(self.node) < n))
