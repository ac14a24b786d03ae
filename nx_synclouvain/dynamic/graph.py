"""The tracker's graph: the user's nodes, and editable edges between their indices."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any, NamedTuple, Self

import numpy as np

from ..building import graph_from_edges
from ..core.runtime.dtypes import Id, Ids, distinct, every
from ..graph import CSRGraph
from ..inputs.spelling import unpadded
from ..model.edges import Edges
from ..model.labels import check_size, node_list
from .edges import EditableEdges


class Batch(NamedTuple):
    """Nodes are indices, and new ones follow those that there are."""

    removed: Edges  # with the weights that they have, and with those of the nodes that go
    gone: Ids
    new: list[Any]
    added: Edges

    def ends(self) -> Ids:
        """Of the edges that change."""
        return distinct(*self.removed[:2], *self.added[:2])


class EditableGraph:
    """A node that is gone keeps its place in `names`, but has none in `index`."""

    def __init__(
        self, names: list[Any], present: Ids, edges: EditableEdges, two_mode: bool
    ) -> None:
        self.names, self.edges, self.two_mode = names, edges, two_mode
        self.index = {names[i]: i for i in present.tolist()}
        self.padded = _count_padded(self.index)  # If any are, padding tells nodes apart.

    @classmethod
    def of(cls, graph: CSRGraph) -> Self:
        two_mode = graph._first_side is not None
        return cls(
            node_list(graph._ids.lasting()), every(len(graph)), EditableEdges.of(graph), two_mode
        )

    def check(self, batch: Batch) -> None:
        count = len(self.names)
        check_size(count + len(batch.new))
        for side, ends in enumerate(batch.added[:2] if self.two_mode else ()):
            for row, i in enumerate(ends.tolist()):
                node = self.names[i] if i < count else batch.new[i - count]
                if not (isinstance(node, tuple) and len(node) == 2 and node[0] == side):
                    raise ValueError(
                        f"in a two-mode graph an edge leads from (0, id) to (1, id), but row {row} "
                        f"has {node!r} as its {('first', 'second')[side]} end"
                    )

    def apply(self, batch: Batch) -> None:
        self.index.update((node, i) for i, node in enumerate(batch.new, len(self.names)))
        self.names += batch.new
        self.padded += _count_padded(batch.new)
        self.padded -= _count_padded(self.names[i] for i in batch.gone.tolist())
        for i in batch.gone.tolist():
            del self.index[self.names[i]]
        self.edges.reserve_nodes(len(self.names))
        self.edges.remove(batch.removed.source, batch.removed.target)
        self.edges.add(batch.added)

    def keep_nodes(self, nodes: Ids, subgraph: CSRGraph) -> None:
        """They become the nodes 0, 1, ..., which frees the indices of those that are gone."""
        if not np.array_equal(nodes, every(len(self.names))):
            self.names = [*map(self.names.__getitem__, nodes.tolist())]
            self.index = dict(zip(self.names, range(len(nodes)), strict=True))
        del self.edges  # so that two copies are never held
        self.edges = EditableEdges.of(subgraph)

    def by_side(self, nodes: Ids) -> Ids:
        """In the order that `subgraph` needs."""
        if not self.two_mode:
            return nodes
        return nodes[np.argsort([self.names[i][0] for i in nodes.tolist()], kind="stable")]

    def subgraph(self, nodes: Ids, n_jobs: int) -> CSRGraph:
        """Its node k is `nodes[k]`."""
        (source, target, weight), place = self.edges.leaving(nodes), np.zeros(len(self.names), Id)
        place[nodes] = every(len(nodes)) + Id(1)
        source, target = place[source], place[target]
        if not target.all():
            source, target, weight = Edges(source, target, weight).only(target > 0)
        graph = graph_from_edges(
            range(len(nodes)), source - 1, target - 1, weight, self.edges.directed, n_jobs=n_jobs
        )
        if not self.two_mode:
            return graph
        return replace(graph, _first_side=sum(self.names[i][0] == 0 for i in nodes.tolist()))


def _count_padded(nodes: Iterable[Any]) -> int:
    return sum(isinstance(node, str) and unpadded(node) != node for node in nodes)
