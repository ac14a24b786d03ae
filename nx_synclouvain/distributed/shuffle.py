"""Send arcs to the blocks that own their rows, in a fixed order.

Dask's peer-to-peer shuffle delivers in any order, and its other one spends milliseconds of pandas
on each part. This one deals NumPy columns in stages, as a radix sort does.
"""

import math
from itertools import pairwise
from operator import getitem

import numpy as np
from dask.delayed import Delayed

from ..core.grouping import group
from ..core.partition import Partition
from ..runtime.dtypes import Id
from .cluster import Opaque, task

ArcColumns = tuple[np.ndarray, ...]  # The first three are the row, the column and the weight.

FAN_OUT = 64  # One task makes at most so many parts. Each stage moves every arc again.
TABLE_ARCS = 2_000_000  # Smaller tables are joined before they are dealt, or tasks would abound.


def block_bounds(degrees: np.ndarray, block_edges: int) -> list[int]:
    """Cut the rows into blocks of about equal size.

    The cuts ignore the number of workers, since they decide in which order sums are added.
    """
    ends = degrees.cumsum()
    count = min(math.ceil(int(ends[-1]) / (2 * block_edges)), len(degrees))
    cuts = ends.searchsorted(np.arange(1, count) * (int(ends[-1]) / max(count, 1)), "right")
    return sorted({0, *cuts.tolist(), len(degrees)})


def shuffle_arcs(tables: list[Delayed], bounds: list[int], arcs: int) -> list[Delayed]:
    """Return for each block those of the `arcs` in all `tables` whose rows it owns."""
    blocks = len(bounds) - 1
    if blocks == 1:
        return tables if len(tables) == 1 else [task(_join, *tables)]
    count = 1 + arcs // TABLE_ARCS
    if count < len(tables):
        ends = [len(tables) * table // count for table in range(count + 1)]
        tables = [task(_join, *tables[a:b]) for a, b in pairwise(ends)]
    fan = _fan(blocks)
    cuts = [blocks * part // fan for part in range(fan + 1)]
    dealt = [task(_deal, table, Opaque([bounds[cut] for cut in cuts])) for table in tables]
    tables = []
    for number, (first, stop) in enumerate(pairwise(cuts)):
        parts = [task(getitem, table, number) for table in dealt]
        tables += shuffle_arcs(parts, bounds[first : stop + 1], arcs * (stop - first) // blocks)
    return tables


def _fan(blocks: int) -> int:
    """Return the fewest parts for each task that take no further stage."""
    stages = next(stages for stages in range(1, blocks) if FAN_OUT**stages >= blocks)
    return next(fan for fan in range(2, FAN_OUT + 1) if fan**stages >= blocks)


def _deal(arcs: ArcColumns, bounds: Opaque) -> list[ArcColumns]:
    owner = np.zeros(len(arcs[0]), np.uint8)
    beyond = np.empty(len(arcs[0]), np.bool_)
    for bound in bounds.content[1:-1]:  # This is vectorised, and so quicker than a binary search.
        owner += np.greater_equal(arcs[0], bound, out=beyond).view(np.uint8)
    order, cuts = group(Partition(owner.astype(Id), len(bounds.content) - 1))
    return [tuple(column.take(order[a:b]) for column in arcs) for a, b in pairwise(cuts)]


def _join(*tables: ArcColumns) -> ArcColumns:
    return tuple(map(np.concatenate, zip(*tables, strict=True)))
