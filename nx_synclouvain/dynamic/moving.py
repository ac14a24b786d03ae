"""Local moving around a change, on state that lasts from one update to the next."""

from typing import Any, Self

import numpy as np

from ..core.graph.interface import ROW_COST
from ..core.graph.local import LocalGraph
from ..core.graph.sweeps.plan import most_blocks
from ..core.graph.sweeps.state import SEQUENTIAL, ActiveSet, Moves, Moving, Rules
from ..core.partition import total_volume
from ..core.runtime.dtypes import NOBODY, Id, Ids, Pairs, distinct
from ..core.runtime.threads import Threads
from ..model.edges import Edges
from ..model.stored import require, stored_array
from .edges import EditableEdges, extended

MAX_SWEEPS = 8


class Mover:
    """The kernels number communities by slots, which each full search deals anew. Ids last.

    Volumes keep the scale of that search too, though the total weight has moved a little since.
    """

    def __init__(self, volume: Pairs, scale: float, label: Ids, id_of: Ids) -> None:
        """`scale` turns a weight into volume, and is 0 under CPM."""
        self.volume, self.scale, self.label, self.id_of = volume, scale, label, id_of
        self.totals, self.slots = total_volume(volume, label, len(id_of)), len(id_of)
        self._make_room(len(label))

    @classmethod
    def from_stored(cls, stored: tuple[Any, ...], n: int) -> Self:
        volume, scale, label, id_of, totals, slots = stored
        label, id_of = (stored_array(ids, Id, "labels").copy() for ids in (label, id_of))
        fits = len(label) >= n and slots <= len(id_of) and (label < max(len(id_of), 1)).all()
        require(fits, "its labels do not fit")
        volume = stored_array(volume, np.float64, "volumes", (len(label), 2)).copy()
        mover = cls(volume, scale, label, id_of)
        mover.totals = stored_array(totals, np.float64, "volumes", (len(id_of), 2)).copy()
        mover.slots = slots
        return mover

    def to_stored(self) -> tuple[Any, ...]:
        labels = self.label.copy(), self.id_of.copy()
        return self.volume.copy(), self.scale, *labels, self.totals.copy(), self.slots

    def add_nodes(self, first: int, volume: Pairs) -> None:
        """Each alone, in a slot that has no id yet."""
        stop, slots = first + len(volume), self._new_slots(len(volume))
        self.volume, self.label = extended(self.volume, stop), extended(self.label, stop)
        self.volume[first:stop], self.label[first:stop], self.totals[slots] = volume, slots, volume

    def remove_nodes(self, nodes: Ids) -> None:
        np.subtract.at(self.totals, self.label[nodes], self.volume[nodes])
        self.volume[nodes] = 0

    def add_weight(self, edges: Edges, sign: int, directed: bool) -> None:
        volume = edges.weight * (sign * self.scale)
        for side, nodes in enumerate(edges[:2]):
            for axis in (side,) if directed else (0, 1):
                np.add.at(self.volume[:, axis], nodes, volume)
                np.add.at(self.totals[:, axis], self.label[nodes], volume)

    def move(self, edges: EditableEdges, n: int, active: Ids, key: int) -> Ids:
        """Returns the nodes that may have moved."""
        if not len(active):
            return active
        self._new_slots(len(active), reserve_only=True)
        if (needed := max(n, len(self.totals))) > len(self._active.slack):
            self._make_room(needed)
        graph = LocalGraph(self.volume[:n], 0.0, False, 0, self._threads, edges.arcs.rows)
        communities = graph.communities(self.label[:n], self.totals, np.array([self.slots], Id))
        moving = Moving(communities, self._active, self._moves)
        self._active.nodes[: len(active)] = active
        self._active.size[0] = len(active)
        listed = [active]
        for sweep in range(MAX_SWEEPS):
            graph.sweep(moving, Rules(key + sweep, max_sweeps=1, mode=SEQUENTIAL, resumable=True))
            if not self._active.size[0]:
                break
            listed.append(self._active.nodes[: self._active.size[0]].copy())
        self.slots = int(communities.k[0])
        # The next batch changes the edges, so no slack lasts. With none, any loss activates a node.
        visited = distinct(*listed)
        self._active.slack[visited] = 0
        return visited

    def split_off(self, nodes: Ids, community: int) -> None:
        (slot,), volume = self._new_slots(1), self.volume[nodes].sum(axis=0)
        self.totals[self.label[nodes[0]]] -= volume
        self.label[nodes], self.totals[slot], self.id_of[slot] = slot, volume, community

    def _make_room(self, needed: int) -> None:
        capacity = needed + needed // 8
        self._active = ActiveSet.allocate(capacity)
        self._active.slack[:] = 0
        self._moves = Moves.allocate(capacity, most_blocks(capacity, ROW_COST))
        self._threads = Threads(1, capacity)

    def _new_slots(self, count: int, reserve_only: bool = False) -> Ids:
        first, stop = self.slots, self.slots + count
        self.totals, self.id_of = extended(self.totals, stop), extended(self.id_of, stop, NOBODY)
        self.slots = first if reserve_only else stop
        return np.arange(first, stop, dtype=Id)
