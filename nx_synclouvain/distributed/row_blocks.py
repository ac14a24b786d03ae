"""Blocks of consecutive rows: how the workers hold a graph's edges."""

import numpy as np
import scipy.sparse as sp

from ..core.graph.rows import Rows
from ..runtime.dtypes import Floats, Id, Ids, Offset, Offsets, joined_ranges
from .shuffle import ArcColumns


class RowBlock:
    def __init__(self, first: int, indptr: Offsets, neighbours: Ids, weights: Floats) -> None:
        self.first = first  # The block has the rows `first:stop`.
        self.stop = first + len(indptr) - 1
        self.indptr = indptr
        self.neighbours = neighbours
        self.weights = weights

    def __sizeof__(self) -> int:
        """From this Dask knows to send tasks to their block, and when to spill."""
        return self.indptr.nbytes + self.neighbours.nbytes + self.weights.nbytes

    @classmethod
    def from_arcs(cls, arcs: ArcColumns, first: int, stop: int, n: int) -> "RowBlock":
        """Add up repeated arcs, and leave out loops."""
        row, column, weight = arcs[:3]
        entries = (np.where(row == column, 0.0, weight), (row - first, column))
        matrix = sp.csr_array(entries, shape=(stop - first, n))
        matrix.eliminate_zeros()
        return cls(
            first, matrix.indptr.astype(Offset), matrix.indices.astype(Id), matrix.data.copy()
        )

    @property
    def degrees(self) -> np.ndarray:
        return np.diff(self.indptr).astype(np.int64)

    def excerpt(self, nodes: Ids) -> "RowBlock":
        """Return just the rows of `nodes`, one after another."""
        start = self.indptr.take(nodes - self.first).astype(np.int64)
        stop = self.indptr.take(nodes - self.first + 1).astype(np.int64)
        entries = joined_ranges(start, stop - start)
        indptr = np.r_[0, (stop - start).cumsum()].astype(Offset)
        return RowBlock(0, indptr, self.neighbours.take(entries), self.weights.take(entries))


def join_blocks(blocks: list[RowBlock]) -> Rows:
    """Return consecutive blocks as one graph's rows."""
    degrees = np.concatenate([np.diff(block.indptr) for block in blocks])
    stop = degrees.cumsum()
    neighbours = np.concatenate([block.neighbours for block in blocks])
    return Rows.of(stop - degrees, stop, neighbours, np.concatenate([b.weights for b in blocks]))
