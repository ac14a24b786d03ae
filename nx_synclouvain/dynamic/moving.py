"""Local moving around a change, on state that lasts from one update to the next."""

from typing import Any, Self

import numpy as np

from ..core.graph.interface import ROW_COST
from ..core.graph.local import bare_graph
from ..core.graph.sweeps.plan import most_blocks
from ..core.graph.sweeps.state import SEQUENTIAL, ActiveSet, Moves, Moving, Rules
from ..core.partition import total_volume
from ..model.edges import Edges
from ..runtime.dtypes import NOBODY, Id, Ids, Pairs, distinct
from ..runtime.threads.pool import Threads
from ..storage.versions import require, stored_array
from ..tuning import MAX_SWEEPS
from .editable_edges import EditableEdges
from .growing import extended


class Mover:
    """The kernels number communities by slots, which each full search deals anew. Ids last.

    Volumes keep the scale of that search too, though the total weight has moved a little since.
    """

    def __init__(self, volume: Pairs, label: Ids, *, id_of: Ids, volume_a_weight: float) -> None:
        """`volume_a_weight` turns a weight into volume. It is 0 where the volumes are sizes."""
        self.volume = volume
        self.volume_a_weight = volume_a_weight
        self.label = label  # by node: its slot
        self.id_of = id_of  # by slot
        self.totals = total_volume(volume, label, len(id_of))  # by slot
        self.slots = len(id_of)  # So many are in use.
        self._make_room(len(label))

    @classmethod
    def from_stored(cls, stored: tuple[Any, ...], n: int) -> Self:
        volume, volume_a_weight, label, id_of, totals, slots = stored
        label = stored_array(label, Id, "labels").copy()
        id_of = stored_array(id_of, Id, "labels").copy()
        fits = len(label) >= n and slots <= len(id_of) and (label < max(len(id_of), 1)).all()
        require(fits, "its labels do not fit")
        volume = stored_array(volume, np.float64, "volumes", (len(label), 2)).copy()
        mover = cls(volume, label, id_of=id_of, volume_a_weight=volume_a_weight)
        mover.totals = stored_array(totals, np.float64, "volumes", (len(id_of), 2)).copy()
        mover.slots = slots
        return mover

    def to_stored(self) -> tuple[Any, ...]:
        return (
            self.volume.copy(),
            self.volume_a_weight,
            self.label.copy(),
            self.id_of.copy(),
            self.totals.copy(),
            self.slots,
        )

    def add_nodes(self, first: int, volume: Pairs) -> None:
        """Put each new node alone, in a slot that has no id yet."""
        stop = first + len(volume)
        slots = self._new_slots(len(volume))
        self.volume = extended(self.volume, stop)
        self.label = extended(self.label, stop)
        self.volume[first:stop] = volume
        self.label[first:stop] = slots
        self.totals[slots] = volume

    def remove_nodes(self, nodes: Ids) -> None:
        np.subtract.at(self.totals, self.label[nodes], self.volume[nodes])
        self.volume[nodes] = 0

    def add_weight(self, edges: Edges, sign: int, directed: bool) -> None:
        if not len(edges.weight):
            return
        volume = edges.weight * (sign * self.volume_a_weight)
        for side, nodes in enumerate((edges.source, edges.target)):
            for axis in (side,) if directed else (0, 1):
                np.add.at(self.volume[:, axis], nodes, volume)
                np.add.at(self.totals[:, axis], self.label[nodes], volume)

    def move(self, edges: EditableEdges, n: int, active: Ids, seed: int) -> Ids:
        """Move nodes, beginning with the `active` ones. Returns those that may have moved."""
        if not len(active):
            return active
        self._reserve_slots(len(active))  # Each of them may leave to be alone.
        needed = max(n, len(self.totals))
        if needed > len(self._active.slack):
            self._make_room(needed)
        graph = bare_graph(edges.rows, self.volume[:n], self._threads)
        communities = graph.communities(self.label[:n], self.totals, np.array([self.slots], Id))
        moving = Moving(communities, self._active, self._moves)
        self._active.nodes[: len(active)] = active
        self._active.size[0] = len(active)
        listed = [active]
        for sweep in range(MAX_SWEEPS):
            graph.sweep(
                moving, Rules(seed=seed + sweep, max_sweeps=1, mode=SEQUENTIAL, resumable=True)
            )
            if not self._active.size[0]:
                break
            listed.append(self._active.nodes[: self._active.size[0]].copy())
        self.slots = int(communities.k[0])
        # The next batch changes the edges, so no slack lasts. With none, any loss activates a node.
        visited = distinct(*listed)
        self._active.slack[visited] = 0
        return visited

    def split_off(self, nodes: Ids, community: int) -> None:
        (slot,) = self._new_slots(1)
        volume = self.volume[nodes].sum(axis=0)
        self.totals[self.label[nodes[0]]] -= volume
        self.label[nodes] = slot
        self.totals[slot] = volume
        self.id_of[slot] = community

    def _make_room(self, needed: int) -> None:
        capacity = needed + needed // 8
        self._active = ActiveSet.allocate(capacity)
        self._active.slack[:] = 0
        self._moves = Moves.allocate(capacity, most_blocks(capacity, ROW_COST))
        self._threads = Threads(count=1, n=capacity)

    def _reserve_slots(self, count: int) -> None:
        self.totals = extended(self.totals, self.slots + count)
        self.id_of = extended(self.id_of, self.slots + count, fill=NOBODY)

    def _new_slots(self, count: int) -> Ids:
        self._reserve_slots(count)
        first = self.slots
        self.slots += count
        return np.arange(first, self.slots, dtype=Id)
