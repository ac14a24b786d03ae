"""Which node is in which community at each depth, under ids that last, and what has changed."""

from collections import Counter
from dataclasses import dataclass, field
from operator import attrgetter
from typing import Any, ClassVar, Self

import numpy as np

from ..core.matching import UNMATCHED, match_by_overlap
from ..core.partition import Partition
from ..runtime.dtypes import NOBODY, Id, Ids, distinct, every
from ..storage.migrations import migrated_changes
from ..storage.versions import State, StoredAsAttributes, require, stored_array, version_of
from .growing import extended


@dataclass(slots=True)
class Community:
    depth: int
    parent: int | None
    size: int = 0
    children: int = 0
    touches: int = 0  # how often its nodes were touched since it was last divided
    indivisible: bool = False  # It did not split at that time.


_FIELDS = attrgetter(*Community.__dataclass_fields__)


@dataclass(frozen=True)
class Changes(StoredAsAttributes):
    """What an update of a `Tracker` has changed.

    Attributes
    ----------
    moved : dict
        ``{node: (old, new)}`` for each node whose label is another, with None where it is absent.
    created, dissolved : set
        The ids of the communities that are new, and of those that are gone.
    changed : set
        The ids of those that go on with other members.
    touched : set
        The ids of those that go on, and at whose nodes an edge has changed.
    """

    moved: dict[Any, tuple[int | None, int | None]] = field(default_factory=dict)
    created: set[int] = field(default_factory=set)
    dissolved: set[int] = field(default_factory=set)
    changed: set[int] = field(default_factory=set)
    touched: set[int] = field(default_factory=set)

    _VERSION: ClassVar[int] = 2

    def __setstate__(self, state: State) -> None:
        super().__setstate__(migrated_changes(state, version_of(state, newest=self._VERSION)))


class Tree:
    """`label[d][i]` is node i's id at depth d, or NOBODY below its leaf."""

    def __init__(self, n: int) -> None:
        self.communities: dict[int, Community] = {}
        # Each community has one node here, from which the others can be reached.
        self.anchors: dict[int, int] = {}
        self.next_id = 0
        self.label: list[Ids] = []
        self.before: list[Ids] = []  # as the last update left them
        self.leaf = np.full(n, NOBODY, Id)
        self._assigned: list[list[Ids]] = []  # by depth: the nodes that got a label since
        self._first_new = 0
        self.deepen(0)

    def to_stored(self) -> tuple[Any, ...]:
        arrays = tuple(label.copy() for label in (self.leaf, *self.label))
        communities = {c: _FIELDS(community) for c, community in self.communities.items()}
        return arrays, communities, self.next_id

    @classmethod
    def from_stored(cls, stored: tuple[Any, ...], n: int) -> Self:
        arrays, communities, next_id = stored
        leaf, *labels = (stored_array(label, Id, "labels").copy() for label in arrays)
        require(all(len(label) >= n for label in arrays), "it lacks nodes")
        tree = cls(0)
        tree.deepen(len(labels) - 1)
        tree.leaf = leaf
        tree.label = labels
        tree.before = [label.copy() for label in labels]
        tree.communities = {c: Community(*fields) for c, fields in communities.items()}
        tree.next_id = next_id
        tree._first_new = next_id
        tree.find_anchors()
        return tree

    def keep_nodes(self, nodes: Ids) -> None:
        """Drop all other nodes. These become the nodes 0, 1, ..."""
        self.leaf = self.leaf[nodes]
        self.label = [label[nodes] for label in self.label]
        self.before = [label.copy() for label in self.label]

    def create(self, depth: int, parent: int | None) -> int:
        """Add a community without members, and return its id."""
        new_id = self.next_id
        self.communities[new_id] = Community(depth, parent)
        self.next_id += 1
        return new_id

    def deepen(self, depth: int) -> None:
        while len(self.label) <= depth:
            for labels in (self.label, self.before):
                labels.append(np.full(len(self.leaf), NOBODY, Id))
            self._assigned.append([every(0)])

    def reserve_nodes(self, n: int) -> None:
        self.leaf = extended(self.leaf, n, NOBODY)
        for labels in (self.label, self.before):
            labels[:] = [extended(label, n, NOBODY) for label in labels]

    def find_anchors(self) -> None:
        for depth, label in enumerate(self.label):
            self.anchor(depth, every(len(label)))

    def anchor(self, depth: int, nodes: Ids) -> None:
        """Make one of these nodes the anchor of each community that has any of them."""
        ids, first = np.unique(self.label[depth][nodes], return_index=True)
        self.anchors.update(zip(ids.tolist(), nodes[first].tolist(), strict=True))

    def is_new(self, community: int) -> bool:
        return community >= self._first_new

    def assign(self, depth: int, nodes: Ids, ids: Any) -> None:
        """A parent counts its children for as long as they have members."""
        label = self.label[depth]
        sizes = Counter(np.broadcast_to(ids, nodes.shape).tolist())
        sizes.subtract(Counter(label[nodes].tolist()))
        for c, change in sizes.items():
            if c != NOBODY and change:
                community = self.communities[c]
                if community.parent is not None:
                    more = bool(community.size + change) - bool(community.size)
                    self.communities[community.parent].children += more
                community.size += change
        label[nodes] = ids
        self._assigned[depth].append(nodes)

    def reparent(self, child: int, parent: int) -> None:
        community = self.communities[child]
        if community.parent is not None:
            self.communities[community.parent].children -= 1
        self.communities[parent].children += 1
        community.parent = parent

    def assign_by_overlap(self, depth: int, nodes: Ids, partition: Partition) -> None:
        """Make these the communities of `nodes`.

        Each old id goes to the one that has most of it. The old communities lie within `nodes`.
        """
        old = self.label[depth][nodes].astype(np.int64)
        ids = match_by_overlap(partition, np.where(old == NOBODY, UNMATCHED, old))
        parent = np.zeros(partition.k, Id)
        if depth:
            parent[partition.label] = self.label[depth - 1][nodes]
        for own in np.flatnonzero(ids == UNMATCHED).tolist():
            ids[own] = self.create(depth, parent=int(parent[own]) if depth else None)
        self.assign(depth, nodes, ids.astype(Id)[partition.label])

    def moved(self, depth: int) -> Ids:
        """Return the nodes whose id at this depth is not what the last update left."""
        nodes = distinct(*self._assigned[depth])
        return nodes[self.label[depth][nodes] != self.before[depth][nodes]]

    def commit(self, names: list[Any], ends: Ids) -> Changes:
        """End an update, and report it. `ends` are those of the edges that have changed.

        Without the nodes' `names`, no move is listed.
        """
        moved = [self.moved(depth) for depth in range(len(self.label))]
        concerned = set()
        for label, before, nodes in zip(self.label, self.before, moved, strict=True):
            concerned.update(distinct(before[nodes], label[nodes]).tolist())
            before[nodes] = label[nodes]
        concerned.discard(NOBODY)
        new = set(range(self._first_new, self.next_id))
        empty = {c for c in concerned | new if not self.communities[c].size}
        for c in empty:
            del self.communities[c]
            self.anchors.pop(c, None)
        self._assigned = [[every(0)] for _ in self.label]
        self._first_new = self.next_id
        touched = set(distinct(*(label[ends] for label in self.label)).tolist()) - {NOBODY}
        return Changes(
            moved=self._renew_leaves(distinct(*moved), names),
            created=new - empty,
            dissolved=empty - new,
            changed=concerned - empty - new,
            touched=touched - new,
        )

    def _renew_leaves(self, nodes: Ids, names: list[Any]) -> dict[Any, tuple[Any, Any]]:
        """Give these nodes their deepest id as their leaf. Returns the old and the new of each."""
        old = self.leaf[nodes]
        leaf = np.full(len(nodes), NOBODY, Id)
        for label in self.label:
            leaf = np.where(label[nodes] == NOBODY, leaf, label[nodes])
        self.leaf[nodes] = leaf
        if not names:
            return {}
        has_moved = old != leaf
        rows = zip(*(column[has_moved].tolist() for column in (nodes, old, leaf)), strict=True)
        return {
            names[i]: (None if was == NOBODY else was, None if now == NOBODY else now)
            for i, was, now in rows
        }
