"""The tracker's graph: the user's nodes, and editable edges between their indices."""

from collections.abc import Iterable
from dataclasses import replace
from numbers import Integral
from typing import Any, NamedTuple, Self
from unicodedata import is_normalized, normalize

import numpy as np

from ..inputs.building import graph_from_edges
from ..inputs.spelling import unpadded
from ..inputs.tidying import scaled
from ..model.converted import ConvertedGraph
from ..model.edges import Edges, coded_edges, edge_codes
from ..model.labels import check_size, node_list
from ..runtime.dtypes import Id, Ids, distinct, every
from .editable_edges import EditableEdges
from .ledger import Account, Ledger

# Sums of weights within this factor of the unit neither overflow nor lose digits.
FAR = 1e100


class Batch(NamedTuple):
    """Nodes are indices, and new ones follow those that there are."""

    removed: Edges  # in the graph's unit, and with those of the nodes that go
    reduced: Edges  # These are distinct, and lose so much in the graph's unit, but not all.
    gone: Ids
    new: list[Any]
    added: Edges  # in the user's unit
    accounts: dict[int, Account]  # of the reduced edges, once they have lost that

    @property
    def is_empty(self) -> bool:
        edges = len(self.removed.source) + len(self.reduced.source) + len(self.added.source)
        return not (edges or len(self.gone) or self.new)

    def ends(self) -> Ids:
        """Return the ends of the edges that change."""
        changed = (self.removed, self.reduced, self.added.only(self.added.weight > 0))
        return distinct(*(end for edges in changed for end in (edges.source, edges.target)))


class EditableGraph:
    """A node that is gone keeps its place in `names`, but has none in `index`."""

    def __init__(
        self,
        names: list[Any],
        present: Ids,
        edges: EditableEdges,
        ledger: Ledger,
        *,
        two_mode: bool,
        unit: float,
    ) -> None:
        """`unit` is what the user calls an edge that has the weight 1 here."""
        self.names = names
        self.edges = edges
        self.ledger = ledger
        self.two_mode = two_mode
        self.unit = unit
        self.index = {names[i]: i for i in present.tolist()}
        # If any ids are padded, padding tells nodes apart.
        self.padded = _count_padded(self._ids(self.index))
        self.uncomposed = _uncomposed(self._ids(self.index))

    @classmethod
    def of(cls, graph: ConvertedGraph) -> Self:
        return cls(
            names=node_list(graph.ids.lasting()),
            present=every(len(graph)),
            edges=EditableEdges.of(graph),
            ledger=Ledger({}),
            two_mode=graph.is_two_mode,
            unit=graph.peak,
        )

    @property
    def size(self) -> int:
        """Count the entries and the nodes."""
        return len(self.edges.rows.neighbours) + len(self.names)

    def _ids(self, nodes: Iterable[Any]) -> Iterable[Any]:
        """Return the nodes without their sides."""
        return (node for _, node in nodes) if self.two_mode else nodes

    def check(self, batch: Batch) -> None:
        check_size(len(self.names) + len(batch.new))
        if self.two_mode:
            self._check_sides(batch)
        if max(self.unit, batch.added.weight.max(initial=0)) > FAR:
            self._check_sums(batch)

    def _check_sides(self, batch: Batch) -> None:
        count = len(self.names)
        for side, ends in enumerate((batch.added.source, batch.added.target)):
            for row, i in enumerate(ends.tolist()):
                node = self.names[i] if i < count else batch.new[i - count]
                if side_of(node) != side:
                    raise ValueError(
                        f"in a two-mode graph an edge leads from (0, id) to (1, id), but row {row} "
                        f"has {node!r} as its {('first', 'second')[side]} end"
                    )
        for node in batch.new:
            if side_of(node) is None:
                raise ValueError(f"in a two-mode graph a node is (0, id) or (1, id), not {node!r}")

    def _check_sums(self, batch: Batch) -> None:
        directed = self.edges.directed
        codes = edge_codes(batch.added, directed)
        _, first, places = np.unique(codes, return_index=True, return_inverse=True)
        source, target, _ = batch.added.only(first)
        stays = np.maximum(source, target) < len(self.names)
        stays &= ~np.isin(codes[first], edge_codes(batch.removed, directed))
        with np.errstate(over="ignore"):
            sums = np.bincount(places, batch.added.weight).astype(np.float64)
            sums[stays] += self.edges.weights_of(source[stays], target[stays]) * self.unit
            sums[source == target] *= 1 if directed else 2
        if not np.isfinite(sums).all():
            raise ValueError("the weights add up to more than a float holds; scale them down")

    def apply(self, batch: Batch) -> Batch:
        """Change the graph. Returns the batch with its added weights in the graph's new unit."""
        self.index.update((node, i) for i, node in enumerate(batch.new, len(self.names)))
        self.names += batch.new
        self.uncomposed |= _uncomposed(self._ids(batch.new))
        self.padded += _count_padded(self._ids(batch.new))
        self.padded -= _count_padded(self._ids(self.names[i] for i in batch.gone.tolist()))
        for i in batch.gone.tolist():
            del self.index[self.names[i]]
        self.edges.reserve_nodes(len(self.names))
        self.edges.remove(batch.removed.source, batch.removed.target)
        self._settle(batch.accounts)
        self.ledger.close(edge_codes(batch.removed, self.edges.directed))
        heaviest = float(batch.added.weight.max(initial=0))
        if heaviest and not 1 / FAR < heaviest / self.unit < FAR:
            self._change_unit(heaviest)
        self._add(batch.added.only(batch.added.weight > 0))
        return batch._replace(added=self._in_own_unit(batch.added))

    def _add(self, added: Edges) -> None:
        """An edge that now holds more than one amount gets its weight from the ledger."""
        before = self.edges.add(self._in_own_unit(added)) * self.unit
        codes = edge_codes(added, self.edges.directed)
        _, places, counts = np.unique(codes, return_inverse=True, return_counts=True)
        is_sum = (before > 0) | (counts[places] > 1)
        accounts: dict[int, Account] = {}
        rows = (column[is_sum].tolist() for column in (codes, before, added.weight))
        for code, weight, amount in zip(*rows, strict=True):
            accounts[code] = (accounts.get(code) or self.ledger.account(code, weight)).plus(amount)
        self._settle(accounts)

    def _settle(self, accounts: dict[int, Account]) -> None:
        if accounts:
            edges = coded_edges(np.array(list(accounts)), weight=self.ledger.record(accounts))
            self.edges.set_weights(self._in_own_unit(edges))

    def _in_own_unit(self, edges: Edges) -> Edges:
        return edges._replace(weight=scaled(edges.weight, self.unit))

    def _change_unit(self, heaviest_added: float) -> None:
        heaviest = self.edges.heaviest()
        unit = max(heaviest * self.unit, heaviest_added)
        if 1 / FAR < unit / self.unit < FAR:
            return
        if heaviest:
            self.edges.divide_weights(unit / self.unit)
        self.unit = unit

    def keep_nodes(self, nodes: Ids, subgraph: ConvertedGraph) -> None:
        """Make these the nodes 0, 1, ..., which frees the indices of those that are gone."""
        if not np.array_equal(nodes, every(len(self.names))):
            place = np.zeros(len(self.names), Id)
            place[nodes] = every(len(nodes))
            self.ledger.renumber(place, self.edges.directed)
            self.names = [*map(self.names.__getitem__, nodes.tolist())]
            self.index = dict(zip(self.names, range(len(nodes)), strict=True))
        del self.edges  # Two copies must never be held at once.
        self.edges = EditableEdges.of(subgraph)
        self.unit = subgraph.peak

    def by_side(self, nodes: Ids) -> Ids:
        """Put the nodes in the order that `subgraph` needs."""
        if not self.two_mode:
            return nodes
        return nodes[np.argsort([self.names[i][0] for i in nodes.tolist()], kind="stable")]

    def subgraph(self, nodes: Ids, n_jobs: int) -> ConvertedGraph:
        """Convert the edges among these nodes. Node k of the result is `nodes[k]`."""
        source, target, weight = self.edges.leaving(nodes)
        place = np.zeros(len(self.names), Id)
        place[nodes] = every(len(nodes)) + Id(1)  # So 0 stands for a node outside.
        source = place[source]
        target = place[target]
        if not target.all():
            source, target, weight = Edges(source, target, weight).only(target > 0)
        graph = graph_from_edges(
            range(len(nodes)), source - 1, target - 1, weight, self.edges.directed, n_jobs=n_jobs
        )
        graph = graph.with_peak(graph.peak * self.unit or self.unit)
        if not self.two_mode:
            return graph
        return replace(graph, first_side=sum(self.names[i][0] == 0 for i in nodes.tolist()))


def side_of(node: Any) -> int | None:
    is_pair = isinstance(node, tuple) and len(node) == 2
    return int(node[0]) if is_pair and isinstance(node[0], Integral) and node[0] in (0, 1) else None


def _count_padded(nodes: Iterable[Any]) -> int:
    return sum(isinstance(node, str) and unpadded(node) != node for node in nodes)


def _uncomposed(nodes: Iterable[Any]) -> dict[str, str]:
    """Return the ids whose accents are not composed, under the spelling in which they are."""
    texts = (node for node in nodes if isinstance(node, str))
    return {normalize("NFC", text): text for text in texts if not is_normalized("NFC", text)}
