"""Arrays and rows that grow. Each grows by a share, so its content is copied only a few times."""

from typing import Any

import numpy as np

from ..core.graph.rows import Rows
from ..runtime.dtypes import Ids, Offset, every
from .editable_rows import EditableRows, copy_rows


def extended(array: np.ndarray, length: int, fill: Any = 0) -> np.ndarray:
    """Return the array, or a longer copy that has at least `length` rows."""
    if length <= len(array):
        return array
    longer = np.full((length + length // 8 + 8, *array.shape[1:]), fill, array.dtype)
    longer[: len(array)] = array
    return longer


class GrowingRows:
    """Each row has a gap after it. A full row moves to the end, and a full end repacks them all."""

    arrays: EditableRows
    _room_ends: np.ndarray  # by node: where its row must end
    _used: int  # so many entries belong to a row or to its gap

    def __init__(self, given: EditableRows, directed: bool) -> None:
        self._directed = directed
        self._pack(given, sizes=given.rows.stop - given.rows.start)

    def reserve_nodes(self, n: int) -> None:
        rows = self.arrays.rows
        rows = rows._replace(start=extended(rows.start, n), stop=extended(rows.stop, n))
        self.arrays = self.arrays._replace(rows=rows)
        self._room_ends = extended(self._room_ends, n)

    def make_room(self, nodes: Ids, more: np.ndarray) -> None:
        """Let the rows of these distinct nodes take so many more entries each."""
        rows = self.arrays.rows
        new_stop = rows.stop[nodes] + more
        is_full = new_stop > self._room_ends[nodes]
        rooms = _with_gaps((new_stop - rows.start[nodes])[is_full], one_in=2)
        if self._used + int(rooms.sum()) > len(rows.neighbours):
            sizes = rows.stop - rows.start
            sizes[nodes] += more
            self._pack(self.arrays, sizes)
        elif len(rooms):
            ends = rooms.cumsum() + self._used
            copy_rows(self.arrays, nodes[is_full], self.arrays, ends - rooms)
            self._room_ends[nodes[is_full]] = ends
            self._used = int(ends[-1])

    def _pack(self, old: EditableRows, sizes: np.ndarray) -> None:
        rooms = _with_gaps(sizes, one_in=16)
        self._room_ends = rooms.cumsum()
        self._used = int(rooms.sum())
        capacity = self._used + self._used // 8 + 64
        forward = np.empty(capacity if self._directed else 0)
        self.arrays = EditableRows(Rows.allocate(len(sizes), capacity), forward)
        copy_rows(old, every(len(sizes)), self.arrays, self._room_ends - rooms)


def _with_gaps(sizes: np.ndarray, one_in: int) -> np.ndarray:
    return sizes + sizes // Offset(one_in) + Offset(1)
