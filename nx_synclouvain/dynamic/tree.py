"""Which node is in which community at each depth, under ids that last, and what has changed."""

from collections import Counter
from dataclasses import dataclass, field
from operator import attrgetter
from typing import Any, Self

import numpy as np

from ..core.partition import Partition
from ..core.runtime.dtypes import NOBODY, Id, Ids, distinct, every
from ..model.stored import State, check_version, require, stored_array
from .edges import extended

CHANGES_VERSION = 1  # of the pickle


@dataclass(slots=True)
class Community:
    depth: int
    parent: int | None
    size: int = 0
    children: int = 0
    drift: int = 0  # how often its nodes were touched since it was last divided
    indivisible: bool = False  # as it was then


_FIELDS = attrgetter(*Community.__dataclass_fields__)


@dataclass(frozen=True)
class Changes:
    """What an update of a `Tracker` has changed.

    Attributes
    ----------
    moved : dict
        ``{node: (old, new)}`` for each node whose label is another, with None where it is absent.
    created, dissolved : set
        The ids of the communities that are new, and of those that are gone.
    changed : set
        The ids of those that go on with other members.
    """

    moved: dict[Any, tuple[int | None, int | None]] = field(default_factory=dict)
    created: set[int] = field(default_factory=set)
    dissolved: set[int] = field(default_factory=set)
    changed: set[int] = field(default_factory=set)

    def __getstate__(self) -> State:
        return {"version": CHANGES_VERSION, **vars(self)}

    def __setstate__(self, state: State) -> None:
        check_version(state, CHANGES_VERSION)
        vars(self).update({name: value for name, value in state.items() if name != "version"})


def as_partition(ids: Ids) -> Partition:
    found, places = np.unique(ids, return_inverse=True)
    return Partition(places.astype(Id), len(found))


class Tree:
    """`label[d][i]` is node i's id at depth d, or NOBODY below its leaf."""

    def __init__(self, n: int) -> None:
        self.communities: dict[int, Community] = {}
        self.anchors: dict[
            int, int
        ] = {}  # a node of each community, from which to reach the others
        self.next_id = 0
        self.label: list[Ids] = []
        self.before: list[Ids] = []  # as the last update left them
        self.leaf = np.full(n, NOBODY, Id)
        self._assigned: list[list[Ids]] = []  # by depth: the nodes that got a label since then
        self._first_new = 0
        self.deepen(0)

    def to_stored(self) -> tuple[Any, ...]:
        communities = {c: _FIELDS(community) for c, community in self.communities.items()}
        return tuple(map(np.copy, (self.leaf, *self.label))), communities, self.next_id

    @classmethod
    def from_stored(cls, stored: tuple[Any, ...], n: int) -> Self:
        arrays, communities, next_id = stored
        leaf, *labels = (stored_array(label, Id, "labels").copy() for label in arrays)
        require(all(len(label) >= n for label in arrays), "it lacks nodes")
        tree = cls(0)
        tree.deepen(len(labels) - 1)
        tree.leaf, tree.label, tree.before = leaf, labels, [label.copy() for label in labels]
        tree.communities = {c: Community(*fields) for c, fields in communities.items()}
        tree.next_id = tree._first_new = next_id
        tree.find_anchors()
        return tree

    def deepen(self, depth: int) -> None:
        while len(self.label) <= depth:
            for labels in (self.label, self.before):
                labels.append(np.full(len(self.leaf), NOBODY, Id))
            self._assigned.append([every(0)])

    def reserve_nodes(self, n: int) -> None:
        self.leaf = extended(self.leaf, n, NOBODY)
        for labels in (self.label, self.before):
            labels[:] = [extended(label, n, NOBODY) for label in labels]

    def keep_nodes(self, nodes: Ids) -> None:
        """They become the nodes 0, 1, ..."""
        self.leaf = self.leaf[nodes]
        self.label, self.before = ([label[nodes] for label in self.label] for _ in range(2))

    def find_anchors(self) -> None:
        for depth, label in enumerate(self.label):
            self.anchor(depth, every(len(label)))

    def anchor(self, depth: int, nodes: Ids) -> None:
        """Make one of these nodes the anchor of each community that has any of them."""
        ids, first = np.unique(self.label[depth][nodes], return_index=True)
        self.anchors.update(zip(ids.tolist(), nodes[first].tolist(), strict=True))

    def create(self, depth: int, parent: int | None) -> int:
        self.next_id += 1
        self.communities[self.next_id - 1] = Community(depth, parent)
        return self.next_id - 1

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

    def assign_by_overlap(self, depth: int, nodes: Ids, partition: Partition) -> Ids:
        """Make these the communities of `nodes`, and return their ids.

        Each old id goes to the one that has most of it. The old communities lie within `nodes`.
        """
        old, ids, given = self.label[depth][nodes], np.full(partition.k, NOBODY, Id), {NOBODY}
        codes = partition.label.astype(np.int64) << 32 | old
        pairs, overlaps = np.unique(codes, return_counts=True)
        for pair in pairs[np.argsort(-overlaps, kind="stable")].tolist():
            own, earlier = divmod(pair, 2**32)
            if ids[own] == NOBODY and earlier not in given:
                ids[own] = earlier
                given.add(earlier)
        above = np.zeros(partition.k, Id)
        above[partition.label] = self.label[depth - 1][nodes] if depth else 0
        for own in np.flatnonzero(ids == NOBODY).tolist():
            ids[own] = self.create(depth, int(above[own]) if depth else None)
        self.assign(depth, nodes, ids[partition.label])
        return ids

    def moved(self, depth: int) -> Ids:
        """The nodes whose id at this depth is not what the last update left."""
        nodes = distinct(*self._assigned[depth])
        return nodes[self.label[depth][nodes] != self.before[depth][nodes]]

    def commit(self, names: list[Any]) -> Changes:
        moved, concerned = [self.moved(depth) for depth in range(len(self.label))], set()
        for label, before, nodes in zip(self.label, self.before, moved, strict=True):
            concerned.update(distinct(before[nodes], label[nodes]).tolist())
            before[nodes] = label[nodes]
        concerned.discard(NOBODY)
        new = set(range(self._first_new, self.next_id))
        empty = {c for c in concerned | new if not self.communities[c].size}
        for c in empty:
            del self.communities[c]
            self.anchors.pop(c, None)
        self._assigned, self._first_new = [[every(0)] for _ in self.label], self.next_id
        leaves = self._renew_leaves(distinct(*moved), names)
        return Changes(leaves, new - empty, empty - new, concerned - empty - new)

    def _renew_leaves(self, nodes: Ids, names: list[Any]) -> dict[Any, tuple[Any, Any]]:
        old, leaf = self.leaf[nodes], np.full(len(nodes), NOBODY, Id)
        for label in self.label:
            leaf = np.where(label[nodes] == NOBODY, leaf, label[nodes])
        self.leaf[nodes] = leaf
        rows = zip(*(column[old != leaf].tolist() for column in (nodes, old, leaf)), strict=True)
        return {
            names[i]: (None if was == NOBODY else was, None if now == NOBODY else now)
            for i, was, now in (rows if names else ())
        }
